"""Gathers a log's linked messages into one thread for each conversation, as they stream by."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post, Thread

PART_MESSAGES = 20_000
# Messages with their positions in the log.
_Conversation = list[tuple[int, Post]]


def gather(log: ChatLog, linked: Iterable[tuple[Post, int]], reach: int) -> Iterator[Thread]:
    """From each message with its parent's position, which is its own if it has none.

    A conversation is given once no later message can join it. That is `reach` messages after its
    last one, or later if one of the log's known links says so.
    """
    return (_thread(log, found) for found in _conversations(log, linked, reach))


def recorded_threads(log: ChatLog) -> Iterator[Thread]:
    """A log that marks where conversations start gives a thread for each.

    Any other is one thread, with no parent where none is recorded. A long one comes in parts that
    no link crosses.
    """

    def linked(line: int, message: Post) -> tuple[Post, int]:
        parent = log.parent_of(line)
        return message, line if parent is None else parent

    marks_starts = any(line in parents for line, parents in log.links.items())
    part: _Conversation = []
    for found in _conversations(log, (linked(*one) for one in enumerate(log.messages)), 0):
        part += found
        if marks_starts or len(part) >= PART_MESSAGES:
            yield _thread(log, part)
            part = []
    if part:
        yield _thread(log, part)


def log_of(thread: Thread) -> ChatLog:
    """A thread's posts as a channel's messages, with the links that it records.

    Where it has links and labels its conversations too, the first message of each is a start.
    """
    parents = enumerate(thread.recorded_parents)
    links: dict[int, tuple[int, ...]] = {line: (parent,) for line, parent in parents if parent >= 0}
    log = ChatLog(thread.id or "chat", thread.posts, links, thread.origin)
    starts = labelled_starts(conversation_labels(log)) if links else {}
    return replace(log, links={**starts, **links})


def log_name(thread: Thread) -> str | None:
    """The log that `gather` or `recorded_threads` took this thread from, if any."""
    name = thread.extra.get("log")
    return name if isinstance(name, str) and str(thread.id).startswith(f"{name}:") else None


def by_log(items: Iterable[Any], name_of: Callable[[Any], Any] = log_name) -> Iterator[list[Any]]:
    """Neighbouring conversations of one log together, and any other item by itself."""
    for log, run in groupby(items, name_of):
        yield from [list(run)] if log else ([item] for item in run)  # noqa: B031


def conversation_labels(log: ChatLog) -> dict[int, int]:
    """For each message that has a `conversation`, the position of the first with the same."""
    firsts: dict[str, int] = {}
    return {
        line: firsts.setdefault(str(label), line)
        for line, message in enumerate(log.messages)
        if (label := message.extra.get("conversation")) not in (None, "")
    }


def labelled_starts(labels: Mapping[int, int]) -> dict[int, tuple[int, ...]]:
    return {line: (line,) for line, first in labels.items() if line == first}


def _thread(log: ChatLog, messages: _Conversation) -> Thread:
    posts = tuple(post for _, post in sorted(messages, key=itemgetter(0)))
    return Thread(posts, f"{log.name}:{posts[0].id}", extra={"log": log.name}, origin=log.origin)


def _conversations(
    log: ChatLog, linked: Iterable[tuple[Post, int]], reach: int
) -> Iterator[_Conversation]:
    last_reply = array("I", [0]) * (max(log.links, default=0) + 1)
    for reply, parents in log.links.items():
        for parent in parents:
            last_reply[parent] = max(reply, last_reply[parent])
    held: dict[int, tuple[str, _Conversation]] = {}
    ends: dict[int, int] = {}
    ending: dict[int, list[int]] = {}

    def close(first: int) -> _Conversation:
        conversation = held[first][1]
        del ends[first]
        for line, _ in conversation:
            del held[line]
        return conversation

    for line, (message, parent) in enumerate(linked):
        parent_id, conversation = (None, []) if parent == line else held[parent]
        if message.parent != parent_id:
            message = replace(message, parent=parent_id)
        conversation.append((line, message))
        held[line] = message.id, conversation
        first = conversation[0][0]
        needed_until = last_reply[line] if line < len(last_reply) else 0
        ends[first] = max(ends.get(first, 0), line + reach, needed_until)
        ending.setdefault(ends[first], []).append(first)
        for first in ending.pop(line, ()):
            if ends.get(first) == line:
                yield close(first)
    for first in list(ends):
        yield close(first)
