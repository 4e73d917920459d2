import pickle
import random

import numpy as np
import pytest
from oracles import (
    best_scores,
    check_derivation,
    random_grammar,
    random_leaves,
    random_parents,
    reply_structures,
)

import grammar_parsers as gp
from grammar_parsers.converters.conversation import reply_structure
from grammar_parsers.grammar.astar import AStarDecoder, Governors
from grammar_parsers.grammar.derivation import LeafScores
from grammar_parsers.grammar.rules import Grammar, Rule
from grammar_parsers.threads.louis_cohen.outside import ExactDecoder


def thread_of(parents):
    links = [str(parent) if parent >= 0 else None for parent in parents]
    return gp.Thread([gp.Post(str(at), "", parent=link) for at, link in enumerate(links)])


@pytest.fixture(scope="module")
def parser():
    rng = random.Random(0)
    threads = [thread_of(random_parents(rng, rng.randint(3, 9))) for _ in range(150)]
    clusters = {"S": 2, "X": 4, "C": 4, "T": 4}
    return gp.ThreadParser("plcfrs", preset="paper", clusters=clusters, exact=True).fit(threads)


def by_chart(grammar, leaves, count, governors=None):
    decoder = ExactDecoder(AStarDecoder(grammar))
    return decoder.decode_by_chart(LeafScores(grammar, leaves), count, governors, 2**26)


@pytest.mark.parametrize("portable", ["", "1"])
def test_the_best_derivations_are_those_of_enumeration(portable, monkeypatch):
    monkeypatch.setenv("GRAMMAR_PARSERS_PORTABLE", portable)
    rng, parsed = random.Random(portable), 0
    for _ in range(100):
        grammar, leaves = random_grammar(rng, 2), random_leaves(rng, rng.randint(1, 6))
        if np.isinf(leaves).all(axis=1).any():
            continue
        count = rng.choice([1, 4])
        found = by_chart(grammar, leaves, count)
        assert found.exact
        scores = [derivation.logprob for derivation in found.derivations]
        assert scores == pytest.approx(best_scores(grammar, leaves, count), abs=1e-4)
        for derivation in found.derivations:
            check_derivation(grammar, leaves, derivation)
        parsed += bool(scores)
    assert parsed > 25


def test_more_symbols_than_one_tile_holds():
    rng = random.Random(0)
    names = [f"t{number:02}" for number in range(60)]
    rules = {Rule("S", left, right): -5 * rng.random() for left in names[:7] for right in names}
    grammar = Grammar.from_logprobs(rules, "S", names)
    for seed in range(10):
        leaves = -5 * np.random.default_rng(seed).random((2, 60))
        [best] = by_chart(grammar, leaves, 1).derivations
        assert [best.logprob] == pytest.approx(best_scores(grammar, leaves, 1))


def test_recorded_links_leave_the_best_tree_that_has_them(parser):
    model, rng = parser.model_, random.Random(0)
    for seed in range(15):
        leaves = -3 * np.random.default_rng(seed).random((6, len(model.grammar.terminals)))
        recorded = [p if rng.random() < 0.4 else -1 for p in random_parents(rng, 6)]
        scores = [
            derivation.logprob
            for parents in reply_structures(6)
            if all(link in (-1, parent) for link, parent in zip(recorded, parents, strict=True))
            for derivation in model.decoder.decode(
                leaves, governors=Governors(np.array(parents), model._is_branch)
            ).derivations
        ]
        governors = Governors(np.array(recorded), model._is_branch)
        [best] = by_chart(model.grammar, leaves, 1, governors).derivations
        assert best.logprob == pytest.approx(max(scores), abs=1e-4)
        parents = reply_structure(model._builder.build(best))
        assert all(link in (-1, parent) for link, parent in zip(recorded, parents, strict=True))


def test_a_thread_is_exact_in_a_budget_that_the_relaxation_outgrows(parser):
    model, budget = parser.model_, 2**19
    leaves = -9 * np.random.default_rng(0).random((18, len(model.grammar.terminals)))
    assert model.decoder.decode(leaves, max_bytes=budget).over_budget
    found = pickle.loads(pickle.dumps(model.exact_decoder)).decode(leaves, max_bytes=budget)
    assert found.exact
    [expected] = model.decoder.decode(leaves).derivations
    assert found.derivations[0].logprob == pytest.approx(expected.logprob, abs=1e-4)


def test_a_linked_thread_too_long_for_the_chart_is_still_exact(parser):
    parents = list(range(-1, 199))
    assert parser.model_.exact_decoder.chart_bytes(200) > parser.max_bytes
    result = parser.parse(thread_of(parents))
    assert (result.exact, result.fallback, result.parents) == (True, False, parents)
