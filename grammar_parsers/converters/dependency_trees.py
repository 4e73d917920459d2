"""Dependency syntax as constituency trees that a context-free grammar can learn, and back.

A word takes its right dependents and then its left ones, nearest first and one at a time. Each
dependent stands under a node that names its function:

    (=root (<VB (=nsubj (PRP 0=We)) (>VB (VBD 1=saw) (=obj (PRP 2=it)))))

So the head of a node is its one child that is no function. Crossing links are lifted until none
cross (Nivre and Nilsson 2005, with no record of the lifts).
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from grammar_parsers.structures.document import Token
from grammar_parsers.structures.tree import Leaf, Tree

FUNCTION, ROOT_FUNCTION, UNKNOWN_FUNCTION = "=", "root", "dep"
# From one of these dependents outward a phrase is a clause, whatever its head word is.
_CLAUSAL = frozenset({"cop"})


def is_dependency_tree(sentence: Sequence[Token]) -> bool:
    """Whether each token has a tag and a function, and leads to the one root."""
    heads = [token.head for token in sentence]
    if heads.count(-1) != 1 or not all(
        t.tag and t.function and t.head is not None and -1 <= t.head < len(heads) for t in sentence
    ):
        return False
    return len(top_down(heads)) == len(heads)  # type: ignore[arg-type]


def _dependents(heads: Sequence[int]) -> list[list[int]]:
    """Those of each position, and last the roots."""
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for at, head in enumerate(heads):
        dependents[head].append(at)
    return dependents


def top_down(heads: Sequence[int]) -> list[int]:
    """The positions that a root leads to, each after its head."""
    dependents = _dependents(heads)
    order = dependents[-1]
    for at in order:
        order.extend(dependents[at])
    return order


def projective(given: Sequence[int]) -> list[int]:
    heads = list(given)
    while True:
        below = [{at} for at in range(len(heads))]
        for at in reversed(top_down(heads)[1:]):
            below[heads[at]] |= below[at]
        crossing = [
            (abs(head - at), at)
            for at, head in enumerate(heads)
            if head >= 0 and not below[head].issuperset(range(min(at, head), max(at, head)))
        ]
        if not crossing:
            return heads
        _, at = min(crossing)
        heads[at] = heads[heads[at]]


def constituency_tree(sentence: Sequence[Token]) -> Tree:
    """Of a sentence that `is_dependency_tree`."""
    heads = projective([int(token.head or 0) for token in sentence])
    dependents = _dependents(heads)
    built: dict[int, Tree] = {}
    for at in reversed(top_down(heads)):
        token = sentence[at]
        node = Tree(str(token.tag), (Leaf(at, token.form),))
        category = node.label[:2]
        for other in dependents[at]:
            if other > at:
                node = Tree(f">{category}", (node, built[other]), 0)
        for other in reversed(dependents[at]):
            if other < at:
                category = "clause" if sentence[other].function in _CLAUSAL else category
                node = Tree(f"<{category}", (built[other], node), 1)
        built[at] = Tree(f"{FUNCTION}{token.function}", (node,))
    return built[dependents[-1][0]]


def with_dependencies(sentence: Sequence[Token], tree: Tree) -> tuple[Token, ...]:
    """The tokens with the tree's tags and links. A flat tree hangs them all from the first."""
    tags = [token.tag for token in sentence]
    links = [(-1, ROOT_FUNCTION)] * len(sentence)

    def link(node: Tree, children: list[Any]) -> tuple[int, str | None]:
        if node.is_preterminal:
            tags[children[0][0]] = node.label
            return children[0]
        head = next((at for at, function in children if function is None), children[0][0])
        for at, function in children:
            if at != head:
                links[at] = head, function or UNKNOWN_FUNCTION
        return head, node.label[1:] if node.label.startswith(FUNCTION) else None

    tree.fold(lambda leaf: (leaf.position, None), link)
    return tuple(
        replace(token, tag=tag, head=head, function=function)
        for token, tag, (head, function) in zip(sentence, tags, links, strict=True)
    )
