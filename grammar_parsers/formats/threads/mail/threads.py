"""Sorts mails into threads, on disk: by their reply headers, and then by their subjects.

The two steps are those of Zawinski's "message threading". It departs from that in leaving every
link that is not recorded to the parser, and in asking for more than a shared subject.
"""

import marshal
import re
import sqlite3
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

from grammar_parsers.formats.files.scratch import scratch_database
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.forums.joining import Sets
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.mail.clues import Clues
from grammar_parsers.formats.threads.mail.message import Mail
from grammar_parsers.formats.threads.repair import repaired_thread
from grammar_parsers.structures.thread import Post, Thread

# A mail is `loose` while no header leads from it to another mail, and `cut` if its link is wrong.
# The bodies have a table of their own, so that a pass over the others does not read them.
_TABLES = """
    CREATE TABLE mails (id TEXT PRIMARY KEY, topic TEXT, time REAL, loose INT, cut INT);
    CREATE TABLE bodies (mail BLOB);
    CREATE TABLE discarded (mail BLOB);
    CREATE INDEX topics ON mails (topic, time);
"""
_MAILS = "mails JOIN bodies ON bodies.rowid = mails.rowid"
_RIVALS = 30
_DAY = 86400
_MONTH = 30 * _DAY


def mail_threads(
    mails: Iterable[Mail], place: str, tally: Tally, ignore_links: bool
) -> Iterator[Thread]:
    """In the order of their first mails in the input."""
    for _, members in grouped(_by_thread(mails, place, tally), place):
        yield _thread([(Mail(*mail), cut) for mail, cut in members], tally, ignore_links)


def _by_thread(mails: Iterable[Mail], place: str, tally: Tally) -> Iterator[tuple[str, Any]]:
    with scratch_database(place) as database:
        sets = Sets(database)
        store = _Store(database, sets, tally)
        store.add_all(mails)
        store.join_by_headers()
        store.join_by_subjects()
        query = f"SELECT id, mail, cut FROM {_MAILS} ORDER BY mails.rowid"
        for id_, stored, cut in database.execute(query):
            yield sets.find(id_), (marshal.loads(stored), cut)


class _Store:
    def __init__(self, database: sqlite3.Connection, sets: Sets, tally: Tally) -> None:
        self._sets, self._tally, self._execute = sets, tally, database.execute
        self._clock, self._count = 0.0, 0
        database.executescript(_TABLES)

    def add_all(self, mails: Iterable[Mail]) -> None:
        """Drafts, spam and trash are left out, unless the input holds nothing else."""
        kinds: Counter[str] = Counter()
        for mail in mails:
            if not mail.discarded:
                self._add(mail)
                continue
            kinds[mail.discarded] += 1
            if not self._count:
                self._execute("INSERT INTO discarded VALUES (?)", (marshal.dumps(tuple(mail)),))
        if self._count:
            for kind, count in kinds.items():
                self._tally.skipped(kind, count)
            return
        for (stored,) in self._execute("SELECT mail FROM discarded"):
            self._add(Mail(*marshal.loads(stored)))

    def _add(self, mail: Mail) -> None:
        self._count += 1
        clues = Clues(mail)
        if first := self._get(mail.id):
            # A list's copy of a mail has a footer, and a tag in its subject.
            texts = sorted((" ".join(one.text.split()) for one in (mail, first.mail)), key=len)
            is_same_sending = first.mail.author == mail.author or first.mail.time == mail.time
            if is_same_sending and first.topic == clues.topic and texts[1].startswith(texts[0]):
                self._tally.skipped("repeats of a post")
                return
            self._tally.repaired("different posts with one id (the later gets a #)")
            name = f"{mail.id}#2"
            while self._get(name):
                name += f".{self._count}"
            mail = mail._replace(id=name)
        self._clock = self._clock if mail.time is None else mail.time
        self._execute(
            "INSERT INTO mails VALUES (?, ?, ?, 1, 0)", (mail.id, clues.topic, self._clock)
        )
        self._execute("INSERT INTO bodies VALUES (?)", (marshal.dumps(tuple(mail)),))

    def join_by_headers(self) -> None:
        for (stored,) in self._execute("SELECT mail FROM bodies"):
            clues = _loaded(stored)
            mail, line = clues.mail.settled(self._get), []
            nearest = None
            for id_ in mail.ancestors:
                line.append(id_)
                ancestor = self._get(id_)
                nearest = nearest or ancestor
                # That mail's own headers say where the line goes on, or that it was cut.
                if ancestor and ancestor.mail.ancestors:
                    break
            if nearest and (fault := self._fault(clues, nearest)):
                self._tally.repaired(fault)
                self._execute("UPDATE mails SET cut = 1 WHERE id = ?", (mail.id,))
                continue
            for id_ in line:
                self._sets.join(mail.id, id_)
            if nearest:
                self._execute("UPDATE mails SET loose = 0 WHERE id = ?", (mail.id,))

    def _fault(self, clues: Clues, ancestor: Clues) -> str | None:
        if not clues.is_unrelated_to(ancestor):
            return None
        if not clues.is_marked_reply:
            # A prompt answer may well be headed "Solved" or "Thanks".
            now, then = clues.mail.time, ancestor.mail.time
            if now is None or then is None or now - then <= _DAY:
                return None
            return "mails that start a new topic by replying to an old one (the link is cut)"
        earlier = self._execute(
            "SELECT 1 FROM mails WHERE topic = ?1 AND time < ?2 AND time >= ?2 - ?3",
            (clues.topic, clues.mail.time, _MONTH),
        )
        if earlier.fetchone():
            return "replies whose headers lead to another subject's thread (the link is cut)"
        return None

    def join_by_subjects(self) -> None:
        rows = self._execute(f"SELECT topic, time, loose, mail FROM {_MAILS} ORDER BY topic, time")
        for _, run in groupby(rows, itemgetter(0)):
            recent: deque[tuple[float, Clues]] = deque(maxlen=_RIVALS)
            for _, time, is_loose, stored in run:
                clues = _loaded(stored)
                if is_loose and recent:
                    ties = [(clues.tie_to(other, time - then), other) for then, other in recent]
                    tie, best = max(reversed(ties), key=itemgetter(0))
                    if tie and self._sets.join(clues.mail.id, best.mail.id):
                        self._tally.repaired("replies joined to their thread by its subject")
                recent.append((time, clues))

    def _get(self, id_: str) -> Clues | None:
        row = self._execute(f"SELECT mail FROM {_MAILS} WHERE id = ?", (id_,)).fetchone()
        return _loaded(row[0]) if row else None


