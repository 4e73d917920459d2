"""Discourse: a topic's JSON, its further pages, and lists of posts."""

import re
from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.files.json.fields import as_name, as_text
from grammar_parsers.formats.files.json.head import first_keys
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.forums.entries import (
    ODD,
    Entry,
    Export,
    Unpacked,
    required,
    time_of,
)
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.html_text import html_text
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread

_SIGNS = (
    {"post_stream"},
    {"latest_posts"},
    {"topic_list"},
    {"actions_summary", "archetype"},
    {"post_number", "cooked"},
    {"post_number", "topic_id", "raw"},
)
_SMALL_ACTION = 3
_MAX_FORUMS = 100
_QUOTE = re.compile(r'<aside class="quote([^<>]*)>\s*<div class="title"(.{0,3000}?)<blockq', re.S)
_QUOTED_USER = re.compile(r'data-username="([^"<>]+)"|>\s*([^<>\s][^<>]*):\s*</div>')
# The preview of a link, and the caption under a picture, are not the author's words.
_PREVIEW = re.compile(r'<aside class="onebox(?:(?!</?aside).)*</aside>', re.S)
_ADDRESS = re.compile(r'(?:data-onebox-src|href)="([^"<>]*)"')
_CAPTION = re.compile(r'<div class="meta">(?:(?!</?div).)*</div>', re.S)


def looks_like_discourse(head: str) -> bool:
    return any(map(first_keys(head).issuperset, _SIGNS))


def read_discourse(sources: Iterator[Source], ignore_links: bool) -> Iterator[Thread]:
    export = Export("Discourse", sources, ignore_links)
    for key, numbered_alike in grouped(export.entries(_unpack), export.place):
        for entries in _topics(numbered_alike):
            listed, present, stated = set(), set(), 0
            for *_, about in entries:
                listed.update(about.pop("stream"))
                present.add(about.pop("post"))
                stated = max(stated, about.pop("count"))
            # A very long topic gives the number of its posts, and no list of them.
            export.tally.skipped(
                "posts that a topic lists but the file lacks (get its other pages)",
                max((len(listed) or stated) - len(present), 0),
            )
            posts = [entry for entry in entries if not entry[5].pop("is_notice")]
            notices = len(entries) - len(posts)
            export.tally.skipped("notices that a topic was closed or moved", notices)
            if posts:
                yield export.thread(key, posts)


def _topics(entries: list[Any]) -> list[list[Any]]:
    """Two forums may each have a topic of one number, and a topic's slug changes with its title.
    So two slugs are two topics only if some post number stands for a different post in each."""
    by_slug: dict[str | None, list[Any]] = {}
    for entry in entries:
        by_slug.setdefault(entry[5].pop("slug"), []).append(entry)
    topics: list[tuple[dict[str, Any], list[Any]]] = []
    for named_alike in by_slug.values():
        posts = {entry[0]: entry[5]["post"] or entry[2:4] for entry in named_alike}
        for known, members in topics[-_MAX_FORUMS:]:
            if all(known.get(number, post) == post for number, post in posts.items()):
                known.update(posts)
                members += named_alike
                break
        else:
            topics.append((posts, named_alike))
    return [members for _, members in topics]


def _unpack(record: Any, source: Source) -> Unpacked:
    if "topic_list" in record:
        if not source.is_one_of_several:
            raise InputError(
                f"{source.name}: this is a list of Discourse topics, without their posts. Save each"
                " topic from /t/ID.json, and name those files."
            )
        source.tally.skipped("lists of topics")
        return
    if "post_stream" in record:
        topic, posts = record, record["post_stream"]["posts"]
        stream = list(map(as_name, record["post_stream"].get("stream") or ()))
    else:
        topic, posts, stream = {}, record.get("latest_posts", [record]), []
    if not posts:
        source.tally.skipped("pages with no posts")
    for post in posts:
        try:
            yield _entry(post, topic, stream, source)
        except ODD as error:
            yield error
        else:
            stream = []


def _entry(post: Any, topic: Any, stream: list[Any], source: Source) -> tuple[str, Entry]:
    topic_id = as_name(post.get("topic_id") or topic.get("id")) or source.name
    text = _text(as_text(post.get("cooked"))) or as_text(post.get("raw"))
    about = {
        "id": topic_id,
        "title": as_name(topic.get("title") or post.get("topic_title")),
        "slug": as_name(post.get("topic_slug") or topic.get("slug")),
        "stream": stream,
        "count": count if type(count := topic.get("posts_count")) is int else 0,
        "post": as_name(post.get("id")),
        "is_notice": post.get("post_type") == _SMALL_ACTION and not text,
    }
    number, parent = required(post, "post_number"), as_name(post.get("reply_to_post_number"))
    author, time = as_name(post.get("username")), time_of(post.get("created_at"), source)
    return topic_id, (number, text, author, time, parent, about)


def _text(cooked: str) -> str:
    cooked = _PREVIEW.sub(_address, _CAPTION.sub("", cooked))
    return html_text(_QUOTE.sub(_attribution, cooked))


def _address(preview: re.Match[str]) -> str:
    address = _ADDRESS.search(preview[0])
    return f"<p>{address[1]}</p>" if address else ""


def _attribution(quote: re.Match[str]) -> str:
    user = _QUOTED_USER.search(quote[0])
    return f"<aside>{user[1] or user[2]} wrote:<blockq" if user else "<aside><blockq"
