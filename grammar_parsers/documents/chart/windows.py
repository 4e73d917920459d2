"""Cuts a long document into windows, which keeps the chart's time linear in its length."""

from collections.abc import Sequence

import numpy as np

from grammar_parsers.documents.layout import Clause

# Longer than all but a few documents of the corpora.
WINDOW = 300


def windows(clauses: Sequence[Clause]) -> tuple[list[tuple[int, int]], list[tuple[int, int, int]]]:
    """The windows as (start, stop), and the splits that join them as (start, middle, stop).

    A span is cut at its strongest boundary: a heading, then a paragraph, then a sentence. Among
    equals it is the one nearest the middle.
    """
    strength = np.array([0, *map(_strength, clauses, clauses[1:])])
    found, joins, waiting = [], [], [(0, len(clauses))]
    while waiting:
        start, stop = waiting.pop()
        if stop - start <= WINDOW:
            found.append((start, stop))
            continue
        inner = strength[start + 1 : stop]
        # A document's title makes a poor cut.
        inner = np.where(np.arange(len(inner)) < WINDOW // 30, np.minimum(inner, 0), inner)
        best = start + 1 + np.flatnonzero(inner == inner.max())
        middle = int(best[np.abs(2 * best - start - stop).argmin()])
        joins.append((start, middle, stop))
        waiting += [(middle, stop), (start, middle)]
    return found, joins


def _strength(before: Clause, clause: Clause) -> int:
    if clause.paragraph == before.paragraph:
        return int(clause.sentence != before.sentence)
    if before.block and before.block.kind == "heading":
        return 1
    return max(20 - clause.block.level, 3) if clause.block and clause.block.kind == "heading" else 2
