"""Lays a context-free grammar out for the CYK kernel, whose docstring explains hooks."""

import os

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext import cyk
from grammar_parsers.grammar.rules import Grammar

Numbers = NDArray[np.integer]
Floats = NDArray[np.floating]

# A symbol's prior counts its occurrences down to this depth of a derivation.
_PRIOR_DEPTH = 24


def compile_rules(grammar: Grammar) -> cyk.Rules:
    symbols, is_binary = len(grammar.labels), grammar.right >= 0
    has_terminal = np.maximum(grammar.left, grammar.right) >= grammar.nonterminals
    unary = np.flatnonzero(~is_binary)
    above, below = grammar.lhs[unary], grammar.left[unary]
    rank = _children_first(symbols, above, below, np.exp(grammar.logprob[unary].clip(max=0)))
    rules = cyk.Rules(
        grammar.nonterminals,
        symbols,
        np.ascontiguousarray(grammar.logprob, np.float64),
        _lines(grammar, above, below, unary, rank[above]),
        _lines(grammar, below, above, unary, -rank[below]),
        bool(os.environ.get("GRAMMAR_PARSERS_PORTABLE")),
    )
    _set_hooks(rules, grammar, np.flatnonzero(is_binary & ~has_terminal))
    _set_shifts(rules, grammar, np.flatnonzero(is_binary & has_terminal))
    return rules


