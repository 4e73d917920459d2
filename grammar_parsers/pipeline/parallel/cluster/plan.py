"""Has the workers divide the input into partitions. The command sees only where those are.

Workers first say how each file can be read. Then they cut JSON Lines into blocks, spill the posts
of dumps and tables, and read the other files whole. A file that proves to be entangled is read
whole after all.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, groupby, pairwise
from typing import Any, Literal, NamedTuple, TypeVar

from grammar_parsers.formats.files.parquet import group_sizes
from grammar_parsers.formats.files.source import Source
from grammar_parsers.pipeline.parallel.blocks import DUMPS, KIND_OF_FORMAT, can_cut
from grammar_parsers.pipeline.parallel.cluster.files import File
from grammar_parsers.pipeline.parallel.cluster.job import Done, Job, Task
from grammar_parsers.pipeline.parallel.cluster.partitions import (
    Block,
    Partition,
    cut,
    read_whole,
    unpack,
)
from grammar_parsers.pipeline.parallel.cluster.shuffle import (
    Threads,
    buckets,
    dump_threads,
    spill_dump,
)
from grammar_parsers.pipeline.parallel.cluster.tables import (
    Table,
    lines_table,
    parquet_table,
    sample_block,
    spill_rows,
)
from grammar_parsers.structures.errors import InputError

_Item = TypeVar("_Item")
Run = Callable[[Sequence[Task], str], list[Done]]


class _Seen(NamedTuple):
    """A file's threads run on into its neighbours if it is `joined`, or a `dump`. With a `format`,
    it can be cut into blocks. With a `table`, it can be cut into these row `groups`."""

    file: File
    way: Literal["skipped", "alone", "joined", "dump"]
    format: str | None = None
    is_packed: bool = False
    table: Table | None = None
    groups: Sequence[range] = ()


@dataclass(slots=True)
class Share:
    """The partitions of some neighbouring files. `done` has the counts of reading them so far."""

    partitions: Sequence[Partition]
    kind: str | None
    done: Sequence[Done] = field(default_factory=list)
    marks: tuple[str | None, str | None] = (None, None)


# It gives the tasks of each of its steps, and is sent their results.
_Steps = Generator[list[Task], list[Done], Share]


def plan(inputs: Sequence[Sequence[File]], job: Job, run: Run) -> list[Share] | None:
    """None if the command is to read: the input cannot be divided, or has a fault as a whole."""
    files = list(chain.from_iterable(inputs))
    tasks = [
        Task(some[0].stored.name, partial(_look_at, some))
        for some in _batches(files, lambda file: file.size, job.size)
    ]
    seen = [one for done in run(tasks, "files seen") for one in done.value]
    skipped = {one.file for one in seen if one.way == "skipped"}
    if any(map(skipped.issuperset, inputs)):
        return None
    if (steps := _steps(seen, job)) is None:
        return None
    shares = _side_by_side(steps, run)
    # A file that was skipped for a passing fault would be out of its order.
    if skipped and shares[0].partitions:
        return None
    filled = [share for share in shares if share.partitions]
    is_parted = any(a.marks[1] and a.marks[1] == b.marks[0] for a, b in pairwise(filled))
    return None if is_parted or len({share.kind for share in filled}) != 1 else shares


def _batches(
    items: Iterable[_Item], size_of: Callable[[_Item], int | None], size: int
) -> Iterator[list[_Item]]:
    batch, held = [], 0
    for item in items:
        batch.append(item)
        if (held := held + (size if (own := size_of(item)) is None else own)) >= size:
            yield batch
            batch, held = [], 0
    if batch:
        yield batch


def _look_at(files: Sequence[File], job: Job) -> list[_Seen]:
    return [_seen(file, job) for file in files]


def _seen(file: File, job: Job) -> _Seen:
    """An error here comes again when the file is read, and is reported then."""
    file.check()
    seen, stored = _Seen(file, "skipped"), file.stored
    # Compression hides how much there is.
    is_large = (file.size or 0) > job.size // 4
    with suppress(InputError):
        for format, source in file.parts(job):
            is_own = isinstance(source, Source) and source.name == stored.name
            is_joined = format.read_files and isinstance(source, Source)
            if is_joined:
                seen = _Seen(file, "dump" if is_own and format.name in DUMPS else "joined")
            elif seen.way == "skipped":
                seen = _Seen(file, "alone")
            if isinstance(source, Source) and is_own and is_large and can_cut(format, source):
                start = stored.read(0, 16)
                return seen._replace(format=format.name, is_packed=start != source.start[:16])
            if format.name == "parquet" and is_large and (table := parquet_table(stored, job)):
                sizes = enumerate(group_sizes(source))  # type: ignore[arg-type]
                runs = _batches(sizes, lambda group: group[1], job.size)
                return seen._replace(
                    table=table, groups=[range(r[0][0], r[-1][0] + 1) for r in runs]
                )
    return seen


def _steps(seen: Sequence[_Seen], job: Job) -> list[_Steps] | None:
    found, is_cut = [], False
    kept = [one for one in seen if one.way != "skipped"]
    for way, run in groupby(kept, lambda one: one.way != "alone" or one.format or one.table):
        some = list(run)
        is_large = sum(one.file.size or 0 for one in some) > job.size // 4
        if way is True and is_large and all(one.way == "dump" for one in some):
            found.append(_dump(some, job))
            is_cut = True
        elif way is True:
            found.append(_whole([one.file for one in some]))
        elif way:
            found += [
                _table(one, one.table, one.groups) if one.table else _lines(one, job)
                for one in some
            ]
            is_cut = True
        else:
            files = (one.file for one in some)
            found += map(_whole, _batches(files, lambda file: file.size, job.size))
    # One worker would read it all while the others wait, and the command reads as they parse.
    if len(found) == 1 and not is_cut:
        return None
    # Reading these gives only their warnings, or their error.
    skipped = [one.file for one in seen if one.way == "skipped"]
    return [_whole(skipped), *found] if skipped else found


def _side_by_side(all_steps: Sequence[_Steps], run: Run) -> list[Share]:
    shares: dict[int, Share] = {}
    results: dict[int, Any] = dict.fromkeys(range(len(all_steps)))
    while results:
        wanted = {}
        for at, sent in results.items():
            try:
                wanted[at] = all_steps[at].send(sent)
            except StopIteration as end:
                shares[at] = end.value
        done = iter(run(list(chain.from_iterable(wanted.values())), "parts read"))
        results = {at: [next(done) for _ in tasks] for at, tasks in wanted.items()}
    return [shares[at] for at in sorted(shares)]


def _whole(files: Sequence[File]) -> _Steps:
    done = yield [Task(files[0].stored.name, partial(read_whole, files))]
    return Share(done[0].value.partitions, done[0].value.kind, done, done[0].value.marks)


def _lines(seen: _Seen, job: Job) -> _Steps:
    blocks, stored = _numbered((yield _cutting(seen, job))), seen.file.stored
    if blocks and seen.format in KIND_OF_FORMAT:
        return Share(blocks, KIND_OF_FORMAT[seen.format])
    sampled = yield [Task(block.place, partial(sample_block, block)) for block in blocks or ()]
    if blocks and all(samples := [one.value for one in sampled]):
        [table] = yield [Task(stored.name, partial(lines_table, stored, samples))]
        if table.value:
            return (yield from _table(seen, table.value, blocks))
    return (yield from _whole([seen.file]))


def _cutting(seen: _Seen, job: Job) -> list[Task]:
    stored, size = seen.file.stored, seen.file.size or 0
    if not seen.format:
        return []
    if seen.is_packed:
        return [Task(stored.name, partial(unpack, stored, seen.format))]
    return [
        Task(f"{stored}, byte {start:,}", partial(cut, stored, seen.format, start, stop))
        for start, stop in pairwise([*range(0, size, job.size), size])
    ]


def _numbered(done: Sequence[Done]) -> list[Block] | None:
    """The blocks of one file, each with the number of its first line."""
    if not done or any(one.value is None for one in done):
        return None
    blocks, line = [], 1
    for block in chain.from_iterable(one.value for one in done):
        blocks.append(replace(block, line=line))
        line += block.line_count
    return blocks


def _dump(seen: Sequence[_Seen], job: Job) -> _Steps:
    cuts = [_cutting(one, job) for one in seen]
    results = iter((yield list(chain.from_iterable(cuts))))
    blocks = {
        one.file: _numbered([next(results) for _ in own])
        for one, own in zip(seen, cuts, strict=True)
    }
    tasks = []
    for is_cut, files in groupby((one.file for one in seen), lambda file: bool(blocks[file])):
        if is_cut:
            tasks += [Task(b.place, partial(spill_dump, b)) for f in files for b in blocks[f] or ()]
        else:
            batches = _batches(files, lambda file: file.size, job.size)
            tasks += [Task(some[0].stored.name, partial(spill_dump, some)) for some in batches]
    place = seen[0].file.stored.name + (" and the files after it" if seen[1:] else "")
    done = yield tasks
    # The reader of a whole dump says why it has no posts.
    if not any(one.value for one in done):
        return (yield from _whole([one.file for one in seen]))
    return (yield from _grouped(place, done, dump_threads))


def _table(seen: _Seen, table: Table, shares: Sequence[Block | range]) -> _Steps:
    name = table.stored.name
    done = yield [
        Task(
            share.place if isinstance(share, Block) else f"{name}, row group {share.start + 1}",
            partial(spill_rows, table, share, not at),
        )
        for at, share in enumerate(shares)
    ]
    if any(one.value is None for one in done):
        return (yield from _whole([seen.file]))
    return (yield from _grouped(name, done, table.threads))


def _grouped(place: str, done: Sequence[Done], threads: Threads) -> _Steps:
    spills = [spill for one in done for spill in one.value]
    [found] = yield [Task(place, partial(buckets, place, spills, threads))]
    return Share(found.value, "threads", done)
