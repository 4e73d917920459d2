"""What is CYK's alone: its layout of a large grammar, its beam, and its short cut for terminals."""

import math
import random

import numpy as np
import pytest
from oracles import best_scores, check_derivation, random_grammar

from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.derivation import LeafScores
from grammar_parsers.grammar.descent import DescentDecoder
from grammar_parsers.grammar.rules import Grammar, Rule

TERMINALS = [f"t{at}" for at in range(70)]


@pytest.fixture(params=["", "1"], ids=["native", "portable"], autouse=True)
def _each_instruction_set(request, monkeypatch):
    monkeypatch.setenv("GRAMMAR_PARSERS_PORTABLE", request.param)


def large_case(rng, size):
    """More hooks for one child than a tile holds, and more terminals than a word has bits. T is of
    use only over the whole input, and unary rules lead only to later letters."""
    phrases = list("ABCDEFGHI")
    rules = [Rule("S", "T"), Rule("S", "G"), Rule("A", "C"), Rule("C", "H")]
    rules += [Rule(rng.choice(phrases), terminal) for terminal in TERMINALS]
    for _ in range(250):
        children = [rng.choice(rng.choice([phrases, TERMINALS])) for _ in "01"]
        rules.append(Rule(rng.choice([*phrases, "T"]), *children))
    grammar = Grammar.from_logprobs({rule: -6 * rng.random() for rule in rules}, "S", TERMINALS)
    leaves = np.full((size, len(TERMINALS)), -math.inf)
    for row in leaves:
        row[rng.sample(range(len(TERMINALS)), rng.choice([1, 1, 9]))] = -rng.random()
    return grammar, leaves


def textbook_score(grammar, leaves):
    size, binary = len(leaves), grammar.right >= 0
    chart = np.full((size, size + 1, len(grammar.labels)), -math.inf)
    chart[range(size), range(1, size + 1), grammar.nonterminals :] = leaves
    for length in range(1, size + 1):
        for start in range(size - length + 1):
            end, cell = start + length, chart[start, start + length]
            lefts = chart[start, start + 1 : end][:, grammar.left[binary]]
            rights = chart[start + 1 : end, end][:, grammar.right[binary]]
            scores = (lefts + rights).max(0, initial=-math.inf) + grammar.logprob[binary]
            np.maximum.at(cell, grammar.lhs[binary], scores)
            for _ in range(2):
                scores = cell[grammar.left[~binary]] + grammar.logprob[~binary]
                np.maximum.at(cell, grammar.lhs[~binary], scores)
    return chart[0, size, 0]


@pytest.mark.parametrize("size", [2, 8, 9, 17, 33, 42])
def test_a_large_grammar_scores_as_in_textbook_cyk(size):
    grammar, leaves = large_case(random.Random(size), size)
    (best,) = CykDecoder(grammar).decode(leaves).derivations
    assert best.logprob == pytest.approx(textbook_score(grammar, leaves), abs=1e-3)


def test_a_beam_gives_true_derivations_and_a_wide_one_loses_nothing():
    rng, lost = random.Random(0), 0
    for size in 5, 9, 12, 20, 35:
        grammar, leaves = large_case(rng, size)
        decode = CykDecoder(grammar).decode
        best = decode(leaves).derivations[0].logprob
        for beam in 0, 1, 3:
            found = decode(leaves, beam=beam, count=3)
            for derivation in found.derivations:
                check_derivation(grammar, leaves, derivation)
            is_worse = found.derivations[0].logprob < best - 1e-3
            assert not (is_worse and found.exact)
            lost += is_worse
        wide = decode(leaves, beam=1000)
        assert (wide.derivations[0].logprob, wide.exact) == (pytest.approx(best), True)
    assert lost


def test_a_beam_that_leaves_no_parse_is_lifted():
    # Over "a", B is far below A, but only B can go before "b".
    rules = {Rule("S", "A", "A"): 0, Rule("S", "B", "C"): -9, Rule("C", "b"): 0}
    grammar = Grammar.from_logprobs({**rules, Rule("A", "a"): 0, Rule("B", "a"): -9}, "S")
    found = CykDecoder(grammar).decode([[0, -math.inf], [-math.inf, 0]], beam=1)
    assert (found.derivations[0].logprob, found.exact) == (-18, True)


@pytest.mark.parametrize(("decoder", "fan_out"), [(CykDecoder, 1), (DescentDecoder, 2)])
def test_the_best_derivation_of_terminals_is_that_of_enumeration(decoder, fan_out):
    rng, parsed = random.Random(0), 0
    for _ in range(60):
        grammar = random_grammar(rng, fan_out)
        columns = [rng.randrange(2) for _ in range(rng.randint(1, 3))]
        found = decoder(grammar).best_of_terminals(columns, 2**20)
        leaves = np.where(np.eye(2)[columns], 0, -math.inf)
        assert ([found[1]] if found else []) == pytest.approx(best_scores(grammar, leaves, 1))
        parsed += bool(found)
    assert parsed > 10


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_bad_leaf_score_is_refused_wherever_it_stands(bad):
    grammar = random_grammar(random.Random(0), 1)
    for row in [bad, 0], [0, bad]:
        with pytest.raises(ValueError, match="must be log scores"):
            LeafScores(grammar, [[-math.inf, -math.inf], row])
