"""Lays a PLCFRS out for the A* kernel, in groups of the rules for one pair of children."""

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext import astar
from grammar_parsers.grammar.rules import Grammar

_CODES = {"0": 0, "1": 1, ",": 2, ".": 3}


def compile_rules(grammar: Grammar, components: NDArray[np.int32]) -> astar.Rules:
    codes = [_CODES[mark] for function in grammar.yield_functions for mark in function + "."]
    code_start = np.cumsum([0, *(len(function) + 1 for function in grammar.yield_functions)])
    touching = np.array([_touching_bounds(function) for function in grammar.yield_functions])

    order = np.lexsort((grammar.yields, grammar.right, grammar.left))
    keys = np.stack([grammar.left, grammar.right, grammar.yields], axis=1)[order]
    first = np.flatnonzero(np.append(True, (keys[1:] != keys[:-1]).any(axis=1)))
    stop = np.append(first[1:], len(order))
    left, right, function = keys[first].T
    code, (left_bound, right_bound) = code_start[function], touching[function].T
    yes = np.ones_like(left)
    opens, closes = np.array([(f[0] == "0", f[-1] == "0") for f in grammar.yield_functions])[
        function
    ].T
    as_left = np.stack(
        [left, right, yes, code, left_bound, right_bound, opens, closes, first, stop], axis=1
    )
    as_right = np.stack(
        [right, left, 0 * yes, code, right_bound, left_bound, ~opens, ~closes, first, stop], axis=1
    )
    groups = np.concatenate([as_left, as_right[right >= 0]])
    groups = groups[np.argsort(groups[:, 0], kind="stable")]
    return astar.Rules(
        grammar.nonterminals,
        np.ascontiguousarray(grammar.lhs),
        np.ascontiguousarray(grammar.logprob),
        order.astype(np.int32),
        np.array(codes, np.int32),
        np.searchsorted(groups[:, 0], np.arange(len(grammar.labels) + 1)).astype(np.int32),
        np.ascontiguousarray(groups[:, 1:], np.int32),
        np.append(0, np.cumsum(grammar.fan_out)).astype(np.int32),
        components,
    )


def _touching_bounds(function: str) -> tuple[int, int]:
    """A bound of the left child and one of the right that must coincide, or (-1, -1)."""
    for at in range(len(function) - 1):
        left, right = 2 * function.count("0", 0, at), 2 * function.count("1", 0, at)
        if function.startswith("01", at):
            return left + 1, right
        if function.startswith("10", at):
            return left, right + 1
    return -1, -1