def _set_hooks(rules: cyk.Rules, grammar: Grammar, hooked: Numbers) -> None:
    symbols = len(grammar.labels)
    lhs, left, right = (
        column[hooked].astype(np.int64) for column in (grammar.lhs, grammar.left, grammar.right)
    )
    by_left, by_right = 2 * (lhs * symbols + left), 2 * (lhs * symbols + right) + 1
    fixes_left = _choose_sides(by_left, by_right)
    keys, hook_of_rule, sizes = np.unique(
        np.where(fixes_left, by_left, by_right), return_inverse=True, return_counts=True
    )
    priors = _priors(grammar)
    rule_priors = priors[lhs] + grammar.logprob[hooked]
    # Hooks of like priors share a tile, so that a beam drops them together.
    order = np.lexsort((-np.bincount(hook_of_rule, np.exp(rule_priors)), keys % (2 * symbols)))
    keys, row = keys[order], symbols + np.argsort(order)[hook_of_rule]
    free = np.where(fixes_left, right, left)
    parent, fixed = np.divmod(keys // 2, symbols)
    rules.set_hooks(
        np.stack([parent, fixed, 1 - keys % 2, _is_under_start(grammar)[parent]], 1).astype(
            np.int32
        ),
        _lines(grammar, row, free, hooked, row),
        np.argsort(order)[sizes.argsort(kind="stable")].astype(np.int32),
    )
    counts = np.bincount(free, minlength=symbols)
    is_hooked = np.isin(np.arange(symbols), [left, right])
    is_binary = grammar.right >= 0
    children = np.union1d(grammar.left[is_binary], grammar.right[is_binary])
    # Children with as many uses lie together, so that the processor predicts the end of that loop.
    children = children[np.lexsort((counts[children], ~is_hooked[children]))]
    stops, uses = counts.cumsum()[children], np.lexsort((-rule_priors, free))
    # A child that is in the beam keeps its likeliest use, however many others share its count.
    likeliest = np.full(symbols, -np.inf)
    np.maximum.at(likeliest, free, rule_priors)
    use_priors = priors[free] + rule_priors - likeliest[free]
    rules.set_children(
        np.stack([children, stops - counts[children], stops], 1).astype(np.int32),
        is_hooked.sum(),
        priors.astype(np.float32),
        row[uses].astype(np.int32),
        grammar.logprob[hooked[uses]].astype(np.float32),
        use_priors[uses].astype(np.float32),
    )


def _is_under_start(grammar: Grammar) -> NDArray[np.bool_]:
    """Whether a symbol is the start symbol, or unary rules lead to it from there."""
    is_unary = grammar.right < 0
    parents, children = grammar.lhs[is_unary], grammar.left[is_unary]
    is_under = np.arange(len(grammar.labels)) == 0
    while not is_under[reached := children[is_under[parents]]].all():
        is_under[reached] = True
    return is_under


def _priors(grammar: Grammar) -> Floats:
    """The log of each symbol's expected count in a derivation. A symbol that is too deep to be
    counted is taken to be as rare as the rarest."""
    symbols, is_binary = len(grammar.labels), grammar.right >= 0
    weights = np.exp(np.clip(grammar.logprob, -100, 0))
    weights /= np.bincount(grammar.lhs, weights)[grammar.lhs]
    parents = np.append(grammar.lhs, grammar.lhs[is_binary])
    children = np.append(grammar.left, grammar.right[is_binary])
    weights = np.append(weights, weights[is_binary])
    counts = start = (np.arange(symbols) == 0).astype(float)
    for _ in range(_PRIOR_DEPTH):
        counts = start + np.bincount(children, counts[parents] * weights, symbols)
    return np.log(np.maximum(counts, counts[counts > 0].min()))


def _choose_sides(by_left: Numbers, by_right: Numbers) -> NDArray[np.bool_]:
    """Whether each rule's hook fixes its left child, so that there are few hooks."""

    def group_size(keys: Numbers) -> Numbers:
        _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        return sizes[group]

    larger = group_size(by_left) >= group_size(by_right)
    options = [np.ones_like(larger), np.zeros_like(larger), larger]
    return min(options, key=lambda option: len(np.unique(np.where(option, by_left, by_right))))


def _set_shifts(rules: cyk.Rules, grammar: Grammar, shifts: Numbers) -> None:
    parent, left, right = grammar.lhs[shifts], grammar.left[shifts], grammar.right[shifts]
    on_left = left >= grammar.nonterminals
    group = np.where(on_left, 4 * left, 4 * right + 1) + 2 * _is_topmost(grammar)[parent]
    free = np.where(on_left, right, left)
    last_child = np.where(grammar.right >= 0, grammar.right, grammar.left)
    borders = np.where(
        on_left, _borders(grammar, grammar.left)[free], _borders(grammar, last_child)[free]
    )
    order = np.lexsort((free, parent, free >= grammar.nonterminals, group))
    rules.set_shifts(
        np.stack([group, parent, free, shifts], 1)[order].astype(np.int32),
        grammar.logprob[shifts[order]].astype(np.float32),
        borders[order],
    )


def _is_topmost(grammar: Grammar) -> NDArray[np.bool_]:
    """Whether a symbol is of use only over the whole input: it is no child, or only an only child
    of such symbols."""
    symbols, is_binary = np.arange(len(grammar.labels)), grammar.right >= 0
    is_inner = is_binary | np.isin(grammar.lhs, [grammar.left, grammar.right])
    return ~np.isin(symbols, [grammar.left[is_inner], grammar.right[is_inner]])


def _borders(grammar: Grammar, outer_child: Numbers) -> NDArray[np.uint64]:
    """The terminals that can stand at one end of each symbol, as bits modulo 64. It looks two rules
    deep, and takes any terminal to be possible below that."""
    terminals = np.arange(len(grammar.terminals), dtype=np.uint64)
    bits = np.full(len(grammar.labels), ~np.uint64(0))
    bits[grammar.nonterminals :] = np.uint64(1) << terminals % np.uint64(64)
    for _ in range(2):
        below = bits[outer_child]
        bits[: grammar.nonterminals] = 0
        np.bitwise_or.at(bits, grammar.lhs, below)
    return bits


def _children_first(symbols: int, parents: Numbers, children: Numbers, weights: Floats) -> Numbers:
    """Rank the symbols in postorder, so that one pass settles the unary rules outside cycles.

    Likely rules are followed first, so that a cycle is closed by one that seldom raises a score.
    """
    below: list[list[int]] = [[] for _ in range(symbols)]
    rising = weights.argsort(kind="stable")
    for parent, child in zip(parents[rising].tolist(), children[rising].tolist(), strict=True):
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
