"""Draws a tree over its words, in their order, so that a phrase with a gap crosses others."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import count

from grammar_parsers.converters.treebank import TRACE, plain_label, without_positions
from grammar_parsers.metrics.parseval import Bracket, brackets
from grammar_parsers.report.drawings.elements import (
    MARGIN,
    Drawing,
    Lanes,
    Part,
    box,
    path,
    text,
    width_of,
)
from grammar_parsers.structures.tree import Leaf, Tree

_LEVEL, _GAP = 40, 14


@dataclass(slots=True)
class _Placed:
    """A node or a word. `number` counts the nodes in postorder, and `runs` are of columns."""

    label: str
    x: float
    runs: list[tuple[int, int]]
    level: int = 0
    number: int = -1
    function: str = ""
    children: list["_Placed"] = field(default_factory=list)


def tree_drawing(
    tree: Tree, words: tuple[str, ...] = (), other: Tree | None = None, other_name: str = "Gold"
) -> Drawing:
    """`words` stand in for those that the leaves lack. What `other` lacks is marked."""
    differences = _differences(tree, other) if other else {}
    root, width = _placed(tree, words)
    drawing = Drawing(width, 2 * MARGIN + _LEVEL * root.level + 22)
    stack: list[tuple[_Placed, int]] = [(root, -1)]
    while stack:
        node, up = stack.pop()
        y, difference = MARGIN + _LEVEL * (root.level - node.level), differences.get(node.number)
        label = f"≠ {node.label}" if difference else node.label
        half = width_of(label) / 2 + 6
        shapes = [_branch(node, child, y) for child in node.children]
        shapes += box("pad", node.x - half, y, 2 * half, 20), text(label, node.x, y + 15, "mid")
        shapes.append(text(node.function, node.x + 4, y - 3, "why"))
        has_gap = len(node.runs) > 1
        facts = [("Function", node.function), ("Gaps", str(len(node.runs) - 1) * has_gap)]
        facts = [fact for fact in (*facts, (other_name, difference or "")) if fact[1]]
        style = "word" if node.number < 0 else "phrase gap" if has_gap else "phrase"
        stack += ((child, len(drawing.parts)) for child in reversed(node.children))
        drawing.add(Part(node.label, node.runs, up, facts, [], bool(difference)), style, *shapes)
    return drawing


def _branch(node: _Placed, child: _Placed, y: float) -> str:
    end = y + _LEVEL * (node.level - child.level)
    if abs(child.x - node.x) < 1:
        return path("line", "M", node.x, y + 20, "V", end)
    bend = max(-7.0, min(7.0, child.x - node.x))
    across = "M", node.x, y + 20, "v 5 H", child.x - bend
    return path("line", *across, "q", bend, 0, bend, 7, "V", end)


def _placed(tree: Tree, words: tuple[str, ...]) -> tuple[_Placed, float]:
    """Each node goes on the lowest level above its children at which it overlaps no other."""
    widest: dict[int, float] = {}

    def widen(node: Tree, firsts: list[int]) -> int:
        first = firsts[node.head] if firsts else -1
        widest[first] = max(widest.get(first, 0), width_of(node.label) + 12)
        return first

    tree.fold(lambda leaf: leaf.position, widen)
    columns, edge = {}, float(MARGIN)
    for column, leaf in enumerate(tree.leaves()):
        known = words[leaf.position] if 0 <= leaf.position < len(words) else str(leaf.position)
        word = known if leaf.word is None else leaf.word
        width = max(width_of(word), widest.get(leaf.position, 0)) + _GAP
        columns[leaf.position] = _Placed(word, edge + width / 2, [(column, column + 1)])
        edge += width
    lanes, numbers = Lanes(), count()

    def place(node: Tree, children: list[_Placed]) -> _Placed:
        runs: list[tuple[int, int]] = []
        for first, stop in sorted(run for child in children for run in child.runs):
            runs.append((runs.pop()[0] if runs and runs[-1][1] == first else first, stop))
        xs = [child.x for child in children] or [edge]
        # Over its head, a phrase with a gap is clear of the lines that pass through the gap.
        x = xs[node.head] if len(runs) > 1 else (min(xs) + max(xs)) / 2
        half = width_of(node.label) / 2 + 6
        lowest = 1 + max((child.level for child in children), default=0)
        level = lanes.take(min(*xs, x - half), max(*xs, x + half), lowest)
        function = node.note.function if node.note and node.note.function != "--" else ""
        children.sort(key=lambda child: child.runs[:1])
        return _Placed(node.label, x, runs, level, next(numbers), function, children)

    return tree.fold(lambda leaf: columns[leaf.position], place), edge + MARGIN


def _differences(tree: Tree, other: Tree) -> dict[int, str]:
    """What `other` has in place of each phrase or tag that it lacks, by the node's number."""
    theirs = Counter(bracket for _, bracket in _constituents(other))
    lacking = []
    for number, bracket in _constituents(tree):
        if theirs[bracket]:
            theirs[bracket] -= 1
        else:
            lacking.append((number, bracket))
    instead = {bracket._replace(label=""): bracket.label for bracket in +theirs}
    return {n: instead.get(one._replace(label=""), "no such phrase") for n, one in lacking}


def _constituents(tree: Tree) -> list[tuple[int, Bracket]]:
    """As `evaluate` sees them: without traces and function tags. A tag has no `positions`."""
    labels: list[str] = []

    def number(node: Tree) -> str:
        labels.append(node.label if node.is_preterminal else plain_label(node.label))
        return str(len(labels) - 1)

    if not (numbered := without_positions(tree.relabel(number), traces(tree))):
        return []
    found = list(brackets(numbered))
    for node in numbered.subtrees():
        if node.is_preterminal:
            at = node.head_leaf.position
            found.append(Bracket(node.label, 0, at, at, False))
    return [(int(one.label), one._replace(label=labels[int(one.label)])) for one in found]


def traces(tree: Tree) -> set[int]:
    under = (node.children for node in tree.subtrees() if node.label == TRACE)
    return {leaf.position for children in under for leaf in children if isinstance(leaf, Leaf)}


def words_drawing(words: tuple[str, ...], tags: tuple[str, ...] | None) -> Drawing:
    """For a sentence that has no tree."""
    drawing = Drawing(MARGIN, 2 * MARGIN + (40 if tags else 20))
    for at, (word, tag) in enumerate(zip(words, tags or [""] * len(words), strict=True)):
        left, width = drawing.width, max(width_of(word), width_of(tag)) + _GAP
        drawing.add(
            Part(word, [(at, at + 1)]),
            "word",
            box("pad", left, MARGIN, width, 20),
            text(word, left + width / 2, MARGIN + 15, "mid"),
            text(tag, left + width / 2, MARGIN + 35, "small dim mid"),
        )
        drawing.width += width
    drawing.width += MARGIN
    return drawing
