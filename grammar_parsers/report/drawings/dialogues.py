"""Draws a dialogue: a card for each unit, and a labelled arc for each relation."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

from grammar_parsers.converters.dependencies import as_dependencies, recursive_heads
from grammar_parsers.report.drawings.elements import (
    COLOURS,
    MARGIN,
    Drawing,
    Lanes,
    Part,
    box,
    path,
    shortened,
    text,
    width_of,
    wrapped,
)
from grammar_parsers.report.terminal.threads import DOUBTFUL
from grammar_parsers.structures.dialogue import Dialogue, Relation, relation_key

_CARD, _LINE, _SLOT, _LANE = 420, 17, 19, 11
_NO_LINK = "no such link"


@dataclass(frozen=True, slots=True)
class _Arc:
    """`gold` says how gold differs, if it does. A missed arc is one that only gold has."""

    relation: Relation
    gold: str = ""
    is_missed: bool = False

    @property
    def is_doubtful(self) -> bool:
        confidence = self.relation.confidence
        return not self.is_missed and confidence is not None and confidence < DOUBTFUL

    @property
    def style(self) -> str:
        return "missed" if self.is_missed else self.relation.link or "recorded"

    @property
    def label(self) -> str:
        name, gold = (one.replace("_", " ") for one in (self.relation.type, self.gold))
        name = shortened(name, 170, 11)
        if self.is_missed:
            return f"gold: {name}"
        instead = "" if gold in ("", _NO_LINK) else f" (gold: {shortened(gold, 130, 11)})"
        return "≠ " * bool(self.gold) + "? " * self.is_doubtful + name + instead


def dialogue_drawing(dialogue: Dialogue, gold: Dialogue | None = None) -> Drawing:
    """A complex unit has a card above its first member, and a bracket to its members."""
    size = len(dialogue.units)
    arcs = _compared(dialogue, gold) if gold else list(map(_Arc, dialogue.relations))
    runs = [[(unit, unit + 1)] for unit in range(size)]
    for members in dialogue.complex_units:
        runs.append(sorted({run for member in members for run in runs[member]}))
    order = sorted(range(len(runs)), key=lambda unit: (runs[unit][0], -unit))
    row_of = {unit: row for row, unit in enumerate(order)}
    arriving: dict[int, list[_Arc]] = defaultdict(list)
    for arc in sorted(arcs, key=lambda arc: -row_of[arc.relation.x]):
        arriving[arc.relation.y].append(arc)
    lane_of = _lanes(arcs, row_of)
    labels = MARGIN + _LANE * (max(lane_of.values(), default=-1) + 1)
    left = labels + max((width_of(arc.label, 11) + 24 for arc in arcs), default=0)

    lines = [wrapped(unit.text, _CARD - 48) for unit in dialogue.units]
    names = [shortened(unit.speaker or "", _CARD - 80) for unit in dialogue.units]
    # Names are bold, and so wider than they measure.
    widths = [*(1.15 * width_of(name) for name in names), *map(width_of, chain(*lines))]
    card = _CARD if dialogue.complex_units else min(_CARD, max(widths, default=0) + 56)
    tops, bottoms, part_of, y, count = {}, {}, {}, float(MARGIN), 0
    for unit in order:
        said = len(lines[unit]) + bool(dialogue.units[unit].speaker) if unit < size else 1
        tops[unit], part_of[unit] = y, count
        bottoms[unit] = y + max(_LINE * max(said, 1) + 12, _SLOT * len(arriving[unit]) + 16)
        y, count = bottoms[unit] + 6, count + 1 + len(arriving[unit])

    drawing, brackets = Drawing(left + card + MARGIN, y + MARGIN), Lanes()
    speakers: dict[str | None, int] = {}
    for unit in order:
        top, head = tops[unit], -1
        for slot, arc in enumerate(arriving[unit], 1):
            x, head = arc.relation.x, len(drawing.parts)
            lane = labels - _LANE * (lane_of[x, arc.style] + 1)
            shapes = _arrow(arc, left, lane, bottoms[x] - 7, top + _SLOT * slot - 1)
            up = part_of[x] + len(arriving[x])
            drawing.add(_arc_part(arc, up, runs), f"arc {arc.style}", *shapes)
        shapes = [box("card", left, top, card, bottoms[unit] - top)]
        shapes.append(text(str(unit), left + 28, top + 19, "small dim end"))
        if unit < size:
            speaker = dialogue.units[unit].speaker or ""
            colour = speakers.setdefault(speaker, len(speakers) % COLOURS + 1)
            shapes.append(text(names[unit], left + 38, top + 19, f"name c{colour}"))
            for at, line in enumerate(lines[unit], bool(speaker)):
                shapes.append(text(line, left + 38, top + 19 + _LINE * at))
            drawing.add(Part(f"Unit {unit}", runs[unit], head), "unit", *shapes)
            continue
        members = dialogue.complex_units[unit - size]
        listed, ends = ", ".join(map(str, members)), [tops[one] + 14 for one in (unit, *members)]
        edge = left + card + _LANE * (brackets.take(min(ends), max(ends)) + 1)
        drawing.width = max(drawing.width, edge + MARGIN)
        ticks = (step for end in ends for step in ("M", left + card, end, "H", edge))
        shapes.append(path("line", "M", edge, min(ends), "V", max(ends), *ticks))
        shapes.append(text(shortened(f"Complex unit of {listed}", 360), left + 38, top + 19, "dim"))
        part = Part(f"Complex unit {unit}", runs[unit], head, [("Members", listed)])
        drawing.add(part, "complex", *shapes)
    return drawing


def _compared(dialogue: Dialogue, gold: Dialogue) -> list[_Arc]:
    """Head to head, as `evaluate` scores them."""
    heads = recursive_heads(dialogue)
    right: dict[tuple[int, int], dict[str, Relation]] = defaultdict(dict)
    for one in as_dependencies(gold).relations:
        right[one.x, one.y][relation_key(one.type)] = one
    arcs: list[_Arc] = []
    found: set[tuple[tuple[int, int], str]] = set()
    for one in dialogue.relations:
        pair, key = (heads[one.x], heads[one.y]), relation_key(one.type)
        known = right.get(pair, {})
        # A wrong label on a right link is one difference, and its arc names the right labels.
        found.update((pair, one) for one in ([key] if key in known else known))
        names = ", ".join(other.type for other in known.values()) or _NO_LINK
        arcs.append(_Arc(one, "" if key in known or pair[0] == pair[1] else names))
    for pair, known in right.items():
        missed = (one for key, one in known.items() if (pair, key) not in found)
        arcs += (_Arc(one, "only gold has this relation", True) for one in missed)
    return arcs


def _lanes(arcs: list[_Arc], row_of: dict[int, int]) -> dict[tuple[int, str], int]:
    """The arcs of one head and one style share a lane, and short ones lie nearest to the text."""
    ends: dict[tuple[int, str], list[float]] = {}
    for arc in arcs:
        x, y = arc.relation.x, arc.relation.y
        # An arc leaves its card lower down than others arrive.
        ends.setdefault((x, arc.style), [row_of[x] + 0.5]).append(row_of[y])
    lanes = Lanes()
    by_length = sorted(ends, key=lambda key: max(ends[key]) - min(ends[key]))
    return {key: lanes.take(min(ends[key]), max(ends[key])) for key in by_length}


def _arrow(arc: _Arc, left: float, lane: float, start: float, end: float) -> list[str]:
    bend = 8 if end > start else -8
    out = "M", left, start, "H", lane + 8, "q -8 0 -8", bend
    width = width_of(arc.label, 11) + 8
    return [
        box("pad", left - width - 8, end - 15, width, 17),
        path("line", *out, "V", end - bend, "q 0", bend, 8, bend, "H", left - 6),
        path("tip", "M", left, end, "l -7 -4 v 8 z"),
        text(arc.label, left - 12, end - 5, "label end"),
    ]


def _arc_part(arc: _Arc, up: int, runs: list[list[tuple[int, int]]]) -> Part:
    one, facts = arc.relation, []
    if not arc.is_missed:
        facts.append(("Link", arc.style))
        if one.link == "predicted" and one.confidence is not None:
            facts.append(("Confidence", f"{one.confidence:.2f}"))
    if arc.gold:
        facts.append(("Gold", arc.gold))
    name = f"{one.type}, {one.x} → {one.y}"
    return Part(name, runs[one.y], up, facts, runs[one.x], bool(arc.gold), arc.is_doubtful)
