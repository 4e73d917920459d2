import pytest
from oracles import gap_degree, reply_structures

from grammar_parsers.converters.conversation import binarise, conversation_tree, reply_structure


def test_the_papers_figure_2():
    tree = conversation_tree([-1, 0, 1, 0, 3, 1])
    assert str(tree) == "(S (T 0) (X (T 1) (X (T 2)) (X (T 5))) (X (T 3) (X (T 4))))"


def test_three_replies_binarise_by_the_papers_rules():
    tree = binarise(conversation_tree([-1, 0, 0, 0]))
    assert str(tree) == "(S (T 0) (C (X (T 1)) (C (X (T 2)) (X (T 3)))))"


@pytest.mark.parametrize("size", range(1, 8))
def test_every_reply_structure_survives_both_conversions(size):
    for parents in reply_structures(size):
        tree = conversation_tree(parents)
        assert reply_structure(tree) == reply_structure(binarise(tree)) == parents
        assert tree.gap_degree == gap_degree(parents)


def test_100_000_replies_to_one_post_convert():
    parents = [-1] + [0] * 100_000
    assert reply_structure(binarise(conversation_tree(parents))) == parents


@pytest.mark.parametrize("parents", [[], [0], [-1, 1], [-1, -1], [-1, 2, 0]])
def test_parents_that_form_no_thread_are_refused(parents):
    with pytest.raises(ValueError, match="post"):
        conversation_tree(parents)
