"""Reads the rules off binarised trees. Preterminals are the grammar's terminals."""

import re
from collections import Counter
from collections.abc import Iterable

from grammar_parsers.grammar.rules import Rule
from grammar_parsers.structures.tree import Tree

Runs = list[tuple[int, int]]
_FAN_OUT_MARK = re.compile(r"_\d+$")


def count_rules(trees: Iterable[Tree], max_fan_out: int | None = None) -> Counter[Rule]:
    """A label over k > 1 runs becomes `label_k`. Rules over `max_fan_out` are left out."""
    counts: Counter[Rule] = Counter()

    def visit(node: Tree, children: list[tuple[str, Runs]]) -> tuple[str, Runs]:
        if node.is_preterminal:
            return node.label, children[0][1]
        if len(children) > 2:
            raise ValueError(f"{node.label} has {len(children)} children: binarise the tree first")
        children.sort(key=lambda child: child[1][0])
        runs, function = yield_function([child[1] for child in children])
        label = node.label if len(runs) == 1 else f"{node.label}_{len(runs)}"
        widest = max(len(runs), len(children[0][1]), len(children[-1][1]))
        if max_fan_out is None or widest <= max_fan_out:
            right = children[1][0] if len(children) == 2 else None
            counts[Rule(label, children[0][0], right, function)] += 1
        return label, runs

    for tree in trees:
        tree.fold(lambda leaf: ("", [(leaf.position, leaf.position + 1)]), visit)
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
