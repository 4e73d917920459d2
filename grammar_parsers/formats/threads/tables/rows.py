"""Reads each row of a table as a post, whatever the table was stored in."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.results import LINKS, take_link
from grammar_parsers.formats.threads.tables.cells import NULLS, id_in, unguarded
from grammar_parsers.formats.threads.tables.columns import (
    FIELDS,
    choose_columns,
    column_named,
    name_key,
)
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post

Record = tuple[str, dict[str, Any]]
PREDICTED = "predicted_parent"
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s?[AaPp]\.?[Mm]\.?)?")
_NO_TIME = {*NULLS, "None", "none", "-", "0000-00-00 00:00:00"}
_DISCORD = {"author", "date", "content", "attachments"}
_DISCORD_ALL = {*_DISCORD, "authorid", "reactions"}
TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "ergebnis"}
_PERSON_KEYS = ("username", "login", "screen_name", "name", "id")


class Row(NamedTuple):
    """A tuple, as it waits on disk. `time` is still as spelt."""

    place: str
    thread: str | None
    id: str | None
    parent: str | None
    author: str | None
    time: Any
    text: str
    title: str | None
    extra: dict[str, Any]


def is_link_table(names: Sequence[Any]) -> bool:
    """Whether link_table.py wrote it, so that its cells are exact but for their guards."""
    return {"parent", "link", "confidence"} <= set(map(name_key, names))


class RowReader:
    def __init__(
        self, names: Sequence[str], place: str, reading: Reading, ignore_links: bool
    ) -> None:
        self.columns = choose_columns(names, reading.columns, place)
        self._tally, self._times = reading.tally, Times(reading.dates, serial_days=True)
        self.is_ours = is_link_table(names)
        others = [name for name in names if name not in self.columns.values()]
        self._date = column_named(others, "date datum fecha day")
        self._selftext = column_named(others, "selftext")
        # A column that lost to another must not be written over the field of its name.
        self._kept = {name: f"input_{name}" if name in FIELDS else name for name in others}
        if self.is_ours:
            ours = {name_key(key): key for key in ("link", "confidence", "extra", "log", PREDICTED)}
            self._kept |= {name: ours[name_key(name)] for name in others if name_key(name) in ours}
        self._predicted = column_named(others, name_key(PREDICTED)) or PREDICTED
        self.channel = None
        if "thread" in self.columns:
            if ignore_links:
                self.columns.pop("parent", None)
        # A YouTube comment's channel is its author.
        elif not column_named(names, "cid commentid"):
            self.channel = column_named(others, "channel channelid channelname room kanal canal")
        self.is_chat = bool(self.channel) or _DISCORD <= set(map(name_key, names)) <= _DISCORD_ALL

    def rows(self, records: Iterable[Record]) -> Iterator[tuple[Any, ...]]:
        count = 0
        for place, cells in records:
            if self._is_total(cells):
                self._tally.skipped("rows of totals")
                continue
            count += 1
            yield tuple(self._row(place, cells))
        taken = ", ".join(f"{field}={name}" for field, name in self.columns.items())
        self._tally.read(f"rows (columns {taken})", count)

    def _is_total(self, cells: dict[str, Any]) -> bool:
        if str(next(iter(cells.values()), "")).rstrip(":").lower() not in TOTALS:
            return False
        return not self.is_ours and not cells.get(self.columns["text"])

    def _row(self, place: str, cells: dict[str, Any]) -> Row:
        column = self.columns.get
        thread, id_, parent = (
            id_in(cells.get(name), name, place) if (name := column(field)) else None
            for field in ("thread", "id", "parent")
        )
        if self.channel:
            thread = id_in(cells.get(self.channel), self.channel, place)
        if self.is_ours:
            predicted = id_in(cells.get(self._predicted), self._predicted, place)
            cells = {
                name: unguarded(cell, name == column("author")) for name, cell in cells.items()
            } | {self._predicted: predicted}
        extra = {key: cells[name] for name, key in self._kept.items() if name in cells}
        author, text, title = (self._words(cells, f, place) for f in ("author", "text", "title"))
        if not text and self._selftext and isinstance(extra.get(self._selftext), str):
            text = extra.pop(self._selftext)
        time = self._time(cells, extra)
        self._times.see(time, place)
        name, heading = (None if one in NULLS else one or None for one in (author.strip(), title))
        return Row(place, thread, id_, parent, name, time, text, heading, extra)

    def _words(self, cells: dict[str, Any], field: str, place: str) -> str:
        cell = cells.get(self.columns.get(field, ""))
        if isinstance(cell, str):
            return cell
        if isinstance(cell, dict) and field == "author":
            cell = next((cell[key] for key in _PERSON_KEYS if cell.get(key)), cell or None)
        if isinstance(cell, dict | list):
            raise InputError(
                f'{place}: "{self.columns[field]}" holds a list or an object. Flatten it, or name'
                f" another column, as in --columns {field}=NAME."
            )
        if isinstance(cell, float):
            return "" if cell != cell else str(cell).removesuffix(".0")
        return "" if cell is None else str(cell)

    def _time(self, cells: dict[str, Any], extra: dict[str, Any]) -> Any:
        time = cells.get(self.columns.get("time", ""))
        if not isinstance(time, str):
            return time
        time = unguarded(time.strip(), is_id=True)
        if not _CLOCK.fullmatch(time):
            return None if time in _NO_TIME else time
        if self._date and isinstance(date := cells.get(self._date), str) and date:
            return f"{date.removesuffix('T00:00:00')} {time}"
        self._tally.repaired("times of day with no date (kept as clock)")
        extra["clock"] = time
        return None

    def post(self, row: Row, position: int) -> Post:
        """Only once every row is read, as any of them may settle the order of day and month."""
        time = self._times.read(row.time, row.place, "or leave times out with --columns time=")
        extra, link, confidence = row.extra, None, None
        if self.is_ours:
            extra = {key: cell for key, cell in extra.items() if cell not in (None, "")}
            if (kind := name_key(extra.get("link"))) in LINKS:
                extra["link"] = kind
                link, confidence = take_link(extra, row.place)
            extra |= _packed(extra)
        id_ = str(position) if row.id is None else row.id
        return Post(id_, row.text, row.author, time, row.parent, link, confidence, extra)


def _packed(extra: dict[str, Any]) -> dict[str, Any]:
    try:
        found = json.loads(extra["extra"])
    except (KeyError, TypeError, ValueError, RecursionError):
        return {}
    if not isinstance(found, dict):
        return {}
    del extra["extra"]
    return {key: value for key, value in found.items() if key not in FIELDS}
