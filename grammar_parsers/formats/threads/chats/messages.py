"""What the readers of JSON exports share: fields that may be absent or odd, and people's names."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from grammar_parsers.formats.files.json.head import opening_fields
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post


def word(record: Any, *keys: str) -> str:
    """The first of these fields that holds a string or a whole number, or else ""."""
    for key in keys:
        value = record.get(key) if isinstance(record, dict) else None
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
    tally: Tally,
) -> Iterator[Post]:
    for place, record in records:
        if not record:
            tally.skipped("empty records")
        elif not word(record, id_key):
            raise InputError(
                f'{place}: a message is an object with "{id_key}". Repair it or remove it.'
            )
        else:
            yield read(record, place)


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
