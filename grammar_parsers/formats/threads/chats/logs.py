"""Gives back the chat logs that a file holds in the shape of threads."""

from collections import ChainMap
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby
from typing import Any

from grammar_parsers.converters.chat import log_name, log_of
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.repair import CIRCULAR
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import warn
from grammar_parsers.structures.thread import Link, Post, Thread

# A shorter record with a channel may well be one thread in that channel.
LEAST_STRETCH = 50


def as_logs(records: Iterable[Any], *, marked: bool = False) -> Iterator[Any]:
    """Give a `ChatLog` in place of the threads that are parts of one.

    Those are the conversations that a chat parser wrote, and stretches of a channel. The first
    record of each run decides.

    Parameters
    ----------
    records : iterable
        What `read` gave.
    marked : bool
        Take any thread that has a `log` or a `channel` for a part of a log.

    Returns
    -------
    iterator
        The logs, and the other records as they are.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.write(gp.parse_all(gp.sample_path("chat")), "conversations.jsonl")
    >>> [log.name for log in gp.as_logs(gp.read("conversations.jsonl"))]
    ['chat']
    """
    for source, run in groupby(records, log_mark):
        first = next(run)
        found = chain([first], run)  # noqa: B031
        if source is None or not (marked or _is_chat(first, source)):
            yield from found
        else:
            yield from _regathered(found, first.place) if source == "log" else map(log_of, found)


def log_mark(record: Any) -> str | None:
    """The key by which a thread may be a part of a log."""
    if not isinstance(record, Thread):
        return None
    return "log" if log_name(record) else "channel" if "channel" in record.extra else None


def _is_chat(thread: Thread, source: str) -> bool:
    opening = thread.posts[0]
    # `convert` names a part of a log after its first message.
    if source == "log" and (opening.link or thread.id == f"{log_name(thread)}:{opening.id}"):
        return True
    is_stretch = len(thread.posts) >= LEAST_STRETCH or "conversation" in opening.extra
    return is_stretch and not thread.title and not opening.link


def _regathered(threads: Iterable[Thread], place: str) -> Iterator[ChatLog]:
    for name, posts in grouped(chain.from_iterable(map(_messages, threads)), place):
        starts = {post.id for post in posts if post.link == "start"}
        is_timed = all(post.time is not None for post in posts)
        log = channel_log(posts, name, place, tally := Tally(), is_timed)
        assert log
        if circles := tally.counts["repaired"][CIRCULAR]:
            warn(f"{place}: {circles:,} links go round in a circle, and count as not known.")
        own = {line: (line,) for line, post in enumerate(log.messages) if post.id in starts}
        yield replace(log, links=ChainMap(own, log.links)) if own else log  # type: ignore[arg-type]


def _messages(thread: Thread) -> Iterator[tuple[str, Post]]:
    """Each post with only what is known of its link. A predicted start is never quite certain."""
    name = str(log_name(thread))
    is_conversation = thread.is_linked and len(thread.posts) > 1 and not thread.posts[0].link
    for at, post in enumerate(thread.posts):
        extra = {key: value for key, value in post.extra.items() if key != "branch_words"}
        # The reader took a parent in another conversation for a missing one.
        parent = extra.pop("missing_parent", None)
        if post.parent is not None and post.link != "predicted":
            parent = post.parent
        is_known = (post.link == "start" and post.confidence == 1) or (is_conversation and not at)
        is_start = is_known and parent is None and "system" not in extra
        link: Link | None = "start" if is_start else None
        yield name, Post(post.id, post.text, post.author, post.time, parent, link, None, extra)
