import json
import random
from itertools import combinations

import pytest
from oracles import ancestors, random_parents

from grammar_parsers.metrics.governance import count_governance, governance_scores


def lowest_ancestors(parents):
    return {
        (a, b): next(post for post in ancestors(parents, a) if post in ancestors(parents, b))
        for a, b in combinations(range(1, len(parents)), 2)
    }


def test_counts_are_those_of_going_through_the_pairs():
    rng = random.Random(0)
    for _ in range(400):
        size = rng.randint(1, 14)
        gold, predicted = random_parents(rng, size), random_parents(rng, size)
        if rng.random() < 0.3:
            order = rng.sample(range(size), size)
            moved = {order[a]: order[b] if b >= 0 else -1 for a, b in enumerate(predicted)}
            predicted = [moved[post] for post in range(size)]
        ours, theirs = lowest_ancestors(gold), lowest_ancestors(predicted)
        right = [ours[pair] in pair for pair in ours if ours[pair] == theirs[pair]]
        counts = count_governance(gold, predicted)
        assert counts.gold_governing == sum(top in pair for pair, top in ours.items())
        assert counts.predicted_governing == sum(top in pair for pair, top in theirs.items())
        assert counts.right_governing == right.count(True)
        assert counts.right_non_governing == right.count(False)


def test_the_worked_cases(data):
    for case in json.loads(data("reference/governance.json").read_text()):
        scores = governance_scores(case["gold_parents"], case["predicted_parents"])
        assert {name: round(scores[name], 2) for name in case["scores"]} == case["scores"]


def test_a_deep_thread_is_scored():
    comb = [-1] + [max(post - 2 + post % 2 - 1, 0) for post in range(1, 20_000)]
    assert governance_scores([comb], [comb]) == pytest.approx(
        dict.fromkeys(governance_scores([], []), 100)
    )
