"""Makes threads of a table's rows, in flat memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from grammar_parsers.formats.documents.texts.rows import documents_of_rows
from grammar_parsers.formats.files.scratch import spooled
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.edits import edited
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.repair import refuse_cycles, repaired_thread
from grammar_parsers.formats.threads.tables.cells import bare, means_no_parent
from grammar_parsers.formats.threads.tables.membership import by_column, by_links
from grammar_parsers.formats.threads.tables.rows import PREDICTED, Record, Row, RowReader
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post, Thread


def read_table(
    names: Sequence[str],
    records: Iterable[Record],
    place: str,
    reading: Reading,
    ignore_links: bool,
    name: str | None = None,
) -> Iterator[Thread | ChatLog]:
    """`name` is the id of the thread, if the whole table is one. A channel is a chat log."""
    if reading.format == "documents":
        yield from documents_of_rows(records, place, reading)  # type: ignore[misc]
        return
    reader = RowReader(names, place, reading, ignore_links)
    for key, items in _groups(reader, records, place, reading):
        rows = [Row(*item) for item in items]
        posts = _posts(rows, reader, ignore_links)
        extra, unchecked = {}, False
        if reader.is_ours:
            extra, predicted = _log_named(posts, key), _taken(posts, PREDICTED)
            posts = list(map(edited, posts, predicted))
            pairs = zip(posts, predicted, strict=True)
            unchecked = any(post.link == "predicted" and not was for post, was in pairs)
        if reader.is_chat:
            log = channel_log(posts, key or name or "chat", place, reading.tally)
            yield from [log] if log else []
            continue
        first = min(range(len(rows)), key=lambda at: (not rows[at].title, posts[at].time or 0))
        title = rows[first].title
        for at, row in enumerate(rows):
            if row.title not in (None, title):
                posts[at] = replace(posts[at], extra={**posts[at].extra, "title": row.title})
        id_ = next((row.thread for row in rows if row.thread and bare(row.thread) == key), key)
        thread = repaired_thread(
            _ties_broken(posts),
            rows[0].place,
            reading.tally,
            ignore_links,
            id_ or name,
            title,
            extra,
        )
        yield replace(thread, unchecked=True) if unchecked else thread


def _taken(posts: list[Post], key: str) -> list[Any]:
    """Takes one of the writer's own columns out of the posts."""
    return [post.extra.pop(key, None) for post in posts]  # type: ignore[attr-defined]


def _log_named(posts: list[Post], thread: str) -> dict[str, str]:
    name = posts[0].extra.get("log")
    return {"log": str(_taken(posts, "log")[0])} if name and thread.startswith(f"{name}:") else {}


def _groups(
    reader: RowReader, records: Iterable[Record], place: str, reading: Reading
) -> Iterator[tuple[str, list[tuple]]]:
    items = reader.rows(records)
    if column := reader.columns.get("thread") or reader.channel:
        keyed = by_column(map(Row._make, items), column, reading.tally)
        yield from grouped(((key, tuple(row)) for key, row in keyed), place)
    elif "parent" in reader.columns and "id" in reader.columns:
        with spooled(items, place) as replay:
            keyed = by_links(lambda: map(Row._make, replay()), place, reading.tally)
            yield from grouped(((key, tuple(row)) for key, row in keyed), place)
    elif everything := list(items):
        yield "", everything


def _posts(rows: list[Row], reader: RowReader, ignore_links: bool) -> list[Post]:
    posts = [reader.post(row, at) for at, row in enumerate(rows)]
    taken = {row.id for row in rows}
    seen: dict[str, int] = {}
    for at, row in enumerate(rows):
        while row.id is None and posts[at].id in taken:
            posts[at] = replace(posts[at], id=f"{posts[at].id}#")
        twin = seen.setdefault(posts[at].id, at)
        if (rows[twin].author, rows[twin].text) != (row.author, row.text):
            raise InputError(
                f'{row.place}: another post has the id "{row.id}" ({rows[twin].place}). Give each'
                " its own id, or name the right columns, as in --columns id=NAME,thread=NAME."
            )
    if not any(post.parent or post.link for post in posts):
        return posts
    if ignore_links:
        return [replace(post, parent=None, link=None, confidence=None) for post in posts]
    ids = {bare(id_): id_ for id_ in seen} | {id_: id_ for id_ in seen}
    for at, post in enumerate(posts):
        if post.parent is None:
            continue
        if "id" not in reader.columns and not means_no_parent(post.parent):
            raise InputError(
                f"{rows[at].place}: the post has a parent, but no column is known to hold ids. Name"
                " it, as in --columns id=NAME, or pass --ignore-links."
            )
        parent = ids.get(post.parent) or ids.get(bare(post.parent).removeprefix("#"))
        if means_no_parent(post.parent) and (parent == post.id or parent not in taken):
            parent = None
        elif parent is None:
            parent = None if means_no_parent(post.parent) else post.parent
        if parent != post.parent:
            posts[at] = replace(post, parent=parent)
    refuse_cycles(posts, lambda post: rows[posts.index(post)].place)
    return posts


def _ties_broken(posts: list[Post]) -> list[Post]:
    """Posts of one minute or day go by their numbers, so that the order of rows does not matter."""
    if all(p.id.isdecimal() and p.time is not None and p.link is None for p in posts):
        return sorted(posts, key=lambda post: (len(post.id), post.id))
    return posts
