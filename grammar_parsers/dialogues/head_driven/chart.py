"""Gives the head-driven chart its scores as arrays, and builds the tree that it finds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext.collins import Chart
from grammar_parsers.converters.headed_tree import PASS
from grammar_parsers.dialogues.head_driven.events import NODES
from grammar_parsers.structures.tree import Leaf, Tree

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class ChartScores:
    """Log weights for n units with T tags each, L labels and heads of at most W units.

    The last label is Segment, and a parent may also be Pass (L). ext/collins.pyx lists the heads.

    - `kinds[unit, tag]` picks the row of the next three.
    - `rules[kind, turn changes, parent, head, modifier]`, where modifier L means none.
    - `repeats[kind, turn changes, parent]`: each ignorable unit after a head's first.
    - `priors[kind, edge]`: for the beam alone; the edges are the labels and then the heads.
    - `tags[unit, tag]`: the unit heads its nodes with that tag.
    - `pairs[unit, distance - 1, tag, dependent's tag, modifier]`: a relation daughter's head unit.
    - `skips[unit, distance - 1, tag]`: the unit at that distance is ignorable.
    - `starts[unit, tag]`: the unit heads the root, and those before it are ignorable.
    """

    rules: Floats
    repeats: Floats
    priors: Floats
    kinds: NDArray[np.int32]
    tags: Floats
    pairs: Floats
    skips: Floats
    starts: Floats
    turns: NDArray[np.int32]

    def __post_init__(self) -> None:
        size, width, choices, _, labels = self.pairs.shape
        kinds, classes, _, heads, _ = self.rules.shape
        shapes: tuple[tuple[NDArray[Any], tuple[int, ...]], ...] = (
            (self.rules, (kinds, classes, labels + 1, heads, labels + 1)),
            (self.repeats, (kinds, classes, labels + 1)),
            (self.priors, (kinds, labels + heads)),
            (self.pairs, (size, width, choices, choices, labels)),
            (self.skips, (size, width, choices)),
            (self.turns, (size,)),
            *((array, (size, choices)) for array in (self.kinds, self.tags, self.starts)),
        )
        if (
            any(array.shape != shape or not array.size for array, shape in shapes)
            or not all(array.max() < np.inf for array, _ in shapes)
            or heads - NODES not in (labels, 2 * labels)
            or not 0 <= self.kinds.min() <= self.kinds.max() < kinds
            or (np.diff(self.turns) < 0).any()
        ):
            raise ValueError("the chart's scores do not fit together, or one is NaN or +inf")


@dataclass(frozen=True, slots=True)
class ChartResult:
    """`trees` are best first, each with its score. There may be none."""

    trees: list[tuple[Tree, float]]
    pruned: bool


def best_trees(
    scores: ChartScores,
    labels: Sequence[str],
    tag_names: Sequence[Sequence[str]],
    ignorable_tag: Callable[[int | None, int, int], str],
    beam: int | None,
    count: int = 1,
) -> ChartResult:
    """`ignorable_tag(head, head's tag, unit)` tags an ignored unit. An opening one has no head."""
    chart = Chart(
        scores.rules, scores.repeats, scores.priors, scores.kinds, scores.tags, scores.pairs,
        scores.skips, scores.starts, scores.turns, min(beam or 2**62, 2**62),
    )  # fmt: skip
    names = [*labels, PASS]

    def tree_of(steps: list[tuple[int, ...]]) -> Tree:
        built: dict[tuple[int, int], Tree] = {}
        for start, end, tag, parent, head, split in reversed(steps):
            if head >= NODES:
                children = [built.pop((start, split))]
            else:
                children = [Tree(tag_names[start][tag], (Leaf(start),))]
                children += [
                    Tree(ignorable_tag(start, tag, at), (Leaf(at),))
                    for at in range(start + 1, split)
                ]
            if split < end:
                children.append(built.pop((split, end)))
            built[start, end] = root = Tree(names[parent], tuple(children))
        opening = [Tree(ignorable_tag(None, 0, at), (Leaf(at),)) for at in range(steps[0][0])]
        return Tree(root.label, (*opening, *root.children), len(opening))

    trees = [(tree_of(steps), score) for score, steps in chart.ranked(min(count, 2**62))]
    return ChartResult(trees, chart.pruned)
