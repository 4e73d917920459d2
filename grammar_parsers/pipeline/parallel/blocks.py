"""Cuts JSON Lines between records, into blocks that can be read without each other."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from grammar_parsers.formats.documents.jsonl import has_units
from grammar_parsers.formats.files.json.records import read_records
from grammar_parsers.formats.files.limits import MAX_LINE
from grammar_parsers.formats.files.source import Reading, Source, source_of
from grammar_parsers.formats.files.times import readings
from grammar_parsers.formats.format import Format
from grammar_parsers.formats.threads.jsonl import is_ours
from grammar_parsers.structures.errors import InputError

# The kind of record in each format that can be cut. So can dumps and "posts", to be grouped after.
KIND_OF_FORMAT = {
    "jsonl": "threads",
    "stac": "dialogues",
    "sentences": "sentences",
    "documents": "documents",
}
DUMPS = ("reddit", "pushshift")
# No string holds a line break, and inside a record a comma would stand here.
_SEAM = re.compile(rb"\}\r?\n(?=\{)")
_STEP = 2**16
_UTF8 = (None, "utf-8", "utf8", "utf-8-sig")
# These are matched in lower case. An escaped letter could hide any of the others.
_ESCAPED_LETTER = re.compile(rb"\\u00(?:[46][1-9a-f]|[57][0-9a])")
_OF_A_LOG = re.compile(rb'"(?:log|channel)"\s*:')
_SPELT_TIME = re.compile(rb'time\s*"\s*:\s*"(?!\d{4}-\d\d-\d\d[t"])([^"]*)')
_OF_A_LISTING = re.compile(rb'"kind"\s*:\s*"(?:listing|t1)"|\n\[')


class EntangledError(Exception):
    """How a part of a file is read depends on the rest, so one process has to read it all."""


def can_cut(format: Format, source: Source) -> bool:
    """It uses the source up."""
    start, reading = source.start.removeprefix(codecs.BOM_UTF8), source.reading
    is_utf8 = b"\0" not in start and (reading.encoding and reading.encoding.lower()) in _UTF8
    if not (is_utf8 and start.startswith(b"{")):
        return False
    if format.name in DUMPS:
        return True
    # There, an error leaves out all the rest of the file.
    if source.is_one_of_several and reading.skip_bad:
        return False
    if format.name == "jsonl":
        source.reading = replace(reading, skip_bad=False)
        with suppress(InputError):
            return is_ours(next(read_records(source))[1], reading)
        return False
    if format.name == "documents":
        return bool(has_units(source.head)) and reading.wanted != "sentences"
    return format.name in (*KIND_OF_FORMAT, "posts")


def blocks(stream: IO[bytes], size: int) -> Iterator[bytes]:
    """Each has at least `size` bytes, but for the last."""
    held = b""
    while data := held + stream.read(max(size - len(held), 1)):
        block, held = _to_seam(stream, data, size)
        yield block


def block_at(file: IO[bytes], start: int, stop: int) -> tuple[int, bytes]:
    """The block from the first seam after `start` to the first after `stop`, and its offset."""
    start, stop = (at and _seam_after(file, at) for at in (start, stop))
    file.seek(start)
    return start, file.read(stop - start)


def _seam_after(file: IO[bytes], at: int) -> int:
    file.seek(at)
    return at + len(_to_seam(file, b"", 0)[0])


def _to_seam(stream: IO[bytes], start: bytes, at: int) -> tuple[bytes, bytes]:
    """Reads on to the first seam from `at`. Gives what is before it, and what was read beyond."""
    data, limit = bytearray(start), at + MAX_LINE
    while not (seam := _SEAM.search(data, at)):
        if len(data) > limit:
            raise EntangledError
        at = max(at, len(data) - 3)
        if not (more := stream.read(_STEP)):
            return bytes(data), b""
        data += more
    return bytes(data[: seam.end()]), bytes(data[seam.end() :])


def check_alone(block: bytes, format: str, reading: Reading) -> None:
    """A file's code page and its order of day and month are settled across its records. Threads
    may be parts of one chat log, and Reddit's comments may lean on the listing before them."""
    try:
        block.isascii() or block.decode()
    except UnicodeError:
        raise EntangledError from None
    if format not in ("jsonl", *DUMPS):
        return
    text = block.lower()
    if _ESCAPED_LETTER.search(text) or (_OF_A_LISTING if format in DUMPS else _OF_A_LOG).search(
        text
    ):
        raise EntangledError
    for time in () if reading.dates or format in DUMPS else _SPELT_TIME.findall(text):
        with suppress(ValueError):
            if b"\\" in time or isinstance(readings(time.decode()), dict):
                raise EntangledError


def line_count(block: bytes) -> int:
    return block.count(b"\n") + (b"\r" in block and block.count(b"\r") - block.count(b"\r\n"))


def block_source(stream: Any, name: str, line: int, format: str, reading: Reading) -> Source:
    """Of a block, or of all the rest of a file. The file's start has settled the format."""
    stream = io.BytesIO(stream) if isinstance(stream, bytes) else stream
    return source_of(stream, name, None, replace(reading, format=format), line)
