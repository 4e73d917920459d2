"""The command's side of a run on Dask.

Where the workers can reach the input and the output, they read and write for themselves. Otherwise
the command reads, sends the records, and writes the shards that come back.
"""

import logging
import os
import pickle
import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import distributed
from distributed.client import ClosedClientError

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.reading import empty
from grammar_parsers.pipeline.counts import Counts
from grammar_parsers.pipeline.inputs import of_one_kind, reading_for, to_parse, with_logs
from grammar_parsers.pipeline.kinds.kind import say
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.parallel.cluster.files import File, listed, read_files
from grammar_parsers.pipeline.parallel.cluster.job import Done, Job, JobPlugin, Task, carry_out
from grammar_parsers.pipeline.parallel.cluster.partitions import pickled
from grammar_parsers.pipeline.parallel.cluster.plan import Share, plan
from grammar_parsers.pipeline.parallel.cluster.shards import (
    Shards,
    job_digest,
    make_shard,
    read_again,
    write_shard,
)
from grammar_parsers.pipeline.parallel.cluster.storage import (
    LostFileError,
    as_given,
    is_url,
)
from grammar_parsers.report.terminal.lines import counted
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.progress import Progress

# The least is about two seconds of work on threads. Partitions grow with the input, up to the most,
# so that the command has no more tasks to hand out.
PARTITION_BYTES, _MOST_BYTES, _PARTITIONS = 4 * 2**20, 64 * 2**20, 256
_CONNECT_SECONDS = 10


