"""The PCFG decoder."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import cyk
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES, Decoding, LeafScores, check_count
from grammar_parsers.grammar.hooks import compile_rules
from grammar_parsers.grammar.rules import Grammar

# Fresh pages cost more than the parse of a short input, so charts up to this size are reused.
_KEPT_BYTES = 2**26


@dataclass(frozen=True, slots=True)
class SpanMask:
    """A nonterminal may stand where `allowed[group[symbol], start, end]` is true."""

    group: NDArray[np.integer]
    allowed: NDArray[np.bool_]


class CykDecoder:
    """Finds the best derivations of a binarised PCFG. One decoder can serve several threads."""

    def __init__(self, grammar: Grammar) -> None:
        if not grammar.is_context_free:
            raise ValueError("CYK needs a context-free grammar: use AStarDecoder for this one")
        self.grammar = grammar
        self._rules = compile_rules(grammar)
        self._spare: list[cyk.Chart] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return CykDecoder, (self.grammar,)

    def decode(
        self,
        leaf_scores: ArrayLike,
        *,
        count: int = 1,
        beam: float | None = None,
        mask: SpanMask | None = None,
        max_bytes: int = DEFAULT_MAX_BYTES,
    ) -> Decoding:
        """`beam` passes over a symbol or a rule at each length at which, over every span, its log
        score plus its log prior is that far below the best. If no parse is left, it is lifted."""
        check_count(count)
        if beam is not None and not beam >= 0:
            raise ValueError(f"the beam is a difference of log scores, so at least 0, not {beam}")
        leaves = LeafScores(self.grammar, leaf_scores)
        size = len(leaves.relative)
        if not leaves.can_parse:
            return Decoding((), exact=True)
        if self._rules.chart_bytes(size) > max_bytes:
            return Decoding((), exact=False, over_budget=True)
        gates = () if mask is None else self._gates(mask, size)
        with self.chart(size) as chart:
            best = chart.fill_inside(leaves.relative, inf if beam is None else beam, *gates)
            if best == -inf and chart.pruned:
                best = chart.fill_inside(leaves.relative, inf, *gates)
            found = chart.derivations(count) if best > -inf else []
            return Decoding(leaves.rescore(self.grammar, found), not chart.pruned)

    def best_of_terminals(
        self, columns: list[int], max_bytes: int
    ) -> tuple[list[int], float] | None:
        """The steps and log probability of the best derivation of these terminals. None if there is
        none within the budget. It spares a short input the cost of a matrix of leaf scores."""
        if self._rules.chart_bytes(len(columns)) > max_bytes:
            return None
        with self.chart(len(columns)) as chart:
            return chart.best_of_terminals(columns)

    def best_edges(self, leaf_scores: ArrayLike, slack: float) -> dict[Any, list[Any]]:
        """The items (symbol, start, length) of the best derivations, each with the edges (rule,
        left, right) that come within `slack` of its score. Empty if there is no parse."""
        leaves = LeafScores(self.grammar, leaf_scores)
        if not leaves.can_parse:
            return {}
        with self.chart(len(leaves.relative)) as chart:
            return chart.best_edges(slack) if chart.fill_inside(leaves.relative, inf) > -inf else {}

    def chart_bytes(self, size: int) -> int:
        return self._rules.chart_bytes(size)

    def chart(self, size: int) -> cyk.Chart:
        """Lend a chart for an input of this size, until the end of a `with` block."""
        try:
            chart = self._spare.pop()
        except IndexError:
            chart = cyk.Chart(self._rules)
        if self._rules.chart_bytes(size) <= _KEPT_BYTES:
            chart.home = self._spare
        return chart

    def _gates(self, mask: SpanMask, size: int) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
        if (
            mask.group.shape != (len(self.grammar.labels),)
            or mask.allowed.shape[1:] != (size, size + 1)
            or not 0 <= mask.group.min() <= mask.group.max() < len(mask.allowed)
        ):
            raise ValueError("the mask needs a group for each symbol, and each group's every span")
        return mask.group.astype(np.int32), np.ascontiguousarray(mask.allowed, np.uint8)
