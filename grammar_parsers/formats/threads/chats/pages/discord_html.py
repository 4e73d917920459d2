"""The HTML of DiscordChatExporter: a page for each channel, or for each part of one.

Messages stand in groups, and only the first has the author. Old versions put that, and what it
answers, before the first message, and new ones inside it.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, groupby
from typing import Any

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.messages import Names, lines_of, message
from grammar_parsers.formats.threads.chats.pages.markup import (
    attribute,
    classes,
    file_name,
    is_page,
    label,
    no_messages,
    parsed,
    sections,
    shown_text,
)
from grammar_parsers.formats.threads.odd_records import post_time
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post

_SIGN = re.compile(
    r"""(?:\.|class=["']?)(?:chatlog__[a-z]|preamble__guild-icon|info__guild-icon)"""
)
_START = re.compile(r"<div\s[^<>]{0,300}?(?:\bchatlog__message-group\b|\bdata-message-id=)")
_CONTENT = re.compile(r"""(?=<div class=["']?chatlog__content\b)""")
_EMPTY_GROUP = re.compile(r"<div[^<>]*>\s*")
_TITLE = re.compile(r"<title>[^<]*", re.IGNORECASE)
_PART = re.compile(r" \[(?:part \d+|\d+ of \d+)\]")
_TARGET = re.compile(r"(?:scrollToMessage\(event, ?['\"]|message-(?:container-)?)(\d+)")
_SNOWFLAKE = re.compile(r"[0-9]{17,20}")
_EPOCH_MILLISECONDS = 1_420_070_400_000
_AUTHOR = ".chatlog__author, .chatlog__author-name, .chatlog__system-notification-author"
_BOT = ".chatlog__author-tag, .chatlog__bot-tag, .chatlog__bot-label"
_STAMP = ".chatlog__timestamp, .chatlog__short-timestamp, .chatlog__system-notification-timestamp"
_REPLY = ".chatlog__reply-link, .chatlog__reference-link"
_QUOTED = (
    ".chatlog__forwarded-content, .chatlog__embed-title, .chatlog__embed-description,"
    " .chatlog__embed-field"
)
_FILES = (
    ".chatlog__attachment, .chatlog__forwarded-attachments > *, .chatlog__sticker,"
    " .chatlog__embed-generic-image, .chatlog__embed-generic-video, .chatlog__embed-generic-gifv"
)


def looks_like_page(head: str) -> bool:
    # Some versions have so long a style sheet that the head shows only its start.
    is_styled_so = "font-family: Whitney" in head and ".pre--multiline" in head
    return is_page(head) and bool(is_styled_so or _SIGN.search(head))


def read_pages(sources: Iterator[Source], ignore_links: bool = False) -> Iterator[ChatLog]:
    """Neighbouring parts of one channel are one log."""
    titles, people = Names(), Names()
    for (_, title), run in groupby(sources, _channel):
        first = next(run)
        channel = _Channel(people, Times(first.reading.dates), ignore_links)
        posts = chain.from_iterable(map(channel.posts, chain([first], run)))  # noqa: B031
        log = channel_log(posts, "", first.name, first.tally)
        if log:
            name = channel.name or title.partition(" - ")[2] or first.stem or "chat"
            yield replace(log, name=titles.learn(first.name, name))


def _channel(source: Source) -> tuple[str, str]:
    """Its file's name without the number of the part, and its title."""
    found = _TITLE.search(source.head[: 2**16])
    title = label(found and parsed(found[0], source.name, source))
    is_numbered = os.path.basename(source.name).partition(".")[0].isdigit()
    return os.path.dirname(source.name) if is_numbered else _PART.sub("", source.name), title


@dataclass(slots=True)
class _Channel:
    people: Names
    times: Times
    ignore_links: bool
    name: str = ""
    count: int = 0
    # What the group has shown so far. The parent is that of its next message alone.
    author: str = ""
    account: str = ""
    stamp: str = ""
    parent: str = ""

    def posts(self, source: Source) -> Iterator[Post]:
        before, parts = self.count, sections(source, _START)
        place, top = next(parts, (source.name, ""))
        if root := parsed(top[-(2**14) :], place, source):
            names = root.css(".info__channel-name") or root.css(".preamble__entry")[1:]
            self.name = self.name or (label(names[0]).rpartition(" / ")[2] if names else "")
        for place, html in parts:
            if "data-message-id" in html.partition(">")[0]:
                yield from self._messages(html, place, source, is_message=True)
                continue
            self.author = self.account = self.stamp = self.parent = ""
            # The oldest versions mark no messages, and give them no ids.
            for piece in () if _EMPTY_GROUP.fullmatch(html) else _CONTENT.split(html):
                yield from self._messages(piece, place, source, is_message=False)
        if self.count == before and not re.search(r"""class=["']?chatlog["'>]""", top):
            problem = no_messages(source, "DiscordChatExporter")
            source.reading.skip(InputError(f"{problem} Export the channel as JSON."), "files")

    def _messages(self, html: str, place: str, source: Source, is_message: bool) -> Iterator[Post]:
        if not (root := parsed(html, place, source)):
            return
        self._read_header(root)
        notice = root.css_first(".chatlog__system-notification-content")
        text = label(notice) or _text(root)
        files = list(map(_attachment, root.css(_FILES)))
        if not (is_message or text or files):
            return
        self.count += 1
        id_ = attribute(root.css_first("[data-message-id]"), "data-message-id")
        if _SNOWFLAKE.fullmatch(id_):
            # The page's times are local, to the minute, and in the exporter's language.
            time: float | None = ((int(id_) >> 22) + _EPOCH_MILLISECONDS) / 1000
        else:
            time = post_time(self.stamp, self.times, place, source.tally)
        parent, self.parent = self.parent, ""
        yield message(
            id_ or str(self.count),
            text,
            self.author,
            time,
            parent,
            author_id=self.account,
            system=notice and "notification",
            refers_to=notice and _target(notice.css_first("a[href]")),
            edited="chatlog__edited-timestamp" in html,
            attachments=files,
        )

    def _read_header(self, root: Any) -> None:
        if author := root.css_first(_AUTHOR):
            self.account, name = attribute(author, "data-user-id"), label(author)
            # A bridge's webhook is one account that posts under many names.
            key = "" if root.css_first(_BOT) else self.account or attribute(author, "title")
            self.author = self.people.learn(key, name)
        if stamp := root.css_first(_STAMP):
            self.stamp = attribute(stamp, "title") or label(stamp)
        if not self.ignore_links:
            self.parent = _target(root.css_first(_REPLY)) or self.parent


def _target(link: Any) -> str:
    found = _TARGET.search(f"{attribute(link, 'onclick')} {attribute(link, 'href')}")
    return found[1] if found else ""


def _text(root: Any) -> str:
    """A message with only an embed or a forward has the text of that."""
    if content := root.css_first(".chatlog__content"):
        for mark in reversed(content.css(".chatlog__edited-timestamp")):
            mark.decompose()
        if text := shown_text(content, keeps_lines=True):
            return text
    quoted = []
    # Each is removed once it is read, so that none is read again as a part of another.
    for node in reversed(root.css(_QUOTED)):
        cells = node.iter() if "chatlog__embed-field" in classes(node) else [node]
        quoted.append(": ".join(filter(None, (shown_text(one, keeps_lines=True) for one in cells))))
        node.decompose()
    return lines_of(reversed(quoted))


def _attachment(node: Any) -> str:
    if "chatlog__sticker" in classes(node):
        return attribute(node, "title") or "sticker"
    # A copy that the exporter saved has another name than the one that was sent.
    kind, _, titled = attribute(node.css_first("[title]"), "title").partition(": ")
    if kind in ("Image", "Video", "Audio"):
        return titled.rpartition(" (")[0] or titled
    link = node.css_first("[src]")
    name = label(node.css_first(".chatlog__attachment-generic-name"))
    address = attribute(node.css_first("a"), "href") or attribute(link, "src")
    return name or file_name(address) or "file"
