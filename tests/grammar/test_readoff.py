import math

import pytest

from grammar_parsers.converters.conversation import binarise, conversation_tree
from grammar_parsers.grammar.readoff import count_rules
from grammar_parsers.grammar.rules import Grammar, Rule

# The paper's Figure 2: posts 1, 2 and 5 form one branch around posts 3 and 4.
FIGURE_2 = binarise(conversation_tree([-1, 0, 1, 0, 3, 1]))


def test_rules_carry_fan_outs_and_yield_functions():
    assert count_rules([FIGURE_2]) == {
        Rule("S", "T", "C", "01"): 1,
        Rule("C", "X_2", "X", "010"): 1,
        Rule("X_2", "T", "C_2", "01,1"): 1,
        Rule("C_2", "X", "X", "0,1"): 1,
        Rule("X", "T", "C", "01"): 1,
        Rule("C", "X", None, "0"): 1,
        Rule("X", "T", None, "0"): 3,
    }


def test_rules_over_the_fan_out_limit_are_left_out():
    assert {rule.yield_function for rule in count_rules([FIGURE_2], 1)} == {"0", "01"}


def test_probabilities_are_relative_frequencies():
    grammar = Grammar.from_counts(count_rules([FIGURE_2]), "S")
    found = {grammar.rule(at): math.exp(grammar.logprob[at]) for at in range(len(grammar))}
    assert found[Rule("X", "T", None, "0")] == pytest.approx(3 / 4)
    assert found[Rule("C", "X_2", "X", "010")] == pytest.approx(1 / 2)
