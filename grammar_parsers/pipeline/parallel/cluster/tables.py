"""Tables of posts with a column of threads, in Parquet or JSON Lines, as the shuffle takes them."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, cast

from grammar_parsers.formats.files.json.records import read_records
from grammar_parsers.formats.files.parquet import read_rows
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.files.times import readings
from grammar_parsers.formats.threads.nested.finding import Finder
from grammar_parsers.formats.threads.nested.services import is_of_a_service
from grammar_parsers.formats.threads.tables.guessing import SAMPLE, Samples
from grammar_parsers.formats.threads.tables.membership import by_column
from grammar_parsers.formats.threads.tables.rows import Row, RowReader
from grammar_parsers.formats.threads.tables.threads import threads_of
from grammar_parsers.pipeline.parallel.blocks import EntangledError
from grammar_parsers.pipeline.parallel.cluster.job import Job
from grammar_parsers.pipeline.parallel.cluster.partitions import Block
from grammar_parsers.pipeline.parallel.cluster.shuffle import Groups, Spill, spilled
from grammar_parsers.pipeline.parallel.cluster.storage import Stored
from grammar_parsers.pipeline.parallel.workers import kept_warnings
from grammar_parsers.structures.errors import InputError


@dataclass(frozen=True, slots=True)
class Table:
    """`sample` has its names and first values, by which every task chooses the same columns."""

    stored: Stored
    sample: Stored

    def reader(self, job: Job, warns: bool = False) -> RowReader:
        if not warns:
            with kept_warnings():
                return self.reader(job, True)
        name, samples = self.stored.name, Samples()
        names, samples.first, samples.values = json.loads(self.sample.read())
        reader = RowReader(names, name, job.reading, job.options.ignore_links, samples)
        reader.warn_of_gaps(name, samples)
        return reader

    def threads(self, groups: Groups, place: str, job: Job) -> Iterator[Any]:
        return threads_of(groups, self.reader(job), place, job.options.ignore_links)


def parquet_table(stored: Stored, job: Job) -> Table | None:
    first = [cells for _, cells in islice(read_rows(cast(Path, stored)), SAMPLE)]
    if not first or any(isinstance(cell, list | dict) for cell in first[0].values()):
        return None
    return _if_of_threads(Table(stored, _kept(first[0], Samples(first), job)), job)


def sample_block(block: Block, job: Job) -> Stored:
    """Each record must be one flat post. What is nested is read in the light of the rest."""
    finder, samples = Finder(job.reading.columns, Tally()), Samples()
    names: dict[str, Any] = {}
    for _, record in read_records(block.source(job), in_parts=True):
        if not isinstance(record, dict) or dict in map(type, record.values()):
            raise EntangledError
        keys, found = list(record), list(finder.messages(record))
        is_itself = len(found) == 1 and found[0] is record and keys == list(record)
        if not (is_itself and finder.is_sure) or finder.is_export or is_of_a_service(record):
            raise EntangledError
        names |= record
        samples.add(record)
    return _kept(names, samples, job)


def lines_table(stored: Stored, of_blocks: Sequence[Stored], job: Job) -> Table | None:
    """A key may first show far down the file, so the samples of all its blocks are joined."""
    names: dict[str, None] = {}
    samples = Samples()
    for own, first, values in (json.loads(sample.read()) for sample in of_blocks):
        names |= dict.fromkeys(own)
        samples.first = (samples.first + first)[:SAMPLE]
        for name in values:
            samples.values[name] = (samples.values.get(name, []) + values[name])[:SAMPLE]
    # These are spellings of one key, or the turns of chats with a model.
    if not names or len(set(map(str.lower, names))) < len(names) or "role" in names:
        return None
    return _if_of_threads(Table(stored, _kept(names, samples, job)), job)


def _kept(names: Iterable[str], samples: Samples, job: Job) -> Stored:
    data = json.dumps([list(names), samples.first, samples.values])
    return job.scratch / job.scratch.keep(data.encode())


def _if_of_threads(table: Table, job: Job) -> Table | None:
    reader = table.reader(job)
    return table if "thread" in reader.columns and not (reader.is_ours or reader.is_chat) else None


def spill_rows(table: Table, share: Block | range, is_first: bool, job: Job) -> list[Spill]:
    """`share` is a block of lines, or some row groups."""
    reader, repairs = table.reader(job, warns=is_first), Tally()
    if isinstance(share, Block):
        records = read_records(share.source(job), in_parts=True)
    else:
        records = read_rows(cast(Path, table.stored), share)
    rows = (_alone(Row(*row), job) for row in reader.rows(records))
    try:
        spills = list(spilled(by_column(rows, reader.columns["thread"], repairs), job))
    except InputError:
        # An empty thread cell may continue one in another share.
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
    is_open = not job.reading.dates if isinstance(time, dict) else 1e4 < (time or 0) < 1e5
    if is_open:
        raise EntangledError
    return row
