"""Threads and chat logs as the page's script reads them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from grammar_parsers.formats.files.json import deep
from grammar_parsers.formats.results import is_parsed
from grammar_parsers.formats.threads.jsonl import thread_record
from grammar_parsers.formats.threads.repair import cycles, parents_first
from grammar_parsers.report.branches import branch_colours, branch_labels
from grammar_parsers.report.gold import GoldLinks, log_of
from grammar_parsers.report.summaries.channels import Channel, channels_of, is_notice
from grammar_parsers.report.summaries.unanswered import questions
from grammar_parsers.report.terminal.lines import counted
from grammar_parsers.report.terminal.threads import opening
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Post, Thread, ThreadParse

_OPENING = 120
# What a parser said of a tree is no longer true once the tree is corrected.
_RESULTS = ("tree", "exact", "logprob", "fallback", "topic_words", "nbest")
Entry = dict[str, Any]


def thread_entry(item: Thread | ThreadParse, gold: GoldLinks | None) -> Entry:
    thread: Thread = record_of(item)
    [channel] = channels_of([thread])
    entry = _entry([item], channel, gold)
    labels = {at: post["words"] for at, post in enumerate(entry["posts"]) if "words" in post}
    for post, colour in zip(entry["posts"], branch_colours(thread.parents, labels), strict=True):
        post["colour"] = colour
    exact, fallback = (
        (thread.extra.get(key) if item is thread else getattr(item, key)) is True
        for key in ("exact", "fallback")
    )
    exact = exact and any(post.link == "predicted" for post in thread.posts)
    notes = [
        thread.id and (thread.title or log_of(thread)) and f"id {thread.id}",
        "no parse: fallback tree" if fallback else "proved the best tree" if exact else None,
    ]
    entry["notes"] += filter(None, notes)
    title = thread.title or opening(thread.posts[0], _OPENING)[:_OPENING] or thread.id or "Thread"
    return {"kind": "thread", "title": str(title), **entry}


def chat_entry(conversations: Sequence[Thread | ThreadParse], gold: GoldLinks | None) -> Entry:
    """All of one log's conversations. The script finds them again from the messages' parents."""
    [channel] = channels_of(conversations)
    return {"kind": "chat", "title": channel.name, **_entry(conversations, channel, gold)}


def _entry(
    items: Sequence[Thread | ThreadParse], channel: Channel, gold: GoldLinks | None
) -> Entry:
    posts, parents = _each_after_its_parent(channel)
    position: dict[str | None, int] = {None: -1, **{post.id: at for at, post in enumerate(posts)}}
    entries = [
        _post(post, parent, channel, position) for post, parent in zip(posts, parents, strict=True)
    ]
    for item in items:
        thread: Thread = record_of(item)
        record = thread_record(thread)
        for post, written in zip(thread.posts, record.pop("posts"), strict=True):
            if fields := _other_fields(post, written):
                entries[position[post.id]]["fields"] = fields
        if fields := _thread_fields(record, channel.is_chat):
            entries[position[thread.posts[0].id]]["thread"] = fields
        for at, words in branch_labels(item).items():
            if at < len(thread.posts):
                entries[position[thread.posts[at].id]]["words"] = words
    for question in questions(channel):
        asked: Entry = {"turn": sorted(position[post.id] for post in question.turn)}
        if not question.is_answered:
            asked["probability"] = round(question.probability, 3)
        entries[position[question.post.id]]["question"] = asked
    notes, differences = _mark_gold(posts, entries, position, gold) if gold else ([], None)
    return {
        "channel": channel.name,
        "parsed": any(post.link for post in posts),
        "notes": notes,
        "differences": differences,
        "posts": entries,
    }


def _each_after_its_parent(channel: Channel) -> tuple[list[Post], list[int]]:
    """A log's times may go backwards, and links that were edited may go round in a circle."""
    posts = list(channel.posts.values())
    position = {post.id: at for at, post in enumerate(posts)}
    if not channel.is_chat:
        return posts, [-1 if post.parent is None else position[post.parent] for post in posts]
    parents = [position[up.id] if (up := channel.parent(post)) else -1 for post in posts]
    for cycle in list(cycles(parents)):
        parents[min(cycle)] = -1
    order, _ = parents_first(parents, range(len(posts)))
    moved = {-1: -1, **{old: new for new, old in enumerate(order)}}
    return [posts[at] for at in order], [moved[parents[at]] for at in order]


