import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from oracles import best_scores, check_derivation, random_grammar, random_leaves, total_probability

from grammar_parsers._ext import latent
from grammar_parsers.grammar.astar import AStarDecoder
from grammar_parsers.grammar.descent import DescentDecoder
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
        forest = DescentDecoder(coarse).forest(np.zeros((size, 2)))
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
        if forest := DescentDecoder(grammar).forest(leaves, margin=1.1):
            scores = best_scores(grammar, leaves, 6)
            kept = [score for score in scores if score > scores[0] - 1.1]
            itself = Refinement(grammar, grammar, np.arange(len(grammar.labels)))
            found = itself.decode(forest, leaves, len(kept)).derivations
            assert [derivation.logprob for derivation in found] == pytest.approx(kept)
            pruned += not forest.is_whole
    assert pruned > 10


@pytest.mark.parametrize("longest", [0, 6], ids=["CYK", "short chart"])
@pytest.mark.parametrize("fan_out", [1, 2, 3])
def test_top_down_search_finds_the_best_of_enumeration(fan_out, longest, monkeypatch):
    monkeypatch.setattr("grammar_parsers.grammar.descent.LONGEST", longest)
    rng, parsed = random.Random(fan_out), 0
    for _ in range(50):
        grammar = random_grammar(rng, fan_out)
        if rng.random() < 0.3:
            # Unary cycles then cost nothing.
            grammar = replace(grammar, logprob=np.where(grammar.right < 0, 0, grammar.logprob))
        decoder = DescentDecoder(grammar)
        for size in (rng.randint(4, 5), rng.randint(1, 3)):
            leaves = random_leaves(rng, size)
            found = decoder.decode(leaves)
            assert found.exact
            assert [d.logprob for d in found.derivations] == pytest.approx(
                best_scores(grammar, leaves, 1)
            )
            for derivation in found.derivations:
                check_derivation(grammar, leaves, derivation)
                parsed += 1
    assert parsed > 10


@pytest.mark.parametrize("scale", [1, 30, 1e6])
def test_top_down_search_agrees_with_a_star_over_several_vectors_and_at_low_scores(scale):
    rng, parsed = random.Random(0), 0
    for _ in range(40):
        grammar = random_grammar(rng, rng.randint(1, 2))
        grammar = replace(grammar, logprob=grammar.logprob * scale)
        leaves = np.array(
            [rng.sample([0, -scale * rng.random()], 2) for _ in range(rng.randint(8, 13))]
        )
        found, expected = (
            [derivation.logprob for derivation in kind(grammar).decode(leaves).derivations]
            for kind in (DescentDecoder, AStarDecoder)
        )
        assert found == pytest.approx(expected)
        parsed += len(found)
    assert parsed > 10


def test_too_many_edges_narrow_the_margin_evenly():
    rules = {Rule("S", "S", "S"): -1.0, Rule("S", "a"): -1.0, Rule("S", "b"): -4.0}
    decoder, leaves = DescentDecoder(Grammar.from_logprobs(rules, "S")), np.zeros((4, 2))
    # Four words have ten splits, and each has an edge for "a" and one for "b".
    whole, narrowed = (decoder.forest(leaves, max_edges=most) for most in (18, 17))
    assert (len(whole.edges), whole.is_whole) == (18, True)
    assert (len(narrowed.edges), narrowed.is_whole) == (14, False)


def test_a_gap_cost_comes_off_the_margin():
    rules = {Rule("S", "P", "b", "010"): -2.0, Rule("P", "a", "a", "0,1"): 0.0}
    rules |= {Rule("S", "a", "Q"): -1.0, Rule("Q", "b", "a"): 0.0}
    grammar, leaves = Grammar.from_logprobs(rules, "S"), np.zeros((3, 2))
    for cost, edges in ((0.9, 4), (1.1, 2)):
        assert len(DescentDecoder(grammar, cost).forest(leaves, margin=2).edges) == edges


def test_a_symbol_may_have_more_states_than_a_row_holds():
    coarse = Grammar.from_logprobs({Rule("S", "A"): 0.0, Rule("A", "a", "a"): 0.0}, "S")
    for best in (0, 11, 12, 29):
        rules = {Rule("S", f"A{state}"): -1.0 for state in range(30)}
        rules |= {Rule(f"A{state}", "a", "a"): -1.0 - abs(state - best) for state in range(30)}
        fine, leaves = Grammar.from_logprobs(rules, "S"), np.zeros((2, 1))
        refinement = Refinement(coarse, fine, np.array([0, *[1] * 30, 2]))
        (found,) = refinement.decode(DescentDecoder(coarse).forest(leaves), leaves).derivations
        assert (found.logprob, fine.rule(found.steps[0]).left) == (-2, f"A{best}")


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
