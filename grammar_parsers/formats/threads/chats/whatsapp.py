"""The zip or folder of WhatsApp's "Export chat", which holds the chat's text and its media."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePath

from grammar_parsers.formats.files.archives import open_archive, zipped_names
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.threads.chats.text.reader import read_chat
from grammar_parsers.structures.chat import ChatLog


def looks_like_export(path: Path) -> bool:
    if not path.is_dir():
        return any(map(_is_chat, zipped_names(path)))
    # Any other text there may be an input of its own.
    texts = (one for one in path.iterdir() if one.is_dir() or one.suffix in (".txt", ".json"))
    return (path / "_chat.txt").is_file() and sum(1 for _ in texts) == 1


def _is_chat(name: PurePath) -> bool:
    return name.name == "_chat.txt" or (name.suffix == ".txt" and "whatsapp" in name.name.lower())


def read_export(path: Path, reading: Reading, ignore_links: bool = False) -> Iterator[ChatLog]:
    with open_archive(path) as archive:
        for name in archive.names:
            if not _is_chat(name):
                reading.tally.skipped("files of the export that hold no messages")
                continue
            outer = name.parent.name or path.absolute().name.removesuffix(".zip")
            with archive.open(name, reading) as source:
                for log in read_chat(source, ignore_links):
                    yield replace(log, name=outer if name.stem == "_chat" else name.stem)
