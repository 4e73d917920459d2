"""The folders in which an export keeps its media. What was sent in a chat is no part of the input,
even if it is a table or a text."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from functools import cache, partial
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from grammar_parsers.formats.files.archives import Archive
from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.format import Format
from grammar_parsers.formats.threads.chats import discord, telegram
from grammar_parsers.formats.threads.chats.pages import discord_html, element_html, telegram_html
from grammar_parsers.structures.errors import InputError

_SKIPPED = "files of the export that hold no messages"
# Element's, and then Telegram's.
_FOLDERS = {
    "audio", "icons", "users", "videos",
    "animations", "chats", "contacts", "css", "files", "images", "js", "lists", "photos",
    "profile_music", "profile_pictures", "round_video_messages", "stickers", "stories",
    "video_files", "voice_messages",
}  # fmt: skip
_Opener = Callable[[Any], AbstractContextManager[Source]]


def is_media_folder(path: Path) -> bool:
    return bool(_owners(path)) and path.is_dir() and _is_media(Path.is_file, open_source, path)


def without_media(archive: Archive, reading: Reading) -> list[PurePosixPath]:
    """The other members of a zip."""
    opener = partial(archive.open, reading=Reading())
    is_media = cache(partial(_is_media, set(archive.names).__contains__, opener))
    kept = [name for name in archive.names if not any(map(is_media, name.parents))]
    reading.tally.skipped(_SKIPPED, len(archive.names) - len(kept))
    return kept


def _is_media(exists: Callable[[Any], bool], open_one: _Opener, folder: PurePath) -> bool:
    for name, recognises in _owners(folder):
        if exists(owner := folder.parent / name):
            with suppress(InputError), open_one(owner) as source:
                if recognises(source.head):
                    return True
    return False


def _owners(folder: PurePath) -> Sequence[tuple[str, Callable[[str], bool]]]:
    """The files beside it that it may belong to, each with the test of its content."""
    if (name := folder.name.removesuffix("_Files")) != folder.name:
        return [(name, _is_from_discord)]
    if name not in _FOLDERS:
        return []
    pages = ["messages.html", "export_results.html", "index.html"]
    # An account's pages are under "chats".
    return [("result.json", telegram.looks_like_export)] + [
        (page, _is_page) for page in pages if name != "chats"
    ]


def _is_page(head: str) -> bool:
    return telegram_html.looks_like_page(head) or element_html.looks_like_page(head)


def _is_from_discord(head: str) -> bool:
    is_text = head.startswith(("AuthorID", "=" * 20))
    return is_text or discord.looks_like_export(head) or discord_html.looks_like_page(head)


def _count(path: Path, reading: Reading, ignore_links: bool) -> Iterator[Any]:
    reading.tally.skipped(_SKIPPED, sum(file.is_file() for file in path.rglob("*")))
    return iter(())


FOLDER = Format("media", "An export's media", read_path=_count)
