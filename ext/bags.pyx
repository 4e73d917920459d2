"""Weighted overlaps between chosen pairs of bags."""
from libc.stdint cimport int64_t

import numpy as np


def overlaps(
    const int64_t[::1] left_starts, const int64_t[::1] left_keys, const float[:, ::1] left_weights,
    const int64_t[::1] right_starts, const int64_t[::1] right_keys, const float[:, ::1] right_weights,
    const int64_t[::1] left, const int64_t[::1] right,
):
    """For each column and pair, the sum over shared keys of the product of their two weights.

    Bag i is the entries from starts[i] to starts[i + 1], with rising keys.
    """
    cdef float[:, ::1] sums
    cdef int64_t pair, column, a, b, a_stop, b_stop, a_key, b_key
    result = np.zeros((left_weights.shape[1], left.shape[0]), np.float32)
    sums = result
    with nogil:
        for pair in range(left.shape[0]):
            a, a_stop = left_starts[left[pair]], left_starts[left[pair] + 1]
            b, b_stop = right_starts[right[pair]], right_starts[right[pair] + 1]
            while a < a_stop and b < b_stop:
                a_key, b_key = left_keys[a], right_keys[b]
                if a_key == b_key:
                    for column in range(sums.shape[0]):
                        sums[column, pair] += left_weights[a, column] * right_weights[b, column]
                a += a_key <= b_key
                b += b_key <= a_key
    return result
