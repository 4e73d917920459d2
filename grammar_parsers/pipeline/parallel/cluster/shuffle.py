"""Groups scattered posts by thread, across workers.

Each task spills its share of the posts to the scratch folder, sorted into slots by a hash of their
thread. A bucket is a range of slots in all of the spills, and so has whole threads. A spill starts
with the offset of each slot, and then has a line of JSON for each post.
"""

import json
import struct
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, cast

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.forums.entries import thread_of
from grammar_parsers.formats.threads.forums.reddit import read_entries
from grammar_parsers.pipeline.parallel.cluster.files import File, parts_of
from grammar_parsers.pipeline.parallel.cluster.job import Job
from grammar_parsers.pipeline.parallel.cluster.partitions import Block
from grammar_parsers.pipeline.parallel.cluster.storage import Stored

_SLOTS = 4096
_OFFSET = struct.Struct("<Q")
Groups = Iterator[tuple[str, list[Any]]]
Threads = Callable[[Groups, str, Job], Iterator[Any]]


class Spill(NamedTuple):
    name: str
    size: int
    digest: bytes


def spill_dump(share: Block | Sequence[File], job: Job) -> list[Spill]:
    if isinstance(share, Block):
        sources = iter([share.source(job)])
    else:
        sources = (cast(Source, source) for _, source in parts_of(share, job))
    return list(spilled(read_entries(sources), job))


def dump_threads(groups: Groups, place: str, job: Job) -> Iterator[Any]:
    return (thread_of(*one, place, job.reading.tally, job.options.ignore_links) for one in groups)


def spilled(keyed: Iterable[tuple[str, Any]], job: Job) -> Iterator[Spill]:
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
    """`spills` lists their names, in the order of the input. `threads` makes those of the posts."""

    place: str
    digest: bytes
    spills: Stored
    slots: tuple[int, int]
    threads: Threads
    # Its threads all have names.
    count: int = 0

    def records(self, job: Job) -> Iterator[Any]:
        return self.threads(self._groups(job), self.place, job)

    def _groups(self, job: Job) -> Groups:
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


def buckets(place: str, spills: Sequence[Spill], threads: Threads, job: Job) -> list[Bucket]:
    if not spills:
        return []
    count = min(-(-sum(spill.size for spill in spills) // job.size), _SLOTS)
    names = job.scratch / job.scratch.keep(" ".join(spill.name for spill in spills).encode())
    whole = sha256(b"".join(spill.digest for spill in spills)).digest()
    return [
        Bucket(place, whole + ascii(slots).encode(), names, slots, threads)
        for slots in pairwise(at * _SLOTS // count for at in range(count + 1))
    ]
