"""Turns what a user gives a parser into records of its kind, or says what to give."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, Union

from grammar_parsers.converters.chat import log_of
from grammar_parsers.formats.files.pipes import is_live
from grammar_parsers.formats.reading import read
from grammar_parsers.formats.threads.chats.logs import as_logs
from grammar_parsers.formats.threads.tables.columns import fields_named
from grammar_parsers.formats.threads.tables.frames import is_frame
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.checks import described, is_collection
from grammar_parsers.structures.dialogue import Dialogue, Relation, Unit
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.records import Parse, Record, record_of
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.thread import Thread
from grammar_parsers.structures.tree import Tree

if TYPE_CHECKING:
    from pandas import DataFrame

One = TypeVar("One")
Records: TypeAlias = Union[One, Iterable[One], "DataFrame"]

_TOGETHER = 128
# Each kind of record, with its parser and how to make one.
_KINDS: dict[type, tuple[str, str]] = {
    Thread: ("ThreadParser", "gp.Thread([gp.Post(id, text), ...])"),
    ChatLog: ("ChatParser", "gp.ChatLog(name, [gp.Post(id, text), ...])"),
    Dialogue: ("DialogueParser", "gp.Dialogue([gp.Unit(text, speaker), ...])"),
    Document: ("DocumentParser", "gp.Document(text)"),
    Sentence: ("SentenceParser", "gp.Sentence(words)"),
}


def records_of(data: Any, kind: type[One]) -> Iterator[One]:
    """From a DataFrame, an iterable or one record. Each is checked as it comes out."""
    items = items_of(data, kind)
    for item in as_logs(items, marked=True) if kind is ChatLog else items:
        if not isinstance(item, kind):
            raise wrong_record(item, kind)
        yield item


def items_of(data: Any, kind: type) -> Iterable[Any]:
    """As `records_of`, for a caller that takes more than records."""
    if is_frame(data):
        return _FRAME_READERS[kind](data)
    if isinstance(data, Record | Parse | Tree):
        return [data]
    if not is_collection(data) or hasattr(data, "read"):
        raise TypeError(
            f"this parser takes a {kind.__name__}, a list of them or a DataFrame, not"
            f" {described(data)}. {_remedy(data, kind)}"
        )
    return data


def groups_for(parser: Any, records: Iterable[One]) -> Iterator[list[One]]:
    """What to pass to its `_parse_together`. An encoder is faster on many short texts at once, but
    what comes down a pipe is answered at once."""
    group: list[One] = []
    for record in records:
        group.append(record)
        if len(group) == _TOGETHER or not parser.encoder or is_live():
            yield group
            group = []
    if group:
        yield group


def wrong_record(given: object, kind: type) -> TypeError:
    return TypeError(
        f"this parser parses a {kind.__name__}, not {described(given)}. {_remedy(given, kind)}"
    )


def _remedy(given: object, kind: type) -> str:
    if isinstance(record_of(given), kind):
        return f"Pass its .{kind.__name__.lower()}."
    if type(given) in _KINDS:
        return f"Use gp.{_KINDS[type(given)][0]} for that."
    if isinstance(given, os.PathLike) or hasattr(given, "read"):
        return "Read the file with gp.read(path)."
    is_several = isinstance(given, list | tuple) and given and isinstance(given[0], kind)
    if is_several or isinstance(given, Iterator) or is_frame(given):
        return "Pass one at a time, or use predict or gp.parse_all for several."
    return f"Make one with {_KINDS[kind][1]}, or read a file with gp.read(path)."


def _frame_logs(frame: Any) -> Iterable[Any]:
    # In a log, "conversation" holds the labels to learn, and does not part the rows.
    names = [name for name in (*frame.columns, *frame.index.names) if name != "conversation"]
    if "thread" in fields_named(names):
        # To a chat parser, a thread is a channel.
        logs = as_logs(read(frame), marked=True)
        return (log_of(one) if isinstance(one, Thread) else one for one in logs)
    found = read(frame, columns={"thread": ""})
    if isinstance(first := next(found, None), ChatLog):
        return chain([first], found)
    # With no channel either, the reader would make a thread of each group of linked rows.
    return map(log_of, read(frame.assign(thread="chat"), columns={"thread": "thread"}))


def _frame_dialogues(frame: Any) -> Iterator[Dialogue]:
    dialogues: dict[Any, tuple[list[Unit], list[Relation]]] = {}
    rows = _rows(frame, ("text",), ("speaker", "dialogue", "head", "relation"))
    for place, text, speaker, id_, head, name in rows:
        units, relations = dialogues.setdefault(id_, ([], []))
        if head is not None:
            if name is None or not (isinstance(head, int | float) and head % 1 == 0):
                raise InputError(
                    f'{place}: a link needs a "head", which numbers the units of its dialogue'
                    ' from 0, and a "relation". Give both, or neither.'
                )
            relations.append(Relation(str(name), int(head), len(units)))
        units.append(Unit(_text(text, place), None if speaker is None else str(speaker)))
    for id_, (units, relations) in dialogues.items():
        yield Dialogue(tuple(units), tuple(relations), id=id_)


def _frame_documents(frame: Any) -> Iterator[Document]:
    for place, text, units, tree in _rows(frame, ("text", "units"), ("tree",)):
        if units is not None:
            yield Document.of_units(units, tree=tree, origin=place)
        elif tree is None:
            yield Document(_text(text, place), origin=place)
        else:
            raise InputError(f'{place}: the tree has no "units". Give a list of their texts.')


def _frame_sentences(frame: Any) -> Iterator[Sentence]:
    for place, text, tree in _rows(frame, ("text", "tree"), ()):
        if tree is None:
            yield Sentence(tuple(_text(text, place).split()), origin=place, text=text)
        else:
            yield Sentence.of_tree(
                tree if isinstance(tree, Tree) else Tree.from_nltk(tree), origin=place
            )


def _rows(frame: Any, one_of: tuple[str, ...], optional: tuple[str, ...]) -> Iterator[Any]:
    """Each row's place and its cells in these columns, with None for the missing ones."""
    if frame.columns.has_duplicates or frame.columns.intersection(one_of).empty:
        raise InputError(
            f"the frame: its columns are {list(frame.columns)[:50]}. Give each its own name, and"
            f" name one {' or '.join(map(repr, one_of))}."
        )
    cells = frame.reindex(columns=[*one_of, *optional]).astype(object)
    for at, row in enumerate(cells.where(cells.notna(), None).itertuples(index=False)):
        yield f"the frame, row {at}", *row


def _text(cell: object, place: str) -> str:
    if not isinstance(cell, str) or not cell.strip():
        raise InputError(f"{place}: {cell!r} is no text. Fill it in, or drop the row.")
    return cell


_FRAME_READERS: dict[type, Any] = {
    Thread: read,
    ChatLog: _frame_logs,
    Dialogue: _frame_dialogues,
    Document: _frame_documents,
    Sentence: _frame_sentences,
}