def _post(post: Post, parent: int, channel: Channel, position: Mapping[Any, int]) -> Entry:
    entry: Entry = {"id": str(post.id), "author": post.author, "text": post.text, "parent": parent}
    # JSON has no NaN.
    if post.time is not None and math.isfinite(post.time):
        entry["time"] = float(post.time)
    thread = channel.thread_of[post.id]
    is_first = post is thread.posts[0]
    if parent >= 0:
        entry["link"] = "predicted" if post.link == "predicted" else "recorded"
    elif is_first and not channel.is_chat:
        entry["link"] = "start"
    elif is_first and not post.link and len(thread.posts) > 1 and thread.is_linked:
        entry.update(link="start", confidence=1)
    else:
        entry["link"] = "start" if post.link == "start" else "unknown"
    is_guess = entry["link"] == "predicted" or (entry["link"] == "start" and channel.is_chat)
    if is_guess and post.confidence is not None and post.confidence >= 0:
        entry["confidence"] = round(float(post.confidence), 3)
    entry["alternatives"] = [
        [position[id_], round(float(probability), 3)]
        for id_, probability in post.alternatives
        if position.get(id_, math.inf) < position[post.id]
    ] or None
    # A title or a quotation has room for a few words, and those should be the post's own.
    start = opening(post, _OPENING)[:_OPENING]
    if not " ".join(post.text.split(None, _OPENING)).startswith(start):
        entry["opening"] = start
    if "missing_parent" in post.extra and entry["link"] != "recorded":
        entry["missing"] = str(post.extra["missing_parent"])
    entry["notice"] = is_notice(post) or None
    return {key: value for key, value in entry.items() if value is not None}


def _other_fields(post: Post, written: Entry) -> dict[str, str]:
    """What a saved file needs beside the post's entry."""
    if not post.extra and type(post.id) is str:
        return {}
    shown = {"id": str(post.id), "author": post.author, "time": post.time, "text": post.text}
    fields = {
        key: value
        for key, value in written.items()
        if key not in ("parent", "link", "confidence", "branch_words", "missing_parent")
        and (key not in shown or (value is not shown[key] and value != shown[key]))
    }
    fields |= {f"input_{k}": post.extra[k] for k in ("link", "confidence") if k in post.extra}
    return _as_json(fields)


def _thread_fields(record: Entry, is_chat: bool) -> dict[str, str]:
    fields = {key: value for key, value in record.items() if key not in _RESULTS}
    if not is_parsed(record):
        fields |= {f"input_{key}": record[key] for key in _RESULTS if key in record}
    return _as_json({k: v for k, v in fields.items() if not (is_chat and k in ("id", "log"))})


def _as_json(fields: Entry) -> dict[str, str]:
    """Each value as its text, since JavaScript would round a large number."""

    def encoded(value: Any) -> str:
        try:
            return deep.encode(value)
        except (TypeError, ValueError):
            return deep.encode(str(value))

    return {str(key): encoded(value) for key, value in fields.items()}


def _mark_gold(
    posts: list[Post], entries: list[Entry], position: Mapping[Any, int], gold: GoldLinks
) -> tuple[list[str], int | None]:
    """Gives a note on how far gold goes, and the number of differences if it judges any post."""
    judged = differences = 0
    for post, entry in zip(posts, entries, strict=True):
        if right := gold.parents.get(post.id):
            judged += 1
            if entry["parent"] not in map(position.get, right):
                differences += 1
                known = right[0] in position
                entry["gold"] = position[right[0]] if known else _elsewhere(str(right[0]), gold)
    if not judged:
        return ["no gold links"], None
    is_partial = judged < sum(entry["link"] != "start" for entry in entries)
    return [f"gold covers {counted(judged, 'post')}"] * is_partial, differences


def _elsewhere(parent: str, gold: GoldLinks) -> str:
    post = gold.posts[parent]
    said = opening(post, _OPENING)[:_OPENING]
    return f"replies to message {parent}, in another conversation ({post.author or '?'}: {said})"
