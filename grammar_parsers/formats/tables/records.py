"""JSON with one post a record, as pandas writes it with orient="records"."""

import json
import re
from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.json_lines import read_records
from grammar_parsers.formats.source import Source
from grammar_parsers.formats.tables.columns import fields_named
from grammar_parsers.formats.tables.rows import Record
from grammar_parsers.formats.tables.spool import spooled
from grammar_parsers.formats.tables.table_threads import read_table
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread

_LISTS_OF_OTHERS = {"posts", "edus", "units", "words", "relations", "messages"}


def first_record(head: str) -> dict[str, Any]:
    """Empty if the head does not start with a whole object, alone or in an array."""
    start = re.match(r"\s*(?:\[\s*)?(?=\{)", head)
    try:
        return json.JSONDecoder().raw_decode(head, start.end())[0] if start else {}
    except (ValueError, RecursionError):
        return {}


def looks_like_posts(head: str) -> bool:
    record = first_record(head)
    if any(key.lower() in _LISTS_OF_OTHERS and not _is_count(record[key]) for key in record):
        return False
    fields = fields_named(
        key for key, value in record.items() if not isinstance(value, dict | list)
    )
    return len(fields - {"title"}) >= 2


def _is_count(value: Any) -> bool:
    return isinstance(value, int | float)


def read_posts(source: Source, ignore_links: bool = False) -> Iterator[Thread]:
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
