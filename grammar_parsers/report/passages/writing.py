"""Writes passages as JSON Lines. docs/reference/passages.md describes the keys."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from grammar_parsers.converters.chat import log_name
from grammar_parsers.formats.files.json.records import format_record
from grammar_parsers.formats.format import Destination, Format
from grammar_parsers.report.passages.conversations import (
    Passage,
    dialogue_passages,
    thread_passages,
)
from grammar_parsers.report.passages.texts import headings_above, stretches
from grammar_parsers.report.passages.words import count_words
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Post, Thread

MAX_WORDS = 200
_MOST_NOTICES = 1000


def passages_of(item: Any, limit: int) -> list[Passage]:
    record = record_of(item)
    if isinstance(record, Thread):
        return list(thread_passages(record, limit))
    if isinstance(record, Dialogue):
        return list(dialogue_passages(record, limit))
    spans = stretches(item, limit)
    return [
        {"text": record.text[start:end], "start": start, "end": end, "context": " > ".join(above)}
        for (start, end), above in zip(spans, headings_above(record, spans), strict=True)
    ]


def write_passages(items: Iterable[Any], to: Destination) -> Iterator[str]:
    """All of a record's lines come as one chunk."""
    # Files of one name, in several folders, number their passages on from one another.
    taken: Counter[str] = Counter()
    for count, item in enumerate(_with_notices_gathered(items), 1):
        record, passages = record_of(item), passages_of(item, to.max_words or MAX_WORDS)
        name = record.name if isinstance(record, Document) else record.id
        key, about = str(count if name is None else name), _about(record)
        before = taken.get(key, 0)
        if not isinstance(record, Thread) and name is not None and "row" not in record.extra:
            taken[key] += len(passages)
        yield "".join(
            format_record(
                {"id": f"{key}#{before + part}", "source": name, "part": part}
                | {"parts": len(passages), "words": count_words(passage["text"])}
                | passage
                | about
            )
            for part, passage in enumerate(passages, 1)
        )


def _about(record: Any) -> dict[str, Any]:
    """What an index may filter by, or cite."""
    if isinstance(record, Thread) and (log := log_name(record)) is not None:
        return {"channel": log} | ({"notices": True} if _are_notices(record) else {})
    if isinstance(record, Document) and isinstance(row := record.extra.get("row"), dict):
        return {"fields": {str(key): _plain(cell) for key, cell in row.items()}} if row else {}
    return (
        {"file": record.origin} if isinstance(record, Document) and "format" in record.extra else {}
    )


def _plain(cell: Any) -> Any:
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    if isinstance(cell, list) and not any(isinstance(one, list | dict) for one in cell):
        return list(map(_plain, cell))
    return cell if isinstance(cell, str | int | None) else str(cell)


def _are_notices(thread: Thread) -> bool:
    return all(post.extra.get("system") for post in thread.posts)


def _with_notices_gathered(items: Iterable[Any]) -> Iterator[Any]:
    """Each "has joined" is a conversation to the parser, and is not worth a passage."""
    first: Thread | None = None
    held: dict[str, Post] = {}
    for item in items:
        record = record_of(item)
        log = log_name(record) if isinstance(record, Thread) else None
        is_repeated = log is not None and record.posts[0].id in held
        if first and (log != log_name(first) or is_repeated or len(held) >= _MOST_NOTICES):
            yield replace(first, posts=tuple(held.values()))
            first, held = None, {}
        if log is not None and len(record.posts) == 1 and _are_notices(record):
            first = first or record
            held[record.posts[0].id] = record.posts[0]
        else:
            yield item
    if first:
        yield replace(first, posts=tuple(held.values()))


FORMAT = Format(
    "passages",
    "Pieces for a search index or a prompt, as JSON Lines",
    write=dict.fromkeys(("threads", "dialogues", "documents"), write_passages),
    best_only=True,
)
