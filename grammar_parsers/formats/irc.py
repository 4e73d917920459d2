"""IRC logs, and the annotation files of Kummerfeld et al. (2019) that give their links."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path

from grammar_parsers.formats.source import Source, open_source
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post

_STAMP = re.compile(
    r"\s*[\[(]?(?:(\d{4})[-/.](\d\d)[-/.](\d\d)[ T]|[A-Z][a-z]{2} [ \d]?\d )?"
    r"(\d?\d):(\d\d)(?::(\d\d)(?:\.\d+)?)?(?: ?([AaPp])[Mm])?(?:Z|[+-]\d\d:?\d\d)?[\])]?(?=\s|$)"
)
_SPEECH = re.compile(
    r"""\s*<[ @+%&~]?([^\s<>][^<>]{0,39})>(?:\s|$)       # <nick> text
      | \t[@+%&~]?([^\s<>*=-][^\t]{0,39})\t              # WeeChat's columns
      | \s*\*\s+([^\s*]+)(?:\s|$)                        # * nick acts
      | \s+[(-]([^\s/:!]+)[/:]\#\S+[)-](?:\s|$)          # a notice to the channel
      | \s+([^\s:<>*=-][^\s:]{0,39}):\s                  # nick: text""",
    re.VERBOSE,
)
_EVENT = re.compile(r"\s*(?:===|---|-!-|\*\*\*|-->|<--)")
# The Ubuntu logs write an action as they write an event, with no time.
_UNTIMED_ACTION = re.compile(
    r"=== (?!Topic |mode/|\.\.\[)(\S+) (?!\s*\[|is now known|has |was kicked)"
)
_LINK = re.compile(r"\s*(\d{1,12})\s+(\d{1,12})(?:\s+-)?\s*")
_LOG_SUFFIX = re.compile(
    r"(\.(raw|ascii|tok|annotation))?(\.(txt|log|weechatlog))?(\.(gz|bz2|xz|zst))?$", re.IGNORECASE
)
# Terminal colours, and IRC's own colours, bold and so on.
_STYLE = re.compile(r"\x1b\[[0-9;]*m|\x03(?:\d\d?(?:,\d\d?)?)?|[\x02\x0f\x16\x1d\x1f]")
_DAY = 86_400


def looks_like_log(head: str) -> bool:
    lines = [line for line in _STYLE.sub("", head).split("\n") if line.strip()]
    spoken = events = 0
    for line in lines:
        stamp = _STAMP.match(line)
        speech = _SPEECH.match(line, stamp.end() if stamp else 0)
        # Without a time, only <nick> tells a message from a list or from markup.
        if speech and (stamp or (speech[1] and not re.search('</|="', line))):
            spoken += 1
        elif stamp or _EVENT.match(line):
            events += 1
    return 2 * (spoken + events) > len(lines) and (spoken > 0 or events >= 20)


def is_annotation(path: str) -> bool:
    return path.endswith(".annotation.txt")


def read_log(source: Source, ignore_links: bool = False) -> Iterator[ChatLog]:
    """An annotation file stands for its log, and a log takes its links from the one beside it."""
    path = source.path
    if path is None or not path.is_file():
        yield ChatLog("chat", _messages(source), origin=source.name)
        return
    name = _LOG_SUFFIX.sub("", path.name)
    annotation = path.with_name(f"{name}.annotation.txt")
    if is_annotation(path.name):
        path = path.with_name(f"{name}.raw.txt")
        if not path.is_file():
            raise InputError(f"{source.name}: its log is missing. Put {path.name} beside it.")
    messages = _MessagesInFile(path, source.named_encoding)
    links = {}
    if not ignore_links and annotation.is_file():
        links = _read_links(annotation, sum(1 for _ in messages))
    yield ChatLog(name, messages, links, str(path))


@dataclass(frozen=True, slots=True)
class _MessagesInFile:
    path: Path
    encoding: str | None

    def __iter__(self) -> Iterator[Post]:
        with open_source(self.path, self.encoding) as source:
            yield from _messages(source)


def _messages(source: Source) -> Iterator[Post]:
    """Every line is a message. One that nobody wrote, such as a join, has no author."""
    clock = _Clock()
    for number, line in source.lines():
        line = _STYLE.sub("", line.rstrip("\n"))
        stamp = _STAMP.match(line)
        start = stamp.end() if stamp else 0
        time = clock.read(stamp, source.place(number)) if stamp else None
        author = None
        if speech := _SPEECH.match(line, start) or _UNTIMED_ACTION.match(line):
            author, start = speech[speech.lastindex or 1].strip(), speech.end()
        yield Post(str(number - 1), line[start:].strip(), author, time)


class _Clock:
    """Where a log has no dates, its first day is day 0 and the time moves on when the clock
    wraps."""

    def __init__(self) -> None:
        self._last = self._offset = 0

    def read(self, stamp: re.Match[str], place: str) -> int:
        year, month, day, hour, minute, second = (int(part or 0) for part in stamp.groups()[:6])
        if stamp[7]:
            hour = hour % 12 + 12 * (stamp[7] in "Pp")
        seconds = 3600 * hour + 60 * minute + second
        if stamp[1]:
            try:
                return int(datetime(year, month, day, tzinfo=timezone.utc).timestamp()) + seconds
            except ValueError:
                raise InputError(
                    f'{place}: "{stamp[0].strip()}" is no date. Write it as year-month-day.'
                ) from None
        if seconds < self._last - 3600:
            # From 12:59 to 01:00 is a twelve-hour clock.
            self._offset += _DAY // 2 if self._last // 3600 == 12 and hour >= 1 else _DAY
        self._last = seconds
        return self._offset + seconds


def _read_links(path: Path, lines: int) -> dict[int, tuple[int, ...]]:
    parents: dict[int, set[int]] = defaultdict(set)
    with open_source(path) as source:
        for number, line in source.lines():
            if not line.strip():
                continue
            link = _LINK.fullmatch(line)
            if not link or max(map(int, link.groups())) >= lines:
                raise InputError(
                    f'{source.place(number)}: "{line.strip()[:40]}" is not a link. Write two line'
                    f' numbers from 0 to {lines - 1}, as in "3 5 -", or pass --ignore-links.'
                )
            parent, reply = sorted(map(int, link.groups()))
            parents[reply].add(parent)
    return {reply: tuple(sorted(parents[reply])) for reply in sorted(parents)}
