"""Walks a JSON text that is too large to hold, decoding one record at a time."""

import io
import json
import re
from collections.abc import Iterable, Iterator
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


class JsonStream:
    """A cursor. After each key from `keys` and each turn of `elements`, take one value from it.

    It holds the text from the value being read to a little beyond it. Some exporters leave control
    characters unescaped, so only a `strict` stream refuses those in a string.
    """

    def __init__(self, pieces: Iterable[tuple[int, str]], name: str, strict: bool = False) -> None:
        self.name, self._pieces, self._strict = name, iter(pieces), strict
        # `line` is that of `_at`, and `_column` is that of the start of `_text`.
        self._text, self._at, self._column, self.line = "", 0, 0, 1

    @classmethod
    def of(cls, source: Source, strict: bool = False) -> "JsonStream":
        return cls(source.pieces(), source.name, strict)

    @property
    def place(self) -> str:
        return f"{self.name}, line {self.line}"

    def peek(self) -> str:
        """The next character other than white space, or "" at the end."""
        while not (found := _WRITTEN.search(self._text, self._at)):
            self._move(len(self._text))
            if not self._read_more():
                return ""
        self._move(found.start())
        return found[0]

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = deep.decode(self._text, self._at, self._strict)
            except json.JSONDecodeError as error:
                may_be_cut = self._is_near_end(error.pos) or error.msg.startswith("Unterminated")
                if not (may_be_cut and self._read_more()):
                    raise self._broken(error) from None
            except ValueError:
                raise InputError(
                    f"{self.place}: the JSON nests more than {MAX_JSON_DEPTH:,} deep, or has a"
                    " number of thousands of digits. Flatten the record or remove it."
                ) from None
            else:
                may_be_cut = type(value) in (int, float) and self._is_near_end(end)
                if not (may_be_cut and self._read_more()):
                    self._move(end)
                    return value

    def keys(self) -> Iterator[str]:
        for _ in self._members("{", "}"):
            if self.peek() != '"':
                raise self._fault("Expecting a key")
            key = self.value()
            self._expect(":")
            yield key

    def elements(self) -> Iterator[None]:
        return self._members("[", "]")

    def records(self) -> Iterator[tuple[str, Any]]:
        """Each element of the array that comes next, after the place where it stands."""
        for count, _ in enumerate(self.elements(), 1):
            self.peek()
            yield f"{self.place}, record {count}", self.value()

    def finish(self) -> None:
        if self.peek():
            raise InputError(
                f"{self.place}: the export ends here. Put what follows in its own file."
            )

    def _members(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        if self.peek() == closing:
            self._at += 1
            return
        yield
        while self._expect("," + closing) == ",":
            yield

    def _expect(self, marks: str) -> str:
        """Passes over the next character, which is one of these."""
        if not (mark := self.peek()) or mark not in marks:
            raise self._fault(f"Expecting {' or '.join(map(repr, marks))}")
        self._at += 1
        return mark

    def _broken(self, error: json.JSONDecodeError) -> InputError:
        start, at, reason = self.line, error.pos, error.msg.removesuffix(" at")
        end = self._text.find("\n", self._at)
        # A line that is cut short runs on into the next record, where the fault is not.
        if 0 <= end < at and re.match(r"\n+(?:\{|\Z)", self._text[end : end + 200]):
            at, reason = end, "the record is not closed"
        self._move(at)
        return self._fault(reason, start)

    def _fault(self, reason: str, start: int | None = None) -> InputError:
        near = " ".join(self._text[self._at : self._at + 30].partition("\n")[0].split())
        since = "" if start in (None, self.line) else f", in the record from line {start}"
        return InputError(
            f"{self.place}, column {self._column_here() + 1}: this is not JSON, or is cut short"
            f" ({reason} at {repr(near) if near else 'the end of the line'}{since})."
            " Repair or remove the record, or get a whole copy."
        )

    def _is_near_end(self, at: int) -> bool:
        return len(self._text) - at < _LONGEST_TOKEN

    def _column_here(self) -> int:
        last = self._text.rfind("\n", 0, self._at)
        return self._at - last - 1 + (self._column if last < 0 else 0)

    def _move(self, to: int) -> None:
        self.line += self._text.count("\n", self._at, to)
        self._at = to

    def _read_more(self) -> bool:
        """Reads as much again, so that all the tries at one record take linear time."""
        held = len(self._text) - self._at
        if held > MAX_LINE:
            raise too_large(self.place, "record", f"{MAX_LINE:,} characters")
        if sum(self._text.count(mark, self._at) for mark in "[{,") > MAX_JSON_VALUES:
            limit = f"{MAX_JSON_VALUES:,} commas and opening brackets"
            raise too_large(self.place, "record", limit)
        if self._text.count("\n", self._at) > MAX_LINES:
            raise too_large(self.place, "record", f"{MAX_LINES:,} lines")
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
