"""Paired tests of whether two parsers differ, from their counts on the same records."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from grammar_parsers.metrics.matches import MatchCounts

TRIALS = 10_000


def compare(
    predicted: Sequence[MatchCounts], other: Sequence[MatchCounts], seed: int = 0
) -> dict[str, Any]:
    """Each side's pooled F1, and under "p" the two-sided p-value of each test.

    The t-test (as in Baldridge and Lascarides 2005) and Wilcoxon's take each record's own F1, and
    give None for a single record. The randomisation test takes the pooled F1.
    """
    ours, theirs = (sum(side, MatchCounts()).scores()["f1"] for side in (predicted, other))
    pairs = zip(predicted, other, strict=True)
    # Rounded, so that equal differences tie in Wilcoxon's ranks.
    differences = np.round([a.scores()["f1"] - b.scores()["f1"] for a, b in pairs], 9)
    p: dict[str, float | None] = {"t_test": None, "wilcoxon": None}
    if len(differences) > 1 and not differences.any():
        p = dict.fromkeys(p, 1.0)
    elif len(differences) > 1:
        with warnings.catch_warnings():
            # SciPy remarks on equal differences and on ties, and gives the right value for both.
            warnings.simplefilter("ignore")
            p["t_test"] = float(stats.ttest_1samp(differences, 0).pvalue)
            p["wilcoxon"] = float(stats.wilcoxon(differences).pvalue)
    p["randomisation"] = randomisation_test(predicted, other, seed)
    return {"predicted": ours, "other": theirs, "difference": ours - theirs, "p": p}


def randomisation_test(
    predicted: Sequence[MatchCounts], other: Sequence[MatchCounts], seed: int = 0
) -> float:
    """How often swapping the two outputs on some records leaves as large a gap in pooled F1.

    Every set of swaps is tried if there are at most `TRIALS`, and otherwise that many are drawn.
    """
    ours, theirs = (
        np.array([(2 * one.matched, one.gold + one.predicted) for one in side], float).reshape(
            -1, 2
        )
        for side in (predicted, other)
    )
    changes = (theirs - ours)[(theirs != ours).any(axis=1)]
    totals, size = (ours.sum(axis=0), theirs.sum(axis=0)), len(changes)

    def gaps(swaps: NDArray[Any]) -> NDArray[Any]:
        moved = swaps @ changes
        return np.abs(_f1(totals[0] + moved) - _f1(totals[1] - moved))

    observed = gaps(np.zeros((1, size)))[0] - 1e-12
    if 2**size <= TRIALS:
        return float(np.mean(gaps(np.arange(2**size)[:, None] >> np.arange(size) & 1) >= observed))
    rng, batch = np.random.default_rng(seed), 100
    as_large = sum(
        int(np.sum(gaps(rng.random((batch, size)) < 0.5) >= observed))
        for _ in range(TRIALS // batch)
    )
    return (as_large + 1) / (TRIALS + 1)


def _f1(counts: NDArray[Any]) -> NDArray[Any]:
    return np.where(counts[:, 1] > 0, counts[:, 0] / np.maximum(counts[:, 1], 1), 1.0)
