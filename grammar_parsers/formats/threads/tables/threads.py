"""Makes threads of a table's rows, in flat memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import Any

from grammar_parsers.formats.documents.texts.rows import documents_of_rows
from grammar_parsers.formats.files.scratch import spooled
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.edits import edited
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.repair import refuse_cycles, repaired_thread
from grammar_parsers.formats.threads.tables.cells import bare, means_no_parent
from grammar_parsers.formats.threads.tables.guessing import SAMPLE, Samples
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
    *,
    samples: Samples | None = None,
    is_export: bool = False,
    chat: str | None = None,
) -> Iterator[Thread | ChatLog]:
    """`name` is the id of the thread, if the whole table is one. A channel is a chat log, and
    `chat` names one that has no name. The faults of an export are repaired, not refused."""
    if reading.format == "documents":
        yield from documents_of_rows(records, place, reading)  # type: ignore[misc]
        return
    if samples is None:
        records = iter(records)
        first_rows = list(islice(records, SAMPLE))
        samples, records = Samples(cells for _, cells in first_rows), chain(first_rows, records)
    reader = RowReader(names, place, reading, ignore_links, samples, is_export)
    groups = _groups(reader, records, place, reading)
    yield from threads_of(groups, reader, place, ignore_links, name, samples, chat)


def threads_of(
    groups: Iterable[tuple[str, list[Any]]],
    reader: RowReader,
    place: str,
    ignore_links: bool,
    name: str | None = None,
    samples: Samples | None = None,
    chat: str | None = None,
) -> Iterator[Thread | ChatLog]:
    """From the rows of each thread. With `samples`, it warns of fields that no column holds."""
    reading, has_warned = reader.reading, reader.is_ours
    for key, items in groups:
        rows, posts = _readable([Row(*item) for item in items], reader)
        if not rows:
            continue
        posts = _posts(rows, posts, reader, ignore_links)
        if samples and not has_warned:
            has_warned = True
            reader.warn_of_gaps(place, samples)
        extra, unchecked = {}, False
        if reader.is_ours:
            extra, predicted = _log_named(posts, key), _taken(posts, PREDICTED)
            posts = list(map(edited, posts, predicted))
            pairs = zip(posts, predicted, strict=True)
            unchecked = any(post.link == "predicted" and not was for post, was in pairs)
        if reader.is_chat:
            posts, called = _ties_broken(posts, reader), key or name or chat or "chat"
            log = channel_log(posts, called, place, reading.tally, by_id=False)
            yield from [log] if log else []
            continue
        first = min(range(len(rows)), key=lambda at: (not rows[at].title, posts[at].time or 0))
        title = rows[first].title
        for at, row in enumerate(rows):
            if row.title not in (None, title):
                posts[at] = replace(posts[at], extra={**posts[at].extra, "title": row.title})
        id_ = next((row.thread for row in rows if row.thread and bare(row.thread) == key), key)
        thread = repaired_thread(
            _ties_broken(posts, reader),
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
    if reader.has("thread") or reader.channel:
        column = reader.columns.get("thread") or reader.channel or "thread"
        keyed = by_column(map(Row._make, items), column, reading.tally, reader.is_export)
        yield from grouped(((key, tuple(row)) for key, row in keyed), place)
    elif reader.has("parent") and reader.has("id"):
        with spooled(items, place) as replay:
            keyed = by_links(lambda: map(Row._make, replay()), place, reading.tally)
            yield from grouped(((key, tuple(row)) for key, row in keyed), place)
    elif everything := list(items):
        yield "", everything


def _readable(rows: list[Row], reader: RowReader) -> tuple[list[Row], list[Post]]:
    kept, posts = [], []
    for at, row in enumerate(rows):
        try:
            posts.append(reader.post(row, at))
        except InputError as error:
            # Skipping would lose every row whose date could be read in two ways.
            if "--dates" in str(error):
                raise
            reader.reading.skip(error, "rows")
        else:
            kept.append(row)
    return kept, posts


def _posts(rows: list[Row], posts: list[Post], reader: RowReader, ignore_links: bool) -> list[Post]:
    taken = {row.id for row in rows}
    seen: dict[str, int] = {}
    for at, row in enumerate(rows):
        while row.id is None and posts[at].id in taken:
            posts[at] = replace(posts[at], id=f"{posts[at].id}#")
        twin = seen.setdefault(posts[at].id, at)
        if (rows[twin].author, rows[twin].text) != (row.author, row.text) and not reader.is_export:
            raise InputError(
                f'{row.place}: another post has the id "{row.id}" ({rows[twin].place}). Give each'
                " its own id, or name the right columns, as in --columns id=NAME,thread=NAME."
            )
    if not (reader.has("parent") or "parent" in reader.reading.columns or ignore_links):
        posts = [_linked_by_id(post, taken, reader) for post in posts]
    if not any(post.parent or post.link for post in posts):
        return posts
    if ignore_links:
        return [replace(post, parent=None, link=None, confidence=None) for post in posts]
    ids = {bare(id_): id_ for id_ in seen} | {id_: id_ for id_ in seen}
    for at, post in enumerate(posts):
        if post.parent is None:
            continue
        if not reader.has("id") and not means_no_parent(post.parent):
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
    if not reader.is_export:
        refuse_cycles(posts, lambda post: rows[posts.index(post)].place)
    return posts


def _linked_by_id(post: Post, ids: set[str | None], reader: RowReader) -> Post:
    """YouTube calls a reply to "Ub" "Ub.r1", and an outline calls one to 2 "2.1"."""
    if (parent := post.id.rpartition(".")[0]) not in ids:
        return post
    reader.reading.tally.read("links that are part of an id")
    return replace(post, parent=parent)


def _ties_broken(posts: list[Post], reader: RowReader) -> list[Post]:
    """Posts of one minute or day go by their ids, if those are numbers that rise with time.
    Otherwise they keep the order of the file, which may have the newest first."""
    times = [post.time for post in posts if post.time is not None and post.link is None]
    if len(times) < len(posts):
        return posts
    if reader.has("id") and all(post.id.isdecimal() for post in posts):
        by_id = sorted(posts, key=lambda post: (len(post.id), post.id))
        is_rising = all((a.time or 0) <= (b.time or 0) for a, b in pairwise(by_id))
        is_run = len(by_id[-1].id) < 20 and int(by_id[-1].id) - int(by_id[0].id) < len(posts)
        if is_rising and (len(set(times)) > 1 or is_run or by_id == posts[::-1]):
            return by_id
    is_newest_first = times[0] > times[-1] and all(a >= b for a, b in pairwise(times))
    if is_newest_first and reader.is_export and not reader.has("id"):
        return [replace(post, id=str(at)) for at, post in enumerate(reversed(posts))]
    return posts[::-1] if is_newest_first else posts
