"""JSON with one post a record, as pandas writes it with orient="records"."""

from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.json_lines import read_records
from grammar_parsers.formats.json_stream import opening_fields
from grammar_parsers.formats.source import Source
from grammar_parsers.formats.tables.columns import fields_named
from grammar_parsers.formats.tables.rows import Record
from grammar_parsers.formats.tables.spool import spooled
from grammar_parsers.formats.tables.table_threads import read_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread

_LISTS_OF_OTHERS = {"posts", "edus", "units", "words", "relations", "messages"}


def first_record(head: str) -> dict[str, Any]:
    """As much of it as the head shows, whether it stands alone or in an array."""
    return opening_fields(head, "[" if head.lstrip().startswith("[") else "{")


def looks_like_posts(head: str) -> bool:
    record = first_record(head)
    if any(key.lower() in _LISTS_OF_OTHERS and not _is_count(record[key]) for key in record):
        return False
    flat = [key for key, value in record.items() if not isinstance(value, dict | list)]
    fields = fields_named(flat) - {"title"}
    if "text" in fields and len(fields) > 1:
        return True
    # A thread whose line is broken before its posts must not pass for a post.
    return (len(fields) > 1 or len(flat) == len(record) > 2) and '"posts"' not in head


def _is_count(value: Any) -> bool:
    return isinstance(value, int | float)


def read_posts(source: Source, ignore_links: bool = False) -> Iterator[Thread | ChatLog]:
    names: dict[str, Any] = {}

    def checked() -> Iterator[Record]:
        for place, record in read_records(source):
            if not isinstance(record, dict):
                raise InputError(f'{place}: a post is an object. Write it as {{"text": "..."}}.')
            # A key may be spelt in two ways, and a parent may first show far down the file.
            yield place, {names.setdefault(key.lower(), key): record[key] for key in record}

    with spooled(checked(), source.name) as replay:
        if names:
            columns = list(names.values())
            yield from read_table(columns, replay(), source.name, source.reading, ignore_links)
