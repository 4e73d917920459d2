"""Maps a function over records in several processes, in order and in bounded memory."""

import gc
import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any

import click
from threadpoolctl import threadpool_limits

_BATCH = 16
_function: Callable[[Any], Any]


def map_in_order(
    function: Callable[[Any], Any], records: Iterable[Any], jobs: int
) -> Iterator[Any]:
    if jobs == 1:
        yield from map(function, records)
        return
    records = iter(records)
    pending: deque[Future[list[Any]]] = deque()
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, _start, (function, gc.get_threshold()))
    try:
        while batch := list(islice(records, _BATCH)):
            pending.append(pool.submit(_run, batch))
            if len(pending) > 4 * jobs:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()
    except BrokenProcessPool:
        raise click.ClickException("a worker died, perhaps for lack of memory. Lower -j.") from None
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start(function: Callable[[Any], Any], thresholds: tuple[int, int, int]) -> None:
    global _function
    _function = function
    # Ctrl-C reaches the whole process group. The parent answers it, and ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    gc.set_threshold(*thresholds)


def _run(batch: list[Any]) -> list[Any]:
    return [_function(record) for record in batch]
