"""Disjoint sets of names on disk, for posts that name their parent and not their thread."""

import sqlite3


class Sets:
    """Union-find with path halving."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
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
        row = self._database.execute("SELECT above FROM sets WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def _put(self, name: str, above: str) -> None:
        self._database.execute("REPLACE INTO sets VALUES (?, ?)", (name, above))
