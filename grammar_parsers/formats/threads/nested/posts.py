"""JSON with one post a record, or with lists of messages anywhere inside its records."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from grammar_parsers.formats.files.json.deep import encode
from grammar_parsers.formats.files.json.head import (
    completed_record,
    first_record,
    is_one_whole_record,
)
from grammar_parsers.formats.files.json.records import ASSIGNMENT, read_records
from grammar_parsers.formats.files.scratch import spooled
from grammar_parsers.formats.files.source import Reading, Source, source_of
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats import slack
from grammar_parsers.formats.threads.nested.finding import Finder
from grammar_parsers.formats.threads.nested.services import adapted, is_of_a_service
from grammar_parsers.formats.threads.tables.columns import fields_named
from grammar_parsers.formats.threads.tables.guessing import Samples, value_at
from grammar_parsers.formats.threads.tables.rows import KNOWN, Record
from grammar_parsers.formats.threads.tables.threads import read_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread

_LISTS_OF_OTHERS = {"posts", "edus", "units", "words", "relations"}
_ARRAY = re.compile(r"of the array on line (\d+)$")
_SLACK_TS = re.compile(r"\d{9,10}\.\d{6}")


def looks_like_posts(head: str) -> bool:
    head = head[found.end() :] if (found := ASSIGNMENT.match(head)) else head
    record = first_record(head)
    if any(key.lower() in _LISTS_OF_OTHERS and not _is_count(record[key]) for key in record):
        return False
    flat = [key for key, value in record.items() if not isinstance(value, dict | list)]
    fields = fields_named(flat) - {"title"}
    # A lone {"message": "Not Found"} is no post.
    is_one_of_many = head.lstrip()[:1] == "[" or not is_one_whole_record(head)
    if "text" in fields and (len(fields) > 1 or (len(flat) == len(record) and is_one_of_many)):
        return True
    # A thread whose line is broken before its posts must not pass for a post.
    if '"posts"' in head:
        return False
    return len(fields) > 1 or len(flat) == len(record) > 2 or has_messages(completed_record(head))


def has_messages(record: dict[str, Any]) -> bool:
    finder = Finder({}, Tally())
    found = [finder.fields(message) for message in finder.messages(record)]
    return any(len(fields) > 1 or (finder.is_export and "text" in fields) for fields in found)


def _is_count(value: Any) -> bool:
    return isinstance(value, int | float)


def read_posts(source: Source, ignore_links: bool = False) -> Iterator[Thread | ChatLog]:
    return read_messages(read_records(source, in_parts=True), source, ignore_links)


def read_messages(
    records: Iterator[tuple[str, Any]], source: Source, ignore_links: bool
) -> Iterator[Thread | ChatLog]:
    if not (first := next(records, None)):
        return
    records, reading = chain([first], records), source.reading
    if _SLACK_TS.fullmatch(str(value_at(first[1], "messages.0.ts"))) and not reading.columns:
        yield from _read_slack(records, source, ignore_links)
    else:
        yield from read_nested(records, source.name, reading, ignore_links, source.stem)


def read_nested(
    records: Iterable[tuple[str, Any]],
    place: str,
    reading: Reading,
    ignore_links: bool,
    stem: str | None,
) -> Iterator[Thread | ChatLog]:
    names: dict[str, str] = {}
    spelt: set[str] = set()
    finder, samples = Finder(reading.columns, reading.tally), Samples()

    def rows() -> Iterator[Record]:
        for at, message in _messages(records, finder, reading):
            # A key may be spelt in two ways, and a parent may first show far down the file.
            row = message
            if not spelt.issuperset(message):
                row = {names.setdefault(key.lower(), key): message[key] for key in message}
                spelt.update(row)
            samples.add(row)
            yield at, row

    with spooled(rows(), place) as replay:
        if names and not (finder.is_sure or reading.columns):
            raise InputError(
                f"{place}: no messages were found in this JSON (its keys start with"
                f" {', '.join(list(names.values())[:5])[:200]}). If it has some, name their"
                " text, as in --columns text=PATH.TO.KEY."
            )
        if names:
            yield from read_table(
                list(names.values()), replay(), place, reading, ignore_links,
                samples=samples, is_export=finder.is_export, chat=stem,
            )  # fmt: skip


def _messages(
    records: Iterable[tuple[str, Any]], finder: Finder, reading: Reading
) -> Iterator[Record]:
    for place, record in records:
        if isinstance(record, list) and record and isinstance(record[0], dict):
            record = {"turns": record}
        if not isinstance(record, dict):
            reading.skip(
                InputError(f'{place}: a post is an object. Write it as {{"text": "..."}}.')
            )
            continue
        for number, message in enumerate(finder.messages(record), 1):
            at = place if message is record else f"{place}, message {number}"
            # Each array of turns is a conversation.
            if message is record and "role" in record and (array := _ARRAY.search(place)):
                record[KNOWN["thread"]] = array[1]
            if not is_of_a_service(message):
                yield at, message
            elif kept := adapted(message, reading.tally):
                finder.is_export = True
                yield at, kept


def _read_slack(
    pages: Iterable[tuple[str, Any]], source: Source, ignore_links: bool
) -> Iterator[ChatLog]:
    """A page of the API has the messages that a day of an export has."""

    def days() -> Iterator[Source]:
        for place, page in pages:
            if not isinstance(messages := value_at(page, "messages"), list):
                source.reading.skip(InputError(f'{place}: this page has no "messages". Remove it.'))
                continue
            data = io.BytesIO(encode(messages).encode(errors="backslashreplace"))
            reading = replace(source.reading, encoding=None)
            yield source_of(data, source.name, source.path, reading)

    for log in slack.read_days(days(), ignore_links):
        yield replace(log, name=source.stem or log.name)
