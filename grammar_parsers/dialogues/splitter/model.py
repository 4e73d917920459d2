"""Splits what a speaker says at one go into units.

An LSTM reads the tokens both ways, and each space is scored from the states on its two sides.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.converters.discourse_units import WIDE_STOPS, may_end_a_unit
from grammar_parsers.dialogues.splitter.spelling import SLOTS, token_features
from grammar_parsers.formats.files.model_file import read_model
from grammar_parsers.formats.files.schema import Array, Arrays, Schema, Stored, numbered
from grammar_parsers.learning.lstm import Floats
from grammar_parsers.learning.token_networks import lstm_layers, token_vectors

TOKEN, STATE, HIDDEN, LAYERS = 64, 64, 64, 2
SHAPES: dict[str, tuple[int, ...]] = {
    **{f"{at}_inward": (2, 2 * STATE if at else TOKEN, 4 * STATE) for at in range(LAYERS)},
    **{f"{at}_onward": (2, STATE, 4 * STATE) for at in range(LAYERS)},
    **{f"{at}_bias": (2, 4 * STATE) for at in range(LAYERS)},
    "gap": (4 * STATE, HIDDEN),
    "gap_bias": (HIDDEN,),
    "cut": (HIDDEN, 1),
    "cut_bias": (1,),
}
# Added to the log-odds where the rules cut too.
RULE_BONUS = 1.5
# Taken from them elsewhere, in a passage with a capital and a stop: its writer marks most cuts.
PUNCTUATED_PENALTY = 2.0
# Talk with a smaller share of known words is taken to be in another language.
LEAST_KNOWN = 0.5
# To bound the memory, so many words are read at a time, with a margin on each side.
_WINDOW, _MARGIN = 2000, 50
_LARGEST = 1e3
_PACKAGED = Path(__file__).parents[2] / "models" / "data" / "dialogues.gp"
Weights = Mapping[str, Floats]


def feature_rows(
    row_of: Mapping[str, int], words: Sequence[str]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A row for each token, with 0 for an unknown feature, and the last token of each word."""
    described = [token_features(word) for word in words]
    rows = [row_of.get(name, 0) for tokens in described for token in tokens for name in token]
    return np.array(rows, np.intp).reshape(-1, SLOTS), np.cumsum([*map(len, described)]) - 1


def log_odds(
    weights: Weights,
    values: Floats,
    lengths: Sequence[int],
    gaps: NDArray[np.intp],
    mask: Callable[[tuple[int, ...]], Floats | float] = lambda shape: 1.0,
) -> tuple[Floats, Callable[[Floats], tuple[Floats, dict[str, Floats]]]]:
    """Those of a cut after each of the tokens `gaps`, and a function from their gradient to those
    of `values` and `weights`. `mask` is for dropout."""
    values, through = lstm_layers(weights, LAYERS, values, lengths, mask)
    last_kept = mask((len(gaps), 4 * STATE))
    sides = np.hstack([values[gaps], values[gaps + 1]]) * last_kept
    hidden = np.maximum(sides @ weights["gap"] + weights["gap_bias"], 0)

    def back(to_odds: Floats) -> tuple[Floats, dict[str, Floats]]:
        to_hidden = to_odds[:, None] * weights["cut"].T * (hidden > 0)
        found = {"cut": hidden.T @ to_odds[:, None], "cut_bias": to_odds.sum(keepdims=True)}
        found |= {"gap": sides.T @ to_hidden, "gap_bias": to_hidden.sum(axis=0)}
        to_values = np.zeros_like(values)
        for side, part in enumerate(np.hsplit(to_hidden @ weights["gap"].T * last_kept, 2)):
            to_values[gaps + side] += part
        to_values, to_layers = through(to_values)
        return to_values, found | to_layers

    return (hidden @ weights["cut"] + weights["cut_bias"])[:, 0], back


@dataclass(frozen=True, eq=False)
class Splitter(Stored):
    """A feature's vector is its row of `vectors` times its entry of `scales`."""

    row_of: Mapping[str, int]
    vectors: NDArray[np.int8]
    scales: Floats
    weights: Weights

    schema = Schema(
        row_of=numbered("features"),
        vectors=Array(np.int8, lambda m: [len(m.row_of), TOKEN], valid=lambda v, _: v.size > 0),
        scales=Array(np.float32, lambda model: [len(model.row_of)], within=(0, _LARGEST)),
        weights=Arrays(np.float16, lambda _: SHAPES, within=(-_LARGEST, _LARGEST)),
    )

    def split(self, passages: Sequence[list[str]]) -> list[list[str]]:
        """The units of each passage of one dialogue, given those that the rules found. These stand
        if it is in a language that the splitter never saw."""
        known = [
            token[0] in self.row_of
            for by_rule in passages
            for word in " ".join(by_rule).split()
            for token in token_features(word)
            if token[0][-1].isalpha()
        ]
        if sum(known) <= LEAST_KNOWN * len(known):
            return list(passages)
        return [self._units(by_rule) for by_rule in passages]

    def cut_odds(self, words: Sequence[str]) -> Floats:
        """The network's log-odds of a cut between each of two or more words and the next."""
        parts = []
        for start in range(0, len(words) - 1, _WINDOW):
            first = max(start - _MARGIN, 0)
            odds = self._window_odds(words[first : start + _WINDOW + _MARGIN])
            parts.append(odds[start - first :][:_WINDOW])
        return np.concatenate(parts)

    def _window_odds(self, words: Sequence[str]) -> Floats:
        rows, ends = feature_rows(self.row_of, words)
        values = token_vectors(self.vectors, self.scales, rows)
        return log_odds(self.weights, values, [len(rows)], ends[:-1])[0]

    def _units(self, by_rule: list[str]) -> list[str]:
        pieces = [unit.split() for unit in by_rule]
        words = [word for piece in pieces for word in piece]
        # After a Chinese stop the rules cut where there may be no space to put back.
        if len(words) < 2 or any(unit.endswith(tuple(WIDE_STOPS)) for unit in by_rule):
            return by_rule
        is_punctuated = words[0][0].isupper() and words[-1][-1] in ".?!"
        prior = np.full(len(words) - 1, -PUNCTUATED_PENALTY * is_punctuated)
        prior[[end - 1 for end in accumulate(map(len, pieces[:-1]))]] = RULE_BONUS
        likely = np.flatnonzero(self.cut_odds(words) + prior > 0).tolist()
        cuts = [at + 1 for at in likely if may_end_a_unit(words[at])]
        return [" ".join(words[start:end]) for start, end in pairwise([0, *cuts, len(words)])]


@cache
def packaged_splitter() -> Splitter | None:
    with read_model(_PACKAGED) as contents:
        has_one = "splitter" in contents.strings("parts")
        return Splitter.restore(contents.part("splitter")) if has_one else None
