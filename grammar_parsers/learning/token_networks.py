"""What the networks that read tokens with an LSTM share: batches, first weights, and rounding."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers.learning.lstm import Floats

Item = TypeVar("Item")


def shuffled_batches(
    items: Sequence[Item], size_of: Callable[[Item], int], size: int, random: np.random.Generator
) -> Iterator[list[Item]]:
    """Each but the last has at least `size` tokens. An item of fewer than two is left out."""
    batch, tokens = [], 0
    for at in random.permutation(len(items)).tolist():
        if size_of(items[at]) > 1:
            batch.append(items[at])
            tokens += size_of(items[at])
        if tokens >= size:
            yield batch
            batch, tokens = [], 0
    if batch:
        yield batch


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
    shapes: Mapping[str, tuple[int, ...]], lstm_layers: int, random: np.random.Generator
) -> dict[str, Floats]:
    """The LSTM's forget gates start open."""
    weights = {}
    for name, shape in shapes.items():
        scale = 0 if name.endswith("bias") else shape[-2] ** -0.5
        weights[name] = random.standard_normal(shape, np.float32) * np.float32(scale)
    for layer in range(lstm_layers):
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
