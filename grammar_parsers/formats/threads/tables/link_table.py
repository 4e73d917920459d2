"""Writes links as a table that is safe to open in a spreadsheet.

docs/reference/tables.md has its columns.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta, timezone
from itertools import groupby
from typing import Any

from grammar_parsers.converters.chat import log_name
from grammar_parsers.converters.rst_nodes import nodes_of
from grammar_parsers.formats.files.json.deep import encode
from grammar_parsers.formats.format import Destination, Writer
from grammar_parsers.formats.threads.tables.cells import guarded
from grammar_parsers.formats.threads.tables.columns import fields_named, name_key
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse
from grammar_parsers.structures.document import Document, DocumentParse, Evidence
from grammar_parsers.structures.errors import InputError, UsageError
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Thread, ThreadParse

_POST = ("thread", "id", "parent", "link", "confidence", "author", "time", "text", "title")
_RELATION = (
    "dialogue", "head", "dependent", "relation", "link", "confidence", "head_speaker",
    "dependent_speaker", "head_text", "dependent_text",
)  # fmt: skip
_RST_RELATION = (
    "document", "head", "dependent", "relation", "nuclearity", "head_units", "dependent_units",
    "score", "rule", "marker", "head_text", "dependent_text",
)  # fmt: skip
IDS = {"thread", "id", "parent", "predicted_parent", "author", "dialogue", "document"}
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_NEGATIVE = re.compile(r"-[0-9]+(?:\.[0-9]+)?")
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


def link_writers(delimiter: str) -> dict[str, Writer]:
    def write(items: Iterable[Any], to: Destination) -> Iterator[str]:
        return format_links(one_kind(items, to), delimiter, to.first_number)

    return dict.fromkeys(("threads", "dialogues", "documents"), write)


def one_kind(items: Iterable[Any], to: Destination) -> Iterator[Any]:
    for count, (_, run) in enumerate(groupby(items, lambda item: type(record_of(item)))):
        if count:
            raise UsageError(f"{to.format} holds one kind of input. Write each on its own.")
        yield from run


def format_links(items: Iterable[Any], delimiter: str = ",", first: int = 1) -> Iterator[str]:
    """The header, then the rows of each item. The byte-order mark tells Excel that it is UTF-8."""
    for count, (header, rows) in enumerate(link_rows(items, first)):
        if not count:
            yield "\ufeff" + format_row(map(guarded, header), delimiter)
        yield "".join(format_row(map(format_cell, header, row), delimiter) for row in rows)


def link_rows(items: Iterable[Any], first: int = 1) -> Iterator[tuple[list[str], list[list[Any]]]]:
    """For each item, the header that all share, and its rows."""
    header: list[str] = []
    for number, item in enumerate(items, first):
        records = list(link_records(item, number))
        header = header or _header(item, records)
        rows = []
        for record in records:
            cells = [_rounded(name, record.pop(name, None)) for name in header]
            if record.get("predicted_parent", "") is None:
                del record["predicted_parent"]
            if record:
                cells[-1] = encode(record)
            rows.append(cells)
        yield header, rows


def _rounded(name: str, value: Any) -> Any:
    is_rough = name in ("confidence", "score") and isinstance(value, float)
    return round(value, 3) if is_rough else value


def link_records(item: Any, number: int) -> Iterator[dict[str, Any]]:
    """`number` names an item that has no name."""
    if isinstance(item, Thread | ThreadParse):
        return _posts(record_of(item), number)
    if isinstance(item, Dialogue | DialogueParse):
        return _relations(record_of(item), number)
    if isinstance(item, Document | DocumentParse):
        return _rst_relations(item, number)
    raise InputError(
        f"a {type(item).__name__} has no table of links. Threads, dialogues and documents have."
    )


def _header(item: Any, records: list[dict[str, Any]]) -> list[str]:
    """The rows are streamed, so only the first thread's other keys can have columns. The rest, and
    those that would be taken for a field on reading, go in "extra" as JSON. So do a branch's
    words, which have to come back as a list."""
    if not isinstance(item, Thread | ThreadParse):
        return list(_RELATION if isinstance(item, Dialogue | DialogueParse) else _RST_RELATION)
    keys = dict.fromkeys(key for record in records for key in record)
    taken = {*_POST, "extra", "branchwords", ""}
    others = [key for key in keys if name_key(key) not in taken and not fields_named([key])]
    return [*_POST, *others, "extra"]


def _posts(thread: Thread, number: int) -> Iterator[dict[str, Any]]:
    for at, post in enumerate(thread.posts):
        cells = (
            _name(thread.id, number), post.id, post.parent, post.link, post.confidence,
            post.author, post.time, post.text, None if at else thread.title,
        )  # fmt: skip
        record = dict(zip(_POST, cells, strict=True))
        # By these two, a reader finds the links that were edited, and the log to put them back in.
        if thread.posts[0].link:
            is_checked = post.link == "predicted" and not thread.unchecked
            record["predicted_parent"] = post.parent if is_checked else None
        if log := log_name(thread):
            record["log"] = log
        taken = {*record, "extra"}
        for key, value in post.extra.items():
            # These are only the input's spellings of the fields.
            if key not in ("id", "author", "time", "text"):
                record[f"input_{key}" if key in taken else key] = value
        yield record


def _name(own: Any, number: int) -> Any:
    return f"#{number}" if own is None else own


def _relations(dialogue: Dialogue, number: int) -> Iterator[dict[str, Any]]:
    members = [[at] for at in range(len(dialogue.units))]
    for parts in dialogue.complex_units:
        members.append(sorted({unit for part in parts for unit in members[part]}))
    for relation in dialogue.relations:
        ends = [[dialogue.units[at] for at in members[end]] for end in (relation.x, relation.y)]
        cells = (
            _name(dialogue.id, number), relation.x, relation.y, relation.type, relation.link,
            relation.confidence, *(units[0].speaker for units in ends),
            *(" ".join(unit.text for unit in units) for units in ends),
        )  # fmt: skip
        yield dict(zip(_RELATION, cells, strict=True))


def _rst_relations(item: Document | DocumentParse, number: int) -> Iterator[dict[str, Any]]:
    document = item if isinstance(item, Document) else item.document
    links = []
    for node in nodes_of(item):
        nucleus = next((child for child in node.children if child.nuclearity != "S"), node)
        links += [(nucleus, c) for c in node.children if c.nuclearity and c is not nucleus]
    for ends in sorted(links, key=lambda ends: ends[1].head):
        evidence = ends[1].evidence or Evidence()
        cells = (
            _name(document.name, number), *(end.head + 1 for end in ends), ends[1].relation,
            ends[1].nuclearity,
            # A spreadsheet would take 3-4 for a date.
            *(f"{end.span[0] + 1}..{end.span[1]}" for end in ends),
            evidence.score, evidence.rule, evidence.marker,
            *(document.units[end.head].text for end in ends),
        )  # fmt: skip
        yield dict(zip(_RST_RELATION, cells, strict=True))


def format_cell(name: str, value: Any) -> str:
    if value is None:
        return ""
    if name == "time" and -6e10 < value < 2e11:
        return (_EPOCH + timedelta(seconds=value)).isoformat().replace("+00:00", "Z")
    text = value if isinstance(value, str) else encode(value)
    is_number = name not in (*IDS, "text", "title") and _NEGATIVE.fullmatch(text)
    return text if is_number else guarded(text, name in IDS)


def format_row(cells: Iterable[str], delimiter: str) -> str:
    quoted = ('"' + c.replace('"', '""') + '"' if _NEEDS_QUOTES.search(c) else c for c in cells)
    return delimiter.join(quoted) + "\n"
