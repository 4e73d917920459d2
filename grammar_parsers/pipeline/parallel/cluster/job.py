"""What every worker knows of a run, and how it carries out one task."""

import pickle
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from hashlib import sha256
from typing import Any, NamedTuple, cast

import distributed
from threadpoolctl import threadpool_limits

from grammar_parsers import models
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.pipeline.inputs import plain_text_for
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.parallel.blocks import EntangledError
from grammar_parsers.pipeline.parallel.cluster.storage import Stored
from grammar_parsers.pipeline.parallel.workers import kept_warnings
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.version import VERSION

# Warning filters and the limit on BLAS threads belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, slots=True)
class Job:
    """`scratch` is a folder for what one task leaves to another. `size` is a partition's bytes."""

    options: Options
    reading: Reading
    scratch: Stored
    size: int

    @property
    def plain_text(self) -> str | None:
        return plain_text_for(self.options)


class Task(NamedTuple):
    """`place` says where in the input it works."""

    place: str
    work: Callable[[Job], Any]


class Done(NamedTuple):
    """`value` is None if the task's part of a file cannot be read apart from the rest."""

    value: Any
    tally: Tally
    said: list[str]


@cache
def edition() -> str:
    """The version, and a digest of the packaged models."""
    digest = sha256()
    for path in (*models.PACKAGED.values(), *models.ADAPTERS.values()):
        digest.update(path.read_bytes())
    return f"{VERSION} (models {digest.hexdigest()[:12]})"


class JobPlugin(distributed.WorkerPlugin):
    """The scheduler hands this to each worker once, also to one that starts later."""

    def __init__(self, job: Job) -> None:
        self.name, self.edition = f"grammar-parsers-{secrets.token_hex(8)}", edition()
        self.pickled, self.job = pickle.dumps(job), None

    def opened(self) -> Job:
        if self.edition != edition():
            raise InputError(
                f"a worker has grammar-parsers {edition()}, and this is {self.edition}."
                " Install the same version everywhere."
            )
        self.job = self.job or pickle.loads(self.pickled)
        return self.job


def carry_out(plugin: str, work: bytes) -> Done:
    """On a worker. The work comes pickled, or Dask would search all through it for futures."""
    with _ONE_AT_A_TIME, threadpool_limits(1), kept_warnings() as said:
        job = cast(JobPlugin, distributed.get_worker().plugins[plugin]).opened()
        job = replace(job, reading=replace(job.reading, tally=Tally()))
        try:
            return Done(pickle.loads(work)(job), job.reading.tally, said)
        except EntangledError:
            return Done(None, Tally(), [])
