"""Cuts a chat's lines into messages, by its layout."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from grammar_parsers.formats.files.limits import RecordSize
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.chats.text.clock import date_alone, date_in_heading
from grammar_parsers.formats.threads.chats.text.layouts import INVISIBLE, Layout
from grammar_parsers.formats.threads.chats.text.senders import author, is_like_a_name
from grammar_parsers.formats.threads.chats.text.services import HEADING, UNTIMED_NOTICE
from grammar_parsers.structures.errors import warn

# The line, date, seconds, zone, sender, text, and whether it is marked: plain data, as it waits on
# disk. A heading has no text, and a notice with no stamp has no seconds.
Entry = tuple[int, str, int | None, int, str, str | None, bool]
_NOON = 43_200
_MARKED = re.compile(r"\[[^\]]{1,60}\].{1,120}?:\s\u200e")


@dataclass(slots=True)
class _Message:
    line: int
    date: str
    seconds: int | None
    zone: int
    sender: str
    lines: list[str] = field(default_factory=list)
    # Whether the text starts with a direction mark and the line does not, as it would for media.
    is_marked: bool = False

    def entry(self) -> Entry:
        first, *rest = self.lines
        if rest and not first and all(line[0] == "\t" for line in rest if line):
            rest = [line[1:] for line in rest]
        text = "\n".join([first, *rest]).strip() if rest else first.strip()
        return self.line, self.date, self.seconds, self.zone, self.sender, text, self.is_marked


def entries(source: Source, layout: Layout) -> Iterator[Entry]:
    """A line that opens no message and is no heading continues the message above it."""
    message: _Message | None = None
    above: list[str] = []
    size, is_warned = RecordSize(source.name, "message"), False
    has_headings = layout.has_days or not layout.frame.is_dated
    for number, raw in size.watch(source.lines()):
        line = INVISIBLE.sub("", raw).rstrip()
        if opening := layout.opening(line):
            stamp, parted = opening
            sender, text = parted or ("", line[stamp.body :])
            if layout.style == "above":
                sender = _name_above(message.lines if message else above)
                # In Slack, a sender's next message has only a time, with no AM or PM.
                if message and not sender:
                    is_late = 0 <= stamp.seconds < _NOON <= (message.seconds or 0)
                    stamp = stamp._replace(seconds=stamp.seconds + _NOON * is_late)
                    sender = message.sender
            if message:
                yield message.entry()
            size.restart()
            if stamp.strange and not is_warned:
                is_warned = True
                warn(
                    f'{source.place(number)}: "{stamp.strange}" in the stamp is not understood, so'
                    " such times may be out. The messages keep their order."
                )
            message = _Message(number, *stamp[:3], author(sender), [text])
            message.is_marked = "\u200e" in raw and bool(_MARKED.match(raw))
            if not (sender or text or layout.has_text_below):
                message = None
                source.tally.skipped("headings")
        elif message and layout.style == "below" and not message.sender:
            message.sender = author(line)
        elif (has_headings or not message) and (day := _heading(line, message)):
            if message:
                yield message.entry()
            message = None
            source.tally.skipped("headings")
            yield number, *day, 0, "", None, False
        elif message and not (layout.has_days and UNTIMED_NOTICE.fullmatch(line)):
            message.lines.append(line)
        elif layout.has_days and UNTIMED_NOTICE.fullmatch(line):
            if message:
                yield message.entry()
            message = _Message(number, "", None, 0, "", [line])
        elif line:
            above.append(line)
            if (day := date_in_heading(line))[0] and not layout.frame.is_dated:
                yield number, day[0], 0, 0, "", None, False
    source.tally.skipped("lines above the first message", len(above))
    if message:
        yield message.entry()


def _name_above(lines: list[str]) -> str:
    """Takes it from the lines."""
    return lines.pop() if lines and is_like_a_name(lines[-1]) and lines != [""] else ""


def _heading(line: str, message: _Message | None) -> tuple[str, int] | None:
    if HEADING.match(line):
        return date_in_heading(line)
    is_set_off = not message or not message.lines[-1] or line.startswith(("--", "==", "——"))
    return (day, 0) if is_set_off and (day := date_alone(line)) else None
