"""Reddit: the API's listings, and the dumps of Pushshift and Arctic Shift."""

from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.sax.saxutils import unescape

from numpy import base_repr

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
from grammar_parsers.structures.thread import Thread

_SIGNS = (
    {"link_id", "body"},
    {"selftext", "title"},
    {"subreddit_id", "created_utc"},
    {"all_awardings", "approved_at_utc"},
    {"data.link_id", "data.body"},
    {"data.selftext"},
    {"kind", "data.children"},
    {"data.children.data"},
    {"json.data.things"},
    {"data.kind", "data.data.link_id"},
    {"data.kind", "data.data.selftext"},
)
_LINKS = {"link_id", "link"}


def looks_like_reddit(head: str) -> bool:
    return any(map(first_keys(head).issuperset, _SIGNS))


def read_reddit(sources: Iterator[Source], ignore_links: bool) -> Iterator[Thread]:
    export = Export("Reddit", sources, ignore_links)
    return export.threads(export.entries(partial(_unpack, {})))


def read_entries(sources: Iterator[Source]) -> Iterator[tuple[str, Entry]]:
    """The posts in a part of a dump, each after the key of its thread."""
    return Export("Reddit", sources, False).entries(partial(_unpack, {}), is_whole=False)


def _unpack(latest: dict[str, str], record: Any, source: Source) -> Unpacked:
    """`latest` has the last submission of each file."""
    # Each thing, after the comment that holds it: "" for none, and None for an odd one.
    waiting: list[tuple[str | None, Any]] = [("", record)]
    is_listing = not isinstance(record, dict) or "kind" in record
    while waiting:
        holder, thing = waiting.pop()
        if isinstance(thing, list):
            waiting += [(holder, inner) for inner in reversed(thing)]
        elif not isinstance(thing, dict):
            source.tally.skipped("records that are not Reddit comments or submissions")
        elif thing.keys() & {"link_id", "contentText", "body"}:
            if is_listing and source.name in latest and not thing.keys() & _LINKS:
                # A listing of comments follows that of their submission.
                link = latest[source.name]
                thing = {"link_id": link, "parent_id": link if holder == "" else holder, **thing}
            try:
                link, entry = _comment(thing, source)
            except ODD as error:
                yield error
                holder = None
            else:
                yield link, entry
                holder = entry[0]
            if thing.get("replies"):
                waiting.append((holder, thing["replies"]))
        elif (kind := thing.get("kind")) == "more":
            source.tally.skipped('"more" stubs, whose comments are not in the listing')
        elif kind not in (None, "Listing", "t1", "t3"):
            waiting.append((holder, None))
        elif "title" in thing:
            try:
                latest[source.name], entry = _submission(thing, source)
            except ODD as error:
                yield error
            else:
                yield entry[0], entry
        else:
            inner = (thing[key] for key in ("data", "children", "json", "things") if key in thing)
            waiting.append((holder, next(inner, None)))


def _comment(data: dict[str, Any], source: Source) -> tuple[str, Entry]:
    # Without api_type=json, /api/morechildren has other names for the fields.
    link = _full_name(data.get("link_id") or data.get("link"), "t3_")
    if link is None:
        raise KeyError("link_id")
    parent = _full_name(data.get("parent_id") or data.get("parent"), "t1_")
    if parent and parent[3:] == link[3:] and data.get("parent_id") != parent:
        parent = link
    id_ = _full_name(required(data, "id", "name"), "t1_") or ""
    text = _unescaped(as_text(data.get("body") or data.get("contentText")), data.get("body_html"))
    about = None
    if "link_title" in data:
        about = {"title": _unescaped(as_text(data["link_title"]), data.get("body_html"))}
    return link, (id_, text, _author(data), _time(data, source), parent, about)


def _submission(data: dict[str, Any], source: Source) -> tuple[str, Entry]:
    id_ = _full_name(required(data, "id", "name"), "t3_") or ""
    html = data.get("selftext_html")
    about = {
        "opening": id_,
        "title": _unescaped(as_text(data["title"]), html),
        "subreddit": as_name(data.get("subreddit")),
        "url": _unescaped(as_text(data.get("url")), html),
    }
    text = _unescaped(as_text(data.get("selftext")), html)
    return id_, (id_, text, _author(data), _time(data, source), None, about)


def _full_name(value: Any, prefix: str) -> str | None:
    """Some dumps leave the prefix off, or give the number that a base-36 id stands for."""
    if type(value) is not str:
        value = value and base_repr(int(as_text(value)), 36).lower()
    return (value if value[2:3] == "_" else prefix + value) if value else None


def _author(data: dict[str, Any]) -> str | None:
    author = as_name(data.get("author"))
    return None if author in ("[deleted]", "[removed]") else author


def _time(data: dict[str, Any], source: Source) -> float | None:
    return time_of(data.get("created_utc") or data.get("created"), source)


def _unescaped(text: str, html: Any) -> str:
    """Reddit escapes these three in every field, unless it is asked for raw_json."""
    if "&" not in text or "<" in text or ">" in text or (html and html[0] == "<"):
        return text
    return unescape(text)
