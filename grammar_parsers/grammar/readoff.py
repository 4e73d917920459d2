"""Reads the rules off binarised trees. Preterminals are the grammar's terminals."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from grammar_parsers.grammar.rules import Rule
from grammar_parsers.structures.tree import Tree

Runs = list[tuple[int, int]]
_FAN_OUT_MARK = re.compile(r"_\d+$")


def fold_rules(tree: Tree, on_node: Callable[[Tree, str, Rule | None, list[Any]], Any]) -> None:
    """Call `on_node` in postorder with each node, its symbol, its rule and its children's results.

    A label over k > 1 runs becomes the symbol `label_k`. A preterminal has no rule.
    """

    def visit(node: Tree, children: list[tuple[str, Runs, Any]]) -> tuple[str, Runs, Any]:
        if node.is_preterminal:
            return node.label, children[0][1], on_node(node, node.label, None, [])
        if len(children) > 2:
            raise ValueError(f"{node.label} has {len(children)} children: binarise the tree first")
        labels, parts, values = zip(*children, strict=True)
        runs, function = yield_function(list(parts))
        label = node.label if len(runs) == 1 else f"{node.label}_{len(runs)}"
        rule = Rule(label, labels[0], labels[1] if len(labels) == 2 else None, function)
        return label, runs, on_node(node, label, rule, list(values))

    tree.fold(lambda leaf: ("", [(leaf.position, leaf.position + 1)], None), visit)


def count_rules(trees: Iterable[Tree], max_fan_out: int | None = None) -> Counter[Rule]:
    """Rules with a symbol over `max_fan_out` are left out."""
    found: list[Rule | None] = []
    for tree in trees:
        fold_rules(tree, lambda node, label, rule, children: found.append(rule))
    counts = Counter(filter(None, found))
    for rule in list(counts) if max_fan_out else ():
        function = rule.yield_function
        if max(function.count(",") + 1, *map(function.count, "01")) > (max_fan_out or 0):
            del counts[rule]
    return counts


def yield_function(children: list[Runs]) -> tuple[Runs, str]:
    """The runs of a parent, and how its children's runs make them up."""
    runs: Runs = []
    function = ""
    for start, end, side in sorted(
        (*run, side) for side, child in zip("01", children, strict=False) for run in child
    ):
        if runs and runs[-1][1] == start:
            runs[-1] = (runs[-1][0], end)
            function += side
        else:
            runs.append((start, end))
            function += "," + side
    return runs, function[1:]


def without_fan_out(label: str, fan_out: int) -> str:
    return _FAN_OUT_MARK.sub("", label) if fan_out > 1 else label
