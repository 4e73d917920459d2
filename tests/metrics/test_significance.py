import math
import random
from itertools import product

import pytest

from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.metrics.significance import compare, randomisation_test


def counts(*matched):
    return [MatchCounts(10, 10, one) for one in matched]


def test_a_worked_case():
    found = compare(counts(6, 7, 8), counts(5, 5, 5))
    # The differences 10, 20 and 30 give t = 2√3, and with two degrees of freedom
    # p = 1 - t / √(t² + 2). Two of the eight sets of swaps leave so large a gap.
    expected = {"t_test": 1 - math.sqrt(12 / 14), "wilcoxon": 0.25, "randomisation": 0.25}
    assert (found["difference"], found["p"]) == (20, pytest.approx(expected))


def test_equal_outputs_and_single_records():
    assert set(compare(counts(3, 4), counts(3, 4))["p"].values()) == {1}
    assert compare(counts(3), counts(9))["p"] == dict(t_test=None, wilcoxon=None, randomisation=1)  # noqa: C408


@pytest.mark.parametrize(("size", "tolerance"), [(7, 1e-9), (14, 0.02)])
def test_randomisation_agrees_with_enumeration(size, tolerance):
    rng = random.Random(size)
    ours = [MatchCounts(9, rng.randint(6, 8), rng.randint(1, 6)) for _ in range(size)]
    theirs = [MatchCounts(9, rng.randint(9, 12), rng.randint(1, 6)) for _ in range(size)]

    def gap(pairs):
        a, b = (sum(side, MatchCounts()).scores()["f1"] for side in zip(*pairs, strict=True))
        return abs(a - b)

    gaps = list(map(gap, product(*([(a, b), (b, a)] for a, b in zip(ours, theirs, strict=True)))))
    share = sum(one >= gaps[0] - 1e-9 for one in gaps) / len(gaps)
    assert randomisation_test(ours, theirs) == pytest.approx(share, abs=tolerance)
