"""Maps a function over records in several processes, in order and in bounded memory."""

import gc
import os
import pickle
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from grammar_parsers.formats.files.drafts import temporary_folder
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
    with temporary_folder() as folder:
        # Through a pipe, a model would block this process if the worker died before reading it.
        (path := folder / "function").write_bytes(pickle.dumps(function))
        with _deferred_interrupt():
            started = path, os.getpid(), gc.get_threshold()
            pool = ProcessPoolExecutor(jobs, initializer=_start, initargs=started)
        try:
            while batch := list(islice(records, batch_size)):
                with _deferred_interrupt():
                    pending.append(pool.submit(_run, batch))
                if len(pending) > 4 * jobs:
                    yield from _results(pending)
            while pending:
                yield from _results(pending)
        except (BrokenProcessPool, BrokenPipeError):
            raise InputError("a worker died, perhaps for lack of memory. Lower -j.") from None
        finally:
            pool.shutdown(kill_workers=bool(pending))


@contextmanager
def _deferred_interrupt() -> Iterator[None]:
    """Ctrl-C reaches the whole process group. A worker that starts in this block never sees it:
    the parent answers it, and ends the workers."""
    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and hasattr(signal, "pthread_sigmask") and signal.getsignal(signal.SIGINT)):
        yield
        return
    # Workers inherit the mask. Another thread may still catch the signal, so it is noted too.
    caught: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler)
        if caught:
            signal.raise_signal(signal.SIGINT)


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)


def _start(path: Path, parent: int, thresholds: tuple[int, int, int]) -> None:
    global _function
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    _function = pickle.loads(path.read_bytes())
    threadpool_limits(1)
    gc.set_threshold(*thresholds)


def _run(batch: list[Any]) -> Done:
    with kept_warnings() as said:
        return [_function(record) for record in batch], said


def _results(pending: deque[Future[Done]]) -> list[Any]:
    results, said = pending[0].result()
    pending.popleft()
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
