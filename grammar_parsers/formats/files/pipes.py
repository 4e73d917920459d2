"""Pipes that carry a record on each line. Their writer may wait for each result before it writes
more, so nothing may read ahead of what has arrived."""

import io
import os
import select
import stat
from typing import Any

from grammar_parsers.formats.files.json import deep

_BLOCK = 2**16
# A first line that is longer is a whole export, which is streamed.
_LONGEST_LINE = 2**23
_LISTS = ("posts", "edus", "units", "words")
_OF_JSON = ("jsonl", "stac", "documents", "sentences")
_OF_LINES = ("tokens", "tagged")
# Each of these opens a treebank or a JSON file, which may come in place of plain sentences.
_NO_SENTENCE = tuple("(<{[#%")
_open: set["Pipe"] = set()


def is_live() -> bool:
    """Whether such a pipe is being read."""
    return bool(_open)


class Pipe(io.RawIOBase):
    """`start` is what was read to judge it by. It knows how many lines it has handed on."""

    def __init__(self, descriptor: int, start: bytes) -> None:
        self.start, self._descriptor = start, descriptor
        self._held, self._lines = memoryview(start), 0

    def __enter__(self) -> "Pipe":
        _open.add(self)
        return self

    def __exit__(self, *_: Any) -> None:
        _open.discard(self)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        # Python's own stream has a lock, and cannot exit while a thread waits inside it.
        data = bytes(self._held[: len(buffer)]) or os.read(self._descriptor, len(buffer))
        self._held = self._held[len(data) :]
        self._lines += data.count(b"\n")
        buffer[: len(data)] = data
        return len(data)

    def pauses_after(self, line: int, seconds: float) -> bool:
        """Whether this is the last whole line so far, and nothing comes for so long."""
        if line < self._lines or self._held:
            return False
        try:
            return not select.select([self._descriptor], [], [], seconds)[0]
        except (OSError, ValueError):
            # Windows cannot tell.
            return True


def descriptor_of(stream: Any) -> int | None:
    """Of a pipe, a socket or a terminal."""
    try:
        descriptor: int = stream.fileno()
        is_file = stat.S_ISREG(os.fstat(descriptor).st_mode)
    except (AttributeError, OSError, ValueError):
        return None
    return None if is_file or not hasattr(stream, "read1") else descriptor


def first_line(stream: Any) -> bytes:
    """The bytes up to the first line that is not blank, and any that came with them."""
    start, is_written = bytearray(), False
    while len(start) <= _LONGEST_LINE and (block := stream.read1(_BLOCK)):
        start += block
        if b"\n" in (block if is_written else block.lstrip()):
            break
        is_written = is_written or not block.isspace()
    return bytes(start)


def starts_records(start: bytes, named: str | None, plain_text: str | None) -> bool:
    """Whether the first line is a whole record. Only in our own JSON, in JSON named as documents
    and in sentences does a record need none of those that follow."""
    first, line_end, _ = start.lstrip().partition(b"\n")
    try:
        line = first.decode("utf-8-sig").strip() if line_end else ""
    except UnicodeError:
        return False
    if "\0" in line or not line:
        return False
    if named in (*_OF_LINES, "brackets", "discbrackets"):
        return True
    if not line.startswith(("{", '"')) or (line[0] == '"' and named != "documents"):
        is_tree = line.startswith("(") and line.count("(") == line.count(")")
        return not named and plain_text in _OF_LINES and (is_tree or line[0] not in _NO_SENTENCE)
    if named:
        return named in _OF_JSON and line.endswith(("}", '"'))
    try:
        record, _ = deep.decode(line, 0, True)
    except ValueError:
        return False
    keys = {key.strip().lower() for key, value in record.items() if isinstance(value, list)}
    return not keys.isdisjoint(_LISTS) or (plain_text == "text" and "text" in record)
