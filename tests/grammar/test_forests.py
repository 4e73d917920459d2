import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from oracles import best_scores, check_derivation, random_grammar, random_leaves, total_probability

from grammar_parsers._ext import latent
from grammar_parsers.grammar.astar import AStarDecoder
from grammar_parsers.grammar.inside_outside import InsideOutside
from grammar_parsers.grammar.refinement import Refinement
from grammar_parsers.grammar.rules import Grammar, Rule


def summable(rng, fan_out):
    grammar = random_grammar(rng, fan_out)
    return replace(grammar, logprob=grammar.logprob - 1.2)


def expected_count(grammar, leaves, label, positions):
    """The derivative of the log of the sum, with respect to a log factor on this item."""
    boosted = total_probability(grammar, leaves, (label, frozenset(positions), 1 + 1e-7))
    return (boosted / total_probability(grammar, leaves) - 1) * 1e7


def split(rng, coarse):
    """Each symbol but the start gets two states, and most of the refined rules exist."""
    states = {label: [label + "0", label + "1"] for label in coarse.labels} | {None: [None]}
    states["S"] = ["S0"]
    rules = {
        Rule(*symbols, rule.yield_function): -3 * rng.random() - 2
        for rule in map(coarse.rule, range(len(coarse)))
        for symbols in product(*(states[label] for label in rule[:3]))
        if rng.random() < 0.7 or symbols[:2] == ("A0", "a0")
    }
    fine = Grammar.from_logprobs(rules, "S0", ["a0", "b0", "a1", "b1"])
    return fine, np.array([coarse.labels.index(label[:-1]) for label in fine.labels])


def test_inside_outside_is_the_sum_over_enumeration():
    rng, checked = random.Random(0), 0
    for _ in range(100):
        grammar, leaves = summable(rng, 1), random_leaves(rng, rng.randint(1, 4))
        logprob, counts = InsideOutside(grammar).expected_counts(leaves)
        assert math.exp(logprob) == pytest.approx(
            total_probability(grammar, leaves), rel=1e-9, abs=0
        )
        if counts is not None:
            spans = [range(start, end) for end in range(1, 5) for start in range(end)]
            for row, symbol in rng.choices(np.argwhere(counts >= 0).tolist(), k=2) + rng.choices(
                np.argwhere(counts).tolist(), k=3
            ):
                expected = expected_count(grammar, leaves, grammar.labels[symbol], spans[row])
                assert counts[row, symbol] == pytest.approx(expected, abs=1e-5)
            checked += 1
    assert checked > 15


def test_a_long_input_does_not_underflow():
    grammar = Grammar.from_logprobs({Rule("S", "S", "S"): -9.0, Rule("S", "a"): -20.0}, "S")
    logprob, counts = InsideOutside(grammar).expected_counts(np.zeros((300, 1)))
    catalan = math.comb(598, 299) // 300
    assert logprob == pytest.approx(math.log(catalan) - 9 * 299 - 20 * 300)
    assert counts[:, 0].sum() == pytest.approx(599)


@pytest.mark.parametrize("fan_out", [1, 2])
def test_a_refined_grammar_on_the_whole_forest_is_enumeration(fan_out):
    rng, checked = random.Random(fan_out), 0
    for _ in range(70):
        coarse, size = random_grammar(rng, fan_out), rng.randint(1, 4)
        fine, coarse_of = split(rng, coarse)
        leaves = np.hstack([random_leaves(rng, size), random_leaves(rng, size)])
        forest = AStarDecoder(coarse).forest(np.zeros((size, 2)))
        expected = best_scores(fine, leaves, 4)
        if forest is None:
            assert not expected
            continue
        refinement = Refinement(coarse, fine, coarse_of)
        found = refinement.decode(forest, leaves, 4)
        assert found.exact
        assert [derivation.logprob for derivation in found.derivations] == pytest.approx(expected)
        for derivation in found.derivations:
            check_derivation(fine, leaves, derivation)
        logprob, counts = refinement.expected_counts(forest, leaves)
        assert math.exp(logprob) == pytest.approx(total_probability(fine, leaves), rel=1e-9, abs=0)
        if expected:
            node = rng.randrange(len(counts))
            labels = [fine.labels[at] for at in np.flatnonzero(coarse_of == forest.labels[node])]
            shares = (
                expected_count(fine, leaves, label, forest.positions(node)) for label in labels
            )
            assert counts[node] == pytest.approx(sum(shares), abs=1e-5)
            checked += 1
    assert checked > 10


@pytest.mark.parametrize("fan_out", [1, 2])
def test_a_pruned_forest_keeps_every_derivation_within_its_margin(fan_out):
    rng, pruned = random.Random(fan_out), 0
    for _ in range(250):
        grammar, leaves = random_grammar(rng, fan_out), random_leaves(rng, rng.randint(2, 5))
        if forest := AStarDecoder(grammar).forest(leaves, margin=1.1):
            scores = best_scores(grammar, leaves, 6)
            kept = [score for score in scores if score > scores[0] - 1.1]
            itself = Refinement(grammar, grammar, np.arange(len(grammar.labels)))
            found = itself.decode(forest, leaves, len(kept)).derivations
            assert [derivation.logprob for derivation in found] == pytest.approx(kept)
            pruned += not forest.is_whole
    assert pruned > 10


def test_expected_counts_of_latent_states_are_those_of_enumeration():
    rng = np.random.default_rng(0)
    # Tokens 0 and 1 under node 2, by rule 0; node 2 under the root, by the unary rule 1.
    nodes = np.array([[-1, -1, -1], [-1, -1, -1], [0, 0, 1], [1, 2, -1]])
    shapes, weights = np.array([[0, 2, 3, 2], [12, 1, 2, 1]]), rng.random(14)
    inside = np.zeros((4, 3))
    inside[0], inside[1, :2] = rng.random(3), rng.random(2)
    joint = np.einsum(
        "a,abc,b,c->abc", weights[12:], weights[:12].reshape(2, 3, 2), inside[0], inside[1, :2]
    )
    joint /= joint.sum()
    counts, posteriors = latent.expect(nodes, shapes, weights, inside)
    assert counts == pytest.approx([*joint.ravel(), *joint.sum(axis=(1, 2))])
    assert posteriors[0] == pytest.approx(joint.sum(axis=(0, 2)))
