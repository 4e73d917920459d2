"""The result.json of Telegram Desktop, for one chat or a whole account
(core.telegram.org/import-export)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from grammar_parsers.formats.files.json.head import opening_fields
from grammar_parsers.formats.files.json.stream import JsonStream
from grammar_parsers.formats.files.source import Lines, Reading, Source
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.messages import (
    Names,
    blocks,
    first_message,
    lines_of,
    message,
    part,
    parts,
    posts_of,
    strings_under,
    word,
)
from grammar_parsers.formats.threads.odd_records import OddRecords, post_time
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
_MESSAGE_KEYS = {"from", "from_id", "actor", "actor_id", "date_unixtime", "text_entities"}
_OTHER_CONTENT = {
    "photo": "photo", "location_information": "location", "contact_information": "contact",
    "file": "file", "place_name": "location", "game_title": "game",
    "invoice_information": "invoice", "giveaway_information": "giveaway",
    "giveaway_results": "giveaway_results", "paid_stars_amount": "paid_media",
    "self_destruct_period_seconds": "expired_media",
}  # fmt: skip
_ESCAPE = re.compile(r"\\(?:x([0-9A-Fa-f]{2})|\\)")
_LONGEST_ESCAPE = 4


def looks_like_export(head: str) -> bool:
    head = _as_json(head)
    fields = opening_fields(head)
    if "posts" in fields:
        return False
    if "messages" in fields:
        first = first_message(head)
        is_message = {"id", "date"} <= first.keys() and bool(_MESSAGE_KEYS & first.keys())
        return is_message or bool(_CHAT_TYPE.fullmatch(word(fields, "type")))
    is_account = "about" in fields and bool(_SECTIONS & fields.keys())
    return is_account or "personal_information" in fields or bool(_CHAT_LIST.match(head))


def read_export(source: Source, ignore_links: bool = False) -> Iterator[ChatLog]:
    reading = source.reading
    stream = JsonStream(_json_pieces(source.pieces()), source.name, skip=reading.skip)
    export = _Export(stream, reading, Times(reading.dates), ignore_links)
    yield from export.logs(is_top=True)
    stream.finish()


def _as_json(text: str) -> str:
    r"""Telegram Desktop writes a control character as \x0C, which JSON does not allow."""
    if "\\x" not in text:
        return text
    return _ESCAPE.sub(lambda found: f"\\u00{found[1]}" if found[1] else found[0], text)


def _json_pieces(pieces: Lines) -> Lines:
    """An escape at the end of a block waits for the next."""
    held, number = "", 0
    for number, block in blocks(pieces):
        block = held + block
        at = block.rfind("\\", -_LONGEST_ESCAPE)
        # Of a run of backslashes, the pairs are whole.
        is_open = at >= 0 and (at + 1 - len(block[:at].rstrip("\\"))) % 2
        block, held = (block[:at], block[at:]) if is_open else (block, "")
        yield number, _as_json(block)
    if held:
        yield number, _as_json(held)


@dataclass(slots=True)
class _Export:
    stream: JsonStream
    reading: Reading
    times: Times
    ignore_links: bool
    people: Names = field(default_factory=Names)
    titles: Names = field(default_factory=Names)

    def logs(self, is_top: bool = False) -> Iterator[ChatLog]:
        """Of the object that comes next: a chat, or at the top an account with lists of them."""
        chat: dict[str, Any] = {}
        log, reading = None, self.reading
        place = self.stream.name if is_top else self.stream.place
        for key in self.stream.keys():  # noqa: SIM118
            if key == "messages" and not is_top and self.stream.peek() != "[":
                OddRecords(reading.tally).skip(place, 'this chat has no list of "messages"')
                self.stream.value()
            elif key == "messages":
                records = self.stream.records()
                posts = posts_of(records, "id", lambda one, at: self._post(one, at, chat), reading)
                log = channel_log(posts, "", place, reading.tally)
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
        kind, tally = word(record, "type"), self.reading.tally
        action = kind in ("service", "unsupported") and (word(record, "action") or kind)
        parent = "" if self.ignore_links else word(record, "reply_to_message_id")
        # Each chat numbers its own messages, so this one may have another with the parent's id.
        peer = parent and word(record, "reply_to_peer_id")
        is_elsewhere = peer and peer.lstrip("abcdefghijklmnopqrstuvwxyz") != word(chat, "id")
        tally.repaired("messages whose parent is in another chat", bool(is_elsewhere))
        text = _text(record)
        if action and not text:
            text = f"{action.replace('_', ' ')} {word(record, 'title', 'new_title')}".strip()
        return message(
            word(record, "id"),
            text,
            author,
            post_time(record.get("date_unixtime") or record.get("date"), self.times, place, tally),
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
    text = _plain(record, "text" if "text" in record else "text_entities")
    return text or word(record, "sticker_emoji") or _text_of_media(record)


def _text_of_media(record: dict[str, Any]) -> str:
    checklist = part(record, "todo_list")
    return lines_of(
        [
            _plain(part(record, "poll"), "question"),
            _plain(checklist, "title"),
            *(_plain(item, "text") for item in parts(checklist, "answers")),
            *(
                "".join(strings_under(block, ("text",)))
                for block in parts(part(record, "rich_message"), "blocks")
            ),
        ]
    )


def _plain(record: dict[str, Any], key: str) -> str:
    """A text with any styles or links is a list of its pieces."""
    if isinstance(pieces := record.get(key), list):
        return "".join(one if isinstance(one, str) else word(one, "text") for one in pieces)
    return word(record, key)


def _attachments(record: dict[str, Any]) -> list[str]:
    if record.keys().isdisjoint(_OTHER_CONTENT):
        return []
    kind = next(kind for key, kind in _OTHER_CONTENT.items() if key in record)
    return [word(record, "file_name", "media_type") or kind]
