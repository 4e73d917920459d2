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
from contextlib import closing, contextmanager
from functools import partial
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from grammar_parsers.formats.files.drafts import temporary_folder
from grammar_parsers.formats.files.pipes import is_live
from grammar_parsers.learning.records import groups_for
from grammar_parsers.pipeline.parallel.arrivals import Arrivals
from grammar_parsers.structures.errors import InputError, InputWarning, warn

# The results of a batch, and its warnings.
Done = tuple[list[Any], list[str]]
_function: Callable[[Any], Any]
_POLL = 0.002
_END = object()


def map_in_order(
    function: Callable[[Any], Any], records: Iterable[Any], jobs: int, batch_size: int = 16
) -> Generator[Any, None, None]:
    if jobs == 1:
        yield from map(function, records)
        return
    # Unlike the standard library's, these workers do not run the user's script again.
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    pending: deque[Future[Done]] = deque()
    batches = _batches(iter(records), batch_size, lambda: bool(pending))
    with temporary_folder() as folder:
        # Through a pipe, a model would block this process if the worker died before reading it.
        (path := folder / "function").write_bytes(pickle.dumps(function))
        with _deferred_interrupt():
            started = path, os.getpid(), gc.get_threshold()
            pool = ProcessPoolExecutor(jobs, initializer=_start, initargs=started)
            if os.name == "posix":
                # Were it to start with the first worker, it would unblock Ctrl-C for that one.
                resource_tracker.ensure_running()
        try:
            for batch in batches:
                if batch:
                    with _deferred_interrupt():
                        pending.append(pool.submit(_run, batch))
                while len(pending) > 4 * jobs or (pending and not batch and pending[0].done()):
                    yield from _results(pending)
            while pending:
                yield from _results(pending)
        except (BrokenProcessPool, BrokenPipeError):
            raise InputError("a worker died, perhaps for lack of memory. Lower -j.") from None
        finally:
            batches.close()
            pool.shutdown(kill_workers=bool(pending))


def parse_in_order(
    parser: Any, records: Iterable[Any], jobs: int, nbest: int | None
) -> Iterator[Any]:
    """The groups that an encoder reads together are made here, so they are the same for any -j."""
    if not parser.encoder:
        yield from map_in_order(partial(parser.parse, nbest=nbest), records, jobs)
        return
    parse = partial(parser._parse_together, nbest=nbest)
    with closing(map_in_order(parse, groups_for(parser, records), jobs, 1)) as groups:
        for group in groups:
            yield from group


def _batches(
    records: Iterator[Any], size: int, is_busy: Callable[[], bool]
) -> Generator[list[Any], None, None]:
    """From a pipe, a batch is what has arrived. An empty one gives finished work its turn."""
    batch: list[Any] = []
    while not is_live():
        if (record := next(records, _END)) is _END:
            yield batch
            return
        batch.append(record)
        if len(batch) == size:
            yield batch
            batch = []
    yield batch
    with closing(Arrivals(records, 4 * size)) as arrivals:
        while not arrivals.have_ended:
            yield arrivals.take(size, _POLL if is_busy() else None)
        # The records before a bad one are answered first.
        while arrivals.error and is_busy():
            time.sleep(_POLL)
            yield []
        if arrivals.error:
            raise arrivals.error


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
