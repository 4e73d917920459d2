"""Maps a function over records in several processes, in order and in bounded memory."""

import gc
import signal
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from itertools import islice
from typing import Any

from threadpoolctl import threadpool_limits

from grammar_parsers.structures.errors import InputError, InputWarning, warn

# The results of a batch, and its warnings.
Done = tuple[list[Any], list[str]]
_function: Callable[[Any], Any]


def map_in_order(
    function: Callable[[Any], Any], records: Iterable[Any], jobs: int, batch_size: int = 16
) -> Generator[Any, None, None]:
    if jobs == 1:
        yield from map(function, records)
        return
    # Unlike the standard library's, these workers do not run the user's script again.
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    records = iter(records)
    pending: deque[Future[Done]] = deque()
    pool = ProcessPoolExecutor(jobs, initializer=_start, initargs=(function, gc.get_threshold()))
    try:
        while batch := list(islice(records, batch_size)):
            pending.append(pool.submit(_run, batch))
            if len(pending) > 4 * jobs:
                yield from _results(pending.popleft())
        while pending:
            yield from _results(pending.popleft())
    except BrokenProcessPool:
        raise InputError("a worker died, perhaps for lack of memory. Lower -j.") from None
    finally:
        pool.shutdown(kill_workers=bool(pending))


def _start(function: Callable[[Any], Any], thresholds: tuple[int, int, int]) -> None:
    global _function
    _function = function
    # Ctrl-C reaches the whole process group. The parent answers it, and ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    gc.set_threshold(*thresholds)


def _run(batch: list[Any]) -> Done:
    with kept_warnings() as said:
        return [_function(record) for record in batch], said


def _results(future: Future[Done]) -> list[Any]:
    results, said = future.result()
    for message in said:
        warn(message)
    return results


@contextmanager
def kept_warnings() -> Iterator[list[str]]:
    """A worker's warnings about the input, for the command to show and count as its own."""
    said: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: said.append(str(message))
        yield said
