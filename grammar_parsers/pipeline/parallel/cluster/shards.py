"""Keeps a folder with one output shard for each partition.

A shard's name holds a digest of its partition and of the job, so a shard that is there is done.
"""

import os
import re
import secrets
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from hashlib import sha256
from itertools import chain
from pathlib import Path

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.pipeline.counts import Counts
from grammar_parsers.pipeline.folders import checked_folder
from grammar_parsers.pipeline.inputs import of_one_kind
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.outputs import Output
from grammar_parsers.pipeline.parallel.cluster.job import Job, edition
from grammar_parsers.pipeline.parallel.cluster.partitions import Partition, Pickled
from grammar_parsers.pipeline.parallel.cluster.storage import Stored, is_url
from grammar_parsers.structures.errors import InputError, UsageError

_SUFFIX = re.compile(r"(\.(jsonl|csv|tsv))?(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_SHARD = re.compile(r"part-(\d+)-[0-9a-f]+\.")
_SCRATCH = re.compile(r"\.scratch-[0-9a-f]{16}")


class Shards:
    """The folder's own suffix gives theirs: those of out.jsonl.zst/ are compressed."""

    def __init__(self, folder: str | None, named: str | None, inputs: Sequence[str]) -> None:
        if folder is None or folder == "-":
            raise UsageError("--scheduler writes a folder of shards. Name it with -o.")
        if named not in (None, "jsonl", "csv", "tsv"):
            raise UsageError("shards are jsonl, csv or tsv. Convert them afterwards.")
        self.folder = Stored.at(folder if is_url(folder) else str(checked_folder(folder, inputs)))
        if any(f"{folder}/".startswith(f"{one.rstrip('/')}/") for one in filter(is_url, inputs)):
            raise InputError(f"{self.folder}: the output would mix with the input. Name another.")
        match = _SUFFIX.search(self.folder.path.lower())
        assert match
        self._suffix = f".{named or match[2] or 'jsonl'}{match[3] or ''}"
        self._found: dict[int, list[str]] = {}
        self._before = self.folder.names()
        for name in self._before:
            if shard := _SHARD.match(name):
                self._found.setdefault(int(shard[1]), []).append(name)

    @contextmanager
    def scratch(self) -> Iterator[Stored]:
        """A hidden folder among the shards. Those that killed runs left behind are removed."""
        for name in filter(_SCRATCH.fullmatch, self._before):
            (self.folder / name).remove()
        is_new = not (self.folder.url or os.path.isdir(self.folder.path))
        scratch = self.folder / f".scratch-{secrets.token_hex(8)}"
        scratch.make_folder()
        try:
            yield scratch
        finally:
            scratch.remove()
            if is_new and not self.folder.names():
                self.folder.remove()

    def name(self, number: int, partition: Partition, job_digest: bytes) -> str:
        digest = sha256(job_digest + partition.digest).hexdigest()[:12]
        return f"part-{number:07}-{digest}{self._suffix}"

    def has(self, number: int, name: str) -> bool:
        found = self._found.pop(number, [])
        self._refuse([other for other in found if other != name])
        return bool(found)

    def check_none_is_left(self) -> None:
        self._refuse([name for names in self._found.values() for name in names])

    def _refuse(self, strangers: list[str]) -> None:
        if strangers:
            raise InputError(
                f"{self.folder}: {strangers[0]} is from another input, model or set of options, or"
                " from workers that could reach other files. Repeat that command exactly, or name"
                " another folder."
            )


def job_digest(options: Options, reading: Reading) -> bytes:
    """Of all that decides the results, apart from the input."""
    given = {one.name: getattr(options, one.name) for one in fields(options)}
    given |= dict(options.settings)
    del given["parser"], given["settings"]
    for name in ("model", "grammar", "rules", "lexicon"):
        if given.get(name) and os.path.isfile(given[name]):
            given[name] = sha256(Path(given[name]).read_bytes()).hexdigest()
    if layers := given.get("layers"):
        paths = map(Path, [layers] if isinstance(layers, str | os.PathLike) else layers)
        files = (one for path in paths for one in [path, *sorted(path.glob("*"))] if one.is_file())
        given["layers"] = [(one.name, sha256(one.read_bytes()).hexdigest()) for one in files]
    how = reading.format, reading.encoding, sorted(reading.columns.items()), reading.dates
    return sha256(ascii((edition(), how, sorted(given.items()))).encode()).digest()


def make_shard(
    partition: Partition, name: str, before: int, job: Job
) -> tuple[bytes | None, Counts]:
    """On a worker. `before` counts the records before it. A partition with none has no shard."""
    counts, records = Counts(), partition.records(job)
    if (first := next(records, None)) is None:
        return None, counts
    with tempfile.TemporaryDirectory() as folder:
        output = Output(str(shard := Path(folder, name)), None)
        output.destination.first_number += before
        options = replace(job.options, as_lines=output.destination.format == "jsonl")
        kind, checked = of_one_kind(chain([first], records), options)
        output.write_all(counts.counting(kind.parse(options, first, checked)))
        return shard.read_bytes(), counts


def write_shard(
    partition: Partition, folder: Stored, name: str, before: int, job: Job
) -> tuple[bool, Counts]:
    data, counts = make_shard(partition, name, before, job)
    if data is not None:
        (folder / name).write(data, job.scratch)
    return data is not None, counts


def read_again(partition: Partition, job: Job) -> tuple[bool, Counts]:
    """Of a shard that is kept, so that the tally has all that the input lost or had repaired."""
    for _ in () if isinstance(partition, Pickled) else partition.records(job):
        pass
    return False, Counts()
