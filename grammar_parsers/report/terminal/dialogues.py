"""Draws a dialogue for a terminal: its units in order, with arcs and the relations' names."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import click

from grammar_parsers.converters.dependencies import recursive_heads
from grammar_parsers.report.terminal.lines import Span, cells_of, fit_spans
from grammar_parsers.report.terminal.threads import DOUBTFUL
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
# By the sum of the directions in which a line leaves the cell.
_LINES = " │││─┘┐┤─└┌├─┴┬┼"
_LONGEST_NAME = 24
_LISTED_MEMBERS = 4


@dataclass(frozen=True, slots=True)
class _Row:
    """A unit has a row for each relation that arrives at it. Only the first has its text."""

    unit: int
    is_first: bool
    relation: Relation | None


def draw_dialogue(
    item: Dialogue | DialogueParse, width: int = 100, colour: bool = False, rank: int = 1
) -> Iterator[str]:
    """Each line ends with the unit's relation and its head. Arcs that find no room are left out."""
    dialogue = item if isinstance(item, Dialogue) else item.dialogue
    heads = recursive_heads(dialogue)
    rows = _rows(dialogue, heads)
    gutter = _gutter(rows, heads, max(width // 14, 1))
    digits = len(str(len(dialogue.units) - 1))
    said = [_said(dialogue, row, width) for row in rows]
    labels = [_label(dialogue, row.relation) if row.relation else "" for row in rows]
    room = width - len(gutter[0]) - digits - max(map(len, labels)) - 5
    room = min(max(room, 12), max(_size(spans) for spans in said) + 1)
    title = "Dialogue" if dialogue.id is None else str(dialogue.id)
    yield fit_spans(((title, "yellow"), (f"  {_status(item, rank)}", "dim")), width, colour)
    for row, arcs, spans, label in zip(rows, gutter, said, labels, strict=True):
        number = f" {row.unit if row.is_first else '':>{digits}} "
        shown = _size(((fit_spans(spans, room, False), None),))
        rest = width - len(arcs + number) - shown
        style = "red" if label.startswith("?") else "magenta"
        yield (
            (click.style(arcs + number, dim=True) if colour else arcs + number)
            + fit_spans(spans, room, colour)
            + fit_spans(((" " * (room + 1 - shown), None), (label, style)), max(rest, 2), colour)
        ).rstrip()
    yield ""
    for place, runner_up in enumerate(getattr(item, "runners_up", None) or (), 2):
        yield from draw_dialogue(runner_up, width, colour, place)


def _rows(dialogue: Dialogue, heads: list[int]) -> list[_Row]:
    arriving: dict[int, list[Relation | None]] = defaultdict(list)
    for relation in sorted(dialogue.relations, key=lambda one: -heads[one.x]):
        arriving[heads[relation.y]].append(relation)
    return [
        _Row(unit, rank == 0, one)
        for unit in range(len(dialogue.units))
        for rank, one in enumerate(arriving.get(unit, [None]))
    ]


def _gutter(rows: list[_Row], heads: list[int], most_lanes: int) -> list[str]:
    """The arcs from one head share a lane, and short ones lie nearest to the text."""
    first_row = {row.unit: at for at, row in enumerate(rows) if row.is_first}
    stops: dict[int, list[int]] = {}
    for at, row in enumerate(rows):
        if row.relation and (head := heads[row.relation.x]) != row.unit:
            stops.setdefault(head, [first_row[head]]).append(at)
    lanes: list[bytearray] = []
    arrows, reach = set(), [0] * len(rows)
    for start, *ends in sorted(stops.values(), key=lambda ats: max(ats) - min(ats)):
        top, bottom = min(start, *ends), max(start, *ends)
        free = (at for at, lane in enumerate(lanes) if not any(lane[top : bottom + 1]))
        if (lane := next(free, len(lanes))) == most_lanes:
            continue
        if lane == len(lanes):
            lanes.append(bytearray(len(rows)))
        for at in range(top, bottom + 1):
            lanes[lane][at] = _UP * (at > top) + _DOWN * (at < bottom)
        for at in (start, *ends):
            lanes[lane][at] |= _RIGHT
            reach[at] = max(reach[at], lane + 1)
        arrows.update(ends)
    return [
        "".join(
            _cell(lanes[lane][at], lane + 1 < reach[at]) for lane in reversed(range(len(lanes)))
        )
        + (">" if at in arrows else "─" if reach[at] else " ")
        for at in range(len(rows))
    ]


def _cell(directions: int, is_crossed: bool) -> str:
    """A line from further left passes over a lane that it does not join."""
    if not is_crossed:
        return _LINES[directions]
    return _LINES[directions | _LEFT] if directions & _RIGHT else "─"


def _said(dialogue: Dialogue, row: _Row, width: int) -> tuple[Span, ...]:
    if not row.is_first:
        return ()
    unit = dialogue.units[row.unit]
    speaker = "" if unit.speaker is None else f"{unit.speaker[:16]}: "
    return (speaker, "cyan"), (" ".join(unit.text.split(None, width))[: 2 * width], None)


def _size(spans: tuple[Span, ...]) -> int:
    return sum(cells_of(text) for text, _ in spans)


def _label(dialogue: Dialogue, relation: Relation) -> str:
    """As in "Elaboration [3 4] ← 2", where the complex unit of 3 and 4 elaborates 2."""
    is_doubtful = relation.confidence is not None and relation.confidence < DOUBTFUL
    parts = [
        "?" if is_doubtful else "",
        relation.type.replace("_", " ")[:_LONGEST_NAME],
        _argument(dialogue, relation.y) if relation.y >= len(dialogue.units) else "",
        f"← {_argument(dialogue, relation.x)}",
    ]
    return " ".join(filter(None, parts))


def _argument(dialogue: Dialogue, number: int) -> str:
    size = len(dialogue.units)
    if number < size:
        return str(number)
    seen, stack = {number}, [number]
    while stack:
        members = set(dialogue.complex_units[stack.pop() - size]) - seen
        seen |= members
        stack += [member for member in members if member >= size]
    units = sorted(member for member in seen if member < size)
    if len(units) > _LISTED_MEMBERS:
        return f"[{units[0]} … {units[-1]}]"
    return f"[{' '.join(map(str, units))}]"


def _status(item: Dialogue | DialogueParse, rank: int) -> str:
    units = len((item if isinstance(item, Dialogue) else item.dialogue).units)
    notes = [f"{units:,} unit{'s' if units > 1 else ''}"]
    if isinstance(item, DialogueParse):
        if rank > 1:
            notes.append(f"#{rank}")
        elif item.fallback or item.exact:
            notes.append("no parse: fallback" if item.fallback else "exact")
        if (rank > 1 or item.runners_up) and item.logprob is not None:
            notes.append(f"log score {item.logprob:.2f}")
    return f"({', '.join(notes)})"
