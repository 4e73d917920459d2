"""Relative frequencies, interpolated over shorter and shorter contexts (Collins 2003)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = Mapping[str, Any]
DIVERSITY = 5


@dataclass(frozen=True, slots=True)
class _Level:
    """Row r is for `keys[r]`. The last key is above all others, and stands for unseen contexts."""

    context: tuple[str, ...]
    keys: NDArray[np.int64]
    shares: NDArray[np.float64]
    rest: NDArray[np.float64]


class BackOff:
    """P(outcome | context), from events given as columns of small integers below `sizes`.

    A context seen f times with u different outcomes has the weight f / (f + 5u), and leaves the
    rest to the next of `contexts`. After the last comes the uniform distribution.
    """

    def __init__(
        self,
        events: Columns,
        sizes: Mapping[str, int],
        outcome: str,
        contexts: Sequence[tuple[str, ...]],
    ) -> None:
        self._sizes, self._outcome = sizes, outcome
        self._levels = [self._count(events, context) for context in reversed(contexts)]

    def _key(self, columns: Columns, context: tuple[str, ...]) -> NDArray[np.int64]:
        key = np.zeros((), np.int64)
        for name in context:
            key = key * self._sizes[name] + columns[name]
        return key

    def _count(self, events: Columns, context: tuple[str, ...]) -> _Level:
        outcomes = events[self._outcome]
        every = np.broadcast_to(self._key(events, context), outcomes.shape)
        keys, rows = np.unique(every, return_inverse=True)
        counts = np.zeros((len(keys) + 1, self._sizes[self._outcome]))
        np.add.at(counts, (rows, outcomes), events["count"])
        reserved = np.maximum(DIVERSITY * np.count_nonzero(counts, axis=1), 1)
        total = counts.sum(axis=1) + reserved
        keys = np.append(keys, np.iinfo(np.int64).max)
        return _Level(context, keys, counts / total[:, None], reserved / total)

    def logprob(self, columns: Columns) -> NDArray[np.float64]:
        """The columns, the outcome's among them, broadcast against each other."""
        outcomes = columns[self._outcome]
        estimate: Any = 1 / self._sizes[self._outcome]
        for level in self._levels:
            key = self._key(columns, level.context)
            rows = np.searchsorted(level.keys, key)
            rows = np.where(level.keys[rows] == key, rows, -1)
            estimate = level.shares[rows, outcomes] + level.rest[rows] * estimate
        return np.log(estimate)
