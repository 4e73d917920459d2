"""Hacker News: Algolia's item trees and search hits, and the Firebase API's flat items."""

from collections.abc import Iterable, Iterator
from typing import Any

from grammar_parsers.formats.files.json.fields import as_name, as_text
from grammar_parsers.formats.files.json.head import first_keys
from grammar_parsers.formats.files.scratch import scratch_database, spooled
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.forums.entries import (
    ODD,
    Entry,
    Export,
    Unpacked,
    required,
    time_of,
)
from grammar_parsers.formats.threads.forums.joining import Sets
from grammar_parsers.formats.threads.html_text import html_text
from grammar_parsers.structures.thread import Thread

_SIGNS = (
    {"created_at_i"},
    {"children", "*.created_at_i"},
    {"children", "story_id"},
    {"children", "*.story_id"},
    {"children", "id", "points"},
    {"children", "id", "author", "title"},
    {"children", "id", "author", "type"},
    {"hits._tags"},
    {"hits._highlightResult.author"},
    {"hits.created_at_i"},
    {"_highlightResult.author", "_tags"},
    {"by", "id", "time", "type"},
    {"by", "id", "kids"},
    {"by", "id", "parent", "type"},
    {"deleted", "id", "time", "type"},
)


def looks_like_hacker_news(head: str) -> bool:
    return any(map(first_keys(head).issuperset, _SIGNS))


def read_hacker_news(sources: Iterator[Source], ignore_links: bool) -> Iterator[Thread]:
    export = Export("Hacker News", sources, ignore_links)
    return export.threads(_by_story(export.entries(_unpack), export.place))


def _by_story(entries: Iterable[tuple[str, Entry]], place: str) -> Iterator[tuple[str, Entry]]:
    """A flat item knows only its parent, so its thread is known once all are read."""
    with scratch_database(place) as database, spooled(entries, place) as replay:
        sets = Sets(database)
        for above, entry in replay():
            sets.join(entry[0], above)
        for _, entry in replay():
            yield sets.find(entry[0]), entry


def _unpack(record: Any, source: Source) -> Unpacked:
    """Each post after the highest item that it is known to be under."""
    waiting: list[tuple[Any, str | None, str | None]] = [(record, None, None)]
    while waiting:
        item, holder, top = waiting.pop()
        if isinstance(item, dict) and "hits" in item:
            item = item["hits"]
        if isinstance(item, list):
            waiting += [(one, holder, top) for one in reversed(item)]
            continue
        if not isinstance(item, dict) or item.get("type") == "pollopt":
            source.tally.skipped("poll options" if isinstance(item, dict) else "empty items")
            continue
        inner = item["children"] if isinstance(item.get("children"), list) else ()
        children = [child for child in inner if isinstance(child, dict)]
        try:
            id_ = _number(required(item, "id", "objectID")) or ""
            parent = _number(item.get("parent_id") or item.get("parent")) or holder
            top = top or _number(item.get("story_id")) or parent or id_
            entry = _entry(item, id_, parent, source)
        except ODD as error:
            waiting.append((children, None, top))
            yield error
            continue
        waiting.append((children, id_, top))
        # A deleted comment stays where it holds replies together.
        if entry[1] or entry[2] or children or item.get("kids") or item.get("title"):
            yield top, entry
        else:
            source.tally.skipped("empty items")


def _entry(item: dict[str, Any], id_: str, parent: str | None, source: Source) -> Entry:
    html = as_text(item.get("text") or item.get("comment_text") or item.get("story_text"))
    author = as_name(item.get("author") or item.get("by"))
    time = time_of(item.get("created_at_i") or item.get("time") or item.get("created_at"), source)
    about = {
        "title": as_name(item.get("title") or item.get("story_title")),
        "url": as_name(item.get("url") or item.get("story_url")),
    }
    return id_, html_text(html), author, time, parent, about


def _number(value: Any) -> str | None:
    name = as_name(value or None)
    return name and str(int(name))
