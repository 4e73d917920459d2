"""Open files and lists of dicts as sources, so that they are read as any file is."""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

from grammar_parsers.formats.files.source import Reading, Source, source_of
from grammar_parsers.formats.table import INPUTS

_BLOCK = 2**20


@contextmanager
def file_source(file: Any, reading: Reading) -> Iterator[Source]:
    """From where the file stands. It is left open."""
    if not hasattr(file, "read"):
        raise TypeError(
            f"cannot read a {type(file).__name__}. Give a path, an open file, a DataFrame, or a"
            " list of paths or dicts."
        )
    name = getattr(file, "name", None)
    name = os.fspath(name) if isinstance(name, str | os.PathLike) else "the input"
    empty = file.read(0)
    with _copied(iter(lambda: file.read(_BLOCK), empty), name, reading) as source:
        yield source


@contextmanager
def dicts_source(records: Iterable[Mapping[str, Any]], reading: Reading) -> Iterator[Source]:
    """Dicts that are in no other format are posts."""
    lines = (json.dumps(dict(record), default=_plain) + "\n" for record in records)
    first = next(lines)
    is_known = any(one.recognises(first) for name, one in INPUTS.items() if name != "jsonl")
    if not (reading.format or is_known or '"posts":' in first.lower()):
        reading = replace(reading, format="posts")
    with _copied(chain([first], lines), "the list", reading) as source:
        yield source


def _plain(value: Any) -> Any:
    """NumPy's numbers, and dates."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


@contextmanager
def _copied(blocks: Iterable[str | bytes], name: str, reading: Reading) -> Iterator[Source]:
    with tempfile.TemporaryFile() as copy:
        for block in blocks:
            if isinstance(block, str):
                block = block.encode(errors="backslashreplace")
                reading = replace(reading, encoding="utf-8") if reading.encoding else reading
            copy.write(block)
        copy.seek(0)
        yield source_of(copy, name, None, reading)
