"""Finds the tree with the most spans and labels that are expected to be right.

Each span's splits have probabilities, so each span has one of being in the tree. Only spans above a
floor are scored. At most 1 / floor of them can be at one depth over a unit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext.split_chart import best_splits, span_probabilities

FLOOR = 0.02
LABEL_GAIN = 1.0


@dataclass(frozen=True, slots=True)
class Splits:
    """Rows of (start, middle, stop), each with its probability given its span, and that of its
    likeliest label."""

    splits: NDArray[np.int32]
    probabilities: NDArray[np.float64]
    label_probabilities: NDArray[np.float64]

    def rows(self, rows: NDArray[np.intp]) -> "Splits":
        return Splits(*(getattr(self, name)[rows] for name in self.__slots__))

    def __add__(self, other: "Splits") -> "Splits":
        return Splits(
            *(np.concatenate([getattr(self, n), getattr(other, n)]) for n in self.__slots__)
        )


def search(
    size: int, score: Callable[[NDArray[np.intp]], Splits], floor: float = FLOOR
) -> tuple[Splits, NDArray[np.float64]]:
    """The tree's splits and the probability of each. `score` takes spans as rows of (start, stop).

    With a floor of 0 the tree is the best of all.
    """
    is_open = np.triu(np.ones((size + 1, size + 1), bool), 2)
    is_open[0, size] = False
    chart = score(np.array([[0, size]]))
    while True:
        chart = chart.rows(np.argsort(chart.splits[:, 2] - chart.splits[:, 0], kind="stable"))
        reached = span_probabilities(size, chart.splits, chart.probabilities)
        wanted = np.argwhere(is_open & (reached > floor))
        if not len(wanted):
            spans = reached[chart.splits[:, 0], chart.splits[:, 2]]
            gains = spans * (1 + LABEL_GAIN * chart.probabilities * chart.label_probabilities)
            # Where little is expected of a span, its likelier split decides.
            chosen = best_splits(size, chart.splits, gains + 1e-9 * chart.probabilities)
            rows, wanted = _read_tree(chart.splits, chosen)
            if not len(wanted):
                return chart.rows(rows), (spans * chart.probabilities)[rows]
        is_open[wanted[:, 0], wanted[:, 1]] = False
        chart += score(wanted)


def _read_tree(
    splits: NDArray[np.int32], chosen: NDArray[np.int64]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows of the best tree, and those of its spans that are still to be scored."""
    rows, pruned, waiting = [], [], [(0, len(chosen) - 1)]
    while waiting:
        start, stop = waiting.pop()
        if (row := chosen[start, stop]) >= 0:
            rows.append(row)
            waiting += [(start, splits[row, 1]), (splits[row, 1], stop)]
        elif stop - start > 1:
            pruned.append((start, stop))
    return np.array(rows, np.intp), np.array(pruned, np.intp)