def _loaded(stored: bytes) -> Clues:
    return Clues(Mail(*marshal.loads(stored)))


def _thread(members: list[tuple[Mail, bool]], tally: Tally, ignore_links: bool) -> Thread:
    clues = {mail.id: Clues(mail) for mail, _ in members}
    authors = _authors([mail for mail, _ in members])

    def is_undated_opening(mail: Mail) -> bool:
        return mail.time is None and not (mail.ancestors or clues[mail.id].is_marked_reply)

    posts = []
    for mail, is_cut in sorted(members, key=lambda one: not is_undated_opening(one[0])):
        extra = {"signature": mail.signature} if mail.signature else {}
        mail = mail.settled(clues.__contains__)
        parent = mail.parent
        # Yahoo gives a first mail a reference to a message that never was.
        if parent is None and mail.ancestors:
            is_reply = mail.ancestors[0] in clues or clues[mail.id].is_marked_reply
            parent = mail.ancestors[0] if is_reply else None
        if is_cut and not ignore_links:
            parent, extra["cut_parent"] = None, mail.ancestors[0]
        posts.append(Post(mail.id, mail.text, authors[mail.id], mail.time, parent, extra=extra))
    thread = repaired_thread(posts, "", tally, ignore_links)
    first = clues[thread.posts[0].id]
    posts = [
        post
        if clues[post.id].topic == first.topic
        else replace(post, extra={**post.extra, "subject": clues[post.id].mail.subject})
        for post in thread.posts
    ]
    return Thread(tuple(posts), first.mail.id, first.title or None, origin=first.mail.place)


def _authors(mails: list[Mail]) -> dict[str, str | None]:
    """One spelling for a person who signs "Ada King" at a desk and "ada" on a phone. Other names at
    one address stay apart, since a service sends everyone's mail from its own. A name whose
    address a list has hidden is that of the one other author who has it."""
    fullest = {
        mail.sender: mail.author or "" for mail in sorted(mails, key=lambda m: len(m.author or ""))
    }
    authors = {}
    for mail in mails:
        words, other = (
            set(re.findall(r"\w+", (author or "").rpartition("<")[0].lower()))
            for author in (mail.author, fullest[mail.sender])
        )
        is_same = mail.sender and words <= other | {mail.sender.partition("@")[0]}
        authors[mail.id] = fullest[mail.sender] if is_same else mail.author
    bearers: dict[str, set[str | None]] = {}
    for mail in mails:
        if mail.sender and mail.author:
            name = mail.author.partition(" <")[0].casefold()
            bearers.setdefault(name, set()).add(authors[mail.id])
    for mail in mails:
        same = bearers.get((mail.author or "").casefold(), set())
        if not mail.sender and len(same) == 1:
            authors[mail.id] = next(iter(same))
    return authors
