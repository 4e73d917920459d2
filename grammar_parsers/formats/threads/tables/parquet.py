"""Tables of posts, and of links, in Parquet."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from grammar_parsers.formats.files.parquet import is_parquet, read_rows, write_rows
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.format import Destination, Format
from grammar_parsers.formats.threads.nested.posts import read_nested
from grammar_parsers.formats.threads.tables.cells import guarded
from grammar_parsers.formats.threads.tables.link_table import IDS, link_rows, one_kind
from grammar_parsers.formats.threads.tables.rows import is_link_table
from grammar_parsers.formats.threads.tables.threads import read_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Thread

_TYPES = {
    "time": "time",
    "confidence": "float",
    "score": "float",
    "head": "int",
    "dependent": "int",
}


def read_parquet(path: Path, reading: Reading, ignore_links: bool) -> Iterator[Thread | ChatLog]:
    rows = read_rows(path)
    if not (first := next(rows, None)):
        return
    names = list(first[1])
    records: Iterator[tuple[str, dict[str, Any]]] = chain([first], rows)
    if is_link_table(names):
        # Only a spreadsheet needs the apostrophes that the reader of such a table takes off.
        records = ((place, _as_in_csv(cells)) for place, cells in records)
    elif reading.format != "documents" and any(
        isinstance(cell, list | dict) for cell in first[1].values()
    ):
        yield from read_nested(records, str(path), reading, ignore_links, path.stem)
        return
    yield from read_table(names, records, str(path), reading, ignore_links)


def _as_in_csv(cells: dict[str, Any]) -> dict[str, Any]:
    return {k: guarded(v, k in IDS) if isinstance(v, str) else v for k, v in cells.items()}


def write_links(stream: BinaryIO, items: Iterable[Any], to: Destination) -> None:
    tables = link_rows(one_kind(items, to))
    header, first = next(tables, ([], []))
    own = header if "thread" not in header else header[: header.index("title") + 1]
    types = {name: _TYPES.get(name, "text") for name in own}
    rows = chain(first, (row for _, later in tables for row in later))
    write_rows(stream, header, rows, types | {"extra": "text", "predicted_parent": "text"})


FORMAT = Format(
    "parquet",
    "A table of posts, or of links, in Parquet",
    (".parquet",),
    has_rows=True,
    recognises_path=is_parquet,
    read_path=read_parquet,
    write_bytes=dict.fromkeys(("threads", "dialogues", "documents"), write_links),
    best_only=True,
    of_links=True,
)
