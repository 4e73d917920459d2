"""A packed forest of derivations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.grammar.rules import Grammar


@dataclass(frozen=True, slots=True, eq=False)
class Forest:
    """Node 0 is the goal. A node's runs are the pairs of `bounds` from its entry of `first_bound`.

    Each edge is a parent, a rule and two children, with -1 for an absent one. Edges are sorted by
    `level`: twice the parent's width, and one more for a unary edge. `is_whole` says that it holds
    every derivation. `gains` has a log score for each edge, which counts beside its rule's.
    """

    grammar: Grammar
    labels: NDArray[np.int32]
    first_bound: NDArray[np.int32]
    bounds: NDArray[np.int32]
    edges: NDArray[np.int32]
    level: NDArray[np.int32]
    is_whole: bool
    gains: NDArray[np.float64] | None = None

    def positions(self, node: int) -> tuple[int, ...]:
        first = self.first_bound[node]
        runs = self.bounds[first : first + 2 * self.grammar.fan_out[self.labels[node]]]
        return tuple(at for start, end in runs.reshape(-1, 2).tolist() for at in range(start, end))
