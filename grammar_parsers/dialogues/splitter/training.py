"""Trains the splitter on turns whose units are known."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from grammar_parsers.dialogues.splitter.model import (
    LAYERS,
    SHAPES,
    TOKEN,
    Splitter,
    Weights,
    feature_rows,
    log_odds,
    packaged_splitter,
)
from grammar_parsers.dialogues.splitter.spelling import WORD, token_features
from grammar_parsers.learning.adam import descend
from grammar_parsers.learning.lstm import Floats
from grammar_parsers.learning.pair_network import shuffled_batches
from grammar_parsers.learning.token_networks import (
    as_stored,
    indicators,
    random_layers,
    random_table,
)
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.progress import Progress, no_progress

EPOCHS, BATCH_WORDS, RATE, DECAY, DROPOUT = 6, 500, 6e-3, 0.1, 0.25
# A word that was seen n times is hidden with the odds HIDDEN_WORD / n, to teach unknown words.
HIDDEN_WORD, FEATURE_DROPOUT = 2.0, 0.08
LEAST_COUNT, MAX_FEATURES = 3, 9000
FURTHER_EPOCHS, LEAST_CUTS = 4, 200
# For each turn, so many are made up from short ones, as when a speaker sends several messages.
JOINED, SHORT = 0.5, 8


@dataclass(frozen=True, slots=True)
class Turn:
    """`cuts` says of each word whether a unit ends with it. None is for "not known"."""

    words: tuple[str, ...]
    cuts: tuple[bool | None, ...]

    @classmethod
    def of(cls, units: Iterable[str]) -> "Turn":
        pieces = [unit.split() for unit in units]
        return cls(
            tuple(word for piece in pieces for word in piece),
            tuple(at == len(piece) for piece in pieces for at in range(1, len(piece) + 1)),
        )


def turns_of(dialogues: Iterable[Dialogue]) -> Iterator[Turn]:
    for dialogue in dialogues:
        pairs = zip(dialogue.turns, dialogue.units, strict=True)
        for _, run in groupby(pairs, lambda pair: pair[0]):
            if (turn := Turn.of(unit.text for _, unit in run)).words:
                yield turn


def adapted(dialogues: Sequence[Dialogue], seed: int, progress: Progress) -> Splitter | None:
    """The packaged splitter, trained further if the dialogues have enough cuts inside turns."""
    turns, start = list(turns_of(dialogues)), packaged_splitter()
    if sum(turn.cuts.count(True) - 1 for turn in turns) < LEAST_CUTS:
        return start
    return train_splitter(turns, start, FURTHER_EPOCHS, seed, progress)


def train_splitter(
    turns: Sequence[Turn],
    start: Splitter | None = None,
    epochs: int = EPOCHS,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Splitter:
    """It goes on from `start`, if there is one."""
    random = np.random.default_rng(seed)
    counts = Counter(
        name
        for word, count in Counter(word for turn in turns for word in turn.words).items()
        for token in token_features(word)
        for name in token * count
    )
    row_of = dict(start.row_of) if start else {"": 0}
    for name, count in counts.most_common(MAX_FEATURES):
        if count >= LEAST_COUNT:
            row_of.setdefault(name, len(row_of))
    seen = np.array([counts[name] if name.startswith(WORD) else np.inf for name in row_of])
    hidden = FEATURE_DROPOUT + HIDDEN_WORD / (HIDDEN_WORD + seen)
    weights = _initial_weights(len(row_of), start, random)
    short = [turn for turn in turns if len(turn.words) <= SHORT]
    batches = [
        batch
        for _ in range(epochs)
        for batch in shuffled_batches(
            [*turns, *_joined(short, len(turns), random)],
            lambda turn: len(turn.words),
            BATCH_WORDS,
            random,
            least=2,
        )
    ]
    found = (
        gradient(weights, batch, row_of, hidden, random) for batch in progress(batches, "splitter")
    )
    descend(weights, found, len(batches), RATE, DECAY)
    return Splitter(row_of, *as_stored(weights.pop("table"), weights))


def _initial_weights(
    features: int, start: Splitter | None, random: np.random.Generator
) -> dict[str, Floats]:
    table = random_table(features, TOKEN, random)
    if start:
        table[: len(start.row_of)] = start.vectors * start.scales[:, None]
        return {"table": table, **{name: array.copy() for name, array in start.weights.items()}}
    return {"table": table, **random_layers(SHAPES, LAYERS, random)}


def _joined(short: Sequence[Turn], turns: int, random: np.random.Generator) -> Iterator[Turn]:
    for _ in range(int(JOINED * turns) if short else 0):
        parts = [short[at] for at in random.integers(len(short), size=random.integers(2, 4))]
        in_capitals = random.random() < 0.25
        words: list[str] = []
        for part in parts:
            words += [part.words[0].capitalize() if in_capitals else part.words[0], *part.words[1:]]
        yield Turn(tuple(words), tuple(cut for part in parts for cut in part.cuts))


def gradient(
    weights: Weights,
    batch: Sequence[Turn],
    row_of: Mapping[str, int],
    hidden: NDArray[np.float64],
    random: np.random.Generator,
) -> dict[str, Floats]:
    """That of the cuts' cross-entropy. `hidden` has each word's chance to be left out."""
    rows, ends = feature_rows(row_of, [word for turn in batch for word in turn.words])
    lasts = ends[np.cumsum([len(turn.words) for turn in batch]) - 1]
    cuts = np.array([cut for turn in batch for cut in (*turn.cuts[:-1], None)], np.float32)
    is_known = ~np.isnan(cuts)
    chance = random.random(len(rows))
    rows[chance < hidden[rows[:, 0]], 0] = 0
    rows[chance < FEATURE_DROPOUT, 3:] = 0
    present = indicators(rows, len(row_of))

    def mask(shape: tuple[int, ...]) -> Floats:
        is_kept = random.random(shape, np.float32) >= DROPOUT
        return is_kept.astype(np.float32) / np.float32(1 - DROPOUT)

    lengths = np.diff(lasts, prepend=-1).tolist()
    odds, back = log_odds(weights, present @ weights["table"], lengths, ends[is_known], mask)
    to_values, found = back(expit(odds) - cuts[is_known])
    found["table"] = present.T @ to_values
    found["table"][0] = 0
    return found
