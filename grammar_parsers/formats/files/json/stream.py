"""Walks a JSON text that is too large to hold, decoding one record at a time."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from grammar_parsers.formats.files.limits import MAX_RECORD, too_large
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.errors import InputError

_BLOCK = 2**16
# No token but a string is longer, so a fault further from the end is not due to the cut.
_MARGIN = 32
_SPACE = re.compile(r"\s*")
# Some exporters leave control characters unescaped.
_DECODER = json.JSONDecoder(strict=False)


class JsonStream:
    """A cursor. After each key from `keys` and each turn of `elements`, take one value from it."""

    def __init__(self, pieces: Iterable[str], name: str) -> None:
        self.name, self._pieces = name, iter(pieces)
        self._text, self._at = "", 0
        self._line, self._counted = 1, 0

    @classmethod
    def of(cls, source: Source) -> "JsonStream":
        return cls((piece for _, piece in source.pieces()), source.name)

    @property
    def place(self) -> str:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return f"{self.name}, line {self._line}"

    def peek(self) -> str:
        """The next character other than white space, or "" at the end."""
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                is_cut = error.msg.startswith("Unterminated") or self._is_near_end(error.pos)
                if is_cut and self._read_more():
                    continue
                self._at = min(error.pos, len(self._text))
                raise self._fault(error.msg.removesuffix(" at")) from None
            except (RecursionError, ValueError):
                raise InputError(
                    f"{self.place}: the JSON nests hundreds deep, or has a number of thousands of"
                    " digits. Flatten the record or remove it."
                ) from None
            if not (type(value) in (int, float) and self._is_near_end(end) and self._read_more()):
                self._at = end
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
        if self.peek() != closing:
            yield
            while self.peek() == ",":
                self._at += 1
                yield
        self._expect(closing)

    def _expect(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._fault(f"Expecting '{mark}'")
        self._at += 1

    def _is_near_end(self, at: int) -> bool:
        return at + _MARGIN > len(self._text)

    def _read_more(self) -> bool:
        """At least doubles what is unread, so that a long record is decoded only a few times."""
        place, rest = self.place, self._text[self._at :]
        if len(rest) > MAX_RECORD:
            raise too_large(place, "record", f"{MAX_RECORD:,} characters")
        pieces, size = [rest], 0
        for piece in self._pieces:
            pieces.append(piece)
            size += len(piece)
            if size >= max(_BLOCK, len(rest)):
                break
        if size:
            self._text, self._at, self._counted = "".join(pieces), 0, 0
        return size > 0

    def _fault(self, reason: str) -> InputError:
        near = " ".join(self._text[self._at : self._at + 30].split())
        return InputError(
            f"{self.place}: this is not JSON, or is cut short ({reason}"
            f" at {repr(near) if near else 'the end'}). Mend it, or get a whole copy."
        )


def opening_fields(head: str, opening: str = "{") -> dict[str, Any]:
    """The fields of the first object, as far as `head` shows them. One that it cuts short is None.

    With `opening` "[", that is the first object in an array.
    """
    fields: dict[str, Any] = {}
    stream = JsonStream([head[: 2**18]], "")
    with suppress(InputError, StopIteration):
        if opening == "[":
            next(stream.elements())
        for key in stream.keys():  # noqa: SIM118
            fields[key] = None
            fields[key] = stream.value()
    return fields
