"""What the head of a JSON file shows of its first record, by which its format is known.

The head may stop anywhere in that record.
"""

import json
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

from grammar_parsers.formats.files.json.stream import JsonStream
from grammar_parsers.structures.errors import InputError

# An API gives an empty page as [], and an item that it lacks as null.
_OPENING = re.compile(r"(?:[\s\[\],]|null){0,10000}\{")
_TOKEN = re.compile(r'"([^"\\]*(?:\\.[^"\\]*)*)(?:"\s*(:)?)?|[{}]')
_MAX_CHARACTERS = 2**20
_MAX_DEPTH, _MAX_OPEN = 3, 100
_STRUCTURE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?|[{}\[\],]')
# A record that has one of these is in a format of our own, whatever keys it carries along.
_OWN_KEYS = ("posts", "edus")


def opening_fields(head: str, opening: str = "{") -> dict[str, Any]:
    """The fields of the first object, as far as `head` shows them. One that it cuts short is None.

    With `opening` "[", that is the first object in an array.
    """
    fields: dict[str, Any] = {}
    stream = JsonStream([(1, head[: 2**18])], "")
    with suppress(InputError, StopIteration):
        if opening == "[":
            next(stream.elements())
        for key in stream.keys():  # noqa: SIM118
            fields[key] = None
            fields[key] = stream.value()
    return fields


def first_record(head: str) -> dict[str, Any]:
    """As `opening_fields`, whether the record stands alone or in an array."""
    return opening_fields(head, "[" if head.lstrip().startswith("[") else "{")


def is_one_whole_record(head: str) -> bool:
    """Whether `head` is a JSON value with nothing after it, and so shows all of its file."""
    stream = JsonStream([(1, head[: 2**18])], "")
    try:
        stream.value()
    except InputError:
        return False
    return not stream.peek()


def completed_record(head: str) -> dict[str, Any]:
    """The first object, closed after the last whole value that `head` shows of it."""
    if not (opening := _OPENING.match(head)):
        return {}
    start, closers = opening.end() - 1, ""
    end, closing = start, ""
    for token in _STRUCTURE.finditer(head, start, start + 2**18):
        if (mark := token[0]) in "{[":
            closers = ("}" if mark == "{" else "]") + closers
            if len(closers) > _MAX_OPEN:
                break
        elif mark in "}]":
            closers = closers[1:]
        if mark[0] != '"':
            end, closing = token.end() - (mark == ","), closers
        if not closers:
            break
    try:
        return dict(json.loads(head[start:end] + closing, strict=False))
    except ValueError:
        return {}


def first_keys(head: str) -> frozenset[str]:
    """Paths such as "data.children", which pass through arrays, and "*.key" for any inner key.

    They are scanned for and not parsed, so that those inside a value that is cut short count too.
    """
    return _scanned(head[:_MAX_CHARACTERS]) if _OPENING.match(head) else frozenset()


@lru_cache(maxsize=1)
def _scanned(head: str) -> frozenset[str]:
    keys: set[str] = set()
    path: list[str] = []
    for token in _TOKEN.finditer(head):
        if token[0] == "{":
            path.append("")
        elif token[0] == "}":
            path.pop()
            if not path:
                break
        elif token[2]:
            path[-1] = token[1]
            if len(path) > 1:
                keys.add(f"*.{token[1]}")
            elif token[1] in _OWN_KEYS:
                return frozenset()
            if len(path) <= _MAX_DEPTH:
                keys.add(".".join(path))
    return frozenset(keys)
