"""One HTML file that shows any results, and needs nothing beside it.

Users' text reaches the page as JSON, or as escaped SVG within that JSON. Should any get loose, the
page's policy runs no script but the one whose hash it names, and loads nothing.
"""

import json
import re
from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import sha256
from string import Template
from typing import Any

from grammar_parsers.formats.files.xml.text import xml_text
from grammar_parsers.report.drawings.elements import asset
from grammar_parsers.report.gold import log_of, with_gold
from grammar_parsers.report.page_figures import figure_entry
from grammar_parsers.report.page_threads import lone_entry, thread_entry
from grammar_parsers.report.terminal.lines import printable
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Post, Thread

_STYLES = ("drawing.css", "page.css")
_SCRIPTS = ("elements.js", "rows.js", "links.js", "thread.js", "figure.js", "page.js")
_SURROGATE = re.compile("[\ud800-\udfff]")
# The drawings' own tags cannot end a script element, and are too many to escape.
_OPENING = re.compile("<(?!/?(?:g|path|rect|text)[ >])")


def format_page(
    items: Iterable[Any], gold: Iterable[Any] | None = None, title: str | None = None
) -> Iterator[str]:
    """The file, in chunks. The items stream, unless there is gold to pair them with first."""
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
        record = json.dumps(entry, ensure_ascii=False, separators=(",", ":"))
        record = _OPENING.sub(r"\\u003c", _SURROGATE.sub("\ufffd", record))
        yield f'<script type="application/json">{record}</script>\n'
    yield Template(tail).substitute(script=script)


def _entries(pairs: Iterable[tuple[Any, Any]]) -> Iterator[dict[str, Any]]:
    lone: dict[str, list[Post]] = defaultdict(list)
    gold_of = {}
    for item, gold in pairs:
        record = record_of(item)
        if not isinstance(record, Thread):
            yield figure_entry(item, gold)
        elif (log := log_of(record)) is not None and len(record.posts) == 1:
            lone[log] += record.posts
            gold_of[log] = gold
        else:
            yield thread_entry(item, gold)
    for log, messages in lone.items():
        yield lone_entry(log, messages, gold_of[log])


def _hash(source: str) -> str:
    return b64encode(sha256(source.encode()).digest()).decode()
