"""Finds the gold record of each item on a page, pairing them as `evaluate` does."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from grammar_parsers.converters import chat
from grammar_parsers.metrics import pairing
from grammar_parsers.report.drawings.sentences import traces
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.thread import Post, Thread


@dataclass(frozen=True, slots=True)
class GoldLinks:
    """The right parents of each post that gold judges. None stands for starting a conversation."""

    parents: dict[str, tuple[str | None, ...]]
    posts: dict[str, Post]


def log_of(record: Any) -> str | None:
    """The name of the chat log that it is, or is a conversation of."""
    if isinstance(record, ChatLog):
        return record.name
    log = record.extra.get("log") if isinstance(record, Thread) else None
    return log if isinstance(log, str) else None


def with_gold(items: Iterable[Any], gold: Iterable[Any]) -> list[tuple[Any, Any]]:
    """In the items' order. A thread's gold is `GoldLinks`, and any other item's is a record."""
    records = list(map(record_of, items := list(items)))
    found: dict[int, Any] = {}
    for kind, (ours, right) in by_kind(records, gold).items():
        if not ours or not right:
            lacking = "gold" if ours else "input"
            raise InputError(
                f"{(ours or right)[0].place}: this is a {kind}, and the {lacking} holds none."
                " Give the gold of the same input."
            )
        found |= {id(record): own for own, record in _PAIRINGS[kind](right, ours)}
    if recorded := sum(map(_recorded_links, records)):
        warn(
            f"{recorded:,} links were recorded in the parser's input, not predicted, so the page"
            " shows too few differences. Pass --ignore-links."
        )
    return [(item, found[id(record)]) for item, record in zip(items, records, strict=True)]


def by_kind(items: Iterable[Any], gold: Iterable[Any]) -> dict[str, tuple[list[Any], list[Any]]]:
    """The items and the gold records of each kind. A gold thread that is a stretch of a channel
    counts as a chat log, if it was parsed as one."""
    sides: dict[str, tuple[list[Any], list[Any]]] = defaultdict(lambda: ([], []))
    for item in items:
        sides[_kind(record_of(item))][0].append(item)
    logs = {log_of(record_of(item)) for item in sides.get("chat log", [[]])[0]}
    has_threads = "thread" in sides
    for record in map(record_of, gold):
        is_stretch = _kind(record) == "thread" and "channel" in record.extra
        if is_stretch and logs and (record.id in logs or not has_threads):
            record = chat.log_of(record)
        sides[_kind(record)][1].append(record)
    return sides


def _recorded_links(record: Any) -> int:
    links = record.relations if isinstance(record, Dialogue) else getattr(record, "posts", ())
    return sum(one.link == "recorded" for one in links)


def _kind(record: Any) -> str:
    if not isinstance(record, Thread | ChatLog | Dialogue | Document | Sentence):
        raise TypeError(f"a {type(record).__name__} cannot be compared with gold")
    return type(record).__name__.lower() if log_of(record) is None else "chat log"


def _threads(gold: list[Thread], threads: list[Thread]) -> pairing.Pairs:
    for right, thread in pairing.thread_pairs(gold, threads):
        pairing.check_same_posts(right, thread)
        parents = {post.id: (post.parent,) for post in right.posts if post.parent is not None}
        yield GoldLinks(dict(parents), {post.id: post for post in right.posts}), thread


def _logs(gold: list[Thread | ChatLog], threads: list[Thread]) -> pairing.Pairs:
    """A whole log says which of its messages are annotated. In a thread, all count, unless it
    lacks some links: then those are not known."""
    remedy = "Both must hold the same logs, under the same names."
    logs: dict[str | None, GoldLinks] = defaultdict(lambda: GoldLinks({}, {}))
    for right in gold:
        links = logs[log_of(right)]
        if isinstance(right, ChatLog):
            posts = list(right.messages)
            links.posts.update((post.id, post) for post in posts)
            for line, parents in right.links.items():
                ids = (None if parent == line else posts[parent].id for parent in parents)
                links.parents[posts[line].id] = tuple(ids)
        else:
            links.posts.update((post.id, post) for post in right.posts)
            replies = (post for post in right.posts if post.parent is not None)
            judged = right.posts if right.is_linked else replies
            links.parents.update((post.id, (post.parent,)) for post in judged)
    logs = pairing.named_as(list(set(map(log_of, threads))), logs)
    unseen = {name: set(links.parents) for name, links in logs.items()}
    for thread in threads:
        known = logs[name].posts if (name := log_of(thread)) in logs else {}
        for post in thread.posts:
            if post.id not in known or post.text.split() != known[post.id].text.split():
                raise InputError(f"{thread.place}: message {post.id} is not in the gold. {remedy}")
            unseen[name].discard(post.id)
        yield logs[name], thread
    for name, left in unseen.items():
        if left:
            raise InputError(f"{name}: gold message {min(left)} is not in the input. {remedy}")


def _sentences(gold: list[Sentence], sentences: list[Sentence]) -> pairing.Pairs:
    for right, sentence in pairing.paired(gold, sentences, "sentence"):
        if right.tree is None:
            raise InputError(f"{right.place}: the gold sentence has no tree. Give a treebank.")
        if _spoken(sentence) != _spoken(right):
            raise InputError(
                f"{sentence.place}: its words are not those of the gold sentence ({right.place})."
                " Both files must hold the same sentences, in one order."
            )
        yield right, sentence


def _spoken(sentence: Sentence) -> list[str]:
    silent = traces(sentence.tree) if sentence.tree else set()
    return [word for at, word in enumerate(sentence.words) if at not in silent]


_PAIRINGS: dict[str, Any] = {
    "thread": _threads,
    "chat log": _logs,
    "dialogue": pairing.dialogue_pairs,
    "document": pairing.document_pairs,
    "sentence": _sentences,
}
