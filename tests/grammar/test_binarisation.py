import random

import nltk
import pytest

from grammar_parsers import Leaf, Note, Tree
from grammar_parsers.converters.treebank import continuous
from grammar_parsers.grammar.binarisation import binarise, original_label
from grammar_parsers.grammar.heads import find_heads


def tree_of(text):
    return Tree.from_nltk(nltk.Tree.fromstring(text))


def random_tree(rng):
    nodes = [Tree(rng.choice("ab"), (Leaf(at, "w"),)) for at in range(rng.randint(1, 9))]
    while len(nodes) > 1:
        chosen = sorted(rng.sample(range(len(nodes)), rng.randint(1, len(nodes))))
        children = tuple(nodes.pop(at) for at in reversed(chosen))[::-1]
        note = Note(rng.choice("xy"))
        nodes.insert(chosen[0], Tree(rng.choice("ABC"), children, rng.randrange(len(chosen)), note))
    return nodes[0]


@pytest.mark.parametrize(
    ("options", "labels"),
    [
        ({}, "S A A|<c> A|<d>"),
        ({"horizontal": None}, "S A A|<c,d,e> A|<d,e>"),
        ({"horizontal": 0, "vertical": 2}, "S A^<S> A^<S>|<> A^<S>|<>"),
        ({"head_outward": True}, "S A A|<e> A|<d>"),
    ],
)
def test_made_up_labels(options, labels):
    tokens = tuple(Tree(tag, (Leaf(at),)) for at, tag in enumerate("bcde"))
    binary = binarise(Tree("S", (Tree("A", tokens, head=1),)), **options)
    assert [node.label for node in binary.subtrees() if not node.is_preterminal] == labels.split()


def unbinarise(tree):
    """The exact inverse of `binarise`, with heads and notes."""

    def splice(node, children):
        nodes = [inner for part, _ in children for inner in part]
        head = sum(len(part) for part, _ in children[: node.head]) + children[node.head][1]
        label = original_label(node.label)
        return (nodes, head) if label is None else ([Tree(label, tuple(nodes), head, node.note)], 0)

    return tree.fold(lambda leaf: ([leaf], 0), splice)[0][0]


@pytest.mark.parametrize("head_outward", [False, True])
def test_binarising_loses_nothing(head_outward):
    rng = random.Random(0)
    for _ in range(300):
        tree = random_tree(rng)
        binary = binarise(tree, rng.choice([0, 1, 2, None]), rng.randint(1, 3), head_outward)
        assert max(len(node.children) for node in binary.subtrees()) <= 2
        assert binary.head_leaf == tree.head_leaf
        assert unbinarise(binary) == tree


def test_uncrossing_keeps_every_node_and_its_head():
    rng = random.Random(1)
    for tree in (random_tree(rng) for _ in range(200)):
        before, after = (
            sorted((node.label, node.head_leaf.position) for node in one.subtrees())
            for one in (tree, continuous(tree))
        )
        assert continuous(tree).is_in_order
        assert before == after


def test_english_heads():
    tree = find_heads(tree_of("(S (NP (DT the) (NN cat)) (VP (RB then) (VBD sat)) (. .))"))
    assert (tree.head_leaf.word, tree.children[0].head_leaf.word) == ("sat", "cat")
