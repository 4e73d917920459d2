"""Scores the spans of a sentence, and the symbols over them.

An LSTM reads the tokens both ways. A span is scored from the states at its two ends, and the scores
form a CRF over binary trees (as in Zhang, Zhou and Li 2020). Each span then has three distributions
over the grammar's symbols, for the unary chain above it: its top, its bottom, and any of its nodes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.formats.files.schema import Array, Arrays, Schema, Stored, Value, numbered
from grammar_parsers.learning.lstm import WIDTH_STEP, Floats
from grammar_parsers.learning.token_networks import lstm_layers, token_vectors
from grammar_parsers.sentences.guide.spelling import EDGES, SLOTS, TAG, features

TOP, BOTTOM, ANYWHERE = range(3)
LAYERS = 2
NETWORK_WEIGHT, ENCODER_WEIGHT = 0.3, 1.2
_LARGEST = 1e3


def shapes(
    token: int, state: int, end: int, label: int, symbols: int
) -> dict[str, tuple[int, ...]]:
    """Those of the weights, from the widths of a token's vector, an LSTM's state, a span's end, and
    the layer below the symbols."""
    found: dict[str, tuple[int, ...]] = {}
    for layer in range(LAYERS):
        found[f"{layer}_inward"] = 2, 2 * state if layer else token, 4 * state
        found[f"{layer}_onward"] = 2, state, 4 * state
        found[f"{layer}_bias"] = 2, 4 * state
    return found | {
        "ends": (2 * state, 2 * (end + label)),
        "ends_bias": (2 * (end + label),),
        "bracket": (end, end),
        "symbols": (label, 3 * symbols),
        "symbols_bias": (3 * symbols,),
    }


def gaps(states: Floats) -> Floats:
    """For the gap after each token, the forward state before it and the backward one after it."""
    half = states.shape[1] // 2
    return np.concatenate([states[:-1, :half], states[1:, half:]], axis=1)


def parts(ends: Floats, end: int) -> tuple[Floats, Floats, Floats, Floats]:
    """A gap as the start and the stop of a bracket, and as those of a labelled span."""
    middle = (ends.shape[1] + 2 * end) // 2
    return ends[:, :end], ends[:, end : 2 * end], ends[:, 2 * end : middle], ends[:, middle:]


def symbol_logprobs(weights: Mapping[str, Floats], hidden: Floats) -> Floats:
    """As [span, TOP or BOTTOM or ANYWHERE, symbol]."""
    scores = hidden @ weights["symbols"] + weights["symbols_bias"]
    return _normalised(scores.reshape(len(hidden), 3, -1))


def _normalised(scores: Floats) -> Floats:
    scores -= scores.max(axis=2, keepdims=True)
    # The floor keeps the powers out of the slow subnormal range.
    np.maximum(scores, -60, out=scores)
    scores -= np.log(np.exp(scores).sum(axis=2, keepdims=True))
    return scores


def feature_rows(
    row_of: Mapping[str, int], words: Sequence[str], tags: Sequence[str | None]
) -> NDArray[np.intp]:
    """With a token for each edge of the sentence. Row 0 is for what is absent or unknown."""
    start, stop = ((edge, *[""] * (SLOTS - 1)) for edge in EDGES)
    names = list(start)
    for word, tag in zip(words, tags, strict=True):
        names += features(word)
        names.append("" if tag is None else TAG + tag)
    return np.array([row_of.get(name, 0) for name in (*names, *stop)]).reshape(-1, SLOTS)


@dataclass(frozen=True, slots=True)
class SpanScores:
    """`brackets[start, stop]` scores a span."""

    brackets: Floats
    _starts: Floats
    _stops: Floats
    _weights: Mapping[str, Floats]

    def symbols(self, spans: NDArray[np.integer]) -> Floats:
        hidden = self._starts[spans[:, 0]] + self._stops[spans[:, 1]]
        return symbol_logprobs(self._weights, np.maximum(hidden, 0))


@dataclass(frozen=True)
class MixedScores:
    """Those of the network and of a tuned encoder, as one."""

    network: SpanScores
    encoder: SpanScores

    @cached_property
    def brackets(self) -> Floats:
        return NETWORK_WEIGHT * self.network.brackets + ENCODER_WEIGHT * self.encoder.brackets

    def symbols(self, spans: NDArray[np.integer]) -> Floats:
        own, more = self.network.symbols(spans), self.encoder.symbols(spans)
        return _normalised(NETWORK_WEIGHT * own + ENCODER_WEIGHT * more)


def _weight_shapes(model: Any) -> dict[str, tuple[int, ...]]:
    return shapes(model.vectors.shape[1], model.state, model.end, model.label, model.symbols)


@dataclass(frozen=True, eq=False)
class SpanNetwork(Stored):
    """A feature's vector is its row of `vectors` times its entry of `scales`."""

    row_of: Mapping[str, int]
    vectors: NDArray[np.int8]
    scales: Floats
    weights: Mapping[str, Floats]

    schema = Schema(
        row_of=numbered("features"),
        vectors=Array(np.int8, lambda m: [len(m.row_of), None], valid=lambda v, _: v.size > 0),
        scales=Array(np.float32, lambda model: [len(model.row_of)], within=(0, _LARGEST)),
        state=Value(
            int,
            encode=lambda model: model.weights["0_onward"].shape[1],
            valid=lambda width, _: width > 0 and width % WIDTH_STEP == 0,
        ),
        end=Value(int, encode=lambda model: len(model.weights["bracket"]), within=(1, 2**20)),
        label=Value(int, encode=lambda model: len(model.weights["symbols"]), within=(1, 2**20)),
        weights=Arrays(np.float16, _weight_shapes, within=(-_LARGEST, _LARGEST)),
    )

    def score(self, words: Sequence[str], tags: Sequence[str | None]) -> SpanScores:
        rows, weights = feature_rows(self.row_of, words, tags), self.weights
        values = token_vectors(self.vectors, self.scales, rows)
        values, _ = lstm_layers(weights, LAYERS, values, [len(values)])
        ends = gaps(values) @ weights["ends"] + weights["ends_bias"]
        opens, closes, starts, stops = parts(ends, len(weights["bracket"]))
        brackets = np.maximum(opens, 0) @ weights["bracket"] @ np.maximum(closes, 0).T
        return SpanScores(brackets, starts, stops, weights)
