"""Makes a chat log of an export's messages, which wait on disk. Faults are repaired and counted."""

import marshal
import sqlite3
import weakref
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from grammar_parsers.formats.files.scratch import new_database, no_room
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.repair import CIRCULAR, EARLY, cycles, orphan, parents_first
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post

# A shorter log is held in memory, so that an export of many channels keeps few files open.
HELD_MESSAGES = 5_000
_SCHEMA = """
    CREATE TABLE arrived (id BLOB UNIQUE, time REAL, parent BLOB, fields BLOB);
    CREATE TABLE placed (position INTEGER PRIMARY KEY, row INTEGER, is_cut INTEGER);
"""
# Ids are numbers that rise with time, so they order the messages of one second. Telegram's are
# negative for what was said before a group became a supergroup.
_WITH_PARENTS = """
    SELECT rowid, parent IS NOT NULL, (SELECT rowid FROM arrived WHERE id = reply.parent)
    FROM arrived AS reply ORDER BY time, {}
"""
_BY_ID = "min(CAST(id AS INTEGER), 0), length(id), id"
_PLACED = (
    "SELECT fields, is_cut FROM placed CROSS JOIN arrived ON arrived.rowid = row ORDER BY position"
)


def channel_log(
    posts: Iterable[Post],
    name: str,
    place: str,
    tally: Tally,
    by_time: bool = True,
    by_id: bool = True,
    rank: Callable[[], int] | None = None,
) -> ChatLog | None:
    """The messages in time order, or else in that of their ids, and each after its parent.

    Without `by_id`, those of one time stay in the order given. `rank` stands in for the time:
    it gives the place in the order of the message that was taken last.
    """
    stored = _StoredMessages()
    try:
        system_messages = _store(stored.database, posts, tally, by_time, rank)
        links = _place(stored.database, tally, by_id)
    except sqlite3.OperationalError as error:
        raise no_room(place, error) from None
    if not links.parents:
        tally.skipped("chats with no messages")
        return None
    tally.read("chats")
    tally.read("messages", len(links.parents))
    tally.read("system messages among them", system_messages)
    tally.read("recorded links", len(links))
    return ChatLog(
        name, stored if len(links.parents) > HELD_MESSAGES else tuple(stored), links, place
    )


class _StoredMessages:
    """They wait in a temporary database for as long as the log is in use."""

    def __init__(self) -> None:
        self.database = new_database()
        weakref.finalize(self, self.database.close)
        self.database.executescript(_SCHEMA)

    def __iter__(self) -> Iterator[Post]:
        for fields, is_cut in self.database.execute(_PLACED):
            id_, text, author, time, parent, extra = marshal.loads(fields)
            post = Post(id_, text, author, time, parent, extra=extra)
            yield orphan(post) if is_cut else post

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process cannot open the database."""
        return tuple, (list(self),)


class _Links(Mapping[int, tuple[int, ...]]):
    """Four bytes a message: its parent's position, or -1."""

    def __init__(self, parents: Sequence[int]) -> None:
        self.parents = parents

    def __getitem__(self, line: int) -> tuple[int, ...]:
        if not 0 <= line < len(self.parents) or self.parents[line] < 0:
            raise KeyError(line)
        return (self.parents[line],)

    def __iter__(self) -> Iterator[int]:
        return (line for line, parent in enumerate(self.parents) if parent >= 0)

    def __len__(self) -> int:
        return len(self.parents) - self.parents.count(-1)


def _key(id_: str) -> bytes:
    return id_.encode(errors="surrogatepass")


def _store(
    database: sqlite3.Connection,
    posts: Iterable[Post],
    tally: Tally,
    by_time: bool,
    rank: Callable[[], int] | None,
) -> int:
    """Gives the number of system messages."""
    time, system_messages = 0.0, 0
    for post in posts:
        time = post.time if by_time and post.time is not None else time
        time = rank() if rank else time
        id_, parent = post.id, post.parent and _key(post.parent)
        while True:
            fields = id_, post.text, post.author, post.time, post.parent, dict(post.extra)
            row = _key(id_), time, parent, marshal.dumps(fields)
            if database.execute("INSERT OR IGNORE INTO arrived VALUES (?, ?, ?, ?)", row).rowcount:
                system_messages += "system" in post.extra
                tally.repaired(
                    "different messages with one id (the later gets a #)", id_ != post.id
                )
                break
            [(other,)] = database.execute("SELECT fields FROM arrived WHERE id = ?", row[:1])
            if marshal.loads(other)[1:3] == fields[1:3]:
                tally.skipped("repeats of a message")
                break
            # A first clash takes a name that a repeat of it will find. Later ones must not search.
            [(rows,)] = database.execute("SELECT max(rowid) FROM arrived")
            id_ = f"{id_}#{2 if id_ == post.id else rows}"
    return system_messages


def _place(database: sqlite3.Connection, tally: Tally, by_id: bool) -> _Links:
    """A cycle is cut where it is first entered, and goes to the end of the log."""
    rows, parents, is_reply = array("i"), array("i"), bytearray()
    query = _WITH_PARENTS.format(_BY_ID if by_id else "rowid")
    for row, has_parent, parent_row in database.execute(query):
        tally.repaired("messages whose parent is not in the file", has_parent and not parent_row)
        rows.append(row)
        parents.append(parent_row or 0)
        is_reply.append(has_parent)
    place_of_row = _inverse(rows)
    parents = array("i", (place_of_row[row] for row in parents))
    circular = list(cycles(parents))
    for cycle in circular:
        parents[cycle[0]] = -1
    late = dict.fromkeys(cycle[0] for cycle in circular if len(cycle) > 1)
    order, moved = parents_first(
        parents, chain((at for at in range(len(rows)) if at not in late), late)
    )
    tally.repaired(EARLY, len(moved))
    tally.repaired(CIRCULAR, len(circular))
    placed = ((rows[at], is_reply[at] and parents[at] < 0) for at in order)
    database.executemany("INSERT INTO placed (row, is_cut) VALUES (?, ?)", placed)
    position = _inverse(order)
    return _Links(array("i", (position[parents[at]] for at in order)))


def _inverse(values: Sequence[int]) -> Sequence[int]:
    """Where each value stands. The one spare place, which is for no parent, has -1."""
    places = array("i", [-1]) * (len(values) + 1)
    for at, value in enumerate(values):
        places[value] = at
    return places
