"""Lays a context-free grammar out for the CYK kernel, whose docstring explains hooks."""

import os

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext import cyk
from grammar_parsers.grammar.rules import Grammar

Numbers = NDArray[np.integer]


def compile_rules(grammar: Grammar) -> cyk.Rules:
    symbols, is_binary = len(grammar.labels), grammar.right >= 0
    has_terminal = np.maximum(grammar.left, grammar.right) >= grammar.nonterminals
    hooked, unary = np.flatnonzero(is_binary & ~has_terminal), np.flatnonzero(~is_binary)
    lhs, left, right = (
        column[hooked].astype(np.int64) for column in (grammar.lhs, grammar.left, grammar.right)
    )
    by_left, by_right = 2 * (lhs * symbols + left), 2 * (lhs * symbols + right) + 1
    fixes_left = _choose_sides(by_left, by_right)
    keys, hook_of_rule, sizes = np.unique(
        np.where(fixes_left, by_left, by_right), return_inverse=True, return_counts=True
    )
    # Hooks of one size lie together, so that the processor predicts the end of the rule loop.
    order = sizes.argsort(kind="stable")
    keys, hook_row = keys[order], symbols + np.argsort(order)[hook_of_rule]
    rows = symbols + np.arange(len(keys))
    parent, fixed, on_right = keys // 2 // symbols, keys // 2 % symbols, keys % 2 == 1
    joins = np.stack([parent, np.where(on_right, rows, fixed), np.where(on_right, fixed, rows)], 1)
    free = np.where(fixes_left, right, left)
    above, below = grammar.lhs[unary], grammar.left[unary]
    rank = _children_first(symbols, above, below)
    return cyk.Rules(
        grammar.nonterminals,
        symbols,
        np.ascontiguousarray(joins, np.int32),
        _lines(grammar, hook_row, free, hooked, hook_row),
        _lines(grammar, above, below, unary, rank[above]),
        _lines(grammar, free, hook_row, hooked, np.bincount(free)[free] * symbols + free),
        _lines(grammar, below, above, unary, -rank[below]),
        _shifts(grammar, np.flatnonzero(is_binary & has_terminal)),
        grammar.logprob.astype(np.float32),
        bool(os.environ.get("GRAMMAR_PARSERS_PORTABLE")),
    )


def _choose_sides(by_left: Numbers, by_right: Numbers) -> NDArray[np.bool_]:
    """Whether each rule's hook fixes its left child, so that there are few hooks."""

    def group_size(keys: Numbers) -> Numbers:
        _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        return sizes[group]

    larger = group_size(by_left) >= group_size(by_right)
    options = [np.ones_like(larger), np.zeros_like(larger), larger]
    return min(options, key=lambda option: len(np.unique(np.where(option, by_left, by_right))))


def _shifts(grammar: Grammar, rules: Numbers) -> NDArray[np.int32]:
    left, right = grammar.left[rules], grammar.right[rules]
    on_left = left >= grammar.nonterminals
    group, free = np.where(on_left, 2 * left, 2 * right + 1), np.where(on_left, right, left)
    table = np.stack([group, grammar.lhs[rules], free, rules], axis=1)
    return np.ascontiguousarray(table[np.lexsort((free, group))], np.int32)


def _children_first(symbols: int, parents: Numbers, children: Numbers) -> Numbers:
    """Rank the symbols in postorder, so that one pass settles the unary rules outside cycles."""
    below: list[list[int]] = [[] for _ in range(symbols)]
    for parent, child in zip(parents.tolist(), children.tolist(), strict=True):
        below[parent].append(child)
    order, seen = [], set()
    stack = list(reversed(range(symbols)))
    while stack:
        symbol = stack.pop()
        if symbol < 0:
            order.append(~symbol)
        elif symbol not in seen:
            seen.add(symbol)
            stack += ~symbol, *below[symbol]
    return np.argsort(order)


def _lines(
    grammar: Grammar, target: Numbers, source: Numbers, rule: Numbers, rank: Numbers
) -> cyk.Lines:
    """`rank` is the same for the edges of one target, and puts the lines in order."""
    order = np.lexsort((source, rank))
    target, source, rule = target[order], source[order], rule[order]
    _, first, line = np.unique(rank[order], return_index=True, return_inverse=True)
    phrasal = np.bincount(line[source < grammar.nonterminals], minlength=len(first))
    line_of = np.full(max(len(grammar.labels), np.max([target, source], initial=0) + 1), -1)
    line_of[target] = line
    reread = np.full(len(first), len(first))
    is_early = line_of[source] > line
    np.minimum.at(reread, line_of[source[is_early]], line[is_early])
    return cyk.Lines(
        target[first].astype(np.int32),
        np.append(first, len(source)).astype(np.int32),
        (first + phrasal).astype(np.int32),
        source.astype(np.int32),
        grammar.logprob[rule].astype(np.float32),
        rule.astype(np.int32),
        reread.astype(np.int32),
        line_of.astype(np.int32),
    )
