"""Trains a network to choose among candidates and to label its choice: the heads of a dialogue's
unit, or the splits of a document's span."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, vstack
from scipy.special import expit, softmax

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.formats.files.schema import Arrays, Field, Value
from grammar_parsers.learning import pair_network
from grammar_parsers.learning.adam import descend
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.learning.pair_network import Floats, Inputs, Scaling, Weights, shuffled_batches
from grammar_parsers.structures.errors import InputError

RATE = 0.004
DECAY = 0.8
UNIT_SIZE, WIDE_UNIT_SIZE = 160, 256
BATCH_CHOICES = 128
WORD_DROPOUT, UNIT_DROPOUT, FEATURE_DROPOUT = 0.6, 0.5, 0.2
LABEL_WEIGHT = 3.0
_LEAST_STEPS = 60
# The outputs: a score among its rivals, the log-odds that it is right, and then its labels.
RANK, ODDS, LABELS = 0, 1, 2


@dataclass(frozen=True, slots=True)
class Example:
    """One dialogue or document. `counts` gives the number of candidates in each choice."""

    inputs: Inputs
    counts: NDArray[np.int64]
    is_right: NDArray[np.bool_]
    labels: NDArray[np.bool_]


def network_shapes(
    inputs: Inputs, labels: int, is_wide: bool = False
) -> dict[str, tuple[int, ...]]:
    words, units, pairs = (part.shape[1] for part in (inputs.words, inputs.posts, inputs.pairs))
    size = WIDE_UNIT_SIZE if is_wide else UNIT_SIZE
    return pair_network.weight_shapes(
        words, units, pairs, LABELS + labels, size, len(inputs.roles), is_wide
    )


def train_network(
    examples: Sequence[Example], epochs: int, rng: np.random.Generator, is_wide: bool = False
) -> Weights:
    sample = _joined(examples[:: len(examples) // 300 + 1])
    scaling = {"post": _scaling(sample.inputs.posts), "first": _scaling(sample.inputs.pairs)}
    shapes = network_shapes(sample.inputs, sample.labels.shape[1], is_wide)
    weights = pair_network.initial_weights(shapes, rng)
    weights["output_bias"][ODDS] = -2
    batches: list[list[Example]] = []
    while len(batches) < _LEAST_STEPS:
        for _ in range(epochs):
            batches += shuffled_batches(examples, lambda one: len(one.counts), BATCH_CHOICES, rng)

    def kept(shape: tuple[int, ...], dropped: float) -> Floats:
        return (rng.random(shape, np.float32) > dropped).astype(np.float32) / (1 - dropped)

    def gradients(batch: list[Example]) -> Weights:
        whole = _joined(batch, scaling)
        words, units = whole.inputs.words, whole.inputs.posts
        words.data *= kept(words.data.shape, WORD_DROPOUT)
        units *= kept(units.shape, FEATURE_DROPOUT)
        encodings = kept((len(units), *shapes["post_bias"]), UNIT_DROPOUT)
        outputs, backward = pair_network.forward(weights, whole.inputs, encodings)
        return backward(loss_gradient(outputs, whole))

    descend(weights, map(gradients, batches), len(batches), RATE, DECAY)
    pair_network.absorb_scaling(weights, scaling)
    # A file holds them at half precision, and rounding now keeps a saved model the same.
    return {name: array.astype(np.float16).astype(np.float32) for name, array in weights.items()}


def train_labeller(
    examples: Sequence[Example], rows_of: Callable[[Inputs, Any], csr_matrix], variance: float
) -> MaximumEntropy:
    """A linear model of the labels, which makes other errors than the networks do."""
    found = [(one.inputs, one.labels.nonzero()) for one in examples if one.labels.any()]
    if not found:
        raise InputError("no relation of the corpus is within the model's reach. Use a larger one.")
    features = vstack([rows_of(inputs, rows) for inputs, (rows, _) in found], "csr")
    targets = np.concatenate([labels for _, (_, labels) in found])
    return MaximumEntropy.fit(features, targets, examples[0].labels.shape[1], variance)


def mean_outputs(networks: Sequence[Weights], inputs: Inputs) -> Floats:
    return np.mean([pair_network.forward(weights, inputs)[0] for weights in networks], axis=0)


@dataclass(frozen=True)
class Networks(Field):
    """The stored weights of one or more networks. `shapes` gives those of their arrays."""

    shapes: Callable[[Any], Any]

    def write(self, section: Section, key: str, value: Any) -> None:
        (part := section.part(key)).put(count=len(value))
        for number, weights in enumerate(value):
            Arrays(np.float16, self.shapes).write(part, str(number), weights)

    def read(self, section: Section, key: str, model: Any) -> Any:
        part, shapes = section.part(key), self.shapes(model)
        count = Value(int, within=(1, math.inf)).read(part, "count", model)
        weights = Arrays(np.float16, lambda _: shapes, within=pair_network.WEIGHT_RANGE)
        return tuple(weights.read(part, str(number), model) for number in range(count))


def choice_probabilities(ranks: Floats, counts: NDArray[np.int64]) -> Floats:
    """The softmax over the candidates of each choice."""
    starts = counts.cumsum() - counts
    weights = np.exp(ranks - np.maximum.reduceat(ranks, starts).repeat(counts))
    weights /= np.add.reduceat(weights, starts).repeat(counts)
    return weights


def loss_gradient(outputs: Floats, gold: Example) -> Floats:
    """Of the three cross-entropies, for each choice. Several right answers share their weight."""
    gradient = np.zeros_like(outputs)
    rights = np.add.reduceat(gold.is_right, gold.counts.cumsum() - gold.counts, dtype=np.float32)
    rights = rights.repeat(gold.counts)
    probabilities = choice_probabilities(outputs[:, RANK], gold.counts)
    gradient[:, RANK] = probabilities * (rights > 0) - gold.is_right / np.maximum(rights, 1)
    gradient[:, ODDS] = expit(outputs[:, ODDS]) - gold.is_right
    rows = np.flatnonzero(gold.labels.any(axis=1))
    wanted = gold.labels[rows] / gold.labels[rows].sum(axis=1, keepdims=True)
    gradient[rows, LABELS:] = LABEL_WEIGHT * (softmax(outputs[rows, LABELS:], axis=1) - wanted)
    return gradient / np.float32(len(gold.counts))


def _scaling(values: Floats) -> tuple[Floats, Floats]:
    """A feature that never varied is switched off, and a rare one is not blown up."""
    spread = values.std(axis=0, dtype=np.float64)
    scale = (spread > 1e-6) / np.maximum(spread, 0.4)
    return values.mean(axis=0, dtype=np.float64).astype(np.float32), scale.astype(np.float32)


def _joined(examples: Sequence[Example], scaling: Scaling | None = None) -> Example:
    return Example(
        Inputs.batch([example.inputs for example in examples], scaling),
        np.concatenate([example.counts for example in examples]),
        np.concatenate([example.is_right for example in examples]),
        np.concatenate([example.labels for example in examples]),
    )
