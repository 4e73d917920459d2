"""A yes-or-no decision at gaps between tokens, from named features."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from zlib import crc32

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers.formats.files.schema import Array, Part, Schema, Stored
from grammar_parsers.learning.maximum_entropy import MaximumEntropy

Hashed = tuple[NDArray[np.uint32], NDArray[np.int64]]
_LEAST_COUNT = 2


@dataclass(frozen=True, slots=True)
class GapModel(Stored):
    """`keys` are the sorted checksums of the features, which take less room than their names."""

    keys: NDArray[np.uint32]
    classifier: MaximumEntropy

    schema = Schema(
        keys=Array(
            np.uint32, [None], valid=lambda keys, _: len(keys) and (keys[1:] > keys[:-1]).all()
        ),
        classifier=Part(MaximumEntropy, lambda model: {"shape": (len(model.keys), 2)}, key=""),
    )

    @classmethod
    def fit(cls, examples: Iterable[tuple[Sequence[str], bool]], variance: float) -> "GapModel":
        answers: list[bool] = []

        def rows() -> Iterable[Sequence[str]]:
            for row, answer in examples:
                answers.append(answer)
                yield row

        hashed = _hashed(rows())
        keys, counts = np.unique(hashed[0], return_counts=True)
        # A first key of 0 leaves no model without a column.
        keys = np.union1d(keys[counts >= _LEAST_COUNT], [0]).astype(np.uint32)
        targets = np.array(answers or [False], np.intp)
        return cls(keys, MaximumEntropy.fit(_matrix(keys, hashed), targets, 2, variance))

    def probabilities(self, rows: Iterable[Sequence[str]]) -> NDArray[np.float32]:
        features = _matrix(self.keys, _hashed(rows))
        if not features.shape[0]:
            return np.zeros(0, np.float32)
        return np.exp(self.classifier.log_probabilities(features)[:, 1])


def _hashed(rows: Iterable[Sequence[str]]) -> Hashed:
    keys, starts = array("I"), [0]
    for row in rows:
        keys.extend([crc32(name.encode(errors="replace")) for name in row])
        starts.append(len(keys))
    return np.array(keys, np.uint32), np.array(starts, np.int64)


def _matrix(keys: NDArray[np.uint32], hashed: Hashed) -> csr_matrix:
    found, starts = hashed
    columns = keys.searchsorted(found, "right").astype(np.int32) - 1
    is_known = (keys[columns] == found).astype(np.float32)
    matrix = csr_matrix((is_known, np.maximum(columns, 0), starts), (len(starts) - 1, len(keys)))
    matrix.eliminate_zeros()
    return matrix
