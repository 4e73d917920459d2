"""JSON with one post a record, as pandas writes it with orient="records"."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from grammar_parsers.formats.files.json.head import first_record
from grammar_parsers.formats.files.json.records import read_records
from grammar_parsers.formats.files.scratch import spooled
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.tables.columns import fields_named
from grammar_parsers.formats.threads.tables.rows import Record
from grammar_parsers.formats.threads.tables.threads import read_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread

_LISTS_OF_OTHERS = {"posts", "edus", "units", "words", "relations", "messages"}
_LISTS_OF_REPLIES = {"children", "replies", "comments"}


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
    numbers = count()

    def checked() -> Iterator[Record]:
        for place, record in read_records(source):
            if not isinstance(record, dict):
                raise InputError(f'{place}: a post is an object. Write it as {{"text": "..."}}.')
            # A key may be spelt in two ways, and a parent may first show far down the file.
            for post in _unnested(record, numbers):
                yield place, {names.setdefault(key.lower(), key): post[key] for key in post}

    with spooled(checked(), source.name) as replay:
        if names:
            columns = list(names.values())
            yield from read_table(columns, replay(), source.name, source.reading, ignore_links)


def _unnested(record: dict[str, Any], numbers: Iterator[int]) -> Iterator[dict[str, Any]]:
    """The post, and then the replies that it holds, each with the id of its holder."""
    waiting: list[tuple[dict[str, Any], Any]] = [(record, None)]
    while waiting:
        post, holder = waiting.pop()
        lists = [key for key in post if key.lower() in _LISTS_OF_REPLIES and _are_posts(post[key])]
        replies = [reply for key in lists for reply in post.pop(key)]
        if replies or holder is not None:
            id_key, parent_key = (_key_of(field, post) for field in ("id", "parent"))
            if post.get(id_key) is None:
                post[id_key] = f"post-{next(numbers)}"
            if holder is not None and post.get(parent_key) is None:
                post[parent_key] = holder
            waiting += [(reply, post[id_key]) for reply in reversed(replies)]
        yield post


def _are_posts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(one, dict) for one in value)


def _key_of(field: str, post: dict[str, Any]) -> str:
    return next((key for key in post if fields_named([key]) == {field}), field)
