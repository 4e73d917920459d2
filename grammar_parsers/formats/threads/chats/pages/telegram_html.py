"""The HTML of Telegram Desktop (export_output_html.cpp): messages.html, messages2.html and so on,
in a folder for each chat."""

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
    classes,
    file_name,
    folder_and_title,
    is_page,
    label,
    no_messages,
    page_number,
    parsed,
    sections,
    shown_text,
)
from grammar_parsers.formats.threads.odd_records import OddRecords, post_time
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Post

_START = re.compile(r"""<div\s[^<>]{0,200}?\bclass=["']message (?:default|service)\b""")
_PAGE = re.compile(r"""class=["']page_body (?:chat|list)_page|<title>\s*Exported Data\s*<""")
_SIGN = re.compile(r"""class=["']message default clearfix""")
_TITLE = re.compile(r'page_header.{0,500}?(<div class="text bold">[^<]*)', re.DOTALL)
_OTHER_PAGE = re.compile(r'class="pagination[^"<>]*" href="([^"<>]*)"')
_TARGET = re.compile(r"(?:go_to_message|#message|GoToMessage\()(-?\d+)")
_DAY = re.compile(r"\d\d? \w+ \d{4}")
_VIA_BOT = re.compile(r" via @\w+$")
# The words that the JSON export has for these.
_MEDIA = {
    "photo": "photo", "video": "video_file", "video_file": "video_file", "animated": "animation",
    "sticker": "sticker", "live_location": "location", "venue": "location",
}  # fmt: skip


def looks_like_page(head: str) -> bool:
    return is_page(head) and bool(
        _SIGN.search(head) or ("page_wrap" in head and _PAGE.search(head))
    )


def read_pages(sources: Iterator[Source], ignore_links: bool = False) -> Iterator[ChatLog]:
    """Neighbouring pages of one folder and one title are one log."""
    titles, index = Names(), None
    for (_, title), run in groupby(sources, lambda page: folder_and_title(page, _TITLE, 2**16)):
        first = next(run)
        pages = chain([first], run)  # noqa: B031
        if not _START.search(first.head) and "chat_page" not in first.head:
            first.tally.skipped("files of the export that hold no messages", len(list(pages)))
            index = index or first
            continue
        chat = _Chat(ignore_links, Times(first.reading.dates), OddRecords(first.tally))
        posts = chain.from_iterable(map(chat.posts, pages))
        name = titles.learn(first.name, title or first.stem or "chat")
        # A notice has no time, and an old export's times have no zone. Ids rise.
        log = channel_log(posts, name, first.name, first.tally, by_time=False)
        if absent := sorted(chat.linked - chat.last_authors.keys()):
            page = f"messages{absent[0] if absent[0] > 1 else ''}.html"
            warn(f"{first.name}: more of this chat is in {page}. Name the folder to read it all.")
        if log:
            yield log
    if index and not index.is_one_of_several and not index.tally.counts["read"]:
        problem = no_messages(index, "a Telegram chat")
        raise InputError(f"{problem} If it is an export's index, name the folder.")


@dataclass(slots=True)
class _Chat:
    """`last_authors` has the number of each page read, and `linked` of those that they lead to."""

    ignore_links: bool
    times: Times
    odd: OddRecords
    last_authors: dict[int, str] = field(default_factory=dict)
    linked: set[int] = field(default_factory=set)
    # A "joined" message does not repeat these.
    author: str = ""
    forwarded_from: str = ""

    def posts(self, source: Source) -> Iterator[Post]:
        page = page_number(source.name)
        self.author, self.forwarded_from = self.last_authors.get(page - 1, ""), ""
        for at, (place, html) in enumerate(sections(source, _START)):
            if page and "pagination" in html:
                self.linked.update(filter(None, map(page_number, _OTHER_PAGE.findall(html))))
            root = parsed(html, place, source) if at else None
            if not (node := root and root.css_first("div.message")):
                continue
            id_ = attribute(node, "id").removeprefix("message")
            is_notice = "service" in classes(node)
            if is_notice and _DAY.fullmatch(label(node)):
                continue
            if not id_:
                self.odd.skip(place, "this message has no id")
            else:
                yield _notice(id_, node) if is_notice else self._post(id_, node, place, source)
        self.last_authors[page] = self.author

    def _post(self, id_: str, node: Any, place: str, source: Source) -> Post:
        stamp = attribute(node.css_first(".date"), "title")
        if "joined" not in classes(node):
            self.author = self.forwarded_from = ""
        for name in node.css(".from_name"):
            own = _VIA_BOT.sub("", " ".join(name.text(deep=False).split())) or label(name)
            if "forwarded" in classes(name.parent):
                self.forwarded_from = own
            else:
                self.author = own
        source.tally.repaired("messages whose author is not shown", not self.author)
        reply = None if self.ignore_links else node.css_first(".reply_to")
        parent = _target(reply)
        source.tally.repaired(
            "messages whose parent is in another chat", bool(reply and not parent)
        )
        body = node.css_first("div.text")
        return message(
            id_,
            shown_text(body, keeps_lines=False) or _question(node),
            self.author,
            post_time(stamp, self.times, place, source.tally),
            parent,
            forwarded_from=node.css_first(".forwarded") and self.forwarded_from,
            attachments=list(filter(None, map(_attachment, node.css(".media_wrap > *")))),
            urls=_hidden_links(body) if body else [],
        )


def _notice(id_: str, node: Any) -> Post:
    text = label(node.css_first(".body") or node)
    return message(id_, text, "", None, "", system="service", refers_to=_target(node))


def _target(node: Any) -> str:
    link = node and node.css_first("a")
    found = _TARGET.search(f"{attribute(link, 'href')} {attribute(link, 'onclick')}")
    return found[1] if found else ""


def _question(node: Any) -> str:
    """A poll's question, or a checklist's title and items."""
    if not (question := node.css_first(".question")):
        return ""
    is_poll = node.css_first(".total") and "To-do" not in label(node.css_first(".question + *"))
    items = [] if is_poll else [label(one).removeprefix("- ") for one in node.css(".answer")]
    return "\n".join([label(question), *items])


def _attachment(node: Any) -> str:
    for name in classes(node):
        kind = name.removeprefix("media_").removesuffix("_wrap")
        if kind == name:
            continue
        if kind == "poll":
            return ""
        title = label(node.css_first(".title"))
        if kind in ("file", "audio_file"):
            return title or file_name(attribute(node, "href")) or kind
        # A file that was left out of the export is drawn as a photo or a video, and titled.
        return title.lower() if title in ("Sticker", "Animation") else _MEDIA.get(kind, kind)
    return ""


def _hidden_links(body: Any) -> list[str]:
    links = ((attribute(link, "href"), label(link)) for link in body.css("a"))
    return [
        address
        for address, words in links
        if address.startswith("http") and not address.endswith(words.removeprefix("@"))
    ]
