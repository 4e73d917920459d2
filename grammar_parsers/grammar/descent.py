"""The top-down decoder: a PLCFRS's best derivation, or the forest of the derivations near it."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import descent
from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES, Decoding, LeafScores
from grammar_parsers.grammar.forest import Forest
from grammar_parsers.grammar.relaxation import relax
from grammar_parsers.grammar.rules import Grammar
from grammar_parsers.grammar.short_chart import LONGEST, flat_lists

Found = TypeVar("Found")
# Fresh pages cost more than the search of a short input, so searches up to this size are reused.
_KEPT_BYTES = 2**25
_BY_RUNS, _UNARY, _AFTER_TERMINAL, _BEFORE_TERMINAL, _BETWEEN_TERMINALS, _ANYWHERE = range(6)


class DescentDecoder:
    """One decoder can serve several threads.

    `gap_cost` is taken off a rule's log weight for each gap that it opens. Most of a search goes on
    gaps that the relaxation overrates, so a cost saves much time. It changes what is best, so it is
    for forests that are to be scored again.
    """

    def __init__(self, grammar: Grammar, gap_cost: float = 0) -> None:
        self.grammar, self._gap_cost = grammar, gap_cost
        self._terminals, self._logprobs = len(grammar.terminals), grammar.logprob.tolist()
        if gap_cost:
            gaps = np.append(grammar.fan_out - 1, 0)
            opened = np.maximum(gaps[grammar.left] + gaps[grammar.right] - gaps[grammar.lhs], 0)
            grammar = replace(grammar, logprob=grammar.logprob - gap_cost * opened)
        relaxed, components = relax(grammar)
        self._relaxed = CykDecoder(relaxed)
        self._rules = _compile_rules(grammar, relaxed, components)
        self._rules.set_flat_lists(*flat_lists(relaxed))
        self._spare: list[descent.Descent] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return DescentDecoder, (self.grammar, self._gap_cost)

    def decode(
        self,
        leaf_scores: ArrayLike,
        *,
        max_bytes: int = DEFAULT_MAX_BYTES,
        search_bytes: int | None = None,
    ) -> Decoding:
        """The best derivation. `search_bytes` bounds the search, the relaxation aside."""
        leaves = LeafScores(self.grammar, leaf_scores)
        found = leaves.can_parse and self._best_of_short(leaves.relative, max_bytes, search_bytes)
        if found:
            return Decoding(leaves.rescore(self.grammar, found), True)
        steps, over_budget = self._search(leaves, max_bytes, search_bytes, descent.Descent.best)
        return Decoding(leaves.rescore(self.grammar, steps or []), not over_budget, over_budget)

    def best_of_terminals(
        self, columns: list[int], max_bytes: int
    ) -> tuple[list[int], float] | None:
        """The steps and log probability of a short input's best derivation. None leaves it to
        `decode`, whose checks would take a fifth of the time."""
        leaves = np.empty((len(columns), self._terminals))
        leaves.fill(-inf)
        for position, column in enumerate(columns):
            leaves[position, column] = 0
        for steps in self._best_of_short(leaves, max_bytes, None):
            return steps, sum([self._logprobs[step] for step in steps if step >= 0])
        return None

    def forest(
        self,
        leaf_scores: ArrayLike,
        *,
        margin: float = inf,
        max_edges: int = 2**28,
        max_bytes: int = DEFAULT_MAX_BYTES,
        search_bytes: int | None = None,
    ) -> Forest | None:
        """The derivations within `margin` of the best, or None if none is found within the budget.

        Past `max_edges` the margin narrows.
        """
        leaves = LeafScores(self.grammar, leaf_scores)
        parts, _ = self._search(
            leaves, max_bytes, search_bytes, lambda search: search.forest(margin, max_edges)
        )
        return None if parts is None else Forest(self.grammar, *parts)

    def _best_of_short(
        self, leaves: NDArray[np.float64], max_bytes: int, search_bytes: int | None
    ) -> list[list[int]]:
        """Empty where the input is too long for the short chart, or that does not settle it."""
        chart_bytes = self._chart_bytes(len(leaves))
        if not 0 < len(leaves) <= LONGEST or chart_bytes > max_bytes:
            return []
        search = self._lend()
        found = search.best_of_short(leaves, _least(max_bytes - chart_bytes, search_bytes))
        self._take_back(search, chart_bytes)
        return found

    def _search(
        self,
        leaves: LeafScores,
        max_bytes: int,
        search_bytes: int | None,
        run: Callable[[descent.Descent], Found],
    ) -> tuple[Found | None, bool]:
        """What `run` gives if the relaxation has a parse, and whether the budget ran out."""
        if not leaves.can_parse:
            return None, False
        size = len(leaves.relative)
        chart_bytes = self._chart_bytes(size)
        if chart_bytes > max_bytes:
            return None, True
        with self._relaxed.chart(size) as chart:
            if chart.fill_inside(leaves.relative, inf) == -inf:
                return None, False
            search = self._lend()
            budget = _least(max_bytes - chart_bytes, search_bytes)
            search.start(leaves.relative, chart.inside_cells, *chart.layout(), budget)
            outcome = run(search), search.exhausted
        self._take_back(search, chart_bytes)
        return outcome

    def _chart_bytes(self, size: int) -> int:
        """A search holds the relaxation's chart and a copy."""
        return 2 * self._relaxed.chart_bytes(size)

    def _lend(self) -> descent.Descent:
        try:
            return self._spare.pop()
        except IndexError:
            return descent.Descent(self._rules)

    def _take_back(self, search: descent.Descent, chart_bytes: int) -> None:
        if search.used_bytes() + chart_bytes <= _KEPT_BYTES:
            self._spare.append(search)


