"""One HTML file that shows any results, and needs nothing beside it.

Users' text reaches the page as JSON, or as escaped SVG within that JSON. Should any get loose, the
page's policy runs no script but the one whose hash it names, and loads nothing.
"""

import json
import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from string import Template
from typing import Any

from grammar_parsers.converters.chat import log_name
from grammar_parsers.formats.files.xml.text import xml_text
from grammar_parsers.report.drawings.elements import asset
from grammar_parsers.report.gold import with_gold
from grammar_parsers.report.page_figures import figure_entry
from grammar_parsers.report.page_threads import chat_entry, thread_entry
from grammar_parsers.report.terminal.lines import printable
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Thread

_STYLES = ("drawing.css", "page.css", "outline.css", "conversations/conversations.css")
_CONVERSATIONS = "talk flow lanes post view chooser corrections saving activity overview"
_SCRIPTS = (
    *("elements.js", "rows.js", "outline.js", "figure.js"),
    *(f"conversations/{name}.js" for name in _CONVERSATIONS.split()),
    *("route.js", "search.js", "contents.js", "page.js"),
)
_SURROGATE = re.compile("[\ud800-\udfff]")
# The drawings' own tags cannot end a script element, and are too many to escape.
_OPENING = re.compile("<(?!/?(?:g|path|rect|text)[ >])")


def format_page(
    items: Iterable[Any],
    gold: Iterable[Any] | None = None,
    title: str | None = None,
    findings: Callable[[], dict[str, Any]] | None = None,
) -> Iterator[str]:
    """The file, in chunks. The items stream, unless there is gold to pair them with first.

    `findings` gives the scores and the estimates of accuracy, once all the items have passed.
    """
    pairs = ((item, None) for item in items) if gold is None else with_gold(items, gold)
    style = "".join(map(asset, _STYLES))
    script = '"use strict";\n' + "".join(map(asset, _SCRIPTS))
    head, tail = asset("page.html").split("$entries")
    yield Template(head).substitute(
        title=xml_text(printable(title or "grammar-parsers")),
        style=style,
        style_hash=_hash(style),
        script_hash=_hash(script),
    )
    for entry in _entries(pairs):
        yield f'<script type="application/json">{_json(entry)}</script>\n'
    found = _json(findings() if findings else {})
    yield f'<script type="application/json" id="findings">{found}</script>\n'
    yield Template(tail).substitute(script=script)


def _json(value: dict[str, Any]) -> str:
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return _OPENING.sub(r"\\u003c", _SURROGATE.sub("\ufffd", text))


@dataclass(slots=True)
class _Log:
    gold: Any
    conversations: list[Any] = field(default_factory=list)
    ids: set[str] = field(default_factory=set)


def _entries(pairs: Iterable[tuple[Any, Any]]) -> Iterator[dict[str, Any]]:
    """A log's conversations may come in any order, so the logs wait until the end."""
    logs: list[_Log] = []
    latest: dict[str, _Log] = {}
    for item, gold in pairs:
        record = record_of(item)
        if not isinstance(record, Thread):
            yield figure_entry(item, gold)
        elif (name := log_name(record)) is None:
            yield thread_entry(item, gold)
        else:
            ids = [post.id for post in record.posts]
            # Files in two folders can give their logs one name.
            if name not in latest or not latest[name].ids.isdisjoint(ids):
                logs.append(_Log(gold))
                latest[name] = logs[-1]
            latest[name].conversations.append(item)
            latest[name].ids.update(ids)
    for log in logs:
        yield chat_entry(log.conversations, log.gold)


def _hash(source: str) -> str:
    return b64encode(sha256(source.encode()).digest()).decode()
