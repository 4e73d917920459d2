import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from grammar_parsers.learning.segmentation import best_segmentation, segment_scores


def urn_logprob(counts, prior):
    """Draw the words one at a time from a Pólya urn."""
    seen = np.zeros(len(counts))
    logprob = 0
    for word in np.repeat(np.arange(len(counts)), counts):
        logprob += math.log((seen[word] + prior) / (seen.sum() + prior * len(counts)))
        seen[word] += 1
    return logprob


@pytest.mark.parametrize("seed", range(20))
def test_the_best_segmentation_is_that_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(1, 8))
    counts, segments = rng.poisson(0.6, (rows, 5)), int(rng.integers(1, rows + 1))

    def logprob(starts):
        return sum(urn_logprob(counts[a:b].sum(axis=0), 0.2) for a, b in pairwise([*starts, rows]))

    best = max(logprob([0, *cuts]) for cuts in combinations(range(1, rows), segments - 1))
    score, starts = best_segmentation(segment_scores(csr_matrix(counts), 0.2), segments)
    assert (score, logprob(starts), len(starts)) == pytest.approx((best, best, segments))
