"""Brings together the items of each thread from a file that has them scattered, in flat memory."""

import pickle
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from grammar_parsers.formats.scratch import scratch_database

# The sort carries row numbers alone, so the disk holds each item once.
_IN_GROUPS = """
    SELECT key, (SELECT item FROM items WHERE rowid = number)
    FROM (SELECT key, rowid AS number, min(rowid) OVER (PARTITION BY key) AS first FROM items
          ORDER BY first, number LIMIT -1)
"""


def grouped(items: Iterable[tuple[str, Any]], place: str) -> Iterator[tuple[str, list[Any]]]:
    """Each key with its items, both in the order of the input. Plain data is the quickest."""
    rows = ((key.encode(errors="surrogatepass"), pickle.dumps(item)) for key, item in items)
    with scratch_database(place) as database:
        database.execute("CREATE TABLE items (key BLOB, item BLOB)")
        database.executemany("INSERT INTO items VALUES (?, ?)", rows)
        for key, run in groupby(database.execute(_IN_GROUPS), itemgetter(0)):
            yield key.decode(errors="surrogatepass"), [pickle.loads(item) for _, item in run]
