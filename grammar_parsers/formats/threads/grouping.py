"""Brings together the items of each thread from a file that has them scattered, in flat memory."""

import pickle
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

from grammar_parsers.formats.files.scratch import scratch_database

_RUN = 100
# The sort carries row numbers alone, so the disk holds each item once.
_IN_GROUPS = """
    SELECT key, (SELECT item FROM items WHERE rowid = number)
    FROM (SELECT key, rowid AS number, min(rowid) OVER (PARTITION BY key) AS first FROM items
          ORDER BY first, number LIMIT -1)
"""


def grouped(items: Iterable[tuple[str, Any]], place: str) -> Iterator[tuple[str, list[Any]]]:
    """Each key with its items, both in the order of the input. Plain data is the quickest."""
    rows = ((key.encode(errors="surrogatepass"), pickle.dumps(run)) for key, run in _runs(items))
    with scratch_database(place) as database:
        database.execute("CREATE TABLE items (key BLOB, item BLOB)")
        database.executemany("INSERT INTO items VALUES (?, ?)", rows)
        for key, run in groupby(database.execute(_IN_GROUPS), itemgetter(0)):
            found = [item for _, packed in run for item in pickle.loads(packed)]
            yield key.decode(errors="surrogatepass"), found


def _runs(items: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, list[Any]]]:
    """Neighbours with one key share a row."""
    for key, run in groupby(items, itemgetter(0)):
        while found := [item for _, item in islice(run, _RUN)]:
            yield key, found
