"""Where the benchmarks find their data, and how they measure and print."""

import ctypes
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def data_path(name: str) -> Path:
    path = Path(os.environ.get("GRAMMAR_PARSERS_DATA", "")) / name
    if not path.exists():
        sys.exit(f"{path} is absent. Set GRAMMAR_PARSERS_DATA as treebanks/README.md describes.")
    return path


def cpu_seconds(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_megabytes() -> float:
    """This process's peak resident memory so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


_work: Callable[[], Any]


def _measure() -> tuple[Any, float]:
    before = peak_megabytes()
    return _work(), peak_megabytes() - before


def in_fork(work: Callable[[], Any]) -> tuple[Any, float]:
    """Do the work in a fork. Give its result, and the megabytes by which the peak rose."""
    global _work
    _work = work
    # Memory that is free but still resident would hide what the work takes.
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(_measure).result()


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """As Markdown, ready for the docs."""
    print("|", " | ".join(header), "|")
    print("|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("|", " | ".join(f"{c:,.1f}" if isinstance(c, float) else str(c) for c in row), "|")
    print(flush=True)
