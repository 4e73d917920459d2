"""Slack's exports: a folder for each channel, with an array of messages for each day."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, groupby, islice
from pathlib import Path, PurePosixPath
from typing import Any
from xml.sax.saxutils import unescape

from grammar_parsers.formats.files.archives import Archive, open_archive, zipped_names
from grammar_parsers.formats.files.json.head import opening_fields
from grammar_parsers.formats.files.json.stream import JsonStream
from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.messages import (
    Names,
    lines_of,
    message,
    part,
    parts,
    posts_of,
    word,
)
from grammar_parsers.formats.threads.odd_records import post_time, until_damage
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post

_USER_LISTS = ("users.json", "org_users.json")
_LISTS = (*_USER_LISTS, "channels.json", "groups.json", "mpims.json", "dms.json")
_DAY = re.compile(r"\d{4}-\d\d-\d\d\.json(?:\.(?:gz|bz2|xz|zst))?")
_TS = re.compile(r"\d{9,10}\.\d{6}")
# The subtypes that somebody wrote. Any other is a system message.
_WRITTEN = {
    "", "bot_message", "me_message", "thread_broadcast", "reply_broadcast", "file_share",
    "file_comment", "slackbot_response",
}  # fmt: skip
_MARKUP = re.compile(r"<([@#!]?)([^<>|\s]+)(?:\|([^<>]*))?>")
_STAMPED = re.compile(r'"ts"\s*:\s*"\d{9,10}\.\d{6}"')
_BATCH = 2_000
_MAX_DEPTH = 5


def looks_like_day(head: str) -> bool:
    first = opening_fields(head, "[")
    if "posts" in first:
        return False
    if "ts" in first:
        is_stamped = isinstance(first["ts"], str) and _TS.fullmatch(first["ts"])
        return first.get("type") == "message" or bool(is_stamped and "user" in first)
    # The first record may be an odd one.
    if head.lstrip().startswith("[") and '"message"' in head and _STAMPED.search(head):
        keys = first.keys()
        if keys.isdisjoint(("id", "messages")) and (len(keys) < 3 or "type" in keys):
            return True
    # A message with files or blocks can be longer than the head.
    is_cut = any(first.get(key, ()) is None for key in ("files", "blocks", "attachments"))
    return is_cut and (first.get("type") == "message" or "slack" in head[: 2**16])


def looks_like_export(path: Path) -> bool:
    if not path.is_dir():
        return any(_DAY.fullmatch(name.name) for name in zipped_names(path))
    if not any((path / name).is_file() for name in _LISTS):
        return False
    return any(_DAY.fullmatch(file.name) for file in path.glob("*/*.json*"))


def read_export(path: Path, reading: Reading, ignore_links: bool = False) -> Iterator[ChatLog]:
    with open_archive(path) as archive:
        workspace, folders = _Workspace(ignore_links), dict[PurePosixPath, list[PurePosixPath]]()
        for name in archive.names:
            if _DAY.fullmatch(name.name):
                folders.setdefault(name.parent, []).append(name)
            elif name.name in _LISTS:
                with archive.open(name, reading) as source:
                    workspace.learn(source, name.name)
            else:
                reading.tally.skipped("files of the export that hold no messages")
        for folder, days in folders.items():
            sources = _opened(archive, days, reading)
            place = f"{path}/{folder}" if folder.name else str(path)
            yield from workspace.logs(sources, folder.name or path.stem, place, reading)


def read_days(sources: Iterator[Source], ignore_links: bool = False) -> Iterator[ChatLog]:
    """The files of one folder are one channel. Names come from the lists in or above that."""
    for folder, run in groupby(sources, lambda one: one.path and one.path.absolute().parent):
        first, workspace = next(run), _Workspace(ignore_links)
        for file in (
            (at / name for at in (folder, folder.parent) for name in _LISTS) if folder else ()
        ):
            if file.is_file():
                with open_source(file, first.named_encoding) as source:
                    workspace.learn(source, file.name)
        days = chain([first], run)  # noqa: B031
        yield from workspace.logs(
            days, folder.name if folder else "chat", first.name, first.reading
        )


def _opened(archive: Archive, names: list[PurePosixPath], reading: Reading) -> Iterator[Source]:
    for name in names:
        with archive.open(name, reading) as source:
            yield source


def _records(source: Source) -> Iterator[tuple[str, Any]]:
    return until_damage(_whole_records(source), source.reading)


def _whole_records(source: Source) -> Iterator[tuple[str, Any]]:
    stream = JsonStream.of(source)
    while stream.peek():
        yield from stream.records()


@dataclass(slots=True)
class _Workspace:
    ignore_links: bool
    people: Names = field(default_factory=Names)
    channels: dict[str, str] = field(default_factory=dict)
    # The members of each direct conversation, whose folder is named by its id.
    members: dict[str, list[Any]] = field(default_factory=dict)
    titles: Names = field(default_factory=Names)

    def learn(self, source: Source, name: str) -> None:
        if not source.head.lstrip().startswith("["):
            return
        for _, entry in _records(source):
            key = word(entry, "id")
            if name in _USER_LISTS:
                self.people.learn(key, _name(part(entry, "profile")) or _name(entry))
            elif word(entry, "name"):
                self.channels[key] = word(entry, "name")
            elif key and isinstance(entry.get("members"), list):
                self.members[key] = entry["members"]

    def logs(
        self, days: Iterable[Source], folder: str, place: str, reading: Reading
    ) -> Iterator[ChatLog]:
        members = ", ".join(self.people.get(str(one)) for one in self.members.get(folder, ()))
        name = self.titles.learn(place, members or self.channels.get(folder, folder))
        times = Times(reading.dates)
        records = (record for day in days for record in self._with_profiles(_records(day)))
        posts = posts_of(records, "ts", partial(self._post, times, reading.tally), reading)
        if log := channel_log(posts, name, place, reading.tally):
            yield log

    def _with_profiles(self, records: Iterator[tuple[str, Any]]) -> Iterator[tuple[str, Any]]:
        """With no list of users, a name may be given only after it is mentioned."""
        while batch := list(islice(records, _BATCH)):
            for _, record in batch:
                self.people.learn(word(record, "user"), _name(part(record, "user_profile")))
            yield from batch

    def _post(self, times: Times, tally: Tally, record: dict[str, Any], place: str) -> Post:
        ts, subtype, root = word(record, "ts"), word(record, "subtype"), word(record, "thread_ts")
        is_reply = root != ts and root.strip("0.") and not self.ignore_links
        changed = part(record, "message")
        user = word(record, "user") or word(part(record, "comment"), "user")
        bot = word(record, "username") or word(part(record, "bot_profile"), "name")
        return message(
            ts,
            unescape(_MARKUP.sub(self._plain, _text(record) or _text(changed))),
            self.people.get(user, bot) or word(record, "bot_id"),
            post_time(ts, times, place, tally),
            root if is_reply else "",
            author_id=user or word(record, "bot_id"),
            system=subtype not in _WRITTEN and subtype,
            refers_to=word(record, "original_ts", "deleted_ts") or word(changed, "ts"),
            edited="edited" in record,
            attachments=[
                word(file, "name", "title") or "file"
                for file in (*parts(record, "files"), part(record, "file"))
                if file
            ],
        )

    def _plain(self, markup: re.Match[str]) -> str:
        sign, target, label = markup.groups("")
        if sign == "@":
            return f"@{self.people.get(target, label)}"
        if sign == "#":
            return f"#{label or self.channels.get(target, target)}"
        if sign == "!":
            return label or f"@{target}"
        return f"{label} ({target})" if label and not target.endswith(label) else label or target


def _name(profile: Any) -> str:
    return word(profile, "display_name", "real_name", "name")


def _text(record: dict[str, Any]) -> str:
    """A bot often has no text but that of its attachments or blocks."""
    if text := word(record, "text"):
        return text
    pieces = [
        word(one, "text", "fallback", "title", "pretext") for one in parts(record, "attachments")
    ]
    for block in parts(record, "blocks"):
        pieces += [word(part(block, "text"), "text"), *map(_element, parts(block, "fields"))]
        pieces += map(_element, parts(block, "elements"))
    return lines_of(pieces)


def _element(element: dict[str, Any], depth: int = 0) -> str:
    """A part of a block, in the markup of a message's text."""
    if depth < _MAX_DEPTH and (inner := parts(element, "elements")):
        between = "\n" if element.get("type") == "rich_text_list" else ""
        return between.join(_element(one, depth + 1) for one in inner)
    if user := word(element, "user_id"):
        return f"<@{user}>"
    if element.get("type") == "emoji":
        return f":{word(element, 'name')}:"
    return "" if element.get("type") == "button" else word(element, "text", "url")
