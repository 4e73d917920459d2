import pickle

import nltk
import pytest

from grammar_parsers import Leaf, Tree
from grammar_parsers.converters.conversation import conversation_tree


def test_a_continuous_tree_is_the_plain_nltk_tree():
    theirs = nltk.Tree.fromstring("(S (NP (D the) (N cat)) (VP (V sat)))")
    tree = Tree.from_nltk(theirs)
    assert str(tree) == "(S (NP (D 0=the) (N 1=cat)) (VP (V 2=sat)))"
    assert tree.to_nltk() == theirs


@pytest.mark.parametrize("words", [("wake", "him", "up"), (None, None, None), ("1=a", "b", "2")])
def test_heads_and_gaps_survive_nltk(words):
    first, middle, last = (Tree("W", (Leaf(at, word),)) for at, word in enumerate(words))
    tree = Tree("S", (Tree("V", (first, last), head=1), middle))
    assert Tree.from_nltk(tree.to_nltk()) == tree
    assert (tree.gap_degree, tree.head_leaf.position) == (1, 2)


def test_a_word_that_looks_numbered_stays_a_word():
    assert Tree.from_nltk(nltk.Tree("S", ["0=1"])).leaves() == [Leaf(0, "0=1")]


def test_a_tree_can_be_100_000_deep():
    tree = conversation_tree(list(range(-1, 99_999)))
    assert str(tree).endswith("(X (T 99999" + ")" * 100_001)
    assert pickle.loads(pickle.dumps(tree)) == tree
    assert hash(Tree.from_nltk(tree.to_nltk())) == hash(tree)
    assert tree.is_projective
