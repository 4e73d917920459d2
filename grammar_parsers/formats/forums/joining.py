"""Disjoint sets of names on disk, for posts that name their parent and not their thread."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from grammar_parsers.structures.errors import InputError


class Sets:
    """Union-find with path halving. The caller may keep its own tables in `database`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        database.execute("CREATE TABLE sets (name TEXT PRIMARY KEY, above TEXT) WITHOUT ROWID")

    def find(self, name: str) -> str:
        while (above := self._above(name)) is not None:
            if (next_above := self._above(above)) is None:
                return above
            self._put(name, next_above)
            name = next_above
        return name

    def join(self, name: str, other: str) -> bool:
        """Whether they were apart. The set takes the name that `other`'s had."""
        name, other = self.find(name), self.find(other)
        if name != other:
            self._put(name, other)
        return name != other

    def _above(self, name: str) -> str | None:
        row = self.database.execute("SELECT above FROM sets WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def _put(self, name: str, above: str) -> None:
        self.database.execute("REPLACE INTO sets VALUES (?, ?)", (name, above))


@contextmanager
def disjoint_sets(place: str) -> Iterator[Sets]:
    try:
        with closing(sqlite3.connect("", check_same_thread=False)) as database:
            database.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA cache_size = -8000; PRAGMA temp_store = FILE;"
            )
            yield Sets(database)
    except sqlite3.OperationalError as error:
        raise InputError(
            f"{place}: its posts cannot be threaded on disk ({error}). Set TMPDIR to a folder with"
            " room for twice the input, uncompressed."
        ) from None
