"""PARSEVAL, for continuous and discontinuous trees. A bracket is a label and a set of positions."""

import random
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from grammar_parsers.structures.tree import Tree

_EXACT_POSITIONS = 256


class Bracket(NamedTuple):
    """`positions` is the sum of the positions' weights, which stands for their set."""

    label: str
    positions: int
    has_gap: bool


@dataclass(frozen=True, slots=True)
class BracketCounts:
    gold: int = 0
    predicted: int = 0
    matched: int = 0

    @classmethod
    def of(cls, gold: Counter[Bracket], predicted: Counter[Bracket]) -> "BracketCounts":
        return cls(gold.total(), predicted.total(), (gold & predicted).total())

    def __add__(self, other: "BracketCounts") -> "BracketCounts":
        return BracketCounts(
            self.gold + other.gold, self.predicted + other.predicted, self.matched + other.matched
        )

    def scores(self) -> dict[str, float]:
        """In percent. With no brackets on either side, all three are 100."""
        if not self.gold + self.predicted:
            return {"precision": 100.0, "recall": 100.0, "f1": 100.0}
        return {
            "precision": 100 * self.matched / max(self.predicted, 1),
            "recall": 100 * self.matched / max(self.gold, 1),
            "f1": 200 * self.matched / (self.gold + self.predicted),
        }


@cache
def _weight(position: int) -> int:
    """A bit of its own for an early position. Later ones get 128 random bits, since sets of bits
    would take quadratic memory in a very deep tree."""
    if position < _EXACT_POSITIONS:
        return 1 << position
    return random.Random(position).getrandbits(128) << _EXACT_POSITIONS


def brackets(tree: Tree, labelled: bool = True) -> Counter[Bracket]:
    """The brackets of every node but the preterminals."""
    found: Counter[Bracket] = Counter()

    def visit(node: Tree, children: list[tuple[int, int, int, int]]) -> tuple[int, int, int, int]:
        weights, sizes, firsts, lasts = zip(*children, strict=True)
        weight, size, first, last = sum(weights), sum(sizes), min(firsts), max(lasts)
        if not node.is_preterminal:
            found[Bracket(node.label if labelled else "", weight, last - first >= size)] += 1
        return weight, size, first, last

    tree.fold(lambda leaf: (_weight(leaf.position), 1, leaf.position, leaf.position), visit)
    return found
