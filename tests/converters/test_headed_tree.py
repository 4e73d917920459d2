import itertools
import random

import nltk
import pytest

from grammar_parsers.converters.headed_tree import TAGS, from_headed_tree, to_headed_tree
from grammar_parsers.structures.dialogue import Dialogue, Relation, Unit
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Tree

FIGURE_3 = (
    "(Segment (ind 149) (Request-Elab (imp 150) (Plan-Elab (Segment (Pass (pause 151) (irr 152)"
    " (ind 153) (Elaboration (ind 154) (Alternation (ind 155)))) (Continuation (ind 156)"
    " (Continuation (ind 157)))))))"
)
H2 = frozenset({154, 155})
H1 = frozenset({153, H2, 156, 157})
FIGURE_2 = {
    ("Request-Elab", 149, 150),
    ("Plan-Elab", 150, H1),
    ("Elaboration", 153, H2),
    ("Continuation", 153, 156),
    ("Continuation", 156, 157),
    ("Alternation", 154, 155),
}


def brackets(text):
    return Tree.from_nltk(nltk.Tree.fromstring(text, read_leaf=int))


def dialogue(size, links=(), groups=()):
    return Dialogue([Unit("x")] * size, [Relation(*link) for link in links], groups)


def sdrs(found, first=0):
    """The relations, with each complex unit as the set of its members."""
    names = list(range(first, first + len(found.units)))
    for members in found.complex_units:
        names.append(frozenset(names[member] for member in members))
    return {(one.type, names[one.x], names[one.y]) for one in found.relations}


def through_tree(given, tags=None):
    tree = to_headed_tree(given, tags or ["ind"] * len(given.units))
    assert tree.is_in_order
    return from_headed_tree(tree, given, implicit_scope=False)


def test_figure_3_gives_figure_2():
    assert sdrs(from_headed_tree(brackets(FIGURE_3), dialogue(9)), 149) == FIGURE_2


def test_figure_2_survives_a_tree():
    figure_2 = from_headed_tree(brackets(FIGURE_3), dialogue(9))
    tags = ["ind", "imp", "pause", "irr", *["ind"] * 5]
    assert sdrs(through_tree(figure_2, tags), 149) == FIGURE_2


def test_a_unit_with_several_dependents_is_passed_up():
    tree = to_headed_tree(dialogue(3, [("A", 0, 1), ("B", 0, 2)]), ["int", "ind", "ind"])
    assert str(tree) == "(Segment (Pass (int 0) (A (ind 1))) (B (ind 2)))"


def test_only_an_unrelated_unit_is_ignorable():
    given, tags = dialogue(5, [("A", 1, 3)]), ["pls", "pls", "irr", "pause", "ind"]
    tree = to_headed_tree(given, tags)
    assert str(tree) == "(Segment (pls 0) (pls 1) (irr 2) (A (pause 3) (Segment (ind 4))))"
    assert sdrs(from_headed_tree(tree, given)) == {("A", 1, 3)}


def most_noncrossing(size, pairs):
    options = [[None, *((x, y) for x, y in pairs if x < y == at)] for at in range(size)]
    return max(
        len(chosen)
        for chosen in (list(filter(None, choice)) for choice in itertools.product(*options))
        if not any(a < c < b < d for (a, b), (c, d) in itertools.permutations(chosen, 2))
    )


def test_a_graph_keeps_as_many_relations_as_any_tree_could():
    rng = random.Random(0)
    for _ in range(300):
        size = rng.randint(1, 7)
        pairs = [pair for pair in itertools.permutations(range(size), 2) if rng.random() < 0.3]
        given = dialogue(size, [(rng.choice("AB"), *pair) for pair in pairs])
        held = sdrs(through_tree(given, rng.choices(TAGS, k=size)))
        assert held <= sdrs(given)
        assert len(held) == most_noncrossing(size, pairs)


def test_any_complex_units_give_a_tree_whose_sdrs_is_stable():
    rng = random.Random(1)
    for _ in range(300):
        size, count = rng.randint(2, 7), rng.randint(1, 3)
        groups = [rng.sample(range(size + at), rng.randint(1, 2)) for at in range(count)]
        links = [("A", *rng.sample(range(size + count), 2)) for _ in range(size)]
        tags = rng.choices(TAGS, k=size)
        once = through_tree(dialogue(size, links, groups), tags)
        assert sdrs(through_tree(once, tags)) == sdrs(once)


def test_a_complex_unit_with_a_gap_is_replaced_by_its_head():
    given = dialogue(4, [("A", 0, 4), ("B", 1, 3)], [(1, 3)])
    assert sdrs(through_tree(given)) == {("A", 0, 1), ("B", 1, 3)}


def test_a_long_chain_needs_no_recursion():
    given = dialogue(5000, [("A", at, at + 1) for at in range(4999)])
    assert through_tree(given) == given


@pytest.mark.parametrize(
    "text",
    [
        "(Segment (ind 0) (A (ind 1)) (B (ind 2)))",
        "(Segment (ind 0) (ind 1) (irr 2))",
        "(Segment (A (ind 0)) (B (ind 1) (irr 2)))",
        "(Segment (ind 0))",
    ],
)
def test_a_malformed_tree_is_refused(text):
    with pytest.raises(InputError):
        from_headed_tree(brackets(text), dialogue(3))


def test_a_reserved_relation_name_is_refused():
    with pytest.raises(InputError, match="reserve"):
        to_headed_tree(dialogue(2, [("Pass", 0, 1)]), ["ind", "ind"])
