"""Bags of words, as sparse matrices."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import scipy  # It loads scipy.sparse on first use, which parsing threads never makes.
from numpy.typing import NDArray


def most_frequent(counts: Mapping[str, int], limit: int | None = None) -> list[str]:
    return sorted(counts, key=lambda word: (-counts[word], word))[:limit]


def columns_of(words: Iterable[str]) -> dict[str, int]:
    return {word: column for column, word in enumerate(words)}


def count_matrix(
    texts: Iterable[Iterable[str]], column_of: Mapping[str, int]
) -> scipy.sparse.csr_matrix:
    """Word counts with a row for each text. Words with no column are left out."""
    columns: list[int] = []
    counts: list[int] = []
    starts = [0]
    for words in texts:
        bag = Counter(map(column_of.get, words))
        bag.pop(None, None)
        columns += bag  # type: ignore[arg-type]
        counts += bag.values()
        starts.append(len(columns))
    shape = len(starts) - 1, len(column_of)
    return scipy.sparse.csr_matrix(
        (np.array(counts, np.float64), np.array(columns, np.int32), starts), shape
    )


def presence_matrix(
    texts: Iterable[set[str]], column_of: Mapping[str, int]
) -> scipy.sparse.csr_matrix:
    """Rows of length 1 (or 0), in which each word that a text has weighs the same."""
    words = count_matrix(texts, column_of).astype(np.float32)
    words.sort_indices()
    sizes = np.diff(words.indptr)
    words.data /= np.sqrt(sizes).repeat(sizes)
    return words


def own_count_matrix(texts: Sequence[Sequence[str]]) -> scipy.sparse.csr_matrix:
    """Word counts over the texts' own vocabulary."""
    words = dict.fromkeys(word for text in texts for word in text)
    return count_matrix(texts, columns_of(words))


def unit_tfidf(counts: scipy.sparse.csr_matrix) -> scipy.sparse.csr_matrix:
    """Rows of length 1 (or 0), weighted by the smoothed inverse document frequency among them."""
    frequency = np.bincount(counts.indices, minlength=counts.shape[1])
    weights = counts.data * (1 + np.log((1 + counts.shape[0]) / (1 + frequency)))[counts.indices]
    rows = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr))
    lengths: NDArray[np.float64] = np.sqrt(np.bincount(rows, weights**2))
    return scipy.sparse.csr_matrix(
        (weights / lengths[rows], counts.indices, counts.indptr), counts.shape
    )
