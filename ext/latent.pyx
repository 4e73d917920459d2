"""The E step for latent states on observed trees (Matsuzaki et al. 2005).

Nodes are in postorder. A row of `nodes` is a rule and two children, with -1 where there is none: a
preterminal has no rule. Rule r's weights are a dense block [parent state, left state, right state]
that starts at `shapes[r, 0]`, and whose sizes are the rest of that row.
"""
from libc.stdint cimport int64_t

from interrupt cimport poll

import numpy as np


def expect(
    const int64_t[:, ::1] nodes, const int64_t[:, ::1] shapes, const double[::1] weights,
    double[:, ::1] inside,
):
    """Each weight's expected count, and each node's posterior over its states.

    `inside` comes with the preterminals' rows filled in. A node that is nobody's child has one state.
    """
    cdef double[:, ::1] outside
    cdef double[::1] counts
    cdef int64_t node, work = 0
    outside_array, count_array = np.ones_like(inside), np.zeros_like(weights)
    outside, counts = outside_array, count_array
    with nogil:
        for node in range(nodes.shape[0]):
            if nodes[node, 0] >= 0:
                gather(&nodes[node, 0], &shapes[nodes[node, 0], 0], &weights[0], inside, node)
        for node in range(nodes.shape[0] - 1, -1, -1):
            if nodes[node, 0] >= 0:
                scatter(&nodes[node, 0], &shapes[nodes[node, 0], 0], &weights[0], &counts[0],
                        inside, outside, node)
            poll(&work, 1000)
    posteriors = outside_array * inside
    return count_array * weights, posteriors / posteriors.sum(axis=1, keepdims=True)


cdef void gather(
    const int64_t* row, const int64_t* shape, const double* weights, double[:, ::1] inside, int64_t node
) noexcept nogil:
    """Set a node's inside scores, scaled to sum to 1."""
    cdef double one = 1, total = 0, score, over_right
    cdef const double* left = &inside[row[1], 0]
    cdef const double* right = &inside[row[2], 0] if row[2] >= 0 else &one
    cdef int64_t a, b, c
    weights += shape[0]
    for a in range(shape[1]):
        score = 0
        for b in range(shape[2]):
            over_right = 0
            for c in range(shape[3]):
                over_right += weights[c] * right[c]
            score += left[b] * over_right
            weights += shape[3]
        inside[node, a] = score
        total += score
    for a in range(shape[1]):
        inside[node, a] /= total


cdef void scatter(
    const int64_t* row, const int64_t* shape, const double* weights, double* counts,
    double[:, ::1] inside, double[:, ::1] outside, int64_t node,
) noexcept nogil:
    """Set the children's outside scores, scaled so that each posterior sums to 1, and count."""
    cdef double one = 1, unused = 0, total = 0, over_right, both
    cdef const double* left = &inside[row[1], 0]
    cdef const double* right = &inside[row[2], 0] if row[2] >= 0 else &one
    cdef double* to_left = &outside[row[1], 0]
    cdef double* to_right = &outside[row[2], 0] if row[2] >= 0 else &unused
    cdef int64_t a, b, c
    for b in range(shape[2]):
        to_left[b] = 0
    for c in range(shape[3]):
        to_right[c] = 0
    weights += shape[0]
    counts += shape[0]
    for a in range(shape[1]):
        for b in range(shape[2]):
            over_right, both = 0, outside[node, a] * left[b]
            for c in range(shape[3]):
                over_right += weights[c] * right[c]
                to_right[c] += both * weights[c]
            to_left[b] += outside[node, a] * over_right
            total += both * over_right
            weights += shape[3]
    for a in range(shape[1]):
        for b in range(shape[2]):
            both = outside[node, a] * left[b] / total
            for c in range(shape[3]):
                counts[c] += both * right[c]
            counts += shape[3]
    for b in range(shape[2]):
        to_left[b] /= total
    for c in range(shape[3]):
        to_right[c] /= total
