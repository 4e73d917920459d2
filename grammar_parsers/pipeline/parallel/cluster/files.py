"""Lists the files of the inputs, so that a worker can read any of them as one process would."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from grammar_parsers.formats.files.parquet import is_parquet
from grammar_parsers.formats.files.source import Reading, Source, open_source, source_of
from grammar_parsers.formats.reading import (
    Part,
    any_holds_records,
    contents,
    empty,
    members,
    parts_at,
    parts_in,
    records_of,
)
from grammar_parsers.formats.recognition import as_wanted
from grammar_parsers.formats.table import INPUTS
from grammar_parsers.pipeline.inputs import items_of
from grammar_parsers.pipeline.parallel.cluster.job import Job
from grammar_parsers.pipeline.parallel.cluster.storage import Stored, changed, is_url
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.records import record_of


@dataclass(frozen=True, slots=True)
class File:
    """It may also be a folder that is one export. `size` is None for that, and for a pipe."""

    stored: Stored
    size: int | None
    in_folder: bool = False
    beside_records: bool = False

    def check(self) -> None:
        """That this machine has the file that was listed. --skip-bad does not cover the lack."""
        if self.size not in (self.stored.size(), None):
            raise changed(self.stored.name)

    def parts(self, job: Job) -> Iterator[Part]:
        stored, reading, plain_text = self.stored, job.reading, job.plain_text
        # The readers of Parquet need only a path's `open` and `stem`.
        path = cast(Path, stored)
        if stored.url and reading.format in (None, "parquet", "documents") and is_parquet(path):
            yield as_wanted(INPUTS[reading.format or "parquet"], reading.wanted, plain_text), path
        elif self.in_folder:
            yield from members([stored], _open, reading, plain_text, self.beside_records)
        elif not stored.url:
            yield from parts_at(stored.path, reading, plain_text)
        else:
            with _open(stored, reading) as source:
                if not source.head.strip():
                    raise empty(stored.name)
                yield from parts_in(source, plain_text)


def listed(name: str, reading: Reading) -> list[File]:
    """In the order in which they are read."""
    stored = Stored("-", "-") if name == "-" else Stored.at(name)
    if is_url(name):
        if (found := stored.files()) is None:
            return [File(stored, stored.size())]
        wholes = []
    elif name == "-" or not os.path.isdir(name):
        return [File(stored, _size(stored.path))]
    else:
        exports, others = contents(stored.path, reading.format)
        if any(INPUTS.get(format.name) is not format for format, _ in exports):
            return [File(stored, None)]
        wholes = [File(Stored.at(str(path)), _size(str(path))) for _, path in exports]
        found = [(Stored.at(path), os.path.getsize(path)) for path in others]
    if not (wholes or found):
        raise InputError(f"{stored}: there is no file here. Check that it is the one meant.")
    has_records = bool(wholes) or any_holds_records([one for one, _ in found], _open, reading)
    return wholes + [File(one, size, True, has_records) for one, size in found]


def _size(path: str) -> int | None:
    return os.path.getsize(path) if path != "-" and os.path.isfile(path) else None


@contextmanager
def _open(stored: Stored, reading: Reading) -> Iterator[Source]:
    if stored.url:
        with stored.open() as stream:
            yield source_of(stream, stored.name, None, reading)
    else:
        with open_source(stored.path, reading) as source:
            yield source


def parts_of(files: Iterable[File], job: Job) -> Iterator[Part]:
    for file in files:
        file.check()
        yield from file.parts(job)


def read_files(files: Sequence[File], job: Job) -> Iterator[Any]:
    records = records_of(parts_of(files, job), job.reading, job.options.ignore_links)
    return map(record_of, items_of(records, job.reading, parser=job.options.parser))
