"""pandas tables, in and out. Only `to_frame` imports pandas."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from typing import Any

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.threads.tables.columns import distinct_names, fields_named
from grammar_parsers.formats.threads.tables.link_table import link_records
from grammar_parsers.formats.threads.tables.threads import read_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Thread


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def read_frame(
    frame: Any, reading: Reading, ignore_links: bool = False
) -> Iterator[Thread | ChatLog]:
    """A named index counts as columns. An unnamed one holds the ids if parents need them. A row's
    place is its position, from 0."""
    labels = [*frame.columns, *frame.index.names]
    fields = fields_named(labels) | set(reading.columns)
    if "parent" in fields and "id" not in fields and frame.index.names == [None]:
        frame = frame.rename_axis("id")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    names = distinct_names(frame.columns)
    rows = enumerate(frame.itertuples(index=False, name=None))
    cells = ((at, [_plain(cell) for cell in row]) for at, row in rows)
    records = (
        (f"the frame, row {at}", dict(zip(names, row, strict=True)))
        for at, row in cells
        if any(cell is not None for cell in row)
    )
    return read_table(names, records, "the frame", reading, ignore_links)


def _plain(cell: Any, depth: int = 0) -> Any:
    """As JSON could hold it."""
    if type(cell) in (str, int, bool):
        return cell
    if isinstance(cell, Mapping) and depth < 20:
        return {str(key): _plain(value, depth + 1) for key, value in cell.items()}
    if hasattr(cell, "tolist"):
        cell = cell.tolist()
    if isinstance(cell, list | tuple) and depth < 20:
        return [_plain(value, depth + 1) for value in cell]
    if sys.modules["pandas"].isna(cell) is True:
        return None
    if isinstance(cell, date | time):
        return cell.isoformat()
    return cell if type(cell) in (int, float, bool) else str(cell)


def to_frame(items: Any) -> Any:
    """A DataFrame with a row for each post of some threads or their parses, or for each relation of
    dialogues or documents. Times are in UTC, and `read` takes the frame of threads back."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas. Run pip install pandas.") from None
    found = items if isinstance(items, Iterable) else [items]
    tables = (link_records(item, number) for number, item in enumerate(found, 1))
    frame = pandas.DataFrame([record for table in tables for record in table])
    if "time" in frame:
        microseconds = (frame["time"].astype(float) * 1e6).round()
        frame["time"] = pandas.to_datetime(microseconds, unit="us", utc=True)
    return frame
