"""The dominance and syntactic features, for two adjacent runs of units in one sentence.

The paper takes them from phrase-structure trees with heads, as `PhraseSyntax` does. For a language
that we have no such trees for, `DependencySyntax` gives the nearest that dependencies offer.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from grammar_parsers.documents.analysis.syntax import pieces
from grammar_parsers.documents.layout import Clause, word_of
from grammar_parsers.sentences.inference import DEFAULT_MARGIN, DEFAULT_MAX_BYTES, Limits
from grammar_parsers.sentences.preparation import is_punctuation
from grammar_parsers.sentences.treebank_model import TreebankModel
from grammar_parsers.structures.document import Document, Token
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Leaf, Tree

# Which side dominates the other, and the remaining features.
Described = tuple[str, list[str]]


def suits(grammar: TreebankModel, documents: Iterable[Document]) -> bool:
    """Whether the documents are in the grammar's language: it has seen most of their words."""
    forms = (token.form for one in documents for sentence in one.sentences for token in sentence)
    words = {word.lower() for word in grammar.lexicon.words}
    known = [form.lower() in words for form in forms if form.isalpha()]
    return 2 * sum(known) > len(known)


def phrase_trees(clauses: Sequence[Clause], grammar: TreebankModel) -> dict[int, Tree]:
    """By the number of the sentence. One with a single unit has no pair to describe."""
    trees = {}
    for number, group in groupby(clauses, lambda clause: clause.sentence):
        members = [forms for one in group if (forms := [t.form for t in one.tokens if t.form])]
        if len(members) > 1:
            words = tuple(word for forms in members for word in forms)
            parts = [_piece(grammar, words, *span) for span in pieces(words)]
            trees[number] = Tree(parts[0].label, tuple(parts)) if parts[1:] else parts[0]
    return trees


def _piece(grammar: TreebankModel, words: tuple[str, ...], first: int, stop: int) -> Tree:
    limits = Limits(DEFAULT_MARGIN, DEFAULT_MAX_BYTES)
    tree = grammar.parse(Sentence(words[first:stop]), None, limits).tree
    return tree.map_leaves(lambda leaf: Leaf(first + leaf.position, leaf.word)) if first else tree


@dataclass(slots=True, eq=False)
class _Node:
    """`first` and `last` are its outermost words, punctuation aside. `unit` holds its `head`."""

    label: str
    head: Token
    unit: int
    first: int
    last: int
    parent: _Node | None = None
    depth: int = 0


@dataclass(frozen=True, slots=True)
class _Unit:
    """The nodes of its first and last words, and the highest node that a word of it heads."""

    first: _Node
    last: _Node
    top: _Node


class PhraseSyntax:
    """Head nodes and attachment nodes are those of Soricut and Marcu (2003)."""

    def __init__(self, clauses: Sequence[Clause], trees: dict[int, Tree]) -> None:
        self._units: dict[int, _Unit] = {}
        for number, units in groupby(range(len(clauses)), lambda at: clauses[at].sentence):
            if number in trees:
                tokens = [(t, at) for at in units for t in clauses[at].tokens if t.form]
                self._add(trees[number], tokens)

    def _add(self, tree: Tree, tokens: list[tuple[Token, int]]) -> None:
        nodes: list[_Node] = []
        words: dict[int, _Node] = {}

        def leaf(one: Leaf) -> _Node:
            return _Node("", *tokens[one.position], one.position, one.position)

        def phrase(one: Tree, children: list[_Node]) -> _Node:
            inner = [child for child in children if not is_punctuation(child.head.form)] or children
            head = children[one.head] if children[one.head] in inner else inner[0]
            first, last = min(c.first for c in inner), max(c.last for c in inner)
            nodes.append(node := _Node(one.label, head.head, head.unit, first, last))
            for child in children:
                child.parent = node
            if one.is_preterminal and not is_punctuation(head.head.form):
                words[first] = node
            return node

        tree.fold(leaf, phrase)
        tops: dict[int, _Node] = {}
        for node in reversed(nodes):
            node.depth = node.parent.depth + 1 if node.parent else 0
            is_word = not is_punctuation(node.head.form)
            if is_word and (node.unit not in tops or node.depth <= tops[node.unit].depth):
                tops[node.unit] = node
        for unit, group in groupby(map(words.__getitem__, sorted(words)), lambda node: node.unit):
            own = list(group)
            self._units[unit] = _Unit(own[0], own[-1], tops[unit])

    def describe(self, left: range, right: range) -> Described | None:
        sides = [[self._units[at] for at in run if at in self._units] for run in (left, right)]
        if not all(sides):
            return None
        tops = [min((one.top for one in side), key=lambda node: node.depth) for side in sides]
        covers = [_ancestor(side[0].first, side[-1].last) for side in sides]
        common = _ancestor(*covers)
        under_right, under_left = (
            top.parent is not None and top.parent.unit in other
            for top, other in zip(tops, (right, left), strict=True)
        )
        way, features = f"dominates={under_left} {under_right}", []
        for name, side, top, cover in zip("LR", sides, tops, covers, strict=True):
            is_subtree = (cover.first, cover.last) == (side[0].first.first, side[-1].last.last)
            features += [
                f"{name} head={word_of(top.head)}",
                f"{name} {way} head tag={top.label}",
                f"{name} subtree={is_subtree and _highest(cover).label}",
                f"{name} to ancestor={min(cover.depth - common.depth, 6)}",
            ]
            if top.parent:
                features += [
                    f"{name} governor={word_of(top.parent.head)}",
                    f"{name} {way} governor tag={top.parent.label}",
                ]
        return way, features


def _ancestor(one: _Node, other: _Node) -> _Node:
    """The lowest that they have in common."""
    while one is not other:
        if one.depth < other.depth:
            one, other = other, one
        assert one.parent is not None
        one = one.parent
    return one


def _highest(node: _Node) -> _Node:
    """Among those over the same words, but for the root."""
    while (above := node.parent) and above.parent:
        if (above.first, above.last) != (node.first, node.last):
            break
        node = above
    return node


class DependencySyntax:
    """A run of units "is a subtree" if just one word of it depends on a word outside."""

    def __init__(self, clauses: Sequence[Clause]) -> None:
        self._clauses = clauses

    def describe(self, left: range, right: range) -> Described | None:
        clauses = self._clauses
        if clauses[left[-1]].head.head is None:
            return None
        tops = [min(run, key=lambda unit: clauses[unit].depth) for run in (left, right)]
        way = f"dominates={clauses[tops[1]].parent in left} {clauses[tops[0]].parent in right}"
        above = list(map(self._ancestors, tops))
        shared, features = len(set(above[0]) & set(above[1])), []
        for name, run, unit, path in zip("LR", (left, right), tops, above, strict=True):
            top = clauses[unit]
            is_subtree = top.roots == 1 and sum(clauses[at].parent not in run for at in run) == 1
            features += [
                f"{name} head={word_of(top.head)}",
                f"{name} governor={word_of(top.governor)}",
                f"{name} {way} head tag={top.head.tag} {top.head.function}",
                f"{name} {way} governor tag={top.governor.tag}",
                f"{name} subtree={is_subtree and top.head.function}",
                f"{name} to ancestor={min(len(path) - shared, 4)}",
            ]
        return way, features

    def _ancestors(self, unit: int) -> list[int]:
        path: list[int] = []
        while unit >= 0 and unit not in path and len(path) < 20:
            path.append(unit)
            unit = self._clauses[unit].parent
        return path
