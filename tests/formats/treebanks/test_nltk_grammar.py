from pathlib import Path

import nltk
import pytest

import grammar_parsers as gp
from grammar_parsers.formats.treebanks.grammar_text import read_grammar

INPUTS = Path(__file__).parents[2] / "inputs"
TREE = r"""(ROOT (S (`` ``) (NP-SBJ (PRP$ his) (# #) (CD 1\/2) (POS 's) (X '") ($ $)
  (NN a|b) (-NONE- *))
  (, ,) (ADVP|PRT (-LRB- -LRB-) (SYM ->) (SYM [1]) (SYM [a=b])) ('' '') ('' ') (. .)))"""


def grammar_of(tmp_path, text):
    (tmp_path / "in").write_text(text)
    return read_grammar(tmp_path / "in")


def rules(grammar):
    return [(p.lhs(), p.rhs(), round(p.prob(), 5)) for p in grammar.productions()]


@pytest.mark.parametrize("name", ["12-printed.pcfg", "12-start.pcfg"])
def test_a_printed_grammar_starts_where_it_says(run, name):
    result = run("parse", "--grammar", INPUTS / name, "-", "--to", "brackets", stdin="owls sleep")
    assert result.stdout == "(S (NP owls) (VP sleep))\n"


@pytest.mark.parametrize("has_heading", [True, False])
@pytest.mark.parametrize("is_binarised", [True, False])
def test_what_nltk_prints_is_read_back(tmp_path, is_binarised, has_heading):
    # Without the heading, a backslash is no escape, as in NLTK.
    tree = nltk.Tree.fromstring(TREE if has_heading else TREE.replace("\\", "").replace('"', ""))
    if is_binarised:
        tree.chomsky_normal_form(horzMarkov=2, vertMarkov=1)
    grammar = nltk.induce_pcfg(nltk.Nonterminal("ROOT"), tree.productions())
    text = str(grammar) if has_heading else "\n".join(map(str, grammar.productions()))
    assert rules(grammar_of(tmp_path, text)) == rules(grammar)


def test_what_nltk_reads_is_read_the_same(tmp_path):
    text = """# S -> is a comment
    % start S
    NP -> 'a'[.5]|"it's" NP/x [0.25] | \\
       'New York' '\\' [.25]
    S -> NP NP[1.0]
    NP/x -> [0.5] 'b''c' | [0.5]
    """
    ours, theirs = grammar_of(tmp_path, text), nltk.PCFG.fromstring(text)
    assert (ours.start(), rules(ours)) == (theirs.start(), rules(theirs))


def test_a_grammar_with_no_probabilities_gets_equal_ones(tmp_path):
    with pytest.warns(gp.InputWarning, match="no probabilities"):
        grammar = grammar_of(tmp_path, "S -> A|B  # either\nA -> 'a'\nB -> 'b'\n  | 'c'\n")
    assert [rule.prob() for rule in grammar.productions()] == [0.5, 0.5, 1, 0.5, 0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Grammar with 9 productions (start state = S)\n S -> 'a' [1.0]", "counts 9 rules"),
        ("S -> dog [1.0]", "line 1: dog has no rule"),
    ],
)
def test_a_likely_slip_gets_a_warning(tmp_path, text, message):
    with pytest.warns(gp.InputWarning, match=message):
        grammar_of(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> A [1.0]\nA -> 'a' [0.5]", "line 2: .* for A add up to 0.5"),
        ("S -> 'a' [0,5]", r"line 1: \[0,5\] is no label"),
        ("S -> 'a [1.0]", "line 1: 'a is no label"),
        ("S -> NP[NUM=?n] VP[NUM=?n]", "feature grammar"),
        ("%start T\nS -> 'a' [1.0]", '"T" has no rule'),
    ],
)
def test_an_error_gives_the_cause(tmp_path, text, message):
    with pytest.raises(gp.InputError, match=message):
        grammar_of(tmp_path, text)


def test_a_parenthesis_finds_its_escape_in_the_grammar():
    parser = gp.GrammarParser(nltk.PCFG.fromstring("S -> '-LRB-' 'a' [1.0]"))
    assert not parser.parse("( a").fallback
