"""Viterbi and forward-backward on a linear chain, in log weights."""
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int64_t

import numpy as np


cdef double log_sum(const double[::1] left, const double[:] right) noexcept nogil:
    cdef double top = -INFINITY, total = 0
    cdef int64_t at
    for at in range(left.shape[0]):
        top = max(top, left[at] + right[at])
    if top == -INFINITY:
        return top
    for at in range(left.shape[0]):
        total += exp(left[at] + right[at] - top)
    return top + log(total)


def best_path(const double[:, ::1] emissions, const double[:, ::1] transitions):
    """The states of the best path, and its weight. `transitions` is indexed [from, to]."""
    cdef int64_t length = emissions.shape[0], states = emissions.shape[1], at, state, before
    cdef double[:, ::1] best = np.array(emissions)
    cdef int64_t[:, ::1] back = np.zeros((length, states), np.int64)
    cdef double top
    with nogil:
        for at in range(1, length):
            for state in range(states):
                top = -INFINITY
                for before in range(states):
                    if best[at - 1, before] + transitions[before, state] > top:
                        top, back[at, state] = best[at - 1, before] + transitions[before, state], before
                best[at, state] += top
    state = np.argmax(best[length - 1])
    top, path = best[length - 1, state], []
    for at in range(length - 1, -1, -1):
        path.append(state)
        state = back[at, state]
    return path[::-1], top


def log_marginals(const double[:, ::1] emissions, const double[:, ::1] transitions):
    """The log probability of each state at each position, and the log weight of all paths."""
    cdef int64_t length = emissions.shape[0], states = emissions.shape[1], at, state
    cdef double[:, ::1] forward = np.array(emissions), backward = np.zeros((length, states))
    cdef double[::1] ahead = np.zeros(states)
    cdef double total
    with nogil:
        for at in range(1, length):
            for state in range(states):
                forward[at, state] += log_sum(forward[at - 1], transitions[:, state])
        for at in range(length - 2, -1, -1):
            for state in range(states):
                ahead[state] = emissions[at + 1, state] + backward[at + 1, state]
            for state in range(states):
                backward[at, state] = log_sum(ahead, transitions[state])
        total = log_sum(forward[length - 1], backward[length - 1])
    return np.add(forward, backward) - total, total
