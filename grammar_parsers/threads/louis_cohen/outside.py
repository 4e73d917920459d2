"""A tight outside estimate, for exact A* on a grammar of fan-out 2.

The context-free relaxation lets the two runs of a branch choose their rules apart. On a thread it
gains a little at every post, and topics differ so little that nearly every item then looks as if it
could win. But a conversation grammar has few symbols, so a dense chart can hold each of them over
each pair of runs. That chart's outside scores are an estimate that loses nothing. It takes time in
the sixth power of the length and memory in the fourth, whatever the text.
"""

import os
from collections import defaultdict
from math import comb, inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import gap_chart
from grammar_parsers.grammar.astar import AStarDecoder, Governors, OutsideTable
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES, Decoding, LeafScores

# How far below the best score the search's floor lies, in nats.
_FIRST_DEPTH, _DEPTH_GROWTH, _LAST_DEPTH = 0.05, 3.0, 100.0
_ROUNDING = 0.02
# The relaxation goes first, with this share of the chart's memory. That is enough where recorded
# links leave little to search, and takes a fraction of the chart's time where they do not.
_TRIAL_SHARE = 1 / 8
_ZERO_ROW = 6


class ExactDecoder:
    """Runs A* without limits, under whichever estimate suits the input and the budget."""

    def __init__(self, astar: AStarDecoder) -> None:
        self._astar = astar
        self._grammar = grammar = astar.grammar
        self._widths = np.bincount(grammar.fan_out, minlength=3)[1:3].astype(np.int32)
        self._slots = np.zeros(len(grammar.labels), np.int32)
        # Right children come first in a cell, since a tile reads them as one vector.
        is_right = np.isin(np.arange(len(grammar.labels)), grammar.right)
        for fan_out in 1, 2:
            symbols = np.flatnonzero(grammar.fan_out == fan_out)
            self._slots[symbols[np.argsort(~is_right[symbols], kind="stable")]] = range(
                len(symbols)
            )
        self._has_chart = grammar.fan_out.max() <= 2
        if self._has_chart:
            self._compile()

    def chart_bytes(self, size: int) -> int:
        """For the inside and the outside scores, and the list of a cell's splits."""
        return 8 * self._floats(size) + 16 * (size**3 // 6 + size)

    def decode(
        self,
        leaf_scores: ArrayLike,
        *,
        count: int = 1,
        governors: Governors | None = None,
        max_bytes: int = DEFAULT_MAX_BYTES,
    ) -> Decoding:
        leaves = LeafScores(self._grammar, leaf_scores)
        needed = self.chart_bytes(len(leaves.relative))
        fits = self._has_chart and needed < max_bytes
        trial = self._astar.decode(
            leaf_scores,
            count=count,
            governors=governors,
            max_bytes=max_bytes,
            search_bytes=int(_TRIAL_SHARE * needed) if fits else None,
        )
        if trial.exact or not fits:
            return trial
        return self.decode_by_chart(leaves, count, governors, max_bytes - needed)

    def decode_by_chart(
        self, leaves: LeafScores, count: int, governors: Governors | None, search_bytes: int
    ) -> Decoding:
        """Search above a floor, and again above a lower one until `count` derivations clear it."""
        places = self._places(len(leaves.relative))
        chart = self._chart(leaves, places, governors)
        best = chart.fill_inside()
        if best == -inf:
            return Decoding((), exact=True)
        outside = np.empty(self._floats(len(leaves.relative)), np.float32)
        table, depth = OutsideTable(outside, places, self._slots), _FIRST_DEPTH
        while True:
            chart.fill_outside(outside, best - depth - _ROUNDING)
            found = self._astar.decode_above(
                leaves, table, best - depth, count, governors, search_bytes
            )
            if found.exact or found.over_budget:
                return found
            depth = depth * _DEPTH_GROWTH if depth < _LAST_DEPTH else inf

    def _floats(self, size: int) -> int:
        """A tile may read past the last cell."""
        runs, pairs = self._widths.tolist()
        return runs * comb(size + 1, 2) + pairs * comb(size + 1, 4) + gap_chart.TILE[1]

    def _places(self, size: int) -> NDArray[np.int64]:
        """As ext/gap_cells.pxd describes them, and then a row of zeros."""
        runs, pairs = self._widths.tolist()
        terms = [(runs, 1), (runs, 2), (pairs, 1), (pairs, 2), (pairs, 3), (pairs, 4), (0, 0)]
        places = np.array(
            [[width * comb(bound, rank) for bound in range(size + 1)] for width, rank in terms],
            np.int64,
        )
        places[2] += runs * comb(size + 1, 2)
        return places.ravel()

    def _chart(
        self, leaves: LeafScores, places: NDArray[np.int64], governors: Governors | None
    ) -> gap_chart.Chart:
        size = len(leaves.relative)
        inside = np.full(self._floats(size), -inf, np.float32)
        cells = places[:size] + places[size + 2 : 2 * size + 2]
        inside[cells[:, None] + self._slots[self._grammar.nonterminals :]] = leaves.relative
        rules, governor = self._rules.copy(), np.full(size, -1, np.int32)
        if governors is not None:
            rules[:, 4] = governors.is_phrase[self._parents]
            governor[:] = governors.of_position
        return gap_chart.Chart(
            self._shapes, rules.ravel(), self._lefts, self._unary, self._widths, self._slots[0],
            places, inside, governor, bool(os.environ.get("GRAMMAR_PARSERS_PORTABLE")),
        )  # fmt: skip

    def _compile(self) -> None:
        """Lay the rules out as the structs of ext/gap_chart.pyx."""
        grammar, (tall, wide) = self._grammar, gap_chart.TILE
        parent, left, right = (self._slots[s] for s in (grammar.lhs, grammar.left, grammar.right))
        members: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for rule, number in enumerate(grammar.yields.tolist()):
            function = grammar.yield_functions[number]
            opens_with_leaf = function[0] == "0" and grammar.left[rule] >= grammar.nonterminals
            members[function, bool(opens_with_leaf) and "1" in function].append(rule)
        order = members.pop(("0", False), [])
        self._unary = np.array([0, len(order), len(order)], np.int32)
        order += members.pop(("0,0", False), [])
        self._unary[2] = len(order)
        pair = np.zeros(len(grammar), np.int32)
        shapes: list[Any] = []
        lefts: list[int] = []
        for (function, opens_with_leaf), rules in members.items():
            slots, rank = np.unique(left[rules], return_inverse=True)
            rights = wide * (int(right[rules].max()) // wide + 1)
            tile = rank // tall * (rights // wide) + right[rules] // wide
            pair[rules] = (tile * tall + rank % tall) * wide + right[rules] % wide
            padded = np.pad(slots, (0, -len(slots) % tall), "edge").tolist()
            cuts, points = _points(function)
            shapes += [function.count(",") + 1, opens_with_leaf, cuts, len(order)]
            shapes += [len(order) + len(rules), len(lefts), len(lefts) + len(padded), rights]
            shapes += points
            order += rules
            lefts += padded
        weight = grammar.logprob.astype(np.float32).view(np.int32)
        columns = parent, left, right, pair, np.zeros_like(pair), weight
        self._rules, self._parents = np.stack(columns, axis=1)[order], grammar.lhs[order]
        self._shapes, self._lefts = np.array(shapes, np.int32), np.array(lefts, np.int32)


def _points(function: str) -> tuple[int, list[int]]:
    """How many cuts a yield function makes, and a Shape's three arrays end to end."""
    run_of_cut: list[int] = []
    rows = {side: [_ZERO_ROW] * 7 for side in "01"}
    next_row = {side: 2 * function.count(side) - 2 for side in "01"}
    for number, run in enumerate(function.split(",")):
        cuts = range(4 + len(run_of_cut), 3 + len(run_of_cut) + len(run))
        points = [2 * number, *cuts, 2 * number + 1]
        run_of_cut += [number] * len(cuts)
        for at, side in enumerate(run):
            rows[side][points[at]], rows[side][points[at + 1]] = next_row[side], next_row[side] + 1
            next_row[side] += 2
    return len(run_of_cut), [*run_of_cut, 0, 0, 0][:3] + rows["0"] + rows["1"]
