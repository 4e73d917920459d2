"""Lays a context-free grammar out for the CYK kernel, whose docstring explains hooks."""

import os

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext import cyk
from grammar_parsers.grammar.rules import Grammar

Numbers = NDArray[np.integer]


def compile_rules(grammar: Grammar) -> cyk.Rules:
    symbols = len(grammar.labels)
    binary, unary = np.flatnonzero(grammar.right >= 0), np.flatnonzero(grammar.right < 0)
    lhs, left, right = (
        column[binary].astype(np.int64) for column in (grammar.lhs, grammar.left, grammar.right)
    )
    by_left, by_right = 2 * (lhs * symbols + left), 2 * (lhs * symbols + right) + 1
    fixes_left = _choose_sides(
        by_left, by_right, left >= grammar.nonterminals, right >= grammar.nonterminals
    )
    keys, hook_of_rule, sizes = np.unique(
        np.where(fixes_left, by_left, by_right), return_inverse=True, return_counts=True
    )
    # Hooks of one size lie together, so that the processor predicts the end of the rule loop.
    order = np.lexsort((sizes, keys // 2 % symbols >= grammar.nonterminals))
    keys, hook_row = keys[order], symbols + np.argsort(order)[hook_of_rule]
    rows = symbols + np.arange(len(keys))
    parent, fixed, on_right = keys // 2 // symbols, keys // 2 % symbols, keys % 2 == 1
    joins = np.stack([parent, np.where(on_right, rows, fixed), np.where(on_right, fixed, rows)], 1)
    free = np.where(fixes_left, right, left)
    return cyk.Rules(
        grammar.nonterminals,
        symbols,
        np.ascontiguousarray(joins, np.int32),
        _lines(grammar, hook_row, free, binary),
        _lines(grammar, grammar.lhs[unary], grammar.left[unary], unary),
        _lines(grammar, free, hook_row, binary),
        _lines(grammar, grammar.left[unary], grammar.lhs[unary], unary),
        bool(os.environ.get("GRAMMAR_PARSERS_PORTABLE")),
    )


def _choose_sides(
    by_left: Numbers,
    by_right: Numbers,
    left_is_terminal: NDArray[np.bool_],
    right_is_terminal: NDArray[np.bool_],
) -> NDArray[np.bool_]:
    """Whether each rule's hook fixes its left child, so that there are few hooks.

    A terminal is always the fixed child, because then there is only one split to try.
    """

    def group_size(keys: Numbers) -> Numbers:
        _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        return sizes[group]

    preferences = (np.True_, np.False_, group_size(by_left) >= group_size(by_right))
    options = [left_is_terminal | (~right_is_terminal & prefers) for prefers in preferences]
    return min(options, key=lambda option: len(np.unique(np.where(option, by_left, by_right))))


def _lines(grammar: Grammar, target: Numbers, source: Numbers, rule: Numbers) -> cyk.Lines:
    order = np.lexsort((source, target))
    target, source, rule = target[order], source[order], rule[order]
    targets, first, line = np.unique(target, return_index=True, return_inverse=True)
    phrasal = np.bincount(line[source < grammar.nonterminals], minlength=len(targets))
    line_of = np.full(max(len(grammar.labels), targets.max(initial=0) + 1), -1, np.int32)
    line_of[targets] = np.arange(len(targets))
    return cyk.Lines(
        targets.astype(np.int32),
        np.append(first, len(source)).astype(np.int32),
        (first + phrasal).astype(np.int32),
        source.astype(np.int32),
        grammar.logprob[rule].astype(np.float32),
        rule.astype(np.int32),
        line_of,
    )
