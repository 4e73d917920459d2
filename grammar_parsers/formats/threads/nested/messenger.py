"""Messenger's and Instagram's exports: a folder for each chat, with files message_1.json, ..."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path, PurePosixPath
from typing import Any

from grammar_parsers.formats.files.archives import Archive, open_archive, zipped_names
from grammar_parsers.formats.files.json.head import first_keys
from grammar_parsers.formats.files.json.records import read_records
from grammar_parsers.formats.files.source import Reading, Source
from grammar_parsers.formats.format import Format
from grammar_parsers.formats.threads.nested.posts import read_messages

_PART = re.compile(r"message_\d+\.json")
_MAX_DEPTH = 8


def looks_like_chat(head: str) -> bool:
    keys = first_keys(head)
    # A large group's members fill the head.
    is_opening = {"participants", "participants.name", "*.name"} == keys
    return is_opening or {"messages.sender_name", "messages.timestamp_ms"} <= keys


def looks_like_export(path: Path) -> bool:
    if not path.is_dir():
        return any(_PART.fullmatch(n.name) and len(n.parts) > 1 for n in zipped_names(path))
    if not (first := path / "message_1.json").is_file():
        return False
    with first.open(errors="replace") as file:
        is_alone = all(_PART.fullmatch(one.name) for one in path.glob("*.json"))
        return is_alone and looks_like_chat(file.read(2**16))


def read_export(path: Path, reading: Reading, ignore_links: bool) -> Iterator[Any]:
    with open_archive(path) as archive:
        names = [name for name in archive.names if _PART.fullmatch(name.name)]
        others = len(archive.names) - len(names)
        reading.tally.skipped("files of the export that hold no messages", others)
        # The first file has the newest messages.
        names.sort(key=lambda name: (name.parent, len(name.name), name.name))
        yield from read_chats(_opened(archive, names, reading), ignore_links)


def _opened(archive: Archive, names: list[PurePosixPath], reading: Reading) -> Iterator[Source]:
    for name in names:
        with archive.open(name, reading) as source:
            yield source


def read_chats(sources: Iterator[Source], ignore_links: bool) -> Iterator[Any]:
    def chat_of(source: Source) -> Path:
        path = Path(source.name)
        return path.parent if _PART.fullmatch(path.name) else path

    for _, run in groupby(sources, chat_of):
        first = next(run)
        yield from read_messages(_records(first, run), first, ignore_links)  # noqa: B031


def _records(first: Source, others: Iterator[Source]) -> Iterator[tuple[str, Any]]:
    source: Source | None = first
    while source:
        for place, record in read_records(source, in_parts=True):
            if isinstance(record, dict) and record.get("messages") == []:
                source.tally.skipped("chats with no messages")
            else:
                yield place, _decoded(record)
        source = next(others, None)


def _decoded(value: Any, depth: int = 0) -> Any:
    """Each byte of UTF-8 is escaped as if it were a character."""
    if isinstance(value, str):
        try:
            return value.encode("latin-1").decode()
        except UnicodeError:
            return value
    if isinstance(value, dict) and depth < _MAX_DEPTH:
        return {key: _decoded(one, depth + 1) for key, one in value.items()}
    if isinstance(value, list) and depth < _MAX_DEPTH:
        return [_decoded(one, depth + 1) for one in value]
    return value


FORMAT = Format(
    "messenger",
    "Messenger's and Instagram's JSON",
    recognises=looks_like_chat,
    read_files=read_chats,
    recognises_path=looks_like_export,
    read_path=read_export,
)
