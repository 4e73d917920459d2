"""Opens an input as lines of text: the one place that knows compression and encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, Literal

import zstandard

from grammar_parsers.formats.output import bare_name
from grammar_parsers.formats.tally import Tally
from grammar_parsers.structures.errors import InputError

MAX_LINE = 2**28
_HEAD_CHARACTERS = 2**16
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""")
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zstandard.ZstdError)
_UNDECODABLE = "\udfff"
_BAD_BYTE = re.compile("[\udc80-\udfff]")
# A decoder works a block ahead of the line being read, so it marks a bad byte and goes on.
codecs.register_error("grammar_parsers.mark", lambda error: (_UNDECODABLE, error.end))


@dataclass(frozen=True, slots=True)
class Reading:
    """What the user says of an input, and the tally of reading it.

    `columns` maps a post's fields to a table's columns. `dates` settles 03/04/2025.
    """

    format: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    tally: Tally = field(default_factory=Tally)


class Source:
    """An open input. `head` is its first lines, by which its format is known."""

    def __init__(
        self, name: str, path: Path | None, text: io.TextIOWrapper, reading: Reading
    ) -> None:
        self.reading, self.named_encoding, self.tally = reading, reading.encoding, reading.tally
        self.name, self.path, self._encoding = name, path, text.encoding
        self._rest = self._read(text)
        self._first: list[tuple[int, str]] = []
        size = 0
        for number, line in self._rest:
            self._first.append((number, line))
            size += len(line.strip())
            if size > _HEAD_CHARACTERS or (size and len(self._first) >= 200):
                break
        self.head = _BAD_BYTE.sub("\ufffd", "".join(line for _, line in self._first))

    def raw_lines(self) -> Iterator[tuple[int, str]]:
        """As `lines`, with no guess at a code page and no error for a bad byte.

        Encoding a line as UTF-8 with "surrogateescape" gives its bytes back. A file that is UTF-16
        or UTF-32, or whose encoding is named, is decoded, and U+FFFD stands for its bad bytes.
        """
        first, self._first = self._first, []
        for number, line in chain(first, self._rest):
            yield number, line.replace(_UNDECODABLE, "\ufffd")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number from 1. Every kind of line end becomes a line feed."""
        first, self._first = self._first, []
        for number, line in chain(first, self._rest):
            if not line.isascii() and _BAD_BYTE.search(line):
                raise InputError(
                    f"{self.place(number)}: the text is not valid {self._encoding}. Name its"
                    " encoding, as in --encoding cp1252, or save it as UTF-8."
                )
            yield number, line

    @property
    def stem(self) -> str | None:
        """The file's name, without its folder and suffixes."""
        return bare_name(self.path) if self.path else None

    def place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def _read(self, text: io.TextIOWrapper) -> Iterator[tuple[int, str]]:
        number = 1
        try:
            while line := text.readline(MAX_LINE):
                if len(line) == MAX_LINE:
                    raise InputError(
                        f"{self.place(number)}: the line has over {MAX_LINE:,} characters."
                        " Put each record on a line of its own."
                    )
                # Files that were joined with `cat` keep a byte-order mark at each seam.
                yield number, line.removeprefix("\ufeff")
                number += 1
        except (*_DAMAGE, UnicodeError) as error:
            raise _damaged(self.place(number), error) from None


@contextmanager
def open_source(path: str | Path, encoding: Reading | str | None = None) -> Iterator[Source]:
    """Open a file, or standard input for "-". What the file marks or declares overrides
    `encoding`."""
    is_stdin = str(path) == "-"
    name = "standard input" if is_stdin else str(path)
    with ExitStack() as stack:
        try:
            raw = sys.stdin.buffer if is_stdin else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}. Check the path.") from None
        yield source_of(raw, name, None if is_stdin else Path(path), encoding)


def source_of(raw: Any, name: str, path: Path | None, encoding: Reading | str | None) -> Source:
    """From an open binary stream, which it leaves open."""
    try:
        start, stream = _peek(_decompress(*_peek(raw)))
    except _DAMAGE as error:
        raise _damaged(name, error) from None
    reading = encoding if isinstance(encoding, Reading) else Reading(encoding=encoding)
    codec = _encoding(start, reading.encoding)
    try:
        is_utf8 = codecs.lookup(codec).name.startswith("utf-8")
        errors = "surrogateescape" if is_utf8 else "grammar_parsers.mark"
        text = io.TextIOWrapper(stream, codec, errors)
    except LookupError:
        raise InputError(
            f'{name}: "{codec}" is not a known encoding. Try utf-8, cp1252 or latin-1.'
        ) from None
    return Source(name, path, text, reading)


def _damaged(place: str, error: Exception) -> InputError:
    return InputError(f"{place}: the file is damaged or cut short ({error}). Get a whole copy.")


class _Replay(io.RawIOBase):
    """A stream with the bytes already taken from it put back. Closing it leaves the stream open."""

    def __init__(self, start: bytes, rest: Any) -> None:
        self._start, self._rest = start, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._start[: len(buffer)] or self._rest.read1(len(buffer))
        self._start = self._start[len(data) :]
        buffer[: len(data)] = data
        return len(data)


class _Zstandard(io.RawIOBase):
    """The library's own reader takes a file that is cut short for a whole one."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._ready, self._frame = stream, memoryview(b""), None
        # Pushshift's dumps use the largest window.
        self._decompressor: Any = zstandard.ZstdDecompressor(max_window_size=2**31)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._ready:
            frame: Any = self._frame
            between = frame is None or frame.eof
            # Small reads bound what one step can expand to.
            data = (frame and between and frame.unused_data) or self._stream.read(2**12)
            if not data:
                if between:
                    return 0
                raise EOFError("the last frame has no end")
            if between:
                frame = self._frame = self._decompressor.decompressobj()
            self._ready = memoryview(frame.decompress(data))
        size = min(len(buffer), len(self._ready))
        buffer[:size], self._ready = self._ready[:size], self._ready[size:]
        return size


def _peek(stream: Any) -> tuple[bytes, Any]:
    start = stream.read(100)
    return start, io.BufferedReader(_Replay(start, stream), 2**16)


def _decompress(start: bytes, stream: Any) -> Any:
    if start.startswith(b"\x1f\x8b"):
        return gzip.open(stream)
    if start.startswith(b"BZh") and start[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        return bz2.open(stream)
    if start.startswith(b"\xfd7zXZ\0"):
        return lzma.open(stream)
    if start.startswith(b"\x28\xb5\x2f\xfd"):
        return io.BufferedReader(_Zstandard(stream))
    return stream


def _encoding(start: bytes, named: str | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if named is None and len(start) >= 4:
        zeros = [byte == 0 for byte in start[:4]]
        if zeros == [False, True, False, True]:
            return "utf-16-le"
        if zeros == [True, False, True, False]:
            return "utf-16-be"
    if declared := _DECLARED.match(start):
        # An 8-bit file that declares UTF-16 was saved again without its declaration being changed.
        return (
            (named or "utf-8") if declared[1].lower().startswith(b"utf") else declared[1].decode()
        )
    return named or "utf-8"
