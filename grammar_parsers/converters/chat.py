"""Gathers a log's linked messages into one thread for each conversation, as they stream by."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post, Thread


def gather(log: ChatLog, messages: Iterable[Post], reach: int) -> Iterator[Thread]:
    """A conversation is given once no later message can join it.

    That is `reach` messages after its last one, or later if one of the log's known links says so.
    """
    needed_until: dict[int, int] = {}
    for reply, parents in log.links.items():
        for parent in parents:
            needed_until[parent] = max(reply, needed_until.get(parent, 0))
    conversation_of: dict[str, list[Post]] = {}
    ends: dict[str, int] = {}
    ending: dict[int, list[str]] = {}

    def close(first: str) -> Thread:
        posts = conversation_of[first]
        del ends[first]
        for post in posts:
            del conversation_of[post.id]
        return Thread(
            tuple(posts), f"{log.name}:{first}", extra={"log": log.name}, origin=log.origin
        )

    for line, message in enumerate(messages):
        posts = [] if message.parent is None else conversation_of[message.parent]
        posts.append(message)
        conversation_of[message.id] = posts
        first = posts[0].id
        ends[first] = max(ends.get(first, 0), line + reach, needed_until.get(line, 0))
        ending.setdefault(ends[first], []).append(first)
        for first in ending.pop(line, ()):
            if ends.get(first) == line:
                yield close(first)
    for first in list(ends):
        yield close(first)


def recorded_conversations(log: ChatLog) -> Iterator[Thread]:
    """The conversations that the known links make. A message with no parent starts one."""

    def linked(line: int, message: Post) -> Post:
        parent = log.parent_of(line)
        return replace(message, parent=None if parent in (None, line) else str(parent))

    return gather(log, (linked(*numbered) for numbered in enumerate(log.messages)), 0)
