"""Brings together the items of each thread from a file that has them scattered, in flat memory."""

import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import groupby
from operator import itemgetter
from typing import Any

from grammar_parsers.structures.errors import InputError

# The sort carries row numbers alone, so the disk holds each item once.
_IN_GROUPS = """
    SELECT key, (SELECT item FROM items WHERE rowid = number)
    FROM (SELECT key, rowid AS number, min(rowid) OVER (PARTITION BY key) AS first FROM items
          ORDER BY first, number LIMIT -1)
"""


def grouped(items: Iterable[tuple[str, Any]], place: str) -> Iterator[tuple[str, list[Any]]]:
    """Each key with its items, both in the order of the input. Plain data is the quickest.

    They wait in a temporary database, which has no name and so cannot be left behind.
    """
    rows = ((key.encode(errors="surrogatepass"), pickle.dumps(item)) for key, item in items)
    try:
        with closing(sqlite3.connect("", check_same_thread=False)) as database:
            database.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA cache_size = -8000; PRAGMA temp_store = FILE;"
                " CREATE TABLE items (key BLOB, item BLOB);"
            )
            database.executemany("INSERT INTO items VALUES (?, ?)", rows)
            for key, run in groupby(database.execute(_IN_GROUPS), itemgetter(0)):
                yield key.decode(errors="surrogatepass"), [pickle.loads(item) for _, item in run]
    except sqlite3.OperationalError as error:
        raise InputError(
            f"{place}: its posts cannot be grouped on disk ({error}). Set TMPDIR to a folder with"
            " room for the input, uncompressed."
        ) from None
