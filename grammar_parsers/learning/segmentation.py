"""Bayesian linear topic segmentation (Eisenstein and Barzilay 2008, without cue phrases).

Each segment draws its words from a language model of its own, which is integrated out under a
symmetric Dirichlet prior. Dynamic programming finds the most probable segmentation. The prior's
strength is chosen from a grid by the same probability, where the paper follows its gradient.
"""

from __future__ import annotations

import numpy as np
import scipy
from numpy.typing import NDArray

PRIORS = (0.03, 0.1, 0.3, 1.0)
# Bounds the work on very long inputs.
LONGEST_SEGMENT = 200


def segment(counts: scipy.sparse.csr_matrix, segments: int) -> list[int]:
    """The first row of each of `segments` runs of rows, given each row's word counts."""
    found = (best_segmentation(segment_scores(counts, prior), segments) for prior in PRIORS)
    return max(found, key=lambda scored: scored[0])[1]


def segment_scores(counts: scipy.sparse.csr_matrix, prior: float) -> NDArray[np.float64]:
    """At [end, k], the log probability of the words of the k + 1 rows that end with row `end`."""
    from scipy.special import gammaln

    rows, vocabulary = counts.shape[0], max(counts.shape[1], 1)
    scores = np.full((rows, min(rows, LONGEST_SEGMENT)), -np.inf)
    for end in range(rows):
        window = counts[max(0, end + 1 - LONGEST_SEGMENT) : end + 1][::-1].tocsc()
        # Down each word's column, the count so far is a running sum that restarts with the column.
        total = np.append(0, np.cumsum(window.data))
        so_far = total[1:] - np.repeat(total[window.indptr[:-1]], np.diff(window.indptr))
        gain = gammaln(so_far + prior) - gammaln(so_far - window.data + prior)
        size = window.shape[0]
        words = np.cumsum(np.bincount(window.indices, window.data, size))
        scores[end, :size] = (
            np.cumsum(np.bincount(window.indices, gain, size))
            + gammaln(vocabulary * prior)
            - gammaln(vocabulary * prior + words)
        )
    return scores


def best_segmentation(scores: NDArray[np.float64], segments: int) -> tuple[float, list[int]]:
    rows, longest = scores.shape
    # best[longest + i] is the score of the first i rows, after padding for segments that overhang.
    best = np.full(longest + rows + 1, -np.inf)
    best[longest] = 0
    lengths = []
    for _ in range(segments):
        before = np.lib.stride_tricks.sliding_window_view(best[1:-1], longest)[:, ::-1]
        totals = before + scores
        lengths.append(totals.argmax(axis=1).astype(np.int16) + 1)
        best = np.append(np.full(longest + 1, -np.inf), totals.max(axis=1))
    starts = [rows]
    for length in reversed(lengths):
        starts.append(starts[-1] - int(length[starts[-1] - 1]))
    return float(best[-1]), starts[:0:-1]
