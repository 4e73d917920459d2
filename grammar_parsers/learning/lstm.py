"""A bidirectional LSTM layer over sequences that lie one after another in one array."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext import recurrent

Floats = NDArray[np.float32]
# The kernel's rows must be a multiple of this wide.
WIDTH_STEP = 32


@dataclass(frozen=True, slots=True)
class Steps:
    """`orders` lists the rows by time, read forwards and read backwards. Step t has `sizes[t]`."""

    orders: tuple[NDArray[np.int64], NDArray[np.int64]]
    sizes: NDArray[np.int64]

    @classmethod
    def of(cls, lengths: Sequence[int]) -> "Steps":
        if len(lengths) == 1:
            rows = np.arange(lengths[0])
            return cls((rows, rows[::-1]), np.ones(len(rows), np.int64))
        counts = np.array(lengths)
        longest_first = np.argsort(-counts, kind="stable")
        time, rank = np.nonzero(np.arange(counts.max())[:, None] < counts[longest_first])
        stops, counts = counts.cumsum()[longest_first[rank]], counts[longest_first[rank]]
        return cls((stops - counts + time, stops - 1 - time), np.bincount(time).astype(np.int64))


def lstm(
    values: Floats, steps: Steps, inward: Floats, onward: Floats, bias: Floats
) -> tuple[Floats, Callable[[Floats], tuple[Floats, Floats, Floats, Floats]]]:
    """Each row's forward and backward state, side by side, and a function to call at most once,
    from their gradient to those of `values`, `inward`, `onward` and `bias`.

    The weights have a first axis for the two directions. `onward` leads from state to state.
    """
    width = onward.shape[1]
    if width % WIDTH_STEP or onward.shape[2] != 4 * width or inward.shape[2] != 4 * width:
        raise ValueError("the layer's weights do not fit each other")
    result = np.empty((len(values), 2, width), np.float32)
    passes = []
    for side, order in enumerate(steps.orders):
        gates = values[order] @ inward[side]
        gates += bias[side]
        states, cells = recurrent.forward(gates, onward[side], steps.sizes)
        result[order, side] = states
        passes.append((order, gates, states, cells))

    def back(to_result: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        found = tuple(map(np.zeros_like, (values, inward, onward, bias)))
        to_values, to_inward, to_onward, to_bias = found
        sizes = steps.sizes
        before = np.arange(sizes[0], len(values)) - sizes[:-1].repeat(sizes[1:])
        for side, (order, gates, states, cells) in enumerate(passes):
            to_states = to_result.reshape(result.shape)[order, side]
            recurrent.backward(gates, cells, to_states, onward[side].T.copy(), sizes)
            to_values[order] += gates @ inward[side].T
            to_inward[side] = values[order].T @ gates
            to_onward[side] = states[before].T @ gates[sizes[0] :]
            to_bias[side] = gates.sum(axis=0)
        return to_values, to_inward, to_onward, to_bias

    return result.reshape(len(values), -1), back
