"""A chart of binary splits: how likely each span is, and the tree that gains most.

A split (start, middle, stop) is a row of `splits`, and the rows rise in stop - start. A span that
has no splits is a leaf, or has been pruned.
"""
from libc.stdint cimport int32_t, int64_t

import numpy as np


def span_probabilities(int32_t size, const int32_t[:, ::1] splits, const double[::1] probabilities):
    """The probability of each span as [start, stop], given each split's among those of its span."""
    cdef double[:, ::1] reached
    cdef double share
    cdef int64_t at
    result = np.zeros((size + 1, size + 1))
    reached = result
    with nogil:
        reached[0, size] = 1
        for at in range(splits.shape[0] - 1, -1, -1):
            share = reached[splits[at, 0], splits[at, 2]] * probabilities[at]
            reached[splits[at, 0], splits[at, 1]] += share
            reached[splits[at, 1], splits[at, 2]] += share
    return result


def best_splits(int32_t size, const int32_t[:, ::1] splits, const double[::1] gains):
    """For each span as [start, stop], the row that tops its subtree of highest gain, or -1."""
    cdef double[:, ::1] inside = np.zeros((size + 1, size + 1))
    cdef int64_t[:, ::1] chosen
    cdef int32_t start, middle, stop
    cdef double total
    cdef int64_t at
    result = np.full((size + 1, size + 1), -1, np.int64)
    chosen = result
    with nogil:
        for at in range(splits.shape[0]):
            start, middle, stop = splits[at, 0], splits[at, 1], splits[at, 2]
            total = gains[at] + inside[start, middle] + inside[middle, stop]
            if chosen[start, stop] < 0 or total > inside[start, stop]:
                inside[start, stop], chosen[start, stop] = total, at
    return result
