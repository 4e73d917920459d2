"""The PLCFRS decoder."""

from dataclasses import asdict, dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import astar
from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES, Decoding, LeafScores, check_count
from grammar_parsers.grammar.meetings import compile_rules
from grammar_parsers.grammar.relaxation import relax
from grammar_parsers.grammar.rules import Grammar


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
    ) -> Decoding:
        """With pruning, the result is still exact if no dropped item could have beaten it."""
        check_count(count)
        leaves = LeafScores(self.grammar, leaf_scores)
        size = len(leaves.relative)
        if not leaves.can_parse:
            return Decoding((), exact=True)
        spare_bytes = max_bytes - 2 * self._relaxed.chart_bytes(size)
        if spare_bytes < 0:
            return Decoding((), exact=False, over_budget=True)
        with self._relaxed.chart(size) as chart:
            if chart.fill_inside(leaves.relative, inf) == -inf:
                return Decoding((), exact=True)
            chart.fill_outside()
            search = astar.Search(
                self._rules, chart.inside_cells, chart.outside_cells, chart.offsets, chart.strides
            )
            search.max_bytes = spare_bytes
            if pruning is not None:
                for name, limit in asdict(pruning).items():
                    if limit is not None:
                        setattr(search, name, limit)
            if governors is not None:
                self._constrain(search, governors, size)
            derivations = leaves.rescore(self.grammar, search.run(leaves.relative, count))
        needed = -inf
        if len(derivations) == count:
            needed = derivations[-1].logprob - leaves.absolute.max(axis=1).sum()
        exact = bool(search.best_dropped <= needed) and not search.exhausted
        return Decoding(derivations, exact, search.exhausted)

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