def _least(spare_bytes: int, search_bytes: int | None) -> int:
    return min(spare_bytes, 2**62 if search_bytes is None else search_bytes)


def _compile_rules(
    grammar: Grammar, relaxed: Grammar, components: NDArray[np.int32]
) -> descent.Rules:
    first_component = np.append(0, grammar.fan_out.cumsum()).astype(np.int32)
    pieces, first_piece = _pieces(grammar, relaxed, np.split(components, first_component[1:-1]))
    symbol, rest = pieces[first_piece[:-1], :2].T
    is_after, is_before = symbol >= relaxed.nonterminals, rest >= relaxed.nonterminals
    has_gap, is_unary = grammar.fan_out[grammar.lhs] > 1, grammar.right < 0
    kind = np.select(
        [has_gap, is_unary, is_after & is_before, is_after, is_before],
        [_BY_RUNS, _UNARY, _BETWEEN_TERMINALS, _AFTER_TERMINAL, _BEFORE_TERMINAL],
        _ANYWHERE,
    )
    terminal = np.select([has_gap | is_unary, is_after, is_before], [-1, symbol, rest], -1)
    order = np.lexsort((-grammar.logprob, ~is_unary, terminal, kind, grammar.lhs))
    keys = np.stack([grammar.lhs, kind, terminal], axis=1)[order]
    first = np.flatnonzero(np.append(True, (keys[1:] != keys[:-1]).any(axis=1)))
    groups = np.column_stack([keys[first, 1:], first, np.append(first[1:], len(order))])
    rules = np.column_stack([grammar.left, grammar.right, first_piece[:-1], first_piece[1:]])
    return descent.Rules(
        grammar.nonterminals,
        relaxed.nonterminals,
        grammar.is_context_free,
        np.ascontiguousarray(grammar.logprob),
        np.ascontiguousarray(rules, np.int32),
        pieces,
        order.astype(np.int32),
        keys[first, 0].searchsorted(np.arange(len(grammar.labels) + 1)).astype(np.int32),
        np.ascontiguousarray(groups, np.int32),
        first_component,
        components,
    )


def _pieces(
    grammar: Grammar, relaxed: Grammar, components: list[NDArray[np.int32]]
) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """The kernel's pieces of all rules, and where each rule's start."""
    row_of = {label: row for row, label in enumerate(relaxed.labels)}
    names = [[relaxed.labels[row] for row in rows.tolist()] for rows in components]
    widest = int(grammar.fan_out.max())
    pieces, first_piece = [], [0]
    columns = grammar.left, grammar.right, grammar.yields
    for left, right, function in zip(*(column.tolist() for column in columns), strict=True):
        unused = {"0": enumerate(names[left]), "1": enumerate(names[right], widest)}
        for run in grammar.yield_functions[function].split(","):
            places, parts = zip(*(next(unused[side]) for side in run), strict=True)
            for at, place in enumerate(places):
                row, rest = row_of[parts[at]], row_of.get(" ".join(parts[at + 1 :]), -1)
                pieces.append((row, rest, 2 * place, row >= relaxed.nonterminals))
        first_piece.append(len(pieces))
    return np.array(pieces, np.int32), np.array(first_piece)
