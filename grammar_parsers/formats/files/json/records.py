"""JSON records, streamed: one a line, indented, or the items of arrays, in any mixture."""

import io
import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from grammar_parsers.formats.files.json import deep
from grammar_parsers.formats.files.limits import (
    MAX_JSON_DEPTH,
    MAX_JSON_VALUES,
    MAX_LINE,
    MAX_LINES,
    too_large,
)
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.errors import InputError

_BLOCK = 2**16
_WRITTEN = re.compile(r"\S")
# A fault or a number this near the end of what is read so far may be a token that is cut in two.
_LONGEST_TOKEN = 12


def read_records(source: Source) -> Iterator[tuple[str, Any]]:
    """Each record, after the place where it stands."""
    text = _Window(source)
    while text.next_mark():
        line = text.line
        if not text.take("["):
            yield source.place(line), text.value()
        elif not text.take("]"):
            for number in count(1):
                yield f"{source.name}, record {number} of the array on line {line}", text.value()
                if text.take("]"):
                    break
                if not text.take(","):
                    raise text.fault("Expecting ',' or ']'")


def with_keys(record: Any, *keys: str) -> Any:
    """The record, with these keys in lower case however it spells them."""
    if isinstance(record, dict) and (missing := [key for key in keys if key not in record]):
        for spelt in list(record):
            if (key := spelt.strip().lower()) in missing and key not in record:
                record[key] = record.pop(spelt)
    return record


class _Window:
    """The text from the record being read to a little beyond it. `line` is that of `_at`."""

    def __init__(self, source: Source) -> None:
        self._source, self._pieces = source, source.pieces()
        self._text, self._at, self._column, self.line = "", 0, 0, 1

    def next_mark(self) -> str:
        """Pass over white space, and give the next character, if any."""
        while not (found := _WRITTEN.search(self._text, self._at)):
            self._move(len(self._text))
            if not self._extend():
                return ""
        self._move(found.start())
        return found[0]

    def take(self, mark: str) -> bool:
        is_there = self.next_mark() == mark
        self._at += is_there
        return is_there

    def value(self) -> Any:
        self.next_mark()
        while True:
            try:
                value, end = deep.decode(self._text, self._at)
            except json.JSONDecodeError as error:
                may_be_cut = self._is_near_end(error.pos) or error.msg.startswith("Unterminated")
                if not (may_be_cut and self._extend()):
                    raise self._broken(error) from None
            except ValueError:
                raise InputError(
                    f"{self._source.place(self.line)}: the JSON nests more than"
                    f" {MAX_JSON_DEPTH:,} deep, or has a number of thousands of digits. Flatten the"
                    " record or remove it."
                ) from None
            else:
                if not (type(value) in (int, float) and self._is_near_end(end) and self._extend()):
                    self._move(end)
                    return value

    def fault(self, what: str, start: int | None = None) -> InputError:
        column = self._column_here() + 1
        since = "" if start in (None, self.line) else f", in the record from line {start}"
        return InputError(
            f"{self._source.place(self.line)}, column {column}: this is not JSON"
            f" ({what.removesuffix(' at')}{since}). Mend the line or remove it."
        )

    def _broken(self, error: json.JSONDecodeError) -> InputError:
        start, at, what = self.line, error.pos, error.msg
        end = self._text.find("\n", self._at)
        # A line that is cut short runs on into the next record, where the fault is not.
        if 0 <= end < at and re.match(r"\n+(?:\{|\Z)", self._text[end : end + 200]):
            at, what = end, "the record is not closed"
        self._move(at)
        return self.fault(what, start)

    def _is_near_end(self, at: int) -> bool:
        return len(self._text) - at < _LONGEST_TOKEN

    def _column_here(self) -> int:
        last = self._text.rfind("\n", 0, self._at)
        return self._at - last - 1 + (self._column if last < 0 else 0)

    def _move(self, to: int) -> None:
        self.line += self._text.count("\n", self._at, to)
        self._at = to

    def _extend(self) -> bool:
        """Read as much again, so that all the tries at one record take linear time."""
        held, place = len(self._text) - self._at, self._source.place(self.line)
        if held > MAX_LINE:
            raise too_large(place, "record", f"{MAX_LINE:,} characters")
        if sum(self._text.count(mark, self._at) for mark in "[{,") > MAX_JSON_VALUES:
            raise too_large(place, "record", f"{MAX_JSON_VALUES:,} commas and opening brackets")
        if self._text.count("\n", self._at) > MAX_LINES:
            raise too_large(place, "record", f"{MAX_LINES:,} lines")
        wanted = max(min(held, MAX_LINE - held), _BLOCK)
        more = io.StringIO()
        for number, piece in self._pieces:
            if (wanted := wanted - more.write(piece)) <= 0 or number - self.line > MAX_LINES:
                break
        if not more.tell():
            return False
        self._column = self._column_here()
        self._text, self._at = self._text[self._at :] + more.getvalue(), 0
        return True


def format_record(record: Any) -> str:
    line = deep.encode(record)
    # Some readers of lines also break at these.
    for separator in "\x85\u2028\u2029":
        line = line.replace(separator, f"\\u{ord(separator):04x}")
    return line + "\n"
