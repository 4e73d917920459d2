"""What a decoder takes and gives: leaf scores in, derivations out, and trees from those."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite, isnan

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import trees
from grammar_parsers.grammar.rules import Grammar
from grammar_parsers.structures.tree import Leaf, Tree

DEFAULT_MAX_BYTES = 2**30
_TREE, _LEAF = trees.Maker(Tree), trees.Maker(Leaf)


@dataclass(frozen=True, slots=True)
class Derivation:
    """Steps are in preorder: a rule's number, or ~(position * terminals + terminal) for a leaf."""

    steps: list[int]
    logprob: float


@dataclass(frozen=True, slots=True)
class Decoding:
    """The derivations found, best first.

    `exact` says that they are proved the best, or that there is proved to be none.
    `over_budget` says that the memory budget ended the search.
    """

    derivations: tuple[Derivation, ...]
    exact: bool
    over_budget: bool = False


class LeafScores:
    """A checked matrix of log scores, with a row for each position and a column for each terminal.

    The kernels get `relative`, whose rows peak at 0: a long post's score would otherwise use up
    the precision of float32. `shift` is what that takes off a derivation's score.
    """

    __slots__ = ("absolute", "can_parse", "relative", "shift")

    def __init__(self, grammar: Grammar, scores: ArrayLike) -> None:
        self.absolute: NDArray[np.float64] = np.ascontiguousarray(scores, np.float64)
        terminals = len(grammar.labels) - grammar.nonterminals
        if self.absolute.ndim != 2 or self.absolute.shape[1] != terminals:
            raise ValueError(
                f"leaf scores must have the shape (positions, {terminals}), with a column for each"
                f" of the grammar's terminals, not {self.absolute.shape}"
            )
        self.relative = self.absolute.copy()
        self.shift: float = trees.lower_to_peaks(self.relative, terminals)
        if isnan(self.shift):
            raise ValueError("leaf scores must be log scores: finite, or -inf")
        self.can_parse = self.absolute.size > 0 and isfinite(self.shift)

    def rescore(self, grammar: Grammar, found: list[list[int]]) -> tuple[Derivation, ...]:
        """Score the kernel's derivations in float64, and rank them by that."""
        rules = np.ascontiguousarray(grammar.logprob, np.float64)
        derivations = []
        for steps in found:
            derivations.append(Derivation(steps, trees.score(steps, rules, self.absolute)))
        if len(derivations) > 1:
            derivations.sort(key=lambda derivation: -derivation.logprob)
        return tuple(derivations)


def check_count(count: int) -> None:
    if count < 1:
        raise ValueError(f"the number of parses must be at least 1, not {count}")


class TreeBuilder:
    """Turns derivations into trees in one pass, with children in the order of their first leaves.

    `names` gives each symbol's label in the tree. A symbol named None is replaced by its children.
    """

    def __init__(self, grammar: Grammar, names: Sequence[str | None] | None = None) -> None:
        shown = list(grammar.labels if names is None else names)
        self._terminal_names = shown[grammar.nonterminals :]
        self._rule_names = [shown[lhs] for lhs in grammar.lhs.tolist()]
        self._is_binary = (grammar.right >= 0).tolist()

    def build(self, derivation: Derivation, words: Sequence[str] | None = None) -> Tree:
        """If the start symbol is named None, the tree is its first child."""
        return self.build_steps(derivation.steps, words)

    def build_steps(self, steps: list[int], words: Sequence[str] | None) -> Tree:
        return trees.assemble(
            steps, self._rule_names, self._is_binary, self._terminal_names, words, _TREE, _LEAF
        )
