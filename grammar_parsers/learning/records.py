"""Turns what a user gives a parser into records of its kind, or says what to give."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from grammar_parsers.converters.chat import log_of
from grammar_parsers.formats.reading import read
from grammar_parsers.formats.threads.chats.logs import as_logs
from grammar_parsers.formats.threads.tables.columns import fields_named
from grammar_parsers.formats.threads.tables.frames import is_frame
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.checks import described, is_collection
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Unit
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence, SentenceParse
from grammar_parsers.structures.thread import Thread, ThreadParse

# Each kind of record, with its parser and how to make one.
_KINDS: dict[type, tuple[str, str]] = {
    Thread: ("ThreadParser", "gp.Thread([gp.Post(id, text), ...])"),
    ChatLog: ("ChatParser", "gp.ChatLog(name, [gp.Post(id, text), ...])"),
    Dialogue: ("DialogueParser", "gp.Dialogue([gp.Unit(text, speaker), ...])"),
    Document: ("DocumentParser", "gp.Document(text)"),
    Sentence: ("SentenceParser", "gp.Sentence(words)"),
}
_PARSES = {
    ThreadParse: Thread,
    DialogueParse: Dialogue,
    DocumentParse: Document,
    SentenceParse: Sentence,
}


def records_of(data: Any, kind: type, parser: str) -> Iterator[Any]:
    """From a DataFrame, an iterable or one record. The caller checks each that comes out."""
    if is_frame(data):
        data = _frame_records(data, kind, parser)
    elif isinstance(data, (*_KINDS, *_PARSES)):
        data = [data]
    elif not is_collection(data):
        raise TypeError(
            f"{parser} takes a {kind.__name__}, a list of them or a DataFrame, not"
            f" {described(data)}. {_remedy(data, kind)}"
        )
    return as_logs(data, marked=True) if kind is ChatLog else iter(data)


def wrong_record(given: object, kind: type, parser: str) -> TypeError:
    return TypeError(
        f"{parser} parses a {kind.__name__}, not {described(given)}. {_remedy(given, kind)}"
    )


def _remedy(given: object, kind: type) -> str:
    if _PARSES.get(type(given)) is kind:
        return f"Pass its .{kind.__name__.lower()}."
    if type(given) in _KINDS:
        return f"Use gp.{_KINDS[type(given)][0]} for that."
    if isinstance(given, os.PathLike):
        return "Read the file with gp.read(path)."
    is_several = isinstance(given, list | tuple) and given and isinstance(given[0], kind)
    if is_several or isinstance(given, Iterator) or is_frame(given):
        return "Pass one at a time, or use predict or gp.parse_all for several."
    return f"Make one with {_KINDS[kind][1]}, or read a file with gp.read(path)."


def _frame_records(frame: Any, kind: type, parser: str) -> Iterable[Any]:
    if kind is Thread:
        return read(frame)
    if kind is ChatLog:
        return _frame_logs(frame)
    texts = _column(frame, "text", parser)
    for row, text in enumerate(texts):
        if not isinstance(text, str) or not text.strip():
            raise InputError(f"the frame, row {row}: {text!r} is no text. Fill it in, or drop it.")
    if kind is Dialogue:
        return _frame_dialogues(frame, texts, parser)
    return (
        kind(text if kind is Document else text.split(), origin=f"the frame, row {row}")
        for row, text in enumerate(texts)
    )


def _frame_logs(frame: Any) -> Iterable[Any]:
    # In a log, "conversation" holds the labels to learn, and does not part the rows.
    names = [name for name in (*frame.columns, *frame.index.names) if name != "conversation"]
    if "thread" in fields_named(names):
        return read(frame)
    found = read(frame, columns={"thread": ""})
    if isinstance(first := next(found, None), ChatLog):
        return chain([first], found)
    # With no channel either, the reader would make a thread of each group of linked rows.
    return map(log_of, read(frame.assign(thread="chat"), columns={"thread": "thread"}))


def _frame_dialogues(frame: Any, texts: list[str], parser: str) -> list[Dialogue]:
    speakers = _column(frame, "speaker", parser)
    ids = _column(frame, "dialogue", parser) if "dialogue" in frame else [None] * len(texts)
    units: dict[Any, list[Unit]] = {}
    for id_, speaker, text in zip(ids, speakers, texts, strict=True):
        units.setdefault(id_, []).append(Unit(text, None if speaker is None else str(speaker)))
    return [Dialogue(tuple(own), id=id_) for id_, own in units.items()]


def _column(frame: Any, name: str, parser: str) -> list[Any]:
    """Its cells, with None for the missing ones."""
    if list(frame.columns).count(name) != 1:
        raise InputError(
            f'the frame: {parser} needs one column named "{name}", and the columns are'
            f" {list(frame.columns)[:50]}. Rename one."
        )
    cells = zip(frame[name].tolist(), frame[name].isna(), strict=True)
    return [None if is_missing else cell for cell, is_missing in cells]
