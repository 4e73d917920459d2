"""What the networks that read tokens with an LSTM share: layers, batches, weights and rounding."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers.learning.lstm import Floats, Steps, lstm

Mask = Callable[[tuple[int, ...]], Any]


def token_vectors(vectors: NDArray[np.int8], scales: Floats, rows: NDArray[np.intp]) -> Floats:
    """For each token, the sum of its features' rows of a table that `as_stored` gave."""
    return (scales[rows][:, None] @ vectors[rows].astype(np.float32))[:, 0]


def lstm_layers(
    weights: Mapping[str, Floats],
    layers: int,
    values: Floats,
    lengths: Sequence[int],
    mask: Mask | None = None,
    onward_mask: Mask | None = None,
) -> tuple[Floats, Callable[[Floats], tuple[Floats, dict[str, Floats]]]]:
    """The last layer's states, and a function from their gradient to those of `values` and
    `weights`. The masks are for dropout: of each layer's input, and of its `onward` weights."""
    steps, passes = Steps.of(lengths), []
    for layer in range(layers):
        names = [f"{layer}_{name}" for name in ("inward", "onward", "bias")]
        inward, onward, bias = (weights[name] for name in names)
        kept = onward_kept = 1.0
        if mask:
            values = values * (kept := mask(values.shape))
        if onward_mask:
            onward = onward * (onward_kept := onward_mask(onward.shape))
        values, through = lstm(values, steps, inward, onward, bias)
        passes.append((names, kept, onward_kept, through))

    def back(to_values: Floats) -> tuple[Floats, dict[str, Floats]]:
        found: dict[str, Floats] = {}
        for names, kept, onward_kept, through in reversed(passes):
            to_values, to_inward, to_onward, to_bias = through(to_values)
            found.update(zip(names, (to_inward, to_onward * onward_kept, to_bias), strict=True))
            to_values *= kept
        return to_values, found

    return values, back


def indicators(rows: NDArray[np.intp], count: int) -> csr_matrix:
    """For each token, a 1 in the column of each of its features."""
    starts = np.arange(len(rows) + 1) * rows.shape[1]
    return csr_matrix((np.ones(rows.size, np.float32), rows.ravel(), starts), (len(rows), count))


def random_table(features: int, width: int, random: np.random.Generator) -> Floats:
    """Row 0 stands for no feature."""
    table = random.standard_normal((features, width), np.float32) / np.float32(20)
    table[0] = 0
    return table


def random_layers(
    shapes: Mapping[str, tuple[int, ...]], layers: int, random: np.random.Generator
) -> dict[str, Floats]:
    """The LSTM's forget gates start open."""
    weights = {}
    for name, shape in shapes.items():
        scale = 0 if name.endswith("bias") else shape[-2] ** -0.5
        weights[name] = random.standard_normal(shape, np.float32) * np.float32(scale)
    for layer in range(layers):
        np.hsplit(weights[f"{layer}_bias"], 4)[1][:] = 1
    return weights


def as_stored(
    table: Floats, weights: Mapping[str, Floats]
) -> tuple[NDArray[np.int8], Floats, dict[str, Floats]]:
    """The table as bytes with a scale for each row, and the weights at half precision. A network
    that is rounded as its file will be gives the same results before and after it is saved."""
    scales = np.abs(table).max(axis=1) / np.float32(127)
    vectors = (table / np.maximum(scales, 1e-12)[:, None]).round().astype(np.int8)
    halves = {name: array.astype(np.float16).astype(np.float32) for name, array in weights.items()}
    return vectors, scales, halves
