"""Reads a chat in plain text, whatever program wrote it."""

import re
from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.dialogues.transcript import looks_like_transcript
from grammar_parsers.formats.files.scratch import spooled
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.chats import irc
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.messages import message
from grammar_parsers.formats.threads.chats.text.clock import Clock, date_in_name
from grammar_parsers.formats.threads.chats.text.dates import settle_order
from grammar_parsers.formats.threads.chats.text.entries import Entry, entries
from grammar_parsers.formats.threads.chats.text.layouts import Layout, infer_layout, is_timed
from grammar_parsers.formats.threads.chats.text.services import (
    DISCORD_HEAD,
    HEADING,
    Marks,
    Quotes,
    discord_message,
)
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Post

_FORCE = "If it is a chat, pass --from chat."
_PHONE_MENTION = re.compile(r"@(\d{7,15})\b")
_TABBED = re.compile(r"^[\d:]{7,8}\s[^\t\n]{1,100}:\t", re.MULTILINE)


def looks_like_chat(head: str) -> bool:
    layout = infer_layout(head)
    if not layout or irc.is_irc(head, layout):
        return False
    # With no date and no mark of a chat program, these are also the layouts of a transcript.
    is_plain = layout.style in ("colon", "first") and not (layout.frame.is_dated or layout.has_days)
    is_program = _TABBED.search(head) or HEADING.match(head) or layout.frame.joint == "["
    return not (is_plain and not is_program and looks_like_transcript(head))


def read_chat(source: Source, ignore_links: bool = False) -> Iterator[ChatLog]:
    head, named = source.head, source.reading.format
    is_irc = irc.is_annotated(source) or irc.looks_like_log(head)
    layout = None if is_irc else infer_layout(head) or infer_layout(head, bool(named))
    if layout and not irc.is_irc(head, layout):
        discord = DISCORD_HEAD.match(head)
        name = discord[1].strip() if discord else source.stem or "chat"
        posts = _posts(source, layout, ignore_links)
        if log := channel_log(posts, name, source.name, source.tally, by_time=False):
            yield log
    elif is_irc or layout or not (named == "whatsapp" or is_timed(head)):
        yield from irc.read_log(source, ignore_links)
    else:
        raise InputError(
            f'{source.name}: no lines have a time and a speaker, as in "31/12/2025, 21:15 - Ann:"'
            f' or "[21:15] <ann>". {"Check that it is a chat." if named else _FORCE}'
        )


def _posts(source: Source, layout: Layout, ignore_links: bool) -> Iterator[Post]:
    """No date can be read before all are seen, so the entries wait on disk."""
    first_lines: dict[str, int] = {}
    phones: dict[str, str] = {}
    is_zoom = layout.style == "addressed" or bool(_TABBED.search(source.head))
    marks, quotes = Marks(), Quotes(is_zoom, source.tally)
    is_discord = DISCORD_HEAD.match(source.head)
    if layout.style == "spaced":
        warn(f"{source.name}: only a space ends each name here, so check the authors.")

    def seen(entry: Entry) -> Entry:
        line, date, _, _, sender, text, is_marked = entry
        if date:
            first_lines.setdefault(date, line)
        if sender:
            marks.see(sender, text or "", is_marked)
        return entry

    with spooled(map(seen, entries(source, layout)), source.name) as replay:
        clock = Clock(settle_order(first_lines, source), date_in_name(source.name))
        for line, date, seconds, zone, sender, text, is_marked in replay():
            if text is None:
                clock.start_day(date, seconds)
                continue
            try:
                time = None if seconds is None else clock.read(date, seconds, zone)
            except InputError as error:
                source.reading.skip(InputError(f"{source.place(line)}: {error}"), "messages")
                continue
            if sender.startswith("+"):
                phones[re.sub(r"\D", "", sender)] = sender
            if phones:
                text = _PHONE_MENTION.sub(lambda found: f"@{phones.get(found[1], found[1])}", text)
            id_, parent = str(line - 1), ""
            extra: dict[str, Any]
            if not sender or (is_marked and marks.is_notice(sender, text)):
                extra = {"system": "notice"}
            elif is_discord:
                text, extra = discord_message(text)
            else:
                text, parent, extra = quotes.read(id_, _unquoted(text, layout))
            yield message(id_, text, sender, time, "" if ignore_links else parent, **extra)


def _unquoted(text: str, layout: Layout) -> str:
    """LINE and Viber quote a message as a table's cell is quoted."""
    is_cell = layout.style == "numbered" or (layout.style == "tabbed" and "\n" in text)
    return text[1:-1].replace('""', '"') if is_cell and text[:1] == text[-1:] == '"' else text
