"""What the readers of JSON exports share: fields that may be absent or odd, and people's names."""

import re
from collections.abc import Callable, Container, Iterable, Iterator
from typing import Any

from grammar_parsers.formats.files.json.head import opening_fields
from grammar_parsers.formats.files.limits import MAX_RECORD, too_large
from grammar_parsers.formats.files.source import Lines, Reading
from grammar_parsers.formats.threads.odd_records import OddRecords
from grammar_parsers.structures.thread import Post

_BLOCK = 2**16


def word(record: Any, *keys: str) -> str:
    """The first of these fields that holds a string or a whole number, or else ""."""
    for key in keys:
        value = record.get(key) if isinstance(record, dict) else None
        if value is None:
            continue
        if type(value) is float and value.is_integer():
            value = int(value)
        if type(value) in (str, int) and value != "":
            return str(value)
    return ""


def part(record: Any, key: str) -> dict[str, Any]:
    value = record.get(key) if isinstance(record, dict) else None
    return value if isinstance(value, dict) else {}


def parts(record: Any, key: str) -> list[dict[str, Any]]:
    value = record.get(key) if isinstance(record, dict) else None
    return [one for one in value if isinstance(one, dict)] if isinstance(value, list) else []


def first_message(head: str) -> dict[str, Any]:
    """The fields of the first in a list of "messages", as far as `head` shows them."""
    start = re.search(r'"messages"\s*:', head)
    return opening_fields(head[start.end() :], "[") if start else {}


def posts_of(
    records: Iterable[tuple[str, Any]],
    id_key: str,
    read: Callable[[dict[str, Any], str], Post],
    reading: Reading,
) -> Iterator[Post]:
    odd, has_posts = OddRecords(reading.tally), False
    for place, record in records:
        if not record:
            reading.tally.skipped("empty records")
        elif not word(record, id_key):
            odd.skip(place, f'this record has no "{id_key}", as a message must')
        elif len((post := read(record, place)).text) > MAX_RECORD:
            reading.skip(too_large(place, "message", f"{MAX_RECORD:,} characters"))
        else:
            has_posts = True
            yield post
    # One odd record may be all that a quiet channel has.
    if odd.count > 1 and not has_posts:
        reading.skip(odd.refusal(), "chats")


def blocks(pieces: Lines) -> Lines:
    """Short lines joined, since a search in each costs more. The number is that of the last."""
    held, size, number = [], 0, 0
    for number, piece in pieces:
        held.append(piece)
        if (size := size + len(piece)) >= _BLOCK:
            yield number, "".join(held)
            held, size = [], 0
    if held:
        yield number, "".join(held)


def lines_of(pieces: Iterable[str]) -> str:
    return "\n".join(filter(None, pieces))


def strings_under(value: Any, keys: Container[str]) -> Iterator[str]:
    """In order, the strings that these keys hold, however deep."""
    waiting = [("", value)]
    while waiting:
        key, value = waiting.pop()
        if isinstance(value, dict):
            waiting += reversed(value.items())
        elif isinstance(value, list):
            waiting += [(key, one) for one in reversed(value)]
        elif isinstance(value, str) and key in keys:
            yield value


def message(
    id_: str, text: str, author: str, time: float | None, parent: str, **extra: Any
) -> Post:
    """A `system` message has no author, as an event in an IRC log has none. One with no text shows
    its `attachments`."""
    if extra.get("system"):
        author, extra["actor"] = "", author
    text = text or " ".join(f"[{name}]" for name in extra.get("attachments", ()))
    kept = {key: value for key, value in extra.items() if value}
    return Post(id_, text, author or None, time, parent or None, extra=kept)


class Names:
    """One name for each account or channel. A namesake gets a tag, as in Ann#2."""

    def __init__(self) -> None:
        self._of: dict[str, str] = {}
        self._bearers: dict[str, int] = {}

    def learn(self, key: str, name: str) -> str:
        """The first name given for a key is the one that stays."""
        if key and name and key not in self._of:
            count = self._bearers[name] = self._bearers.get(name, 0) + 1
            self._of[key] = name if count == 1 else f"{name}#{count}"
        return self._of.get(key, name or key)

    def get(self, key: str, default: str = "") -> str:
        return self._of.get(key, default or key)
