import math
import random

import nltk
import pytest
from nltk.grammar import PCFG, Nonterminal, ProbabilisticProduction

import grammar_parsers as gp


def random_pcfg(rng):
    """With long rules, words among nonterminals, unary cycles, empty rules and many ties."""
    symbols = [*map(Nonterminal, "SABC")]
    productions = []
    for lhs in symbols:
        sides = [(rng.choice("xy"),), *[("x",), ("y",)] * (lhs == symbols[1])]
        sides += [
            tuple(
                rng.choices([*symbols, *symbols, "x", "y"], k=rng.choice([0, 1, 1, 2, 2, 2, 3, 4]))
            )
            for _ in range(5)
        ]
        weights = [rng.choice([1, 1, 2]) for _ in sides]
        productions += [
            ProbabilisticProduction(lhs, rhs, prob=w / sum(weights))
            for rhs, w in zip(sides, weights, strict=True)
        ]
    return PCFG(symbols[0], productions)


def probabilities(trees):
    return [(node.label(), node.prob()) for tree in trees for node in tree.subtrees()]


def test_trees_and_probabilities_are_nltks():
    rng, parsed = random.Random(0), 0
    for _ in range(200):
        grammar, tokens = random_pcfg(rng), rng.choices("xy", k=rng.randint(1, 6))
        ours, theirs = (list(module.ViterbiParser(grammar).parse(tokens)) for module in (gp, nltk))
        assert ours == theirs
        assert probabilities(ours) == probabilities(theirs)
        found = gp.GrammarParser(grammar).parse(tokens)
        assert found.logprob == (pytest.approx(math.log(theirs[0].prob())) if theirs else None)
        parsed += bool(ours)
    assert 50 < parsed < 190


def test_it_is_an_nltk_parser():
    grammar = PCFG.fromstring("S -> 'a' S [0.001] | 'b' [0.999]")
    parser = gp.ViterbiParser(grammar, trace=0)
    assert isinstance(parser, nltk.parse.ParserI)
    assert parser.grammar() is grammar
    assert [len(list(trees)) for trees in parser.parse_sents(["ab", "ba", ""])] == [1, 0, 0]
    with pytest.raises(ValueError, match="does not cover"):
        parser.parse_one(["c"])
    long = parser.parse_one("a" * 200 + "b")
    assert long.logprob() == pytest.approx(200 * math.log2(0.001) + math.log2(0.999))
