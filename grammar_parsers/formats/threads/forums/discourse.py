"""Discourse: a topic's JSON, its further pages, and lists of posts."""

import re
from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.files.json.fields import as_name, as_text
from grammar_parsers.formats.files.json.head import first_keys
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.forums.entries import Entry, Export, required, time_of
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.html_text import html_text
from grammar_parsers.structures.thread import Thread

_SIGNS = (
    {"post_stream"},
    {"latest_posts"},
    {"actions_summary", "archetype"},
    {"post_number", "cooked"},
    {"post_number", "topic_id", "raw"},
)
_SMALL_ACTION = 3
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
    for key, entries in grouped(export.entries(_unpack), export.place):
        listed, present = set(), set()
        for *_, about in entries:
            listed.update(about.pop("stream", ()))
            present.add(about.pop("post"))
        export.tally.skipped(
            "posts that a topic lists but the file lacks (get its other pages)",
            max(len(listed) - len(present), 0),
        )
        posts = [entry for entry in entries if not entry[5].pop("is_notice")]
        export.tally.skipped("notices that a topic was closed or moved", len(entries) - len(posts))
        if posts:
            yield export.thread(key, posts)


def _unpack(record: Any, source: Source) -> Iterator[tuple[str, Entry]]:
    if "post_stream" in record:
        topic, posts = record, record["post_stream"]["posts"]
        stream = list(map(as_name, record["post_stream"].get("stream") or ()))
    else:
        topic, posts, stream = {}, record.get("latest_posts", [record]), []
    if not posts:
        source.tally.skipped("pages with no posts")
    for post in posts:
        topic_id = as_name(post.get("topic_id") or topic.get("id")) or source.name
        text = _text(as_text(post.get("cooked"))) or as_text(post.get("raw"))
        about = {
            "id": topic_id,
            "title": as_name(topic.get("title") or post.get("topic_title")),
            "stream": stream,
            "post": as_name(post.get("id")),
            "is_notice": post.get("post_type") == _SMALL_ACTION and not text,
        }
        stream = []
        number, parent = required(post, "post_number"), as_name(post.get("reply_to_post_number"))
        author, time = as_name(post.get("username")), time_of(post.get("created_at"), source)
        # Two forums may each have a topic of this number.
        key = f"{topic_id} {post.get('topic_slug') or topic.get('slug')}"
        yield key, (number, text, author, time, parent, about)


def _text(cooked: str) -> str:
    cooked = _PREVIEW.sub(_address, _CAPTION.sub("", cooked))
    return html_text(_QUOTE.sub(_attribution, cooked))


def _address(preview: re.Match[str]) -> str:
    address = _ADDRESS.search(preview[0])
    return f"<p>{address[1]}</p>" if address else ""


def _attribution(quote: re.Match[str]) -> str:
    user = _QUOTED_USER.search(quote[0])
    return f"<aside>{user[1] or user[2]} wrote:<blockq" if user else "<aside><blockq"
