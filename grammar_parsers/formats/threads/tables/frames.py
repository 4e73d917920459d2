"""pandas tables, in and out. Only `to_frame` imports pandas."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, time
from itertools import islice
from typing import TYPE_CHECKING, Any

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.threads.tables.columns import (
    choose_columns,
    distinct_names,
    fields_named,
)
from grammar_parsers.formats.threads.tables.guessing import SAMPLE, Samples
from grammar_parsers.formats.threads.tables.link_table import link_records
from grammar_parsers.formats.threads.tables.rows import Record, is_link_table
from grammar_parsers.formats.threads.tables.threads import read_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Thread

if TYPE_CHECKING:
    from pandas import DataFrame

_IDS = ("id", "parent", "predicted_parent")


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def read_frame(
    frame: Any, reading: Reading, ignore_links: bool = False
) -> Iterator[Thread | ChatLog]:
    """A row's place is its position, from 0."""
    frame = with_index_columns(frame, reading.columns)
    names = distinct_names(frame.columns)
    found = read_table(names, _records(frame), "the frame", reading, ignore_links)
    chosen = {} if reading.format == "documents" else frame_columns(frame, reading.columns)
    counted = {f for f, name in chosen.items() if _are_integers(frame.iloc[:, names.index(name)])}
    return (with_integers(record, counted) for record in found) if counted else found


def _records(frame: Any) -> Iterator[Record]:
    names = distinct_names(frame.columns)
    for at, row in enumerate(frame.itertuples(index=False, name=None)):
        cells = [_plain(cell) for cell in row]
        if any(cell is not None for cell in cells):
            yield f"the frame, row {at}", dict(zip(names, cells, strict=True))


def frame_columns(frame: Any, given: Mapping[str, str]) -> dict[str, str]:
    """The column that reading takes for each field, but for paths into a column of objects."""
    names = distinct_names(frame.columns)
    first = () if is_link_table(names) else islice(_records(frame), SAMPLE)
    chosen = choose_columns(names, given, "the frame", Samples(cells for _, cells in first))
    return {field: name for field, name in chosen.items() if name in names}


def _are_integers(column: Any) -> bool:
    return column.dropna().infer_objects().dtype.kind in "iu"


def with_index_columns(frame: Any, columns: Mapping[str, str]) -> Any:
    """A named index counts as columns. An unnamed one holds the ids if parents need them."""
    fields = fields_named([*frame.columns, *frame.index.names]) | set(columns)
    if "parent" in fields and "id" not in fields and frame.index.names == [None]:
        frame = frame.rename_axis("id")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def with_integers(record: Thread | ChatLog, fields: set[str]) -> Thread | ChatLog:
    """Ids are text. As in JSON, `extra` keeps those that were integers, to be given back."""

    def noted(one: Any, field: str) -> Any:
        is_integer = field in fields and str(one.id).removeprefix("-").isdecimal()
        return replace(one, extra={**one.extra, "id": int(one.id)}) if is_integer else one

    if isinstance(record, ChatLog):
        return replace(record, messages=tuple(noted(post, "id") for post in record.messages))
    return noted(replace(record, posts=tuple(noted(post, "id") for post in record.posts)), "thread")


def own_ids(thread: Thread) -> dict[Any, Any]:
    """For each post's id, that id as the input had it."""
    return {post.id: _own_id(post) for post in thread.posts}


def _own_id(one: Any) -> Any:
    return one.extra["id"] if type(one.extra.get("id")) is int else one.id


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


def to_frame(items: Any) -> "DataFrame":
    """Give the links of parses or records as a DataFrame.

    Parameters
    ----------
    items : a parse or a record, or an iterable of them
        Threads, dialogues or documents.

    Returns
    -------
    DataFrame
        A row for each post of a thread, or for each relation of a dialogue or a document. Times
        are in UTC. `read` takes the frame of threads back.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> frame = gp.to_frame(gp.parse_all(gp.sample_path("thread")))
    >>> frame.loc[1, ["id", "parent", "author"]].tolist()
    ['p1', 'p0', 'tobin']
    """
    if is_frame(items) or isinstance(items, str | os.PathLike):
        raise TypeError("to_frame takes parses or records. Get them from gp.parse_all or gp.read.")
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas. Run pip install pandas.") from None
    found = items if isinstance(items, Iterable) else [items]
    rows = [row for number, item in enumerate(found, 1) for row in _rows(item, number)]
    frame = pandas.DataFrame(rows)
    for name in frame.columns.intersection(_IDS):
        ids = [row.get(name) for row in rows]
        if {type(id_) for id_ in ids} == {int, type(None)}:
            # pandas would make floats of them.
            frame[name] = pandas.array(ids)
    if "time" in frame:
        microseconds = (frame["time"].astype(float) * 1e6).round()
        frame["time"] = pandas.to_datetime(microseconds, unit="us", utc=True)
    return frame


def _rows(item: Any, number: int) -> Iterator[dict[str, Any]]:
    thread = record_of(item)
    ids = own_ids(thread) if isinstance(thread, Thread) else {}
    for row in link_records(item, number):
        if ids:
            row |= {name: ids.get(row[name], row[name]) for name in _IDS if name in row}
            row["thread"] = row["thread"] if thread.id is None else _own_id(thread)
        yield row
