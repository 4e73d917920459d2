"""The share of an input from which one shard is made: pickled records, or a block of lines."""

import io
import pickle
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any, NamedTuple, Protocol

import zstandard

from grammar_parsers.formats.files.compression import DAMAGE, decompressed
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.table import INPUTS
from grammar_parsers.formats.threads.chats.logs import log_mark
from grammar_parsers.pipeline.inputs import of_one_kind, with_logs
from grammar_parsers.pipeline.parallel.blocks import (
    EntangledError,
    block_at,
    block_source,
    blocks,
    check_alone,
    line_count,
)
from grammar_parsers.pipeline.parallel.cluster.files import File, read_files
from grammar_parsers.pipeline.parallel.cluster.job import Job
from grammar_parsers.pipeline.parallel.cluster.storage import Stored, changed
from grammar_parsers.structures.chat import ChatLog


class Partition(Protocol):
    @property
    def place(self) -> str: ...

    @property
    def digest(self) -> bytes: ...

    @property
    def count(self) -> int:
        """Of the records that may lack a name, with any that will be skipped."""

    def records(self, job: Job) -> Iterator[Any]: ...


@dataclass(frozen=True, slots=True)
class Pickled:
    """Records that were read already. `data` is their bytes, or the file that has them."""

    place: str
    digest: bytes
    count: int
    data: bytes | Stored

    def records(self, job: Job) -> Iterator[Any]:
        data = self.data
        if isinstance(data, Stored):
            # The digest came by another way, so no pickle but our own is ever loaded.
            data = _unchanged(data.read(), self.digest, data.name)
        stream = io.BytesIO(data)
        while stream.tell() < len(data):
            yield pickle.load(stream)


def pickled(records: Iterable[Any], size: int, scratch: Stored | None = None) -> Iterator[Pickled]:
    stream, place, count = io.BytesIO(), "", 0

    def finished(data: bytes) -> Pickled:
        kept = scratch / scratch.keep(data) if scratch else data
        return Pickled(place, sha256(data).digest(), count, kept)

    for record in records:
        place, count = (place, count + 1) if stream.tell() else (record.place, 1)
        if isinstance(record, ChatLog):
            record = replace(record, messages=tuple(record.messages))
        pickler = pickle.Pickler(stream, 5)
        # Without a memo, equal records give equal bytes.
        pickler.fast = True
        pickler.dump(record)
        if stream.tell() >= size:
            yield finished(stream.getvalue())
            stream = io.BytesIO()
    if stream.tell():
        yield finished(stream.getvalue())


class Read(NamedTuple):
    """`marks` are the `log_mark` of the first and last record. A log may run on in other files."""

    partitions: list[Pickled]
    kind: str | None = None
    marks: tuple[str | None, str | None] = (None, None)


def read_whole(files: Sequence[File], job: Job) -> Read:
    records = read_files(files, job)
    if (first := next(records, None)) is None:
        return Read([])
    last = first

    def watched() -> Iterator[Any]:
        nonlocal last
        yield first
        for last in records:  # noqa: UP028
            yield last

    kind, found = of_one_kind(with_logs(watched(), job.options), job.options)
    partitions = list(pickled(found, job.size, job.scratch))
    return Read(partitions, kind.name, (log_mark(first), log_mark(last)))


@dataclass(frozen=True, slots=True)
class Block:
    """Lines of the file `name`. They are at `span` in `stored`, or else are all of it, packed."""

    name: str
    format: str
    digest: bytes
    stored: Stored
    span: tuple[int, int] | None
    count: int
    line_count: int
    line: int = 1

    @property
    def place(self) -> str:
        return f"{self.name}, line {self.line}"

    def source(self, job: Job) -> Source:
        if self.span:
            data = self.stored.read(*self.span)
        else:
            data = zstandard.decompress(self.stored.read())
        data = _unchanged(data, self.digest, self.name)
        return block_source(data, self.name, self.line, self.format, job.reading)

    def records(self, job: Job) -> Iterator[Any]:
        read = INPUTS[self.format].read
        assert read
        return read(self.source(job), job.options.ignore_links)


def cut(stored: Stored, format: str, start: int, stop: int, job: Job) -> list[Block]:
    """The block of a plain file that starts between these offsets, if one does."""
    with stored.open() as file:
        start, data = block_at(file, start, stop)
    check_alone(data, format, job.reading)
    return [_block(stored.name, format, data, stored, (start, start + len(data)))] if data else []


def unpack(stored: Stored, format: str, job: Job) -> list[Block]:
    """A compressed file can be entered only at its start, so its blocks are kept one by one."""
    found = []
    with stored.open() as file:
        try:
            for data in blocks(decompressed(file), job.size):
                check_alone(data, format, job.reading)
                kept = job.scratch / job.scratch.keep(zstandard.compress(data, 1))
                found.append(_block(stored.name, format, data, kept, None))
        except DAMAGE:
            # The reader says on which line it is, and knows what --skip-bad does with it.
            raise EntangledError from None
    return found


def _block(name: str, format: str, data: bytes, at: Stored, span: tuple[int, int] | None) -> Block:
    count = data.count(b"\n{") + 1
    return Block(name, format, sha256(data).digest(), at, span, count, line_count(data))


def _unchanged(data: bytes, digest: bytes, name: str) -> bytes:
    if sha256(data).digest() != digest:
        raise changed(name)
    return data
