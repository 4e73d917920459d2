"""WhatsApp's "Export chat", from Android and iOS. It records no links and no ids."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path, PurePath
from typing import NamedTuple

from grammar_parsers.formats.files.archives import open_archive, zipped_names
from grammar_parsers.formats.files.limits import RecordSize
from grammar_parsers.formats.files.scratch import spooled
from grammar_parsers.formats.files.source import Reading, Source
from grammar_parsers.formats.files.times import Times, readings
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.messages import message
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Post

# The halves of the day, without their dots and spaces.
_MORNING = {
    "am", "vorm", "morgens", "fm", "dop", "öö", "πμ", "ص", "damanhã", "damadrugada",
    "上午", "凌晨", "清晨", "早上", "午前", "오전",
}  # fmt: skip
_EVENING = {
    "pm", "nachm", "mittags", "abends", "em", "odp", "ös", "μμ", "م", "datarde", "danoite",
    "下午", "中午", "傍晚", "晚上", "午後", "오후",
}  # fmt: skip
_HALF = "|".join(
    r"\.?\s?".join(half) + r"\.?" for half in sorted({"nachts", *_MORNING, *_EVENING}, reverse=True)
)
_STAMP = re.compile(
    rf"""(?P<bracket>\[)?
    (?P<date>\d{{1,4}}(?P<mark>[-/.])\ ?\d\d?(?P=mark)\ ?\d{{1,4}})\.?[,،]?\s
    (?:(?:à|às|klo|kl\.?|um|г\.,)\s)?(?:(?P<before>{_HALF})\s?)?
    (?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d))?\s?(?P<after>{_HALF})?
    (?(bracket)\]|(?:\s?[-–]|:))(?:\s|$)""",
    re.VERBOSE | re.IGNORECASE,
)
_MARK = "\u200e"
# Marks of direction, and terminal colours.
_INVISIBLE = re.compile(r"[\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]|\x1b\[[0-9;]*m")
_SENDER = re.compile(r"(?:~\s)?([^\n]{1,100}?):(?: |$)", re.MULTILINE)
# On Android a system line has no sender, but what it quotes may hold a colon.
_NOTICE = re.compile(
    r" (?:changed (?:the|this) |created (?:group|community) )|^[^\"“„«]*[\"“„«][^\"“”»]*$"
)
# On iOS it has a sender, and starts with a mark. So does what stands in for a member's message.
_STAND_IN = re.compile(r"<|.*(?:omitted|deleted)|.*https?://|POLL|.*\bcall\b", re.IGNORECASE)
_NOT_WHATSAPP = re.compile(
    r"<[^<>]+>\s|\*+\s|-[-!]|(?:INFO|DEBUG|WARN|WARNING|ERROR)\b|[\w.]+ - [A-Z]{4}"
)
_PHONE_MENTION = re.compile(r"@(\d{7,15})\b")


class _Entry(NamedTuple):
    """A tuple, as it waits on disk."""

    line: int
    date: str
    seconds: int
    # Whether the text starts with a direction mark and the line does not, as it would for media.
    is_marked: bool
    body: str


def looks_like_chat(head: str) -> bool:
    lines = [line for line in _INVISIBLE.sub("", head[: 2**17]).split("\n") if line.strip()]
    stamps = [_STAMP.match(line) for line in lines]
    bodies = [stamp.string[stamp.end() :] for stamp in stamps if stamp]
    # A title may stand above the messages, but a text that quotes a few is not a chat.
    if not any(stamps[:1]) and not (any(stamps[:4]) and 2 * len(bodies) > len(lines)):
        return False
    if 4 * sum(bool(_NOT_WHATSAPP.match(body)) for body in bodies) >= len(bodies):
        return False
    return any(map(_SENDER.match, bodies)) or "end-to-end" in bodies[0]


def looks_like_export(path: Path) -> bool:
    if not path.is_dir():
        return any(map(_is_chat, zipped_names(path)))
    # Any other text there may be an input of its own.
    texts = (one for one in path.iterdir() if one.is_dir() or one.suffix in (".txt", ".json"))
    return (path / "_chat.txt").is_file() and sum(1 for _ in texts) == 1


def _is_chat(name: PurePath) -> bool:
    return name.name == "_chat.txt" or (name.suffix == ".txt" and "whatsapp" in name.name.lower())


def read_export(path: Path, reading: Reading, ignore_links: bool = False) -> Iterator[ChatLog]:
    with open_archive(path) as archive:
        for name in archive.names:
            if not _is_chat(name):
                reading.tally.skipped("files of the export that hold no messages")
                continue
            outer = name.parent.name or path.absolute().name.removesuffix(".zip")
            with archive.open(name, reading) as source:
                for log in read_chat(source):
                    yield replace(log, name=outer if name.stem == "_chat" else name.stem)


def read_chat(source: Source, ignore_links: bool = False) -> Iterator[ChatLog]:
    posts = _posts(source)
    if log := channel_log(posts, source.stem or "chat", source.name, source.tally, by_time=False):
        yield log


def _posts(source: Source) -> Iterator[Post]:
    """No date can be read before all are seen, so the entries wait on disk."""
    first_lines: dict[str, int] = {}
    phones: dict[str, str] = {}
    with spooled(map(tuple, _entries(source)), source.name) as replay:
        for line, date, *_ in replay():
            first_lines.setdefault(date, line)
        midnights = _midnights(first_lines, source)
        for entry in map(_Entry._make, replay()):
            sender, text, is_system = _parted(entry)
            if sender.startswith("+"):
                phones[re.sub(r"\D", "", sender)] = sender
            text = _PHONE_MENTION.sub(lambda found: f"@{phones.get(found[1], found[1])}", text)
            time = midnights[entry.date] + entry.seconds
            yield message(
                str(entry.line - 1), text, sender, time, "", system=is_system and "notice"
            )


def _entries(source: Source) -> Iterator[_Entry]:
    entry, layout, rest, size = None, None, [], RecordSize(source.name, "message")
    for number, line in size.watch(source.lines()):
        stamp = _STAMP.match(plain := _INVISIBLE.sub("", line).rstrip())
        layout = layout or (stamp and stamp.group("bracket", "mark"))
        # Messages that were pasted from another phone have their own layout.
        if stamp and stamp.group("bracket", "mark") == layout:
            if entry:
                yield entry._replace(body="\n".join(rest))
            is_marked = line[0] == "[" and line.partition(": ")[2].startswith(_MARK)
            seconds = _seconds(stamp, source.place(number))
            entry = _Entry(number, stamp["date"].replace(" ", ""), seconds, is_marked, "")
            rest = [plain[stamp.end() :]]
            size.restart()
        elif entry:
            rest.append(plain)
        elif line.strip():
            source.tally.skipped("lines above the first message")
    if entry is None:
        raise InputError(
            f'{source.name}: no line starts as in "31/12/2025, 21:15 - Ann:" or'
            ' "[31/12/2025, 21:15:00] Ann:". Check that this is a WhatsApp export.'
        )
    yield entry._replace(body="\n".join(rest))


def _seconds(stamp: re.Match[str], place: str) -> int:
    hour, minute, second = (int(stamp[name] or 0) for name in ("hour", "minute", "second"))
    if hour > 24 or minute > 59 or second > 60:
        raise InputError(f'{place}: "{stamp[0].strip()}" has no time of day. Mend the line.')
    if half := re.sub(r"[.\s]", "", stamp["before"] or stamp["after"] or "").lower():
        is_late = half in _EVENING or hour > 12 or (half == "nachts" and 6 < hour < 12)
        hour = hour % 12 + 12 * is_late
    return 3600 * hour + 60 * minute + second


def _parted(entry: _Entry) -> tuple[str, str, bool]:
    """The sender, the text, and whether it is a system message."""
    sender = _SENDER.match(entry.body)
    if not sender or _NOTICE.search(sender[1]):
        return "", entry.body.strip(), True
    text = entry.body[sender.end() :]
    is_system = entry.is_marked and not _STAND_IN.match(text[:200])
    return " ".join(sender[1].split()), text.strip(), is_system


def _midnights(first_lines: dict[str, int], source: Source) -> dict[str, int]:
    """A figure over 12 settles the order of day and month. Failing that, the order in which the
    dates never go backwards does, if there is only one. In a chat of one day, the order changes
    no link."""
    times = Times(source.reading.dates)
    for date, line in first_lines.items():
        times.see(date, source.place(line))
    if any(map(times.is_ambiguous, first_lines)):
        found = [one for one in map(_readings, first_lines) if "dmy" in one and "mdy" in one]
        rising = [
            order
            for order in ("dmy", "mdy")
            if all(earlier[order] <= later[order] for earlier, later in pairwise(found))
        ]
        if len(rising) == 1:
            times = Times(rising[0])
            source.tally.repaired(
                f"chats whose ambiguous dates rise only as {rising[0]} (--dates overrides that)"
            )
        elif len(first_lines) == 1:
            [(date, line)] = first_lines.items()
            # Phones that put the month first write it with no leading zero.
            order = "mdy" if re.fullmatch(r"[1-9]\d?/[1-9]\d?/\d\d", date) else "dmy"
            times = Times(order)
            warn(
                f'{source.place(line)}: the date "{date}" is ambiguous, and is read as {order}. No'
                " link depends on that. Pass --dates dmy or --dates mdy to settle it."
            )
    return {date: int(times.read(date, source.place(at)) or 0) for date, at in first_lines.items()}


def _readings(date: str) -> dict[str, float]:
    try:
        found = readings(date)
    except ValueError:
        return {}
    return found if isinstance(found, dict) else {}
