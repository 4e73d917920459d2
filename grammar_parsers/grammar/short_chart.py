"""Lays a context-free grammar out as the flat lists of ext/short_chart.h."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from grammar_parsers._ext import descent
from grammar_parsers.grammar.rules import Grammar

Numbers = NDArray[np.integer]
# Over longer inputs the CYK kernel is as fast.
LONGEST = 20
_PAIRS, _AFTER_TERMINAL, _BEFORE_TERMINAL, _UNARY, _UNARY_CYCLE = range(5)


def flat_lists(grammar: Grammar) -> tuple[NDArray[np.int32], ...]:
    """The pairs, the steps and the lists."""
    lhs, left, right = (c.astype(np.int64) for c in (grammar.lhs, grammar.left, grammar.right))
    is_unary = right < 0
    is_after, is_before = left >= grammar.nonterminals, right >= grammar.nonterminals
    room = _room(grammar)[lhs]
    stage, is_cycle = _unary_stages(grammar)
    kind = np.select(
        [is_unary & is_cycle, is_unary, is_after, is_before],
        [_UNARY_CYCLE, _UNARY, _AFTER_TERMINAL, _BEFORE_TERMINAL],
        _PAIRS,
    )
    terminal = np.select([is_unary, is_after, is_before], [0, left, right], 0)
    longest = np.select([is_unary & is_after, is_after & is_before], [1, 2], LONGEST)
    source = np.where(kind == _AFTER_TERMINAL, right, left)

    paired = np.flatnonzero(kind == _PAIRS)
    paired = paired[np.lexsort((right[paired], left[paired], room[paired]))]
    keys = left[paired] * len(grammar.labels) + right[paired]
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    source[paired] = first.argsort().argsort()[pair]
    pairs = np.column_stack([left, right, room])[paired[np.sort(first)]]
    pairs = np.vstack([pairs, pairs[-1:].repeat(-len(pairs) % descent.PAIRS_AT_ONCE, axis=0)])

    units = np.ceil(np.maximum(grammar.logprob * descent.UNITS_PER_NAT, -(2**15))).astype(np.int64)
    steps = np.column_stack([lhs, source, units << 16 | units & 0xFFFF, room])
    keys = np.column_stack([np.where(is_unary, stage + 1, 0), kind, terminal, longest])
    order = np.lexsort((source, room, *keys.T[::-1]))
    keys = keys[order]
    first = np.flatnonzero(np.append(True, (keys[1:] != keys[:-1]).any(axis=1)))
    lists = np.column_stack([keys[first, 1:], first, np.append(first[1:], len(order))])
    return tuple(np.ascontiguousarray(table, np.int32) for table in (pairs, steps[order], lists))


def _room(grammar: Grammar) -> Numbers:
    """The fewest tokens outside each symbol in any parse, up to LONGEST."""
    # The extra last entry is the absent right child of a unary rule.
    inside, outside = np.full((2, len(grammar.labels) + 1), LONGEST)
    inside[grammar.nonterminals :], inside[-1], outside[0] = 1, 0, 0
    while True:
        before = inside.sum() + outside.sum()
        np.minimum.at(inside, grammar.lhs, inside[grammar.left] + inside[grammar.right])
        np.minimum.at(outside, grammar.left, outside[grammar.lhs] + inside[grammar.right])
        np.minimum.at(outside, grammar.right, outside[grammar.lhs] + inside[grammar.left])
        if inside.sum() + outside.sum() == before:
            return outside


def _unary_stages(grammar: Grammar) -> tuple[Numbers, NDArray[np.bool_]]:
    """For each unary rule, a stage after those that build its child, and whether it is on a cycle.

    The rules on a cycle share the stage after the rules that lead into it.
    """
    unary, symbols = grammar.right < 0, len(grammar.labels)
    arcs = csr_matrix(
        (np.ones(unary.sum()), (grammar.lhs[unary], grammar.left[unary])), (symbols, symbols)
    )
    _, part = connected_components(arcs, connection="strong")
    parent, child = part[grammar.lhs], part[grammar.left]
    between, height = unary & (parent != child), np.zeros(symbols, np.int64)
    while (height[parent[between]] <= height[child[between]]).any():
        np.maximum.at(height, parent[between], height[child[between]] + 1)
    return 2 * height[parent] + (parent == child), parent == child
