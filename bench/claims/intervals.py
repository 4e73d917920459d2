"""A paired bootstrap over documents or dialogues, for the difference between two systems."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

RESAMPLES = 10_000


@dataclass(frozen=True, slots=True)
class Difference:
    """One system's pooled score less another's, and its 95 % interval, in points."""

    points: float
    low: float
    high: float

    @property
    def is_shown(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.low > 0 or self.high < 0

    def __str__(self) -> str:
        return f"{self.points:+.1f} ({self.low:+.1f} to {self.high:+.1f})"


def paired_bootstrap(
    system: Sequence[tuple[float, float]], baseline: Sequence[tuple[float, float]], seed: int = 0
) -> Difference:
    """Each side has a pair (right, total) for each item, with the items in the same order.

    For an F1, give (2 * matched, gold + predicted).
    """
    if len(system) != len(baseline) or len(system) < 2:
        raise ValueError(
            f"The systems have {len(system)} and {len(baseline)} items."
            " Give both the same items, and at least two."
        )
    counts = np.hstack([system, baseline]).T.astype(float)

    def difference(*columns: np.ndarray, axis: int = -1) -> np.ndarray:
        sums = np.array([column.sum(axis) for column in columns])
        right, total = sums[::2], sums[1::2]
        ours, theirs = np.divide(right, total, out=np.zeros_like(right), where=total > 0)
        return 100 * (ours - theirs)

    low, high = stats.bootstrap(
        tuple(counts),
        difference,
        paired=True,
        vectorized=True,
        n_resamples=RESAMPLES,
        batch=500,
        method="percentile",
        random_state=np.random.default_rng(seed),
    ).confidence_interval
    return Difference(float(difference(*counts)), float(low), float(high))
