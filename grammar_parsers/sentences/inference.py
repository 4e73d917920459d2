"""The best trees and the marginals of one grammar, or of a refined one by way of its coarse one."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.grammar.astar import AStarDecoder
from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.derivation import Decoding, TreeBuilder
from grammar_parsers.grammar.descent import DescentDecoder
from grammar_parsers.grammar.forest import Forest
from grammar_parsers.grammar.inside_outside import InsideOutside
from grammar_parsers.grammar.refinement import Refinement
from grammar_parsers.grammar.rules import Grammar
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Marginals
from grammar_parsers.structures.tree import Tree

Scores = NDArray[np.float64]

DEFAULT_MARGIN = 8.0
# Enough for the relaxation of a treebank grammar over 300 tokens, and a process of under 2 GB.
DEFAULT_MAX_BYTES = 3 * 2**29
# What pruned search allows: edges in the forest for each token, and memory for crossing branches.
# The edges double with each nat of margin above the default.
EDGES_PER_TOKEN = 250
CROSSING_BYTES = 2**26
# What each gap costs of a refined grammar's margin, in nats.
GAP_COST = 3.0
# Smaller expected counts are left out of the marginals.
LEAST_MARGINAL = 1e-9
EDGE_BYTES = 100


@dataclass(frozen=True, slots=True)
class Limits:
    """`margin` keeps the coarse derivations within that many nats of the best. None is no
    pruning."""

    margin: float | None = DEFAULT_MARGIN
    max_bytes: int = DEFAULT_MAX_BYTES


@dataclass(frozen=True, eq=False)
class Inference:
    """`coarse_of` maps the symbols of `fine`, which may be `coarse` itself, to those of `coarse`.

    `names` gives each coarse symbol's label in a tree, or None if it is to be left out.
    """

    coarse: Grammar
    fine: Grammar
    coarse_of: NDArray[np.integer]
    names: Sequence[str | None]

    def best_trees(
        self, words: Sequence[str], coarse: Scores, fine: Scores, count: int, limits: Limits
    ) -> tuple[list[tuple[Tree, float]], bool]:
        """The distinct trees of the best derivations, with their scores, and whether that is exact.

        Several derivations can give one tree, so it looks further until it has `count` trees.
        """
        return self._distinct_trees(words, self._search(coarse, fine, limits), count)

    def tree_of_terminals(
        self, words: Sequence[str], columns: list[int], max_bytes: int
    ) -> tuple[Tree, float] | None:
        """A plain grammar's best tree over these terminals, or None to leave it to `best_trees`,
        whose own steps take as long as a short sentence's chart."""
        decoder = self._plain_decoder
        if isinstance(decoder, DescentDecoder):
            max_bytes = min(max_bytes, CROSSING_BYTES)
        found = decoder and decoder.best_of_terminals(columns, max_bytes)
        return (self._builder.build_steps(found[0], words), found[1]) if found else None

    def forest_trees(
        self, words: Sequence[str], forest: Forest, fine: Scores, count: int
    ) -> tuple[list[tuple[Tree, float]], bool]:
        """As `best_trees`, within a given forest of the coarse grammar."""
        return self._distinct_trees(words, partial(self._refinement.decode, forest, fine), count)

    def _distinct_trees(
        self, words: Sequence[str], decode: Callable[[int], Decoding], count: int
    ) -> tuple[list[tuple[Tree, float]], bool]:
        asked = count
        while True:
            decoding = decode(asked)
            found = [(self._builder.build(d, words), d.logprob) for d in decoding.derivations]
            if count > 1:
                best = dict(reversed(found))
                found = [(tree, best[tree]) for tree in dict(found)]
            if len(found) >= count or len(decoding.derivations) < asked or asked >= 256 * count:
                return found[:count], decoding.exact
            asked *= 4

    def _search(self, coarse: Scores, fine: Scores, limits: Limits) -> Callable[[int], Decoding]:
        """A function from a count to that many derivations: by full search where that is asked for
        or cheap, and otherwise, or once it has outgrown its budget, on the pruned forest."""
        is_unrefined = self.fine is self.coarse
        forests: list[tuple[Refinement, Forest]] | None = None

        def decode(count: int) -> Decoding:
            nonlocal forests
            if forests is None and (limits.margin is None or is_unrefined):
                is_bounded = limits.margin is not None and not self.fine.is_context_free
                budget: Any = {"search_bytes": CROSSING_BYTES} if is_bounded else {}
                if count == 1 and not self.fine.is_context_free:
                    decoding = self._descent.decode(fine, max_bytes=limits.max_bytes, **budget)
                else:
                    decoding = self._decoder.decode(
                        fine, count=count, max_bytes=limits.max_bytes, **budget
                    )
                if not decoding.over_budget:
                    return decoding
            if forests is None:
                pruned = (
                    limits if limits.margin is not None else replace(limits, margin=DEFAULT_MARGIN)
                )
                forests = list(self._forests(coarse, pruned, may_cross=not is_unrefined))
            for refinement, forest in forests:
                return refinement.decode(forest, fine, count)
            return Decoding((), exact=False)

        return decode

    def coarse_tree(self, words: Sequence[str], coarse: Scores, limits: Limits) -> Tree | None:
        """The unrefined grammar's best tree."""
        trees, _ = self._unrefined.best_trees(words, coarse, coarse, 1, limits)
        return trees[0][0] if trees else None

    def marginals(self, coarse: Scores, fine: Scores, limits: Limits) -> Marginals:
        spans: dict[tuple[str, tuple[int, ...]], float] = defaultdict(float)
        is_dense = self.fine.is_context_free and (limits.margin is None or self.fine is self.coarse)
        if is_dense and self._sums.chart_bytes(len(fine)) <= limits.max_bytes:
            logprob, counts = self._sums.expected_counts(fine)
            if counts is not None:
                ends, starts = np.tril_indices(len(fine))
                for row, symbol in np.argwhere(counts > LEAST_MARGINAL).tolist():
                    if (name := self.names[self.coarse_of[symbol]]) is not None:
                        spans[name, tuple(range(starts[row], ends[row] + 1))] += counts.item(
                            row, symbol
                        )
                return Marginals(logprob, dict(spans))
            # The sum can lose a symbol that is 1e308 times less likely than another over one span.
            if not self._decoder.decode(fine, max_bytes=limits.max_bytes).derivations:
                return Marginals(-inf, {})
        for refinement, forest in self._forests(coarse, limits):
            return self.forest_marginals(forest, fine, refinement)
        decoding = self._coarse_decoder.decode(coarse, max_bytes=limits.max_bytes)
        if decoding.derivations or decoding.over_budget:
            raise InputError(
                f"a sentence of {len(fine)} tokens needs more memory. Raise max_bytes."
            )
        return Marginals(-inf, {})

    def forest_marginals(
        self, forest: Forest, fine: Scores, refinement: Refinement | None = None
    ) -> Marginals:
        spans: dict[tuple[str, tuple[int, ...]], float] = defaultdict(float)
        logprob, shares = (refinement or self._refinement).expected_counts(forest, fine)
        for node in np.flatnonzero(shares > LEAST_MARGINAL).tolist():
            if (name := self.names[forest.labels[node]]) is not None:
                spans[name, forest.positions(node)] += shares.item(node)
        return Marginals(logprob, dict(spans), forest.is_whole)

    def _forests(
        self, scores: Scores, limits: Limits, may_cross: bool = True
    ) -> Iterator[tuple[Refinement, Forest]]:
        """The coarse forest, if there is one. Where the search for crossing branches outgrows its
        budget, it is the forest of the rules that have none."""
        margin, most_edges, crossing_bytes = inf, min(limits.max_bytes // EDGE_BYTES, 2**28), None
        if limits.margin is not None:
            margin, growth = limits.margin, 2 ** min(max(limits.margin - DEFAULT_MARGIN, 0), 30)
            most_edges = min(most_edges, int(EDGES_PER_TOKEN * growth * len(scores)))
            crossing_bytes = None if self.coarse.is_context_free else CROSSING_BYTES
        forest = None
        if may_cross or self.coarse.is_context_free:
            forest = self._coarse_decoder.forest(
                scores,
                margin=margin,
                max_edges=most_edges,
                max_bytes=limits.max_bytes,
                search_bytes=crossing_bytes,
            )
        if forest is not None:
            yield self._refinement, forest
        elif not self.coarse.is_context_free and self._continuous is not None:
            for refinement, forest in self._continuous._forests(scores, limits):
                yield refinement, replace(forest, is_whole=False)

    @cached_property
    def _plain_decoder(self) -> CykDecoder | DescentDecoder | None:
        if self.fine is not self.coarse:
            return None
        return cast(CykDecoder, self._decoder) if self.fine.is_context_free else self._descent

    @cached_property
    def _decoder(self) -> CykDecoder | AStarDecoder:
        return (CykDecoder if self.fine.is_context_free else AStarDecoder)(self.fine)

    @cached_property
    def _descent(self) -> DescentDecoder:
        return DescentDecoder(self.fine)

    @cached_property
    def _coarse_decoder(self) -> DescentDecoder:
        return self._descent if self.fine is self.coarse else DescentDecoder(self.coarse, GAP_COST)

    @cached_property
    def _refinement(self) -> Refinement:
        return Refinement(self.coarse, self.fine, self.coarse_of)

    @cached_property
    def _sums(self) -> InsideOutside:
        return InsideOutside(self.fine)

    @cached_property
    def _builder(self) -> TreeBuilder:
        return TreeBuilder(self.fine, [self.names[symbol] for symbol in self.coarse_of.tolist()])

    @cached_property
    def _unrefined(self) -> "Inference":
        return Inference(self.coarse, self.coarse, np.arange(len(self.coarse.labels)), self.names)

    @cached_property
    def _continuous(self) -> "Inference | None":
        part = self.coarse.context_free_part()
        return None if part is None else replace(self, coarse=part)
