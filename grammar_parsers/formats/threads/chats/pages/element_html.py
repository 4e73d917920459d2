"""The HTML that Element exports for a Matrix room: messages.html, messages2.html and so on."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import Any

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.times import Times
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.messages import Names, message
from grammar_parsers.formats.threads.chats.pages.markup import (
    attribute,
    file_name,
    folder_and_title,
    is_page,
    label,
    page_number,
    parsed,
    sections,
    shown_text,
)
from grammar_parsers.formats.threads.odd_records import post_time
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post

_START = re.compile(r'<div class="mx_Export_EventWrapper"')
_TITLE = re.compile(r'mx_RoomHeader_(?:nametext|heading)"[^<>]{0,999}>([^<]*)')
_WEEKDAY = re.compile(r"^[^\W\d]+\.?, ")
_MEDIA = ".mx_MFileBody a, .mx_MImageBody a, .mx_MVideoBody video, .mx_MAudioBody audio"
_TURNS_ON_A_PAGE = 2**32


def looks_like_page(head: str) -> bool:
    return is_page(head) and 'class="mx_MatrixChat' in head and "Exported Data" in head


def read_pages(sources: Iterator[Source], ignore_links: bool = False) -> Iterator[ChatLog]:
    """Neighbouring pages of one folder and one title are one log."""
    titles = Names()
    for (_, title), run in groupby(sources, lambda page: folder_and_title(page, _TITLE, 2**18)):
        first = next(run)
        room = _Room(ignore_links, Times(first.reading.dates))
        posts = chain.from_iterable(map(room.posts, chain([first], run)))  # noqa: B031
        name = titles.learn(first.name, title or first.stem or "chat")
        # Ids are random, and times are local and in the exporter's language.
        if log := channel_log(posts, name, first.name, first.tally, rank=room.rank):
            yield log


@dataclass(slots=True)
class _Room:
    ignore_links: bool
    times: Times
    people: Names = field(default_factory=Names)
    turn: int = 0
    # A message that continues the one above does not repeat these.
    author: str = ""
    account: str = ""

    def rank(self) -> int:
        return self.turn

    def posts(self, source: Source) -> Iterator[Post]:
        self.turn = page_number(source.name) * _TURNS_ON_A_PAGE
        for at, (place, html) in enumerate(sections(source, _START)):
            root = parsed(html, place, source) if at else None
            if node := root and root.css_first(".mx_Export_EventWrapper"):
                self.turn += 1
                yield self._post(node, place, source)

    def _post(self, node: Any, place: str, source: Source) -> Post:
        id_ = attribute(node, "id") or str(self.turn)
        stamp = _WEEKDAY.sub("", attribute(node.css_first(".mx_MessageTimestamp"), "title"))
        time = post_time(stamp, self.times, place, source.tally)
        if notice := node.css_first(".mx_TextualEvent, .mx_EventTileBubble"):
            return message(id_, label(notice), "", time, "", system="event")
        if name := label(node.css_first(".mx_DisambiguatedProfile_displayName")):
            self.account = attribute(node.css_first(".mx_EventTile_avatar [title]"), "title")
            self.author = self.people.learn(self.account, name)
        reply = None if self.ignore_links else node.css_first(".mx_reply_anchor")
        body = node.css_first(".mx_EventTile_body, .mx_RedactedBody")
        files = (attribute(one, "href") or attribute(one, "src") for one in node.css(_MEDIA))
        return message(
            id_,
            shown_text(body, keeps_lines=True),
            self.author,
            time,
            attribute(reply, "href").removeprefix("#"),
            author_id=self.account,
            edited=bool(node.css_first(".mx_EventTile_edited")),
            attachments=[file_name(one) or "file" for one in dict.fromkeys(files)],
        )
