"""Threads as the page's script reads them."""

import math
from collections.abc import Sequence
from typing import Any

from grammar_parsers.report.branches import branch_colours, branch_labels
from grammar_parsers.report.gold import GoldLinks, log_of
from grammar_parsers.report.terminal.lines import counted
from grammar_parsers.report.terminal.threads import DOUBTFUL, opening
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Post, Thread, ThreadParse

_OPENING = 120


def thread_entry(item: Thread | ThreadParse, gold: GoldLinks | None) -> dict[str, Any]:
    thread: Thread = record_of(item)
    parents, labels, first = thread.parents, branch_labels(item), thread.posts[0]
    posts = _posts(thread.posts, gold)
    for at, colour in enumerate(branch_colours(parents, labels)):
        posts[at].update(parent=parents[at], colour=colour)
        if at in labels:
            posts[at]["words"] = labels[at]
        if at and parents[at] < 0:
            posts[at]["link"] = "unknown"
    exact, fallback = (
        (thread.extra.get(key) if item is thread else getattr(item, key)) is True
        for key in ("exact", "fallback")
    )
    exact = exact and any(post.link == "predicted" for post in thread.posts)
    notes = [
        counted(len({post.author for post in thread.posts} - {None}), "author"),
        f"id {thread.id}" if thread.id and (thread.title or log_of(thread)) else None,
        "no parse: fallback tree" if fallback else "proved the best tree" if exact else None,
    ]
    title = thread.title or opening(first, _OPENING)[:_OPENING] or str(thread.id or "Thread")
    return _entry(title, posts, [note for note in notes if note and note != "0 authors"], gold)


def lone_entry(log: str, messages: list[Post], gold: GoldLinks | None) -> dict[str, Any]:
    """A log's conversations of one message, as one entry, so that they do not drown the others."""
    posts = [{**post, "parent": -1, "colour": 0} for post in _posts(messages, gold)]
    return {**_entry(f"Messages with no reply in {log}", posts, [], gold), "size": 1}


def _entry(
    title: str, posts: list[dict[str, Any]], notes: list[str], gold: GoldLinks | None
) -> dict[str, Any]:
    judged = sum(post["id"] in gold.parents for post in posts) if gold else 0
    replies = sum(post["link"] != "start" for post in posts)
    if gold and judged < max(replies, 1):
        notes = [*notes, f"gold covers {counted(judged, 'post')}" if judged else "no gold links"]
    return {
        "kind": "thread",
        "title": title,
        "size": len(posts),
        "notes": [counted(len(posts), "post"), *notes],
        "doubtful": sum("doubtful" in post for post in posts),
        "differences": sum("gold" in post for post in posts) if judged else None,
        "posts": posts,
    }


def _posts(posts: Sequence[Post], gold: GoldLinks | None) -> list[dict[str, Any]]:
    position: dict[str | None, int] = {post.id: at for at, post in enumerate(posts)}
    entries = []
    for post in posts:
        entry: dict[str, Any] = {"id": post.id, "author": post.author}
        # JSON has no NaN.
        if post.time is not None and math.isfinite(post.time):
            entry["time"] = float(post.time)
        entry["link"] = "start" if post.parent is None else post.link or "recorded"
        entry["text"] = post.text
        # A row has room for a few words, and those should not be a quotation.
        start = opening(post, _OPENING)[:_OPENING]
        if not " ".join(post.text.split(None, _OPENING)).startswith(start):
            entry["opening"] = start
        if post.link == "predicted" and post.confidence is not None and post.confidence >= 0:
            entry["confidence"] = round(float(post.confidence), 3)
            entry["doubtful"] = bool(post.confidence < DOUBTFUL) or None
        if "missing_parent" in post.extra:
            entry["missing"] = str(post.extra["missing_parent"])
        if gold and post.parent not in (right := gold.parents.get(post.id, (post.parent,))):
            entry["gold"] = position.get(right[0], _elsewhere(right[0], gold))
        entries.append({key: value for key, value in entry.items() if value is not None})
    return entries


def _elsewhere(parent: str | None, gold: GoldLinks) -> str:
    if parent is None:
        return "starts a conversation"
    post = gold.posts[parent]
    said = opening(post, _OPENING)[:_OPENING]
    return f"replies to message {parent}, in another conversation ({post.author or '?'}: {said})"
