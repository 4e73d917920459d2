"""Walks a JSON text that is too large to hold, decoding one record at a time."""

import io
import json
import re
from collections.abc import Callable, Iterable, Iterator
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
from grammar_parsers.structures.errors import InputError, warn

_BLOCK = 2**16
_WRITTEN = re.compile(r"\S")
# A fault or a number this near the end of what is read so far may be a token that is cut in two.
_LONGEST_TOKEN = 12
_MAX_INDENT = 200
_LONG_PAUSE = 2.0
_BEFORE_A_RECORD = re.compile(r"[\s\[},]*")


class _BrokenError(InputError):
    """The text is not JSON, as opposed to a file that cannot be read any further."""

    def __init__(self, message: str, is_cut: bool = False) -> None:
        super().__init__(message)
        self.is_cut = is_cut


class JsonStream:
    """A cursor. After each key from `keys` and each turn of `elements`, take one value from it.

    It holds the text from the value being read to a little beyond it. Some exporters leave control
    characters unescaped, so only a `strict` stream refuses those in a string. `record` and
    `records` give a broken record's error to `skip`, and go on if that returns.
    """

    def __init__(
        self,
        pieces: Iterable[tuple[int, str]],
        name: str,
        strict: bool = False,
        skip: Callable[[InputError], None] | None = None,
        has_paused: Callable[[float], bool] | None = None,
    ) -> None:
        self._has_paused = has_paused
        self.name, self._pieces, self._strict, self._skip = name, iter(pieces), strict, skip
        # How many arrays and objects are open, and how many of those were cut short.
        self._depth = self._cut = 0
        self._is_resumed = False
        # `line` is that of `_at`, and `_column` is that of the start of `_text`.
        self._text, self._at, self._column, self.line = "", 0, 0, 1

    @classmethod
    def of(cls, source: Source, strict: bool = False) -> "JsonStream":
        has_paused = source.has_paused if source.pipe else None
        stream = cls(source.pieces(), source.name, strict, source.reading.skip, has_paused)
        stream.line = source.first_line
        return stream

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

    def pass_over(self, pattern: re.Pattern[str]) -> None:
        """Of a few characters, if they come next."""
        if self.peek() and (found := pattern.match(self._text, self._at)):
            self._move(found.end())

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = deep.decode(self._text, self._at, self._strict)
            except json.JSONDecodeError as error:
                may_be_cut = self._is_near_end(error.pos) or error.msg.startswith("Unterminated")
                if not (may_be_cut and not self._is_all_sent() and self._read_more()):
                    raise self._broken(error) from None
            except ValueError:
                raise InputError(
                    f"{self.place}: the JSON nests more than {MAX_JSON_DEPTH:,} deep, or has a"
                    " number of thousands of digits. Flatten the record or remove it."
                ) from None
            else:
                may_be_cut = type(value) in (int, float) and self._is_near_end(end)
                if not (may_be_cut and self._read_more()):
                    self._check_size(end)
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
            place = f"{self.place}, record {count}"
            for value in self.record():
                yield place, value

    def record(self, in_parts: bool = False) -> tuple[Any, ...]:
        """The next value alone, or nothing if it is broken and was skipped. With `in_parts`, an
        indented object loses only the broken items of its lists."""
        try:
            return (self.value(),)
        except _BrokenError as error:
            if in_parts and self._text.startswith("{\n ", self._at):
                return ({key: self._part() for key in self.keys()},)
            self._resume(error)
            return ()

    def _part(self) -> Any:
        return [item for _, item in self.records()] if self.peek() == "[" else self.value()

    def _resume(self, error: _BrokenError) -> None:
        """Goes to the next line that opens a record and is indented no further than this one."""
        first, indent = self.line, self._column_here()
        before = self._text[max(self._at - indent, 0) : self._at]
        starts_line = indent < _MAX_INDENT and _BEFORE_A_RECORD.fullmatch(before)
        # On a line of many records, nothing shows where the next one starts.
        if not self._skip or not (starts_line or error.is_cut or not self._depth):
            raise InputError(str(error)) from None
        self._skip(InputError(str(error)))
        width = min(indent, _MAX_INDENT) if starts_line else 0
        opening = r"[{\]]" if self._depth and starts_line else r"[{\[]"
        following = re.compile(rf"\n[ \t]{{0,{width}}}(?:\}}?, ?(?=\{{))?(?={opening})")
        while not (found := following.search(self._text, self._at)):
            self._move(max(self._at, len(self._text) - _MAX_INDENT - _LONGEST_TOKEN))
            if not self._read_more():
                break
        self._move(found.end() if found else len(self._text))
        if self.line - first > 1:
            warn(f"{self.name}: lines {first} to {self.line - 1} are left out with that record.")
        self._is_resumed = bool(self._depth and found and starts_line)
        self._cut = 0 if self._is_resumed else self._depth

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
        self._depth += 1
        yield
        while self._has_more(closing):
            yield
        self._depth -= 1

    def _has_more(self, closing: str) -> bool:
        if not self._cut and self._skip and not self.peek():
            self._skip(InputError(str(self._fault(f"Expecting ',' or {closing!r}"))))
            self._cut = self._depth
        if self._cut:
            self._cut -= 1
            return False
        is_resumed, self._is_resumed = self._is_resumed, False
        return (is_resumed and self.peek() == "{") or self._expect("," + closing) == ","

    def _expect(self, marks: str) -> str:
        """Passes over the next character, which is one of these."""
        if not (mark := self.peek()) or mark not in marks:
            raise self._fault(f"Expecting {' or '.join(map(repr, marks))}")
        self._at += 1
        return mark

    def _broken(self, error: json.JSONDecodeError) -> InputError:
        """Leaves the cursor at the start of the value."""
        start, at, reason = self.line, error.pos, error.msg.removesuffix(" at")
        end = self._text.find("\n", self._at)
        # A line that is cut short runs on into the next record, where the fault is not.
        if 0 <= end < at and re.match(r"\n+(?:\{|\Z)", self._text[end : end + 200]):
            at, reason = end, "the record is not closed"
        opening = self._at
        self._move(at)
        fault = self._fault(reason, start)
        self._at, self.line = opening, start
        # Only the end of the file leaves a string open.
        is_cut = reason.startswith("Unterminated") or self._text[at : at + 1] in ("", "\n")
        return _BrokenError(str(fault), is_cut or self._is_near_end(at))

    def _fault(self, reason: str, start: int | None = None) -> InputError:
        near = " ".join(self._text[self._at : self._at + 30].partition("\n")[0].split())
        since = "" if start in (None, self.line) else f", in the record from line {start}"
        return InputError(
            f"{self.place}, column {self._column_here() + 1}: this is not JSON, or is cut short"
            f" ({reason} at {repr(near) if near else 'the end of the line'}{since})."
            " Repair or remove the record, or get a whole copy."
        )

    def _is_all_sent(self) -> bool:
        """Whether the value is one line of a pipe, whose writer now waits for an answer."""
        if not self._has_paused or self._text.find("\n", self._at) != len(self._text) - 1:
            return False
        return len(self._text[self._at :].strip()) > 1 and self._has_paused(_LONG_PAUSE)

    def _is_near_end(self, at: int) -> bool:
        return len(self._text) - at < _LONGEST_TOKEN

    def _column_here(self) -> int:
        last = self._text.rfind("\n", 0, self._at)
        return self._at - last - 1 + (self._column if last < 0 else 0)

    def _move(self, to: int) -> None:
        self.line += self._text.count("\n", self._at, to)
        self._at = to

    def _check_size(self, end: int) -> None:
        """Of the record that starts at the cursor, and goes at least this far."""
        if end - self._at <= min(MAX_LINE, MAX_JSON_VALUES, MAX_LINES):
            return
        if end - self._at > MAX_LINE:
            raise too_large(self.place, "record", f"{MAX_LINE:,} characters")
        if sum(self._text.count(mark, self._at, end) for mark in "[{,") > MAX_JSON_VALUES:
            limit = f"{MAX_JSON_VALUES:,} commas and opening brackets"
            raise too_large(self.place, "record", limit)
        if self._text.count("\n", self._at, end) > MAX_LINES:
            raise too_large(self.place, "record", f"{MAX_LINES:,} lines")

    def _read_more(self) -> bool:
        """Reads as much again, so that all the tries at one record take linear time."""
        held = len(self._text) - self._at
        self._check_size(len(self._text))
        wanted = max(min(held, MAX_LINE - held), _BLOCK)
        more = io.StringIO()
        for number, piece in self._pieces:
            if (wanted := wanted - more.write(piece)) <= 0 or number - self.line > MAX_LINES:
                break
            if self._has_paused and self._has_paused(0):
                break
        if not more.tell():
            return False
        self._column = self._column_here()
        self._text, self._at = self._text[self._at :] + more.getvalue(), 0
        return True
