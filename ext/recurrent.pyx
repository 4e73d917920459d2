"""The recurrence of an LSTM (Hochreiter and Schmidhuber 1997), and its gradient.

The rows are in order of time. Step t has `sizes[t]` of them, one for each sequence that is still
running, and the longest sequences come first. A row of `gates` holds the input, forget and output
gates, and then the new value. Their width is a multiple of the step in dense.h.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from interrupt cimport poll

import numpy as np


cdef extern from "dense.h" namespace "dense" nogil:
    ctypedef void (*Multiply "dense::Layer")(
        const float*, const float*, float*, int64_t, int32_t, int32_t, float) noexcept nogil
    Multiply choose_layer(int32_t)

cdef Multiply multiply = choose_layer(16)
# Here the fraction in `squash` reaches 1.
cdef float SATURATED = 4.97


def forward(float[:, ::1] gates, const float[:, ::1] weights, const int64_t[::1] sizes):
    """The states and cells. `gates` comes with the inputs' part, and is left with the gates."""
    cdef int32_t width = weights.shape[0]
    cdef int64_t step, row, first = 0, back, work = 0
    result = np.zeros((2, gates.shape[0] + 1, width), np.float32)
    cdef float[:, ::1] states = result[0], cells = result[1]
    with nogil:
        for step in range(sizes.shape[0]):
            back = sizes[step - 1] if step else 0
            if step:
                multiply(&states[first - back, 0], &weights[0, 0], &gates[first, 0], sizes[step],
                         width, 4 * width, -INFINITY)
            for row in range(first, first + sizes[step]):
                advance(&gates[row, 0], &cells[row - back if step else gates.shape[0], 0],
                        &cells[row, 0], &states[row, 0], width)
            first += sizes[step]
            poll(&work, sizes[step] * width * width)
    return result[0, :gates.shape[0]], result[1]


def backward(
    float[:, ::1] gates, const float[:, ::1] cells, float[:, ::1] to_states,
    const float[:, ::1] transposed, const int64_t[::1] sizes,
):
    """Replace what `forward` left in `gates` by the gradient. `to_states` is used up."""
    cdef int32_t width = cells.shape[1]
    cdef int64_t step, at, first = gates.shape[0], back, work = 0
    cdef float[:, ::1] to_cells = np.zeros((sizes[0], width), np.float32)
    cdef float[::1] outputs = np.zeros(width, np.float32)
    with nogil:
        for step in range(sizes.shape[0] - 1, -1, -1):
            first -= sizes[step]
            back = sizes[step - 1] if step else 0
            for at in range(sizes[step]):
                squash(&cells[first + at, 0], &outputs[0], width, 1, 0)
                retreat(&gates[first + at, 0], &cells[first + at - back if step else gates.shape[0], 0],
                        &outputs[0], &to_states[first + at, 0], &to_cells[at, 0], width)
            if step:
                multiply(&gates[first, 0], &transposed[0, 0], &to_states[first - back, 0], sizes[step],
                         4 * width, width, -INFINITY)
            poll(&work, sizes[step] * width * width)


cdef inline void squash(
    const float* values, float* out, int32_t count, float scale, float shift
) noexcept nogil:
    """scale * tanh(scale * value) + shift, to four places, by Lambert's continued fraction.

    It is two loops so that the compiler makes vector instructions of both.
    """
    cdef float x, square, high = SATURATED, low = -SATURATED
    cdef float a = 135135, b = 17325, c = 378, d = 62370, e = 3150, f = 28
    cdef int32_t at
    for at in range(count):
        x = scale * values[at]
        x = x if x < high else high
        out[at] = x if x > low else low
    for at in range(count):
        x = out[at]
        square = x * x
        out[at] = shift + scale * x * (a + square * (b + square * (c + square))) / (
            a + square * (d + square * (e + square * f)))


cdef inline void advance(
    float* gates, const float* before, float* cell, float* state, int32_t width
) noexcept nogil:
    cdef int32_t at
    squash(gates, gates, 3 * width, 0.5, 0.5)
    squash(gates + 3 * width, gates + 3 * width, width, 1, 0)
    for at in range(width):
        cell[at] = gates[width + at] * before[at] + gates[at] * gates[3 * width + at]
    squash(cell, state, width, 1, 0)
    for at in range(width):
        state[at] *= gates[2 * width + at]


cdef inline void retreat(
    float* gates, const float* before, const float* outputs, const float* to_state, float* to_cell,
    int32_t width,
) noexcept nogil:
    cdef float one = 1, take, keep, show, value, change
    cdef int32_t at
    for at in range(width):
        take, keep = gates[at], gates[width + at]
        show, value = gates[2 * width + at], gates[3 * width + at]
        change = to_cell[at] + to_state[at] * show * (one - outputs[at] * outputs[at])
        gates[at] = change * value * take * (one - take)
        gates[width + at] = change * before[at] * keep * (one - keep)
        gates[2 * width + at] = to_state[at] * outputs[at] * show * (one - show)
        gates[3 * width + at] = change * take * (one - value * value)
        to_cell[at] = change * keep
