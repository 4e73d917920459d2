"""Parses on a Dask cluster. This process reads the input and writes the shards, so the workers
need no shared disk, and a partition that is parsed twice is still written once."""

import logging
import os
import pickle
import secrets
import tempfile
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import fields, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, cast

from threadpoolctl import threadpool_limits

from grammar_parsers import models
from grammar_parsers.pipeline.counts import Counts
from grammar_parsers.pipeline.inputs import of_one_kind, with_logs
from grammar_parsers.pipeline.kinds.kind import Kind, say
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.outputs import Output
from grammar_parsers.pipeline.parallel.shards import Partition, Shards, partitions
from grammar_parsers.pipeline.parallel.workers import kept_warnings
from grammar_parsers.pipeline.parsing import parse
from grammar_parsers.report.terminal.lines import counted
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.progress import Progress
from grammar_parsers.structures.version import VERSION

try:
    import distributed
    from distributed.client import ClosedClientError
except ImportError:
    raise InputError('--scheduler needs Dask. Install it: pip install ".[dask]"') from None

_CONNECT_SECONDS = 10
# Warning filters and the limit on BLAS threads belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()


class _JobPlugin(distributed.WorkerPlugin):
    """The scheduler hands this to each worker once, also to one that starts later."""

    def __init__(self, job: Options) -> None:
        self.name, self.version = f"grammar-parsers-{secrets.token_hex(8)}", VERSION
        self.pickled, self.job = pickle.dumps(job), None

    def opened(self) -> Options:
        if self.version != VERSION:
            raise InputError(
                f"a worker has grammar-parsers {VERSION}, and this is {self.version}."
                " Install the same version everywhere."
            )
        self.job = self.job or pickle.loads(self.pickled)
        return self.job


def parse_on_cluster(
    address: str,
    job: Options,
    found: Iterator[Any],
    shards: Shards,
    counts: Counts,
    progress: Progress,
) -> None:
    # Dask's own log would repeat each error, with a traceback.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with _connect(address) as client:
        kind, found = of_one_kind(with_logs(found, job), job)
        if job.parser is None and kind.name in models.PACKAGED:
            job = replace(job, parser=models.packaged(kind.name))
        digest, plugin = _digest(job, kind), _JobPlugin(job)
        run = _Run(client, plugin.name, shards, counts)
        try:
            if not client.nthreads():
                say(f"Waiting for a worker to join {address}.")
            client.register_plugin(plugin)
            for partition in progress(partitions(found), "partitions"):
                run.add(partition, shards.name(partition, digest))
            run.wait_until(0)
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
        finally:
            # Or the cluster would keep the model, and send it to each new worker.
            if client.status == "running":
                with suppress(OSError, ValueError):
                    client.unregister_worker_plugin(plugin.name)
    shards.check_none_is_left()
    say(f"Wrote {counted(run.written, 'shard')}, and kept {run.kept:,} from before.")


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{address}: no Dask scheduler answers ({error}). Start one with `dask scheduler`,"
            " and give its address, as in tcp://HOST:8786."
        ) from None


def _digest(job: Options, kind: Kind) -> bytes:
    """Of all that decides the results, apart from the input."""
    options = {one.name: getattr(job, one.name) for one in fields(job)} | dict(job.settings)
    del options["parser"], options["settings"]
    options["model"] = job.model or models.PACKAGED.get(kind.name)
    for name in ("model", "grammar", "rules", "lexicon"):
        if options.get(name) and os.path.isfile(options[name]):
            options[name] = sha256(Path(options[name]).read_bytes()).hexdigest()
    return sha256(ascii((VERSION, sorted(options.items()))).encode()).digest()


class _Run:
    """Keeps two partitions under way for each thread of the cluster."""

    def __init__(self, client: Any, plugin: str, shards: Shards, counts: Counts) -> None:
        self._client, self._plugin, self._shards, self._summary = client, plugin, shards, counts
        self._pending: dict[Any, tuple[str, str]] = {}
        self._finished = distributed.as_completed(loop=client.loop)
        self.written = self.kept = 0

    def add(self, partition: Partition, name: str) -> None:
        if self._shards.has(partition.number, name):
            self.kept += 1
            return
        self.wait_until(2 * sum(self._client.nthreads().values()))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(_parse, self._plugin, partition, name, pure=False)
        self._pending[future] = name, partition.place
        self._finished.add(future)

    def wait_until(self, most: int) -> None:
        while len(self._pending) > most or self._finished.has_ready():
            name, place = self._pending.pop(future := next(self._finished))
            try:
                data, counts, said = future.result()
            except distributed.KilledWorker:
                raise InputError(
                    f"{place}: workers keep dying on the partition that starts here. Give them"
                    " more memory, and run this again: finished shards are kept."
                ) from None
            self._shards.write(name, data)
            self._summary.add(counts)
            self.written += 1
            for message in said:
                warn(message)


def _parse(plugin: str, partition: Partition, name: str) -> tuple[bytes, Counts, list[str]]:
    """On a worker: the shard, its counts and its warnings."""
    counts = Counts()
    with (
        _ONE_AT_A_TIME,
        threadpool_limits(1),
        kept_warnings() as said,
        tempfile.TemporaryDirectory() as folder,
    ):
        job = cast(_JobPlugin, distributed.get_worker().plugins[plugin]).opened()
        shard = Path(folder, name)
        Output(str(shard), None).write_all(counts.counting(parse(partition.records(), job)))
        return shard.read_bytes(), counts, said
