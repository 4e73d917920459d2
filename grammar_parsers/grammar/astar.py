"""The PLCFRS decoder."""

from dataclasses import asdict, dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import astar, cyk
from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES, Decoding, LeafScores, check_count
from grammar_parsers.grammar.relaxation import relax
from grammar_parsers.grammar.rule_groups import compile_rules
from grammar_parsers.grammar.rules import Grammar

# How far below the relaxation's best score the floor lies, in nats.
_FIRST_DEPTH, _DEPTH_GROWTH, _LAST_DEPTH = 3.0, 1.5, 100.0


@dataclass(frozen=True, slots=True)
class Pruning:
    """Limits on the search. None is no limit.

    `items_per_span` keeps that many nonterminals over one set of positions, `max_gap` bounds each
    gap, and once the chart has `contiguous_after` items, new ones may have no gap.
    """

    items_per_span: int | None = None
    max_gap: int | None = None
    contiguous_after: int | None = None


@dataclass(frozen=True, slots=True)
class Governors:
    """Known dependencies, for a grammar in which a phrase's head is its first position.

    `of_position` gives each position's governor, or -1. `is_phrase` marks the symbols that stand
    for a head with all that depends on it.
    """

    of_position: NDArray[np.integer]
    is_phrase: NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class OutsideTable:
    """An admissible estimate for each item of fan-out 1 or 2, laid out by ext/gap_cells.pxd."""

    scores: NDArray[np.float32]
    places: NDArray[np.int64]
    slots: NDArray[np.int32]


class AStarDecoder:
    """Finds the best derivations of a binarised PLCFRS. One decoder can serve several threads."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        relaxed, components = relax(grammar)
        self._relaxed = CykDecoder(relaxed)
        self._rules = compile_rules(grammar, components)

    def __reduce__(self) -> tuple[Any, ...]:
        return AStarDecoder, (self.grammar,)

    def decode(
        self,
        leaf_scores: ArrayLike,
        *,
        count: int = 1,
        pruning: Pruning | None = None,
        governors: Governors | None = None,
        max_bytes: int = DEFAULT_MAX_BYTES,
        search_bytes: int | None = None,
    ) -> Decoding:
        """With pruning, the result is still exact if no dropped item could have beaten it.

        `search_bytes` bounds the search alone, the relaxation aside.
        """
        check_count(count)
        leaves = LeafScores(self.grammar, leaf_scores)
        if not leaves.can_parse:
            return Decoding((), exact=True)
        if self._spare_bytes(leaves, max_bytes) < 0:
            return Decoding((), exact=False, over_budget=True)
        with self._relaxed.chart(len(leaves.relative)) as chart:
            bound = chart.fill_inside(leaves.relative, inf)
            if bound == -inf:
                return Decoding((), exact=True)
            chart.fill_outside()
            max_bytes = self._budget(leaves, max_bytes, search_bytes)
            return self._deepen(chart, bound, leaves, count, pruning, governors, max_bytes)

    def decode_above(
        self,
        leaves: LeafScores,
        table: OutsideTable,
        floor: float,
        count: int,
        governors: Governors | None,
        max_bytes: int,
    ) -> Decoding:
        """Search once above a floor, with the table in the relaxation's place."""
        no_cells, no_layout = np.empty(0, np.float32), np.zeros(len(leaves.relative) + 1, np.int64)
        search = astar.Search(self._rules, no_cells, no_cells, no_layout, no_layout)
        search.estimate_from(table.scores, table.places, table.slots)
        search.floor, search.max_bytes = floor, max_bytes
        if governors is not None:
            self._constrain(search, governors, len(leaves.relative))
        found = leaves.rescore(self.grammar, search.run(leaves.relative, count))
        clears = len(found) == count and found[-1].logprob - leaves.shift >= floor
        return Decoding(
            found, (clears or not search.hit_floor) and not search.exhausted, search.exhausted
        )

    def _deepen(
        self,
        chart: cyk.Chart,
        bound: float,
        leaves: LeafScores,
        count: int,
        pruning: Pruning | None,
        governors: Governors | None,
        max_bytes: int,
    ) -> Decoding:
        """Search above a floor, and again above a lower one until the result clears it.

        Most items that could be made never leave the agenda, and the floor spares making them.
        """
        # Under limits the result lies far below the bound, and restarts cost more than they save.
        depth = _FIRST_DEPTH if pruning is None else inf
        while True:
            search = self._search(chart, leaves, bound - depth, max_bytes)
            for name, limit in asdict(pruning).items() if pruning else ():
                if limit is not None:
                    setattr(search, name, limit)
            if governors is not None:
                self._constrain(search, governors, len(leaves.relative))
            derivations = leaves.rescore(self.grammar, search.run(leaves.relative, count))
            worst = derivations[-1].logprob - leaves.shift if len(derivations) == count else -inf
            if worst >= search.floor or search.exhausted or not search.hit_floor:
                exact = search.best_dropped <= worst and not search.exhausted
                return Decoding(derivations, exact, search.exhausted)
            depth = depth * _DEPTH_GROWTH if depth < _LAST_DEPTH else inf

    def _search(
        self, chart: cyk.Chart, leaves: LeafScores, floor: float, max_bytes: int
    ) -> astar.Search:
        search = astar.Search(self._rules, chart.inside_cells, chart.outside_cells, *chart.layout())
        search.floor, search.max_bytes = floor, self._spare_bytes(leaves, max_bytes)
        return search

    def _budget(self, leaves: LeafScores, max_bytes: int, search_bytes: int | None) -> int:
        if search_bytes is None:
            return max_bytes
        return max_bytes - max(self._spare_bytes(leaves, max_bytes) - search_bytes, 0)

    def _spare_bytes(self, leaves: LeafScores, max_bytes: int) -> int:
        return max_bytes - 2 * self._relaxed.chart_bytes(len(leaves.relative))

    def _constrain(self, search: astar.Search, governors: Governors, size: int) -> None:
        if (
            governors.of_position.shape != (size,)
            or governors.is_phrase.shape != (len(self.grammar.labels),)
            or (governors.of_position >= np.arange(size)).any()
        ):
            raise ValueError("each position needs an earlier governor or -1, each symbol a flag")
        search.constrain(
            np.maximum(governors.of_position, -1).astype(np.int32),
            governors.is_phrase.astype(np.uint8),
        )
