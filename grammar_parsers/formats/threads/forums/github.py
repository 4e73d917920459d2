"""GitHub issues and pull requests, as the REST API and `gh --json` give them."""

import re
from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.files.json.fields import as_name, as_text
from grammar_parsers.formats.files.json.head import first_keys
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.forums.entries import (
    ODD,
    Export,
    Unpacked,
    required,
    time_of,
)
from grammar_parsers.formats.threads.html_text import html_text
from grammar_parsers.structures.thread import Thread

_SIGNS = (
    {"issue_url", "id"},
    {"pull_request_url", "id"},
    {"repository_url", "comments_url"},
    {"items.repository_url"},
    {"html_url", "user.login", "body"},
    {"comments.authorAssociation"},
    {"comments.author.login"},
    {"comments", "author.login"},
    {"comments", "body", "title", "number"},
    {"authorAssociation", "body"},
)
_URLS = ("issue_url", "pull_request_url", "html_url", "url")
_ISSUE = re.compile(r"/([^/]+/[^/]+)/(?:issues|pulls?)/(\d+)")
_COMMENT = re.compile(r"#issuecomment-(\d+)$")
_TIMES = ("created_at", "createdAt", "submitted_at", "submittedAt")


def looks_like_github(head: str) -> bool:
    return any(map(first_keys(head).issuperset, _SIGNS))


def read_github(sources: Iterator[Source], ignore_links: bool) -> Iterator[Thread]:
    export = Export("GitHub", sources, ignore_links)
    return export.threads(export.entries(_unpack))


def _unpack(record: Any, source: Source) -> Unpacked:
    # `gh api --slurp` gives an array of pages, and a search gives its results as "items".
    for item in record if isinstance(record, list) else record.get("items", [record]):
        try:
            yield from _unpack_item(item, source)
        except ODD as error:
            yield error


def _unpack_item(item: Any, source: Source) -> Unpacked:
    comments = [*_listed(item.get("comments")), *_listed(item.get("reviews"))]
    is_issue = "title" in item or "comments" in item
    issue = next(filter(None, map(_issue, [item, *comments])), None)
    if issue is None:
        issue = source.stem or source.name
        if is_issue and (name := as_name(item.get("number") or item.get("title"))):
            issue += f"#{name}"
    if not is_issue:
        comments = [item]
    elif "body" in item or "title" in item:
        about = {"opening": issue, "title": as_name(item.get("title"))}
        yield issue, (issue, _text(item), _author(item), _time(item, source), None, about)
    for comment in comments:
        try:
            text = _text(comment)
            if not text and ("state" in comment or "event" in comment):
                source.tally.skipped("events and reviews with no text")
                continue
            in_url = _COMMENT.search(as_text(comment.get("url")))
            id_ = in_url[1] if in_url else required(comment, "id", *_TIMES)
            parent = as_name(comment.get("in_reply_to_id"))
            yield issue, (id_, text, _author(comment), _time(comment, source), parent, None)
        except ODD as error:
            yield error


def _listed(comments: Any) -> list[Any]:
    """In the REST API, an issue's "comments" is their number."""
    if isinstance(comments, dict):
        comments = comments.get("nodes")
    return comments if isinstance(comments, list) else []


def _issue(item: Any) -> str | None:
    for key in _URLS if isinstance(item, dict) else ():
        if found := _ISSUE.search(as_text(item.get(key))):
            return f"{found[1]}#{found[2]}"
    return None


def _text(item: dict[str, Any]) -> str:
    text = as_text(item.get("body") or item.get("body_text"))
    return text.replace("\r\n", "\n") or html_text(as_text(item.get("body_html")))


def _author(item: dict[str, Any]) -> str | None:
    user = item.get("user") or item.get("author")
    login = as_name(user.get("login") if isinstance(user, dict) else user)
    # Every deleted account is shown as this one.
    return None if login == "ghost" else login


def _time(item: dict[str, Any], source: Source) -> float | None:
    return time_of(next(filter(None, map(item.get, _TIMES)), None), source)