def parse_on_cluster(
    address: str,
    inputs: Sequence[str],
    output: str | None,
    output_format: str | None,
    reading: Reading,
    options: Options,
    progress: Progress,
) -> Counts:
    inputs, reading = list(map(as_given, inputs)), reading_for(reading, options)
    shards = Shards(output and as_given(output), output_format, inputs)
    with _connected(address) as client, shards.scratch() as scratch:
        files = [listed(name, reading) for name in inputs]
        total = sum(file.size or 0 for file in chain.from_iterable(files))
        size = min(max(total // _PARTITIONS, PARTITION_BYTES), _MOST_BYTES)
        job = Job(options, replace(reading, output=None), scratch, size)
        if not client.nthreads():
            say(f"Waiting for a worker to join {address}.")
        with _Cluster(client, job, progress) as cluster:
            run = _Run(cluster, job, shards)
            if _is_in_reach(cluster, files, job) and (shares := plan(files, job, cluster.run)):
                run.on_workers(shares)
            elif any(map(is_url, inputs)):
                run.through_command(read_files(list(chain.from_iterable(files)), job), files[0][0])
            else:
                run.through_command(to_parse(inputs, reading, options), files[0][0])
    say(f"Wrote {counted(run.written, 'shard')}, and kept {run.kept:,} from before.")
    return run.counts


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    # Dask's own log would repeat each error, with a traceback.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{address}: no Dask scheduler answers ({error}). Start one with `dask scheduler`,"
            " and give its address, as in tcp://HOST:8786."
        ) from None
    with client:
        try:
            yield client
        except (CancelledError, distributed.comm.CommClosedError, ClosedClientError):
            raise InputError(
                f"{address}: the scheduler is gone. Start it, and run this again: finished shards"
                " are kept."
            ) from None
        except ImportError as error:
            raise InputError(
                f"{address}: the cluster lacks a package ({error}). Install grammar-parsers[dask]"
                " on the scheduler and on each worker."
            ) from None
        except LostFileError as error:
            raise InputError(str(error)) from None


class _Cluster:
    """Carries out the tasks of one job."""

    def __init__(self, client: Any, job: Job, progress: Progress) -> None:
        self.client, self.progress, self._plugin = client, progress, JobPlugin(job)
        self._pending: deque[tuple[Any, str]] = deque()

    def __enter__(self) -> "_Cluster":
        self.client.register_plugin(self._plugin)
        return self

    def __exit__(self, *_: Any) -> None:
        if self.client.status == "running":
            with suppress(OSError, ValueError):
                self.client.cancel([future for future, _ in self._pending])
                # Or the cluster would keep the model, and send it to each new worker.
                self.client.unregister_worker_plugin(self._plugin.name)

    def __len__(self) -> int:
        return len(self._pending)

    def start(self, tasks: Sequence[Task], **where: Any) -> None:
        work = [pickle.dumps(task.work) for task in tasks]
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            names = [self._plugin.name] * len(work)
            futures = self.client.map(carry_out, names, work, pure=False, **where)
        self._pending += zip(futures, (task.place for task in tasks), strict=True)

    def has_ready(self) -> bool:
        return bool(self._pending and self._pending[0][0].done())

    def take(self) -> Done:
        """The result of the oldest task, so that the error shown is the first in the input."""
        future, place = self._pending[0]
        try:
            done: Done = future.result()
        except distributed.KilledWorker:
            raise InputError(
                f"{place}: workers keep dying on the partition that starts here. Give them"
                " more memory, and run this again: finished shards are kept."
            ) from None
        self._pending.popleft()
        return done

    def each(self, tasks: Sequence[Task], label: str) -> Iterable[Done]:
        self.start(tasks)
        return (self.take() for _ in self.progress(tasks, label))

    def run(self, tasks: Sequence[Task], label: str) -> list[Done]:
        return list(self.each(tasks, label))


def _is_in_reach(cluster: _Cluster, inputs: Sequence[Sequence[File]], job: Job) -> bool:
    """Whether each worker that is there sees the command's files, and can write beside them."""
    firsts = [files[0] for files in inputs]
    if not all(file.size is not None or os.path.isdir(file.stored.path) for file in firsts):
        return False
    task = Task(firsts[0].stored.name, partial(_out_of_reach, job.scratch.keep(b"."), firsts))
    for worker in list(cluster.client.nthreads()) or [None]:
        cluster.start([task], workers=worker and [worker], allow_other_workers=bool(worker))
    faults = [fault for _ in range(len(cluster)) if (fault := cluster.take().value)]
    if faults:
        say(f"A worker cannot reach {faults[0]}, so this command reads and writes for the workers.")
    return not faults


def _out_of_reach(token: str, files: Sequence[File], job: Job) -> str | None:
    try:
        job.scratch.keep((job.scratch / token).read())
    except InputError:
        return job.scratch.name.rpartition("/")[0]
    for file in files:
        try:
            file.check()
        except InputError:
            return file.stored.name
    return None


class _Run:
    def __init__(self, cluster: _Cluster, job: Job, shards: Shards) -> None:
        self._cluster, self._job, self._shards = cluster, job, shards
        self._digest = job_digest(job.options, job.reading)
        self.counts, self.written, self.kept = Counts(), 0, 0

    def on_workers(self, shares: Sequence[Share]) -> None:
        tasks, folder, before = [], self._shards.folder, 0
        for number, partition in enumerate(one for share in shares for one in share.partitions):
            name = self._shards.name(number, partition, self._digest)
            if self._shards.has(number, name):
                self.kept += 1
                tasks.append(Task(partition.place, partial(read_again, partition)))
            else:
                work = partial(write_shard, partition, folder, name, before)
                tasks.append(Task(partition.place, work))
            before += partition.count
        self._shards.check_none_is_left()
        for done in chain.from_iterable(share.done for share in shares):
            self._note(done)
        for done in self._cluster.each(tasks, "partitions"):
            self._note(done)
            self.written += done.value[0]
            self.counts.add(done.value[1])
        if not (self.written or self.kept):
            raise empty(tasks[0].place)

    def through_command(self, records: Iterator[Any], file: File) -> None:
        """It keeps three partitions under way for each thread of the cluster."""
        cluster, options, names = self._cluster, self._job.options, deque[str]()
        if (first := next(records, None)) is None:
            raise empty(file.stored.name)
        _, found = of_one_kind(with_logs(chain([first], records), options), options)

        def wait_until(most: int) -> None:
            while len(cluster) > most or cluster.has_ready():
                self._note(done := cluster.take())
                (self._shards.folder / names.popleft()).write(done.value[0], self._job.scratch)
                self.written += 1
                self.counts.add(done.value[1])

        partitions = cluster.progress(pickled(found, PARTITION_BYTES), "partitions")
        before = 0
        for number, partition in enumerate(partitions):
            if self._shards.has(number, name := self._shards.name(number, partition, self._digest)):
                self.kept += 1
            else:
                wait_until(3 * sum(cluster.client.nthreads().values()))
                cluster.start([Task(partition.place, partial(make_shard, partition, name, before))])
                names.append(name)
            before += partition.count
        wait_until(0)
        self._shards.check_none_is_left()

    def _note(self, done: Done) -> None:
        self._job.reading.tally.add(done.tally)
        for message in done.said:
            warn(message)
