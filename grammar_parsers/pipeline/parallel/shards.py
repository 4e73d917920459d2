"""Cuts an input into partitions, and keeps a folder with one output shard for each.

A shard's name holds a digest of its partition and of the job, so a shard that is there is done.
"""

import io
import os
import pickle
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

from grammar_parsers.formats.files.output import replace_file
from grammar_parsers.pipeline.folders import checked_folder
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, UsageError

# About two seconds of work on threads.
PARTITION_BYTES = 4 * 2**20
_SUFFIX = re.compile(r"(\.(jsonl|csv|tsv))?(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_SHARD = re.compile(r"part-(\d+)-[0-9a-f]+\.")


@dataclass(frozen=True, slots=True)
class Partition:
    """`data` is its records, pickled one after another. It is sent, and never stored."""

    number: int
    place: str
    data: bytes

    def records(self) -> Iterator[Any]:
        stream = io.BytesIO(self.data)
        while stream.tell() < len(self.data):
            yield pickle.load(stream)


def partitions(records: Iterable[Any]) -> Iterator[Partition]:
    stream, number, place = io.BytesIO(), 0, ""
    for record in records:
        place = place if stream.tell() else record.place
        if isinstance(record, ChatLog):
            record = replace(record, messages=tuple(record.messages))
        pickler = pickle.Pickler(stream, 5)
        # Without a memo, equal records give equal bytes.
        pickler.fast = True
        pickler.dump(record)
        if stream.tell() >= PARTITION_BYTES:
            yield Partition(number, place, stream.getvalue())
            stream, number = io.BytesIO(), number + 1
    if stream.tell():
        yield Partition(number, place, stream.getvalue())


class Shards:
    """The folder's own suffix gives theirs: those of out.jsonl.zst/ are compressed."""

    def __init__(self, folder: str | None, named: str | None, inputs: Sequence[str]) -> None:
        if folder in (None, "-"):
            raise UsageError("--scheduler writes a folder of shards. Name it with -o.")
        if named not in (None, "jsonl", "csv", "tsv"):
            raise UsageError("shards are jsonl, csv or tsv. Convert them afterwards.")
        self._shown, self._folder = folder, checked_folder(str(folder), inputs)
        match = _SUFFIX.search(self._folder.name.lower())
        assert match
        self._suffix = f".{named or match[2] or 'jsonl'}{match[3] or ''}"
        self._found: dict[int, list[str]] = {}
        for name in sorted(os.listdir(self._folder)) if self._folder.is_dir() else ():
            if shard := _SHARD.match(name):
                self._found.setdefault(int(shard[1]), []).append(name)

    def name(self, partition: Partition, job_digest: bytes) -> str:
        digest = sha256(job_digest + partition.data).hexdigest()[:12]
        return f"part-{partition.number:07}-{digest}{self._suffix}"

    def has(self, number: int, name: str) -> bool:
        found = self._found.pop(number, [])
        self._refuse([other for other in found if other != name])
        return bool(found)

    def write(self, name: str, data: bytes) -> None:
        self._folder.mkdir(exist_ok=True)
        with replace_file(self._folder / name) as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())

    def check_none_is_left(self) -> None:
        self._refuse([name for names in self._found.values() for name in names])

    def _refuse(self, strangers: list[str]) -> None:
        if strangers:
            raise InputError(
                f"{self._shown}: {strangers[0]} is from another input, model or set of options."
                " Repeat that command exactly, or name another folder."
            )
