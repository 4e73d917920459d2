import math

import pytest

from grammar_parsers.metrics.disentanglement import disentanglement_scores


def test_a_worked_case():
    # Gold: {1, 2, 3}, {4, 5}, {6}. Predicted: {1, 2}, {3, 6}, {4, 5}. Message 0 is context.
    gold = {1: [0], 2: [1], 3: [1, 2], 4: [4], 5: [4], 6: [6]}
    predicted = {0: [0], 1: [0], 2: [1], 3: [3], 4: [4], 5: [4], 6: [3]}
    scores = disentanglement_scores([(gold, predicted)])
    assert (scores["link_precision"], scores["link_recall"]) == pytest.approx((400 / 6, 400 / 7))
    assert scores["one_to_one"] == pytest.approx(500 / 6)
    assert scores["conversation_f1"] == pytest.approx(200 / (2 + 3))

    def entropy(*sizes):
        return -sum(size / 6 * math.log2(size / 6) for size in sizes)

    variation = 2 * entropy(2, 1, 2, 1) - entropy(3, 2, 1) - entropy(2, 2, 2)
    assert scores["one_minus_scaled_vi"] == pytest.approx(100 - 100 * variation / math.log2(6))


def test_one_to_one_is_optimal_where_greed_is_not():
    def chains(groups):
        return {m: [groups.index(group)] for m, group in enumerate(groups)}

    scores = disentanglement_scores([(chains("aaaaabb"), chains("xxxyyxx"))])
    assert scores["one_to_one"] == pytest.approx(400 / 7)
