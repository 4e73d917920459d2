"""Sums over all the derivations of a PCFG: the input's probability, and each span's share of it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix, identity
from scipy.sparse.csgraph import breadth_first_order

from grammar_parsers._ext import inside_outside
from grammar_parsers.grammar.derivation import LeafScores
from grammar_parsers.grammar.rules import Grammar

# Each round doubles the length of the unary chains that are summed.
_DOUBLINGS = 40


class InsideOutside:
    def __init__(self, grammar: Grammar) -> None:
        if not grammar.is_context_free:
            raise ValueError("this needs a context-free grammar: use a forest for a PLCFRS")
        self.grammar = grammar
        symbols, is_binary = len(grammar.labels), grammar.right >= 0
        keys = grammar.left[is_binary].astype(np.int64) * symbols + grammar.lhs[is_binary]
        hooks, hook_of_rule = np.unique(keys, return_inverse=True)
        lefts, first_hook = np.unique(hooks // symbols, return_index=True)
        rules = csr_matrix(
            (np.exp(grammar.logprob[is_binary]), (hook_of_rule, grammar.right[is_binary])),
            (len(hooks), symbols),
        )
        self._hooks = len(hooks)
        self._parts = (
            lefts.astype(np.int32),
            np.append(first_hook, len(hooks)).astype(np.int32),
            (hooks % symbols).astype(np.int32),
            inside_outside.Matrix(rules),
            inside_outside.Matrix(_unary_closure(grammar)),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return InsideOutside, (self.grammar,)

    def chart_bytes(self, size: int) -> int:
        return 4 * size * (size + 1) * (2 * len(self.grammar.labels) + self._hooks)

    def expected_counts(self, leaf_scores: ArrayLike) -> tuple[float, NDArray[np.float64] | None]:
        """The log of the sum, and if it is not -inf each symbol's expected count over each span.

        The rows are the spans in the order of their ends, and then of their starts.
        """
        leaves = LeafScores(self.grammar, leaf_scores)
        if not leaves.can_parse:
            return -np.inf, None
        logprob, counts = inside_outside.Sums(*self._parts).run(np.exp(leaves.relative))
        return logprob + leaves.shift, counts


def _unary_closure(grammar: Grammar) -> csr_matrix:
    symbols = len(grammar.labels)
    # A cycle that never reaches a word or a binary rule derives nothing, whatever its probability.
    is_unary = grammar.right < 0
    ends = np.append(grammar.lhs[~is_unary], np.arange(grammar.nonterminals, symbols))
    arcs = (
        np.append(grammar.left[is_unary], np.full(len(ends), symbols)),
        np.append(grammar.lhs[is_unary], ends),
    )
    upward = csr_matrix((np.ones(len(arcs[0])), arcs), (symbols + 1, symbols + 1))
    is_unary &= np.isin(grammar.left, breadth_first_order(upward, symbols, True, False))
    cells = grammar.lhs[is_unary], grammar.left[is_unary]
    power = csr_matrix((np.exp(grammar.logprob[is_unary]), cells), (symbols, symbols))
    closure = identity(symbols, format="csr")
    for _ in range(_DOUBLINGS):
        if not power.count_nonzero():
            return closure
        closure, power = closure + power @ closure, power @ power
    raise ValueError("the unary rules form a cycle of probability 1, so the sum has no limit")
