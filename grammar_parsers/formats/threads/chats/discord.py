"""The JSON of DiscordChatExporter: a file for each channel, or for each part of one."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, groupby
from typing import Any

from grammar_parsers.formats.files.json.head import opening_fields
from grammar_parsers.formats.files.json.stream import JsonStream
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.messages import (
    Names,
    first_message,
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

# The types that somebody wrote, with the answers to commands. The exporter gives a type that it
# has no name for as Discord's number. Any other type is a system message.
_REPLY = {"reply", "19"}
_WRITTEN = {*_REPLY, "", "default", "0", "20", "23", "chatinputcommand", "contextmenucommand"}
_MENTION = re.compile(r"<@!?(\d+)>")
_EMOJI = re.compile(r"<a?(:\w+:)\d+>")


def looks_like_export(head: str) -> bool:
    fields = opening_fields(head)
    if "posts" in fields or "messages" not in fields:
        return False
    if all(isinstance(fields.get(key), dict) for key in ("guild", "channel")):
        return True
    first = first_message(head)
    is_message = {"id", "timestamp", "content"} <= first.keys() and bool(part(first, "author"))
    # The API has other names for authors and links.
    is_message = is_message and "channel_id" not in first
    return is_message or bool({"timestampEdited", "callEndedTimestamp"} & first.keys())


def read_export(sources: Iterator[Source], ignore_links: bool = False) -> Iterator[ChatLog]:
    """Neighbouring files of one channel are one log."""
    titles, people = Names(), Names()
    for (channel, title), run in groupby(sources, _channel):
        first = next(run)
        read = partial(
            _post, channel, people, Times(first.reading.dates), first.tally, ignore_links
        )
        files = chain([first], run)  # noqa: B031
        records = (one for file in files for one in until_damage(_records(file), file.reading))
        posts = posts_of(records, "id", read, first.reading)
        name = titles.learn(first.name, title or first.stem or "chat")
        if log := channel_log(posts, name, first.name, first.tally):
            yield log


def _channel(source: Source) -> tuple[str, str]:
    """Its id and its name."""
    channel = part(opening_fields(source.head), "channel")
    return word(channel, "id") or source.name, word(channel, "name")


def _records(source: Source) -> Iterator[tuple[str, Any]]:
    stream = JsonStream.of(source)
    for key in stream.keys():  # noqa: SIM118
        if key == "messages":
            yield from stream.records()
        else:
            stream.value()
    stream.finish()


def _post(
    channel: str,
    people: Names,
    times: Times,
    tally: Tally,
    ignore_links: bool,
    record: dict[str, Any],
    place: str,
) -> Post:
    author, kind = part(record, "author"), word(record, "type").strip()
    # The text of a mention has the nickname, so that is the name by which the parser knows people.
    name = word(author, "nickname", "name")
    # A bridge's webhook is one account that posts under many names.
    name = name if author.get("isBot") else people.learn(word(author, "id"), name)
    mentioned = {
        word(one, "id"): word(one, "nickname", "name") for one in parts(record, "mentions")
    }
    text = _MENTION.sub(
        lambda found: f"@{people.get(found[1], mentioned.get(found[1], ''))}",
        _EMOJI.sub(r"\1", word(record, "content") or _quoted(record)),
    )
    # A pin, a forward and a post from a followed channel have a reference too.
    reference = {} if ignore_links else part(record, "reference")
    is_reply = kind.lower() in _REPLY or (
        kind.lower() in _WRITTEN
        and word(reference, "channelId") in ("", channel)
        and word(reference, "type") not in ("Forward", "1")
        and not record.get("forwardedMessage")
    )
    return message(
        word(record, "id"),
        text,
        name,
        post_time(record.get("timestamp"), times, place, tally),
        word(reference, "messageId") if is_reply else "",
        author_id=word(author, "id"),
        system=kind.lower() not in _WRITTEN and kind,
        refers_to=not is_reply and word(reference, "messageId"),
        edited=bool(record.get("timestampEdited")),
        attachments=[
            word(one, "fileName", "name") or "file"
            for holder in (record, part(record, "forwardedMessage"))
            for one in (*parts(holder, "attachments"), *parts(holder, "stickers"))
        ],
    )


def _quoted(record: dict[str, Any]) -> str:
    forwarded = part(record, "forwardedMessage")
    embeds = (*parts(forwarded, "embeds"), *parts(record, "embeds"))
    return lines_of([word(forwarded, "content"), *map(_embedded, embeds)])


def _embedded(embed: dict[str, Any]) -> str:
    fields = [
        ": ".join(filter(None, (word(one, "name"), word(one, "value"))))
        for one in parts(embed, "fields")
    ]
    text = lines_of([word(embed, "title"), word(embed, "description"), *fields])
    around = word(part(embed, "author"), "name"), word(part(embed, "footer"), "text")
    return text or lines_of(around) or word(embed, "url")
