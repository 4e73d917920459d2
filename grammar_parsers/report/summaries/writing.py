"""A summary as a table for a terminal, as CSV, JSON Lines or Parquet, or as a network of people."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO

from grammar_parsers.formats.files.json.records import format_record
from grammar_parsers.formats.files.parquet import write_rows
from grammar_parsers.formats.files.xml.text import xml_lines
from grammar_parsers.formats.threads.tables.link_table import format_cell, format_row
from grammar_parsers.report.summaries.tables import Table
from grammar_parsers.report.terminal.lines import cells_of, fit_spans

# A terminal has no room for every column. The last one takes the rest of the line.
_SHOWN = {
    "conversations": {
        "start": "start", "channel": "channel", "size": "size", "people": "people",
        "seconds_to_first_reply": "first reply", "author": "author", "opening": "opening",
    },
    "unanswered": {
        "probability": "probability", "time": "time", "channel": "channel", "id": "id",
        "author": "author", "text": "text",
    },
    "people": {
        "author": "author", "messages": "messages", "conversations_started": "started",
        "replies_given": "replies given", "replies_received": "replies received",
        "median_seconds_to_reply": "median time to reply",
    },
}  # fmt: skip
_WIDEST = 14


def _drawn(table: Table, width: int) -> Iterator[str]:
    shown = _SHOWN.get(table.by) or {name: name.replace("_", " ") for name in table.columns}
    names = [name for name in shown if any(row[name] is not None for row in table)] or list(shown)
    if "channel" in names and len({row["channel"] for row in table}) < 2:
        names.remove("channel")
    is_cut = table.columns[names[-1]] == "text"
    columns, widest = [], _WIDEST if is_cut else 2 * _WIDEST
    for name in names:
        kind, room = table.columns[name], width if name == names[-1] else widest
        cells = [shown[name], *(_shown(name, kind, row[name], room) for row in table)]
        size = 0 if name == names[-1] and kind == "text" else max(map(cells_of, cells))
        pads = (" " * (size - cells_of(cell)) for cell in cells)
        is_number = kind in ("int", "float")
        columns.append([p + c if is_number else c + p for c, p in zip(cells, pads, strict=True)])
    for cells_in_row in zip(*columns, strict=True):
        *fixed, last = cells_in_row
        start = "".join(f"{cell}  " for cell in fixed)
        room = max(width - cells_of(start), _WIDEST) if is_cut else 2**20
        yield (start + fit_spans(((last, None),), room, False)).rstrip() + "\n"


def _shown(name: str, kind: str | None, value: Any, room: int) -> str:
    if value is None:
        return "-"
    if kind == "time":
        # A log with no date counts from 1970.
        return format_cell("time", value)[:16].replace("T", " ").removeprefix("1970-01-01 ")
    if "seconds" in name:
        units = ("d", 86400), ("h", 3600), ("min", 60)
        unit, size = next(
            (one for one in units if value >= 2 * one[1] or one[1] == 60 <= value), ("s", 1)
        )
        return f"{value / size:,.0f} {unit}"
    if kind in ("int", "float"):
        return f"{value:,}" if kind == "int" else f"{value:,.2f}"
    return fit_spans(((" ".join(str(value)[: 4 * room].split()), None),), room + 1, False)


def _delimited(table: Table, width: int, delimiter: str) -> Iterator[str]:
    yield "\ufeff" + format_row(table.columns, delimiter)
    kinds = [
        kind if kind in ("time", "text") else "" if kind else "id"
        for kind in table.columns.values()
    ]
    for row in table:
        yield format_row(map(format_cell, kinds, row.values()), delimiter)


def _network(table: Table, width: int) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield '<key id="label" for="node" attr.name="label" attr.type="string"/>\n'
    # Gephi and NetworkX take "weight" for an edge's strength.
    fields = {"recorded": "int", "predicted": "int", "expected": "double", "weight": "double"}
    for name, kind in fields.items():
        yield f'<key id="{name}" for="edge" attr.name="{name}" attr.type="{kind}"/>\n'
    yield '<graph edgedefault="directed">\n'
    people = dict.fromkeys(row[end] for row in table for end in ("author", "replies_to"))
    node = {name: f"n{at}" for at, name in enumerate(people)}
    for name, id_ in node.items():
        yield f'<node id="{id_}"><data key="label">{xml_lines(name)}</data></node>\n'
    for row in table:
        data = "".join(
            f'<data key="{key}">{row.get(key, row["expected"])}</data>' for key in fields
        )
        source, target = node[row["author"]], node[row["replies_to"]]
        yield f'<edge source="{source}" target="{target}">{data}</edge>\n'
    yield "</graph>\n</graphml>\n"


def write_parquet(stream: BinaryIO, table: Table) -> None:
    types = {name: kind for name, kind in table.columns.items() if kind}
    write_rows(stream, list(table.columns), (list(row.values()) for row in table), types)


# Each is given the width of the terminal.
WRITERS: dict[str, Callable[[Table, int], Iterator[str]]] = {
    "table": _drawn,
    "csv": partial(_delimited, delimiter=","),
    "tsv": partial(_delimited, delimiter="\t"),
    "jsonl": lambda table, width: map(format_record, table),
    "graphml": _network,
}
