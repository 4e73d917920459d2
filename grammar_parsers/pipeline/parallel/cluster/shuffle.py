"""Groups scattered posts by thread, across workers.

Each task spills its share of the posts to the scratch folder, sorted into slots by a hash of their
thread. A bucket is a range of slots in all of the spills, and so has whole threads. A spill starts
with the offset of each slot, and then has a line of JSON for each post.
"""

import json
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import accumulate, islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple, cast

from grammar_parsers.formats.files.parquet import read_rows
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.files.times import readings
from grammar_parsers.formats.threads.forums.entries import thread_of
from grammar_parsers.formats.threads.forums.reddit import read_entries
from grammar_parsers.formats.threads.tables.guessing import SAMPLE, Samples
from grammar_parsers.formats.threads.tables.membership import by_column
from grammar_parsers.formats.threads.tables.rows import Row, RowReader
from grammar_parsers.formats.threads.tables.threads import threads_of
from grammar_parsers.pipeline.parallel.blocks import EntangledError
from grammar_parsers.pipeline.parallel.cluster.files import File, parts_of
from grammar_parsers.pipeline.parallel.cluster.job import Job
from grammar_parsers.pipeline.parallel.cluster.partitions import Block
from grammar_parsers.pipeline.parallel.cluster.storage import Stored
from grammar_parsers.pipeline.parallel.workers import kept_warnings
from grammar_parsers.structures.errors import InputError

_SLOTS = 4096
_OFFSET = struct.Struct("<Q")
_Groups = Iterator[tuple[str, list[Any]]]


class Spill(NamedTuple):
    name: str
    size: int
    digest: bytes


@dataclass(frozen=True, slots=True)
class Table:
    """A Parquet file with a column of threads. `sample` has the first rows, by which every task
    chooses the same columns."""

    stored: Stored
    sample: Stored

    @classmethod
    def of(cls, stored: Stored, job: Job) -> "Table | None":
        first = [cells for _, cells in islice(read_rows(cast(Path, stored)), SAMPLE)]
        if not first or any(isinstance(cell, list | dict) for cell in first[0].values()):
            return None
        table = cls(stored, job.scratch / job.scratch.keep(json.dumps(first).encode()))
        reader = table.reader(job)
        return (
            table if "thread" in reader.columns and not (reader.is_ours or reader.is_chat) else None
        )

    def reader(self, job: Job, warns: bool = False) -> RowReader:
        if not warns:
            with kept_warnings():
                return self.reader(job, True)
        first = json.loads(self.sample.read())
        name, samples = self.stored.name, Samples(first)
        reader = RowReader(list(first[0]), name, job.reading, job.options.ignore_links, samples)
        reader.warn_of_gaps(name, samples)
        return reader


def spill_rows(table: Table, groups: range, job: Job) -> list[Spill]:
    reader, repairs = table.reader(job, warns=not groups.start), Tally()
    rows = map(Row._make, reader.rows(read_rows(cast(Path, table.stored), groups)))
    keyed = by_column((_alone(row, job) for row in rows), reader.columns["thread"], repairs)
    try:
        spills = list(_spilled(keyed, job))
    except InputError:
        # An empty thread cell may continue one in another row group.
        raise EntangledError from None
    if repairs.lines():
        raise EntangledError
    return spills


def _alone(row: Row, job: Job) -> Row:
    """All the rows settle the order of day and month, and whether small numbers count days."""
    try:
        time = readings(row.time)
    except ValueError:
        return row
    if not job.reading.dates if isinstance(time, dict) else 1e4 < (time or 0) < 1e5:
        raise EntangledError
    return row


def spill_dump(share: Block | Sequence[File], job: Job) -> list[Spill]:
    if isinstance(share, Block):
        sources = iter([share.source(job)])
    else:
        sources = (cast(Source, source) for _, source in parts_of(share, job))
    return list(_spilled(read_entries(sources), job))


def _spilled(keyed: Iterable[tuple[str, Any]], job: Job) -> Iterator[Spill]:
    slots: dict[int, list[bytes]] = defaultdict(list)
    held = 0

    def kept() -> Spill:
        bodies = [b"".join(slots.pop(slot, ())) for slot in range(_SLOTS)]
        offsets = accumulate(map(len, bodies), initial=(_SLOTS + 1) * _OFFSET.size)
        data = b"".join([*map(_OFFSET.pack, offsets), *bodies])
        return Spill(job.scratch.keep(data), held, sha256(data).digest())

    for key, item in keyed:
        spelt = json.dumps(key).encode()
        slots[zlib.crc32(spelt) % _SLOTS].append(
            line := b"%b\t%b\n" % (spelt, json.dumps(item).encode())
        )
        if (held := held + len(line)) >= 2 * job.size:
            yield kept()
            held = 0
    if held:
        yield kept()


@dataclass(frozen=True, slots=True)
class Bucket:
    """`spills` lists their names, in the order of the input. With no `table`, it is of a dump."""

    place: str
    digest: bytes
    spills: Stored
    slots: tuple[int, int]
    table: Table | None

    def records(self, job: Job) -> Iterator[Any]:
        groups, place, ignore_links = self._groups(job), self.place, job.options.ignore_links
        if self.table:
            return threads_of(groups, self.table.reader(job), place, ignore_links)
        return (thread_of(*group, place, job.reading.tally, ignore_links) for group in groups)

    def _groups(self, job: Job) -> _Groups:
        names, size = self.spills.read().decode().split(), _OFFSET.size
        first, last = (size * slot for slot in self.slots)
        tables = job.scratch.read_ranges([(name, first, last + size) for name in names])
        spans = [
            (name, _OFFSET.unpack(offsets[:size])[0], _OFFSET.unpack(offsets[-size:])[0])
            for name, offsets in zip(names, tables, strict=True)
        ]
        threads = defaultdict(list)
        for data in job.scratch.read_ranges([span for span in spans if span[1] < span[2]]):
            for line in data.splitlines():
                key, _, item = line.partition(b"\t")
                threads[key].append(item)
        for key, items in threads.items():
            yield json.loads(key), json.loads(b"[%b]" % b",".join(items))


def buckets(place: str, spills: Sequence[Spill], table: Table | None, job: Job) -> list[Bucket]:
    if not spills:
        return []
    count = min(-(-sum(spill.size for spill in spills) // job.size), _SLOTS)
    names = job.scratch / job.scratch.keep(" ".join(spill.name for spill in spills).encode())
    whole = sha256(b"".join(spill.digest for spill in spills)).digest()
    return [
        Bucket(place, whole + ascii(slots).encode(), names, slots, table)
        for slots in pairwise(at * _SLOTS // count for at in range(count + 1))
    ]
