"""A generic bottom-up passive chart (Lobin et al., section 3.4.3), which knows nothing of RST.

An edge's score is its reductions' sum times a mean of its children's scores. A base element
scores 1. Beyond the paper are pruning, and the cue list "best", that of the best analysis.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grammar_parsers._ext import passive_chart

MEANS = ("product", "geometric", "arithmetic", "quadratic", "maximum")
CUE_LISTS = ("intersection", "union", "majority", "best")


class Reduction(NamedTuple):
    """Joins an edge of category `left` with one of category 0 at `split`, into one of `result`.

    The span starts and stops within the inclusive bounds. One derivation uses a `cue` in one place
    only; -1 is no cue. `weights` are for children of one and one, one and several, several and one,
    and several and several base elements.
    """

    split: int
    start_low: int
    start_high: int
    stop_low: int
    stop_high: int
    left: int
    result: int
    rank: int
    outcome: int
    cue: int
    weights: tuple[float, ...]


class Step(NamedTuple):
    """`fired` are the positions of the reductions that add up to the log score `own`."""

    start: int
    split: int
    stop: int
    own: float
    fired: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Derivation:
    """Steps in preorder, and their own log score, whatever packing made of it."""

    steps: tuple[Step, ...]
    score: float


@dataclass(frozen=True, slots=True)
class ChartResult:
    """With no full parse, `pieces` are the longest edges, and the one derivation is all of theirs.

    `analyses` counts what was built, before packing or pruning made `edges` of it.
    """

    derivations: list[Derivation]
    pieces: list[tuple[int, int]]
    exact: bool
    edges: int
    analyses: int


def parse_chart(
    size: int,
    reductions: Sequence[Reduction],
    *,
    packing: bool = True,
    combine: str = "product",
    combine_packed: str = "maximum",
    cue_lists: str = "best",
    span_limit: int | None = None,
    beam: int | None = None,
    budget: int = 3_000_000,
    count: int = 1,
) -> ChartResult:
    """A span of over `span_limit` elements is built only if it ends the input."""
    rows = np.array([one[:-1] for one in reductions], np.int32).reshape(-1, 10)
    weights = np.array([one.weights for one in reductions], np.float64).reshape(len(rows), 4)
    if min(size, count, budget, *(bound for bound in (span_limit, beam) if bound is not None)) < 1:
        raise ValueError("the size, the count and the limits must be at least 1")
    if ((rows[:, 0] < 1) | (rows[:, 0] >= size)).any() or (rows[:, 5:9] < 0).any():
        raise ValueError("a reduction has a split outside the input, or a negative number")
    if not (np.isfinite(weights) & (weights > 0)).all():
        raise ValueError("a reduction has a weight that is not positive")
    order = np.lexsort((rows[:, 8], rows[:, 7], rows[:, 6], rows[:, 0]))
    pieces, exact, edges, analyses = passive_chart.parse(
        size, rows[order], weights[order],
        int(rows[:, 5:7].max(initial=0)) + 1, int(rows[:, 9].max(initial=-1)) + 1,
        packing, MEANS.index(combine), MEANS.index(combine_packed), CUE_LISTS.index(cue_lists),
        min(span_limit or size, size), max(beam or budget, count), budget, count,
    )  # fmt: skip
    given = order.tolist()

    def derivation(found: list[tuple[int, int, int, float, tuple[int, ...]]]) -> Derivation:
        steps = tuple(Step(*step[:4], tuple(given[row] for row in step[4])) for step in found)
        return Derivation(steps, _score(steps, combine))

    if len(pieces) == 1:
        ranked = sorted(map(derivation, pieces[0][2]), key=lambda one: -round(one.score, 8))
    else:
        ranked = [derivation([step for *_, found in pieces for step in found[0]])]
    return ChartResult(ranked, [piece[:2] for piece in pieces], exact, edges, analyses)


def _score(steps: Sequence[Step], mean: str) -> float:
    inside: dict[tuple[int, int], float] = {}
    for start, split, stop, own, _ in reversed(steps):
        low, high = sorted((inside.pop((start, split), 0.0), inside.pop((split, stop), 0.0)))
        if mean in ("product", "geometric"):
            children = (low + high) / (1 if mean == "product" else 2)
        elif mean == "maximum":
            children = high
        else:
            power = 1 if mean == "arithmetic" else 2
            children = high + math.log((1 + math.exp(power * (low - high))) / 2) / power
        inside[start, stop] = own + children
    return sum(inside.values())
