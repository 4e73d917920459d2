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
    DATES,
    FIELDS,
    choose_columns,
    column_named,
    fields_named,
    name_key,
)
from grammar_parsers.formats.threads.tables.guessing import Samples, leaves, text_in, value_at
from grammar_parsers.formats.threads.tables.markup import plain_text_of
from grammar_parsers.formats.threads.tables.name_parts import parts_of, rank
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Post

Record = tuple[str, dict[str, Any]]
PREDICTED = "predicted_parent"
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s?[AaPp]\.?[Mm]\.?)?")
_NO_TIME = {*NULLS, "None", "none", "-", "0000-00-00 00:00:00"}
_DISCORD = {"author", "date", "content", "attachments"}
_DISCORD_ALL = {*_DISCORD, "authorid", "reactions"}
TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "ergebnis"}
_PERSON_KEYS = ("username", "login", "screen_name", "name")
_CHANNELS = "channel channelid channelname room kanal canal roomid roomname rid chatid chatname"
_MODELS = {"assistant", "gpt", "model", "chatgpt"}
_MEDIA = {"photos", "videos", "audio", "gifs", "sticker", "stickers", "share", "attachments",
          "attached", "files", "file", "media", "image", "images", "embeds", "call"}  # fmt: skip
# What the reader of a nested file knows of a row, beside its cells. No column has such a name.
KNOWN = {field: f"\0{field}" for field in (*FIELDS, "channel")}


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
        self,
        names: Sequence[str],
        place: str,
        reading: Reading,
        ignore_links: bool,
        samples: Samples,
        is_export: bool = False,
    ) -> None:
        self.is_ours, self.is_export, self.reading = is_link_table(names), is_export, reading
        usable = Samples() if self.is_ours else samples
        self.columns = choose_columns(names, reading.columns, place, usable, is_export)
        self._tally, self._times = reading.tally, Times(reading.dates, serial_days=True)
        self._known = {f for f in KNOWN if KNOWN[f] in names and f not in reading.columns}
        if "id" in reading.columns and KNOWN["id"] in names:
            self._known.add("id")
        self._above: str | None = None
        text = self.columns["text"]
        sample = [text_in(value_at(row, text)) for row in usable.first]
        speakers = samples.values.get(self.columns.get("author", ""), ())
        is_with_model = not _MODELS.isdisjoint(map(str, speakers))
        is_plain = "text" in self._known or is_with_model
        self._plain = (
            None if is_plain else plain_text_of(text, list(filter(None, sample)), is_export)
        )
        others = [n for n in names if n not in self.columns.values() and n not in KNOWN.values()]
        self._date = column_named(others, DATES)
        self._selftext = column_named(others, "selftext")
        # A column that lost to another must not be written over the field of its name.
        self._kept = {name: f"input_{name}" if name in FIELDS else name for name in others}
        if self.is_ours:
            ours = {name_key(key): key for key in ("link", "confidence", "extra", "log", PREDICTED)}
            self._kept |= {name: ours[name_key(name)] for name in others if name_key(name) in ours}
        self._predicted = column_named(others, name_key(PREDICTED)) or PREDICTED
        if "thread" not in reading.columns and self._known & {"thread", "channel"}:
            if "channel" in self._known or "thread" not in self.columns:
                self.columns.pop("thread", None)
            elif not is_export or len(set(map(str, samples.values[KNOWN["thread"]]))) == 1:
                self._known -= {"thread", "title"}
        self.channel = None
        if self.has("thread"):
            if ignore_links:
                self.columns.pop("parent", None)
                self._known.discard("parent")
        # A YouTube comment's channel is its author.
        elif not column_named(names, "cid commentid"):
            named = [name for name in others if name in samples.values or not is_export]
            self.channel = column_named(named, _CHANNELS)
            if "channel" in self._known and (
                KNOWN["channel"] in samples.values or not self.channel
            ):
                self.channel = KNOWN["channel"]
        self.is_chat = bool(self.channel) or _DISCORD <= set(map(name_key, names)) <= _DISCORD_ALL
        # A chat with a model is one conversation.
        if is_with_model and self.channel:
            self.is_chat = False

    def has(self, field: str) -> bool:
        return field in self.columns or field in self._known

    def warn_of_gaps(self, place: str, samples: Samples) -> None:
        missing = [f for f in ("author", "time") if not (self.has(f) or f in self.reading.columns)]
        taken = [*self.columns.values(), self.channel or "", self._date or ""]
        taken += [name for name in samples.values if fields_named([name]) - {"author", "time"}]
        for field in missing:
            if likely := samples.likely(field, taken):
                listed = ", ".join(f'"{name[:40]}"' for name in likely)
                warn(
                    f"{place}: no column is known to hold the {field}. If one of {listed} does,"
                    f' name it, as in --columns "{field}={likely[0]}".'
                )
            elif field == "author" and self.is_export:
                warn(f"{place}: no column holds the author, so the posts have none.")
        is_bare = len(missing) == 2 and not any(map(self.has, ("parent", "thread")))
        if is_bare and not self.channel and len(samples.first) > 1:
            warn(
                f"{place}: the texts have no author, time or parent, and are read as the posts of"
                " one thread. If each is a text of its own, pass --from documents."
            )

    def rows(self, records: Iterable[Record]) -> Iterator[tuple[Any, ...]]:
        count = 0
        for place, cells in records:
            if self._is_total(cells):
                self._tally.skipped("rows of totals")
                continue
            try:
                row = self._row(place, cells)
            except InputError as error:
                self.reading.skip(error, "rows")
                continue
            count += 1
            yield tuple(row)
        taken = ", ".join(f"{field}={name}" for field, name in self.columns.items())
        self._tally.read(f"rows (columns {taken})", count)

    def _is_total(self, cells: dict[str, Any]) -> bool:
        if str(next(iter(cells.values()), "")).rstrip(":").lower() not in TOTALS:
            return False
        return not self.is_ours and not cells.get(self.columns["text"])

    def _row(self, place: str, cells: dict[str, Any]) -> Row:
        column = self.columns.get
        thread, id_, parent = (
            id_in(value_at(cells, name), name, place) if (name := column(field)) else None
            for field in ("thread", "id", "parent")
        )
        if self.channel:
            thread = id_in(cells.get(self.channel), self.channel, place)
        if self._known:
            known = {
                field: id_in(cells.get(KNOWN[field]), field, place)
                for field in self._known - {"author", "text", "title"}
            }
            thread = known.get("thread") or thread or known.get("channel")
            id_, parent = known.get("id") or id_, parent or known.get("parent")
            # A nested reply comes just after a post of its thread.
            is_nested = KNOWN["parent"] in cells and KNOWN["id"] in cells and not self.channel
            thread = self._above = self._above if is_nested and self._above else thread
        if self.is_ours:
            predicted = id_in(cells.get(self._predicted), self._predicted, place)
            cells = {
                name: unguarded(cell, name == column("author")) for name, cell in cells.items()
            } | {self._predicted: predicted}
        extra = {key: cells[name] for name, key in self._kept.items() if name in cells}
        author, text, title = (self._words(cells, f, place) for f in ("author", "text", "title"))
        if not text and self._selftext and isinstance(extra.get(self._selftext), str):
            text = extra.pop(self._selftext)
        if self._plain and (plain := self._plain(text)) != text:
            self._tally.read("texts in HTML, made plain")
            text = plain
        if not text and self.is_export:
            text = " ".join(f"[{key}]" for key in extra if extra[key] and _MEDIA & {*parts_of(key)})
        time = self._time(cells, extra)
        self._times.see(time, place)
        name, heading = (None if one in NULLS else one or None for one in (author.strip(), title))
        return Row(place, thread, id_, parent, name, time, text, heading, extra)

    def _words(self, cells: dict[str, Any], field: str, place: str) -> str:
        cell = cells.get(KNOWN[field]) if field in self._known else None
        if cell is None and field in self.columns:
            cell = value_at(cells, self.columns[field])
        if isinstance(cell, str):
            return cell
        if field == "text" and (text := text_in(cell)) is not None:
            return text
        if isinstance(cell, dict) and field == "author":
            cell = next((cell[key] for key in _PERSON_KEYS if cell.get(key)), None) or _name_in(
                cell
            )
        if isinstance(cell, dict | list):
            raise InputError(
                f'{place}: "{self.columns[field]}" holds a list or an object. Flatten it, or name'
                f" another column, as in --columns {field}=NAME."
            )
        if isinstance(cell, float):
            return "" if cell != cell else str(cell).removesuffix(".0")
        return "" if cell is None else str(cell)

    def _time(self, cells: dict[str, Any], extra: dict[str, Any]) -> Any:
        time = value_at(cells, self.columns["time"]) if "time" in self.columns else None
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


def _name_in(person: dict[str, Any]) -> Any:
    """An object with no name in it is given back, to be refused."""
    ranked = [
        (found, value)
        for path, value in leaves(person, "author.")
        if type(value) in (str, int) and value != "" and (found := rank("author", path))
    ]
    if ranked:
        return min(ranked, key=lambda pair: pair[0])[1]
    # An account that was deleted leaves only its type.
    return None if all("type" in key or not value for key, value in leaves(person)) else person


def _packed(extra: dict[str, Any]) -> dict[str, Any]:
    try:
        found = json.loads(extra["extra"])
    except (KeyError, TypeError, ValueError, RecursionError):
        return {}
    if not isinstance(found, dict):
        return {}
    del extra["extra"]
    return {key: value for key, value in found.items() if key not in FIELDS}
