"""The result.json of Telegram Desktop, for one chat or a whole account
(core.telegram.org/import-export)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from grammar_parsers.formats.files.json.head import opening_fields
from grammar_parsers.formats.files.json.stream import JsonStream
from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.messages import (
    Names,
    first_message,
    message,
    part,
    parts,
    posts_of,
    word,
)
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post

_CHAT_TYPE = re.compile(
    r"saved_messages|replies|verification_codes|(personal|bot)_chat"
    r"|(private|public)_(group|supergroup|channel)"
)
_SECTIONS = {
    "personal_information", "profile_pictures", "stories", "contacts", "frequent_contacts",
    "sessions", "web_sessions", "other_data", "chats", "left_chats",
}  # fmt: skip
_CHAT_LIST = re.compile(r'\s*\{\s*"(left_)?chats"\s*:\s*\{\s*"(about|list)"')
_MEDIA_FOLDERS = {
    "chats", "contacts", "files", "lists", "photos", "profile_pictures", "round_video_messages",
    "stickers", "stories", "video_files", "voice_messages", "css", "images", "js",
}  # fmt: skip
_MESSAGE_KEYS = {"from", "from_id", "actor", "actor_id", "date_unixtime", "text_entities"}
_OTHER_CONTENT = ("photo", "location_information", "contact_information", "file")


def looks_like_export(head: str) -> bool:
    fields = opening_fields(head)
    if "posts" in fields:
        return False
    if "messages" in fields:
        first = first_message(head)
        is_message = {"id", "date"} <= first.keys() and bool(_MESSAGE_KEYS & first.keys())
        return is_message or bool(_CHAT_TYPE.fullmatch(word(fields, "type")))
    is_account = "about" in fields and bool(_SECTIONS & fields.keys())
    return is_account or "personal_information" in fields or bool(_CHAT_LIST.match(head))


def looks_like_folder(path: Path) -> bool:
    """One that holds result.json, and nothing else but its media."""
    if not path.is_dir() or not (path / "result.json").is_file():
        return False
    others = {one.name for one in path.iterdir() if one.name[0] != "."} - {"result.json"}
    if not others or not others <= _MEDIA_FOLDERS:
        return False
    with open_source(path / "result.json") as source:
        return looks_like_export(source.head)


def read_folder(path: Path, reading: Reading, ignore_links: bool = False) -> Iterator[ChatLog]:
    attached = sum(file.is_file() for file in path.glob("*/**/*"))
    reading.tally.skipped("files of the export that hold no messages", attached)
    with open_source(path / "result.json", reading) as source:
        yield from read_export(source, ignore_links)


def read_export(source: Source, ignore_links: bool = False) -> Iterator[ChatLog]:
    export = _Export(JsonStream.of(source), source.tally, Times(source.reading.dates), ignore_links)
    yield from export.logs(is_top=True)
    export.stream.finish()


@dataclass(slots=True)
class _Export:
    stream: JsonStream
    tally: Tally
    times: Times
    ignore_links: bool
    people: Names = field(default_factory=Names)
    titles: Names = field(default_factory=Names)

    def logs(self, is_top: bool = False) -> Iterator[ChatLog]:
        """Of the object that comes next: a chat, or at the top an account with lists of them."""
        chat: dict[str, Any] = {}
        log, tally = None, self.tally
        place = self.stream.name if is_top else self.stream.place
        for key in self.stream.keys():  # noqa: SIM118
            if key == "messages":
                records = self.stream.records()
                posts = posts_of(records, "id", lambda one, at: self._post(one, at, chat), tally)
                log = channel_log(posts, "", place, tally)
            elif is_top and key in ("chats", "left_chats"):
                for inner in self.stream.keys():  # noqa: SIM118
                    if inner != "list":
                        self.stream.value()
                        continue
                    for _ in self.stream.elements():
                        yield from self.logs()
            else:
                chat[key] = self.stream.value()
        if log:
            title = word(chat, "name", "type") or "chat"
            yield replace(log, name=self.titles.learn(word(chat, "id") or place, title))

    def _post(self, record: dict[str, Any], place: str, chat: dict[str, Any]) -> Post:
        account = word(record, "from_id", "actor_id")
        author = self.people.learn(account, word(record, "from", "actor"))
        is_service = word(record, "type") == "service"
        action = is_service and (word(record, "action") or "service")
        parent = "" if self.ignore_links else word(record, "reply_to_message_id")
        # Each chat numbers its own messages, so this one may have another with the parent's id.
        peer = parent and word(record, "reply_to_peer_id")
        is_elsewhere = peer and peer.lstrip("abcdefghijklmnopqrstuvwxyz") != word(chat, "id")
        self.tally.repaired("messages whose parent is in another chat", bool(is_elsewhere))
        text = _text(record)
        if action and not text:
            text = f"{action.replace('_', ' ')} {word(record, 'title', 'new_title')}".strip()
        return message(
            word(record, "id"),
            text,
            author,
            self.times.read(record.get("date_unixtime") or record.get("date"), place),
            "" if is_elsewhere else parent,
            author_id=account,
            system=action,
            missing_parent=is_elsewhere and parent,
            reply_to_peer_id=is_elsewhere and peer,
            refers_to=word(record, "message_id"),
            forwarded_from=word(record, "forwarded_from"),
            # Old versions date a message that was never edited to 1970.
            edited=word(record, "edited")[:4] > "1970",
            attachments=_attachments(record),
            urls=[word(one, "href") for one in parts(record, "text") if word(one, "href")],
        )


def _text(record: dict[str, Any]) -> str:
    pieces = record.get("text", record.get("text_entities"))
    if isinstance(pieces, list):
        return "".join(one if isinstance(one, str) else word(one, "text") for one in pieces)
    return word(record, "text", "sticker_emoji") or word(part(record, "poll"), "question")


def _attachments(record: dict[str, Any]) -> list[str]:
    kinds = [key.removesuffix("_information") for key in _OTHER_CONTENT if key in record]
    return [word(record, "file_name", "media_type") or kind for kind in kinds[:1]]
