"""Coarse-to-fine inference: a refined grammar, worked out only on its coarse grammar's forest."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import rescoring
from grammar_parsers.grammar.derivation import Decoding, Derivation, LeafScores, check_count
from grammar_parsers.grammar.forest import Forest
from grammar_parsers.grammar.rules import Grammar

# A sum over unary chains stops when a round adds less than this, as a log ratio.
_NEGLIGIBLE = -35.0
_MOST_ROUNDS = 100_000


class Refinement:
    """`coarse_of` gives the coarse symbol of each fine one. A grammar may refine itself."""

    def __init__(self, coarse: Grammar, fine: Grammar, coarse_of: NDArray[np.integer]) -> None:
        self.coarse, self.fine, self.coarse_of = coarse, fine, coarse_of
        is_terminal = np.arange(len(fine.labels)) >= fine.nonterminals
        if (
            coarse_of.shape != is_terminal.shape
            or not 0 == coarse_of[0] == coarse_of.min() <= coarse_of.max() < len(coarse.labels)
            or (is_terminal != (coarse_of >= coarse.nonterminals)).any()
        ):
            raise ValueError("each fine symbol must refine a coarse one of its own kind")
        self._members = coarse_of.argsort(kind="stable")
        self._states = np.bincount(coarse_of, minlength=len(coarse.labels))
        self._first_member = self._states.cumsum() - self._states
        # The extra last entry is for the absent right child of a unary rule.
        state = np.zeros(len(fine.labels) + 1, np.int64)
        state[self._members] = np.arange(len(fine.labels)) - self._first_member.repeat(self._states)
        rule_of = self._coarse_rules()
        order = np.flatnonzero(rule_of >= 0)
        order = order[rule_of[order].argsort(kind="stable")]
        columns = [order, *(state[symbols[order]] for symbols in (fine.lhs, fine.left, fine.right))]
        self._rules = np.stack(columns, axis=1).astype(np.int32)
        self._first_rule = rule_of[order].searchsorted(np.arange(len(coarse) + 1)).astype(np.int32)
        self._weights = fine.logprob[order]
        self._blocks = self._lay_out_rows(rule_of[order])

    def _lay_out_rows(self, rule_of: NDArray[np.int64]) -> tuple[NDArray[Any], ...]:
        """The kernel's blocks: each coarse rule's first, the blocks, their pairs and their rows."""
        width, most = rescoring.ROW_STATES, self._states.max()
        _, parent, left, right = self._rules.T
        sizes = len(self.coarse), most // width + 1, most, most
        keys = np.ravel_multi_index((rule_of, parent // width, left, right), sizes)
        keys, row = np.unique(keys, return_inverse=True)
        rows = np.full((len(keys), width), -np.inf)
        np.maximum.at(rows, (row, parent % width), self._weights)
        rule, part, *pair = np.unravel_index(keys, sizes)
        _, first = np.unique(keys // most**2, return_index=True)
        rule, state = rule[first], part[first] * width
        states = np.minimum(self._states[self.coarse.lhs[rule]] - state, width)
        return (
            rule.searchsorted(np.arange(len(self.coarse) + 1)).astype(np.int32),
            np.column_stack([state, states, first, np.append(first, len(keys))[1:]]).astype(
                np.int32
            ),
            np.column_stack(pair).astype(np.int32),
            rows,
        )

    def _coarse_rules(self) -> NDArray[np.int64]:
        """The coarse rule of each fine one, or -1 if the coarse grammar lacks it."""
        coarse, fine = self.coarse, self.fine
        functions = [*coarse.yield_functions, *fine.yield_functions]
        shared = np.array([functions.index(function) for function in fine.yield_functions])
        sizes = *[len(coarse.labels) + 1] * 3, len(functions)
        up = np.append(self.coarse_of, -1)
        known = np.ravel_multi_index(
            (coarse.lhs, coarse.left, coarse.right + 1, coarse.yields), sizes
        )
        asked = np.ravel_multi_index(
            (up[fine.lhs], up[fine.left], up[fine.right] + 1, shared[fine.yields]), sizes
        )
        order = known.argsort()
        found = order[known.searchsorted(asked, sorter=order) % len(order)]
        return np.where(known[found] == asked, found, -1)

    def decode(self, forest: Forest, leaf_scores: ArrayLike, count: int = 1) -> Decoding:
        """The best fine derivations within the forest. The leaf scores are for the fine
        terminals."""
        check_count(count)
        leaves = LeafScores(self.fine, leaf_scores)
        first_item, scores, steps = self._items(forest, leaves)
        kernel = rescoring.Rescoring(
            forest.edges, forest.level, first_item, scores, steps,
            self._first_rule, self._rules, self._weights, forest.gains, *self._blocks,
        )  # fmt: skip
        return Decoding(tuple(map(Derivation, *kernel.run(count))), forest.is_whole)

    def expected_counts(self, forest: Forest, leaf_scores: ArrayLike) -> tuple[float, NDArray[Any]]:
        """The log of the sum over the fine derivations within the forest, and each node's count."""
        first_item, inside, _ = self._items(forest, LeafScores(self.fine, leaf_scores))
        inside = np.append(inside, 0)
        levels = self._levels(forest, first_item)
        for is_unary, parent, left, right, weight in levels:
            if is_unary:
                _close(inside, parent, left, weight)
            else:
                np.logaddexp.at(inside, parent, weight + inside[left] + inside[right])
        if inside[0] == -np.inf:
            return -np.inf, np.zeros(len(forest.labels))
        outside = np.full(len(inside), -np.inf)
        outside[0] = -inside[0]
        for is_unary, parent, left, right, weight in reversed(levels):
            if is_unary:
                _close(outside, left, parent, weight)
            else:
                np.logaddexp.at(outside, left, weight + outside[parent] + inside[right])
                np.logaddexp.at(outside, right, weight + outside[parent] + inside[left])
        node_of = np.arange(len(forest.labels)).repeat(np.diff(first_item))
        return float(inside[0]), np.bincount(
            node_of, np.exp(inside + outside)[:-1], len(forest.labels)
        )

    def _items(self, forest: Forest, leaves: LeafScores) -> tuple[NDArray[Any], ...]:
        """Each node's first item, and each item's score so far and step if it is a leaf."""
        if forest.grammar is not self.coarse or forest.level[-1] // 2 != len(leaves.absolute):
            raise ValueError("the forest must be the coarse grammar's, for the same input")
        states = self._states.take(forest.labels)
        first_item = np.zeros(len(states) + 1, np.int64)
        states.cumsum(out=first_item[1:])
        nodes = np.flatnonzero(forest.labels >= self.coarse.nonterminals)
        states = states[nodes]
        nodes, state = nodes.repeat(states), _counting(states)
        items = first_item[nodes] + state
        symbols = self._members[self._first_member[forest.labels[nodes]] + state]
        positions = forest.bounds[forest.first_bound[nodes]].astype(np.int64)
        cells = positions * leaves.absolute.shape[1] + symbols - self.fine.nonterminals
        scores, steps = np.full(first_item[-1], -np.inf), np.zeros(first_item[-1], np.int64)
        scores[items], steps[items] = leaves.absolute.take(cells), ~cells
        return first_item, scores, steps

    def _levels(self, forest: Forest, first_item: NDArray[np.int64]) -> list[tuple[Any, ...]]:
        """For each level, whether it is unary, and the items and weight of each of its fine
        edges."""
        cuts = [0, *np.flatnonzero(np.diff(forest.level)) + 1, len(forest.level)]
        levels = []
        for first, stop in pairwise(cuts):
            parent, rule, left, right = forest.edges[first:stop].T
            counts = self._first_rule[rule + 1] - self._first_rule[rule]
            rows = self._first_rule[rule].repeat(counts) + _counting(counts)
            items = (
                first_item[nodes].repeat(counts) + self._rules[rows, column]
                for column, nodes in enumerate((parent, left, right), 1)
            )
            gains = 0 if forest.gains is None else forest.gains[first:stop].repeat(counts)
            levels.append((forest.level[first] % 2, *items, self._weights[rows] + gains))
        return levels


def _counting(lengths: NDArray[Any]) -> NDArray[Any]:
    """The numbers from 0 below each length, one run after another."""
    return np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths)


def _close(
    scores: NDArray[np.float64],
    targets: NDArray[Any],
    sources: NDArray[Any],
    weights: NDArray[np.float64],
) -> None:
    """Add to the log scores what flows along chains of these edges, of every length."""
    items, ends = np.unique([targets, sources], return_inverse=True)
    targets, sources = ends.reshape(2, -1)
    total = flow = scores[items]
    for _ in range(_MOST_ROUNDS):
        arriving = weights + flow[sources]
        flow = np.full(len(items), -np.inf)
        np.logaddexp.at(flow, targets, arriving)
        total = np.logaddexp(total, flow)
        if (flow <= total + _NEGLIGIBLE).all():
            scores[items] = total
            return
    raise ValueError("the unary rules form a cycle of probability 1, so the sum has no limit")
