"""Spreads chat logs over processes. A log and its results pass through temporary files, so no
process holds either whole."""

import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Any

from grammar_parsers.formats.files.drafts import temporary_folder
from grammar_parsers.formats.files.pipes import is_live
from grammar_parsers.formats.files.scratch import no_room
from grammar_parsers.pipeline.parallel.workers import map_in_order
from grammar_parsers.structures.chat import ChatLog

_CHUNK = 200


def map_logs(
    function: Callable[[ChatLog], Iterable[Any]], logs: Iterable[ChatLog], jobs: int
) -> Iterator[Any]:
    """The results of each log in turn."""
    logs = iter(logs)
    # The second log of a pipe may not come until the first is answered.
    ahead = list(islice(logs, 1 if is_live() else min(jobs, 2)))
    if len(ahead) < 2:
        yield from chain.from_iterable(map(function, chain(ahead, logs)))
        return
    with temporary_folder() as folder:
        sent = (
            replace(log, messages=_Spool.of(log.messages, os.path.join(folder, str(at)), log.place))
            for at, log in enumerate(chain(ahead, logs))
        )
        with closing(map_in_order(partial(_run, function), sent, jobs, 1)) as spools:
            for results in spools:
                yield from results
                os.remove(results.path)


@dataclass(frozen=True, slots=True)
class _Spool:
    path: str

    @classmethod
    def of(cls, items: Iterable[Any], path: str, place: str) -> "_Spool":
        items = iter(items)
        try:
            with open(path, "wb") as file:
                while chunk := list(islice(items, _CHUNK)):
                    pickle.dump(chunk, file)
        except OSError as error:
            raise no_room(place, error.strerror) from None
        return cls(path)

    def __iter__(self) -> Iterator[Any]:
        with open(self.path, "rb") as file:
            while file.peek(1):
                yield from pickle.load(file)


def _run(function: Callable[[ChatLog], Iterable[Any]], log: ChatLog) -> _Spool:
    assert isinstance(log.messages, _Spool)
    results = _Spool.of(function(log), f"{log.messages.path}.results", log.place)
    os.remove(log.messages.path)
    return results
