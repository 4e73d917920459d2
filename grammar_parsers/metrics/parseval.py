"""PARSEVAL, for continuous and discontinuous trees. A bracket is a label and a set of positions."""

import random
from collections import Counter
from functools import cache
from typing import NamedTuple

from grammar_parsers.structures.tree import Tree

_EXACT_POSITIONS = 256


class Bracket(NamedTuple):
    """`positions` is the sum of the positions' weights, which stands for their set."""

    label: str
    positions: int
    first: int
    last: int
    has_gap: bool


@cache
def _weight(position: int) -> int:
    """A bit of its own for an early position. Later ones get 128 random bits, since sets of bits
    would take quadratic memory in a very deep tree."""
    if position < _EXACT_POSITIONS:
        return 1 << position
    return random.Random(position).getrandbits(128) << _EXACT_POSITIONS


def brackets(tree: Tree, labelled: bool = True) -> Counter[Bracket]:
    """The brackets of every node but the preterminals."""
    return Counter(listed_brackets(tree, labelled))


def listed_brackets(tree: Tree, labelled: bool = True) -> list[Bracket]:
    """The same, in postorder."""
    found: list[Bracket] = []

    def visit(node: Tree, children: list[tuple[int, int, int, int]]) -> tuple[int, int, int, int]:
        weights, sizes, firsts, lasts = zip(*children, strict=True)
        weight, size, first, last = sum(weights), sum(sizes), min(firsts), max(lasts)
        if not node.is_preterminal:
            label = node.label if labelled else ""
            found.append(Bracket(label, weight, first, last, last - first >= size))
        return weight, size, first, last

    tree.fold(lambda leaf: (_weight(leaf.position), 1, leaf.position, leaf.position), visit)
    return found
