"""Finds the columns that have no usual name, by the parts of their names and by their values."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from grammar_parsers.formats.files.times import readings
from grammar_parsers.formats.threads.tables.cells import NULLS
from grammar_parsers.formats.threads.tables.name_parts import is_of_another, rank

SAMPLE, _REVIEW = 100, 1000
_MAX_DEPTH, _MAX_PATHS = 4, 2000
# From 1980 to 2100.
_LIKELY_TIMES = (3.2e8, 4.1e9)
_DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d")
_PLAIN_NAME = re.compile(r"[^\W\d][\w .-]{0,40}")


def leaves(record: Mapping[str, Any], above: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Each value that is no object, after its dotted path."""
    for key, value in record.items():
        if not isinstance(value, dict):
            yield above + key, value
        elif depth < _MAX_DEPTH:
            yield from leaves(value, f"{above}{key}.", depth + 1)


def value_at(record: Any, path: str) -> Any:
    """A key may itself have dots, as Matrix's do. A number picks an item of a list."""
    if type(record) is dict and "." not in path:
        return record.get(path)
    while isinstance(record, dict | list):
        if isinstance(record, list):
            key, _, path = path.partition(".")
            record = record[int(key)] if key.isdecimal() and int(key) < len(record) else None
            if not path:
                return record
        elif path in record:
            return record[path]
        else:
            end = path.find(".")
            while end >= 0 and path[:end] not in record:
                end = path.find(".", end + 1)
            if end < 0:
                return None
            record, path = record[path[:end]], path[end + 1 :]
    return None


class Samples:
    """The first values of each column, and of each path into a column of objects."""

    def __init__(self, records: Iterable[Mapping[str, Any]] = ()) -> None:
        self.values: dict[str, list[Any]] = {}
        self.first: list[Mapping[str, Any]] = []
        self._full: set[str] = set()
        self._count = 0
        for record in records:
            self.add(record)

    def add(self, record: Mapping[str, Any]) -> None:
        if len(self.first) < SAMPLE:
            self.first.append(record)
        self._count += 1
        if self._count % _REVIEW == 0:
            # From here on, only a link is still looked for inside the objects that were seen.
            seen = {path.partition(".")[0] for path in self.values if "." in path}
            self._full |= {key for key in seen if not _may_hold_a_link(key)}
        unfilled = {
            key: record[key] for key in record if key not in self._full and record[key] is not None
        }
        for path, value in leaves(unfilled) if unfilled else ():
            if value in (None, "", []) or (isinstance(value, str) and value in NULLS):
                continue
            if path in self.values or len(self.values) < _MAX_PATHS:
                found = self.values.setdefault(path, [])
                if len(found) < SAMPLE:
                    found.append(value)
                elif "." not in path:
                    self._full.add(path)

    def has(self, path: str) -> bool:
        return path in self.values or any(value_at(one, path) is not None for one in self.first)

    def guess(self, field: str, taken: Iterable[str]) -> list[str]:
        """The columns that suit the field by name and by values, best first."""
        free = [path for path in self.values if path not in set(taken) and path[:1] != "\0"]
        named = [path for path in free if rank(field, path) and self.fits(field, path)]
        if named:
            return sorted(named, key=lambda path: rank(field, path) or ())
        flat = [path for path in free if "." not in path and not is_of_another(path)]
        if field == "time":
            dated = [p for p in flat if all(_DATE.search(str(one)) for one in self.values[p])]
            dated = [path for path in dated if self.fits(field, path)]
            return dated if len(dated) == 1 else []
        return []

    def links_to(self, id_column: str, taken: Iterable[str]) -> list[str]:
        """The columns that hold the ids of earlier or later rows. Small numbers may by chance."""
        ids = [value_at(row, id_column) for row in self.first]
        known = {str(one) for one in ids if not str(one).isdecimal() or len(str(one)) > 5}

        def is_link(path: str) -> bool:
            pairs = [(value_at(row, path), id_) for row, id_ in zip(self.first, ids, strict=True)]
            filled = [(str(one), str(id_)) for one, id_ in pairs if one not in (None, "", 0, "0")]
            found = sum(one in known for one, _ in filled)
            is_never_own = all(one != id_ for one, id_ in filled)
            return is_never_own and 2 * found > len(filled) and len(filled) < len(ids)

        free = [path for path in self.values if path not in set(taken) and path[:1] != "\0"]
        return [path for path in free if not is_of_another(path) and is_link(path)]

    def wordiest(self, taken: Iterable[str]) -> str | None:
        """The one column of sentences, under a header that is not itself a row."""
        words = {
            path: sum(len(one.split()) for one in values if isinstance(one, str)) / len(values)
            for path, values in self.values.items()
            if path not in set(taken) and len(values) > 1
        }
        best, *others = [*sorted(words, key=lambda path: -words[path]), ""]
        is_clear = best and words[best] >= max(4, 2 * words.get(others[0], 0))
        is_header = all(_PLAIN_NAME.fullmatch(path) and path.count(" ") < 3 for path in words)
        return best if is_clear and is_header else None

    def fits(self, field: str, path: str) -> bool:
        values = self.values.get(path, [])
        if field == "id" and 2 * len(set(map(str, values))) <= len(values) + 1 > 2:
            return False
        return 2 * sum(can_be(field, value) for value in values) > len(values)

    def likely(self, field: str, taken: Iterable[str]) -> list[str]:
        """The columns to show a user who has to name the author or the time."""

        def is_likely(value: Any) -> bool:
            if field == "author":
                is_word = isinstance(value, str) and any(map(str.isalpha, value[:60]))
                return is_word and can_be(field, value) and len(value.split()) < 5
            return can_be(field, value) or bool(re.search(r"\d:\d\d|\bago\b", str(value)[:60]))

        free = (path for path in self.values if path not in set(taken) and path[:1] != "\0")
        filled = (path for path in free if 2 * len(self.values[path]) > len(self.first))
        return [path for path in filled if all(map(is_likely, self.values[path]))][:8]


def _may_hold_a_link(key: str) -> bool:
    return bool(rank("parent", f"{key}.id") or rank("text", key))


def can_be(field: str, value: Any) -> bool:
    if field == "text":
        is_number = isinstance(value, str) and value.isdecimal()
        return not is_number and text_in(value) is not None
    if type(value) not in (str, int, float):
        return False
    if field != "time":
        return len(str(value)) < 200 and str(value).lower() not in ("true", "false")
    try:
        found = readings(value)
    except ValueError:
        return False
    return isinstance(found, dict) or _LIKELY_TIMES[0] < (found or 0) < _LIKELY_TIMES[1]


def text_in(value: Any) -> str | None:
    """A string, or the parts of a message in a chat with a model. A part with no text shows its
    type, as in [image]."""
    if not isinstance(value, list):
        return value if isinstance(value, str) else None
    texts = []
    for part in value:
        if isinstance(part, dict):
            kind, part = part.get("type") or part.get("content_type"), part.get("text")
            part = part.get("value") if isinstance(part, dict) else part
            part = f"[{kind}]" if part is None and isinstance(kind, str) else part
        if not isinstance(part, str):
            return None
        texts.append(part)
    return "\n".join(texts)
