"""IRC logs, and the annotation files of Kummerfeld et al. (2019) that give their links."""

import re
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.text.clock import (
    Clock,
    date_alone,
    date_in_heading,
    date_in_name,
)
from grammar_parsers.formats.threads.chats.text.dates import read_day, settle_order
from grammar_parsers.formats.threads.chats.text.layouts import Layout, infer_layout, plain_lines
from grammar_parsers.formats.threads.chats.text.senders import author, is_from_a_program
from grammar_parsers.formats.threads.chats.text.services import HEADING
from grammar_parsers.formats.threads.chats.text.stamps import Stamp, stamp_at
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post

_SPEECH = re.compile(
    r"""\s*(?:[-|:]\s+|(?:\[[^\[\]]{1,40}\]:?\ ){1,3})?  # a separator, or a game's tags
        <[ @+%&~]?([^\s<>][^<>]{0,39})>(?:\s|$)          # <nick> text
      | \t[@+%&~]?([^\s<>*=-][^\t]{0,39})\t              # WeeChat's columns
      | \s*(?:[*•]|Action:)\s+([^\s*]+?):?(?:\s|$)                   # * nick acts
      | \s+-([^\s!:<>-][^\s:]{0,39})-\s                  # -nick- a notice
      | \s+[(-]([^\s/:!]+)[/:]\#\S+[)-](?:\s|$)          # a notice to the channel
      | \s+([^\s:<>*=-][^\s:]{0,39}):\s                  # nick: text""",
    re.VERBOSE,
)
_AFTER_COLON = 6
_ACTION = re.compile(r"\s+[*•]\s")
_EVENT = re.compile(r"\s*(?:===|--|-!-|=!=|\*\*\*|<--)")
# HexChat and mIRC write an event as they write an action, and Textual gives it no mark.
_WORDED_EVENT = re.compile(
    r"""\s*(?:\*\s+)?(?:\S+\ \(\S+@\S*\)\ (?:has\ )?(?:joined|left|quit)\b
      | \S+\ (?:is\ now\ known\ as\ |sets\ mode(?::|\ \S+\ on\ )|was\ kicked\ (?:by|from)\ ))
    | \s*\*\s+(?:(?:Joins|Parts|Quits):|Now\ talking\ |Topic\ (?:is|for)\ |Set\ by\ |Disconnected\b
      | You\ are\ now\ |Rejoined\ |Attempting\ to\ rejoin
      | \S+\ (?:has\ (?:(?:joined|left|kicked\ \S+\ from)\ \#|quit(?:\ IRC)?(?:\ \(|$))
        | changes\ topic\ to|has\ changed\ the\ topic|sets\ ban\ on
        | (?:gives|removes)\ channel\ ))""",
    re.VERBOSE,
)
# The Ubuntu logs write an action as they write an event, with no time.
_UNTIMED_ACTION = re.compile(
    r"=== (?!Topic |mode/|\.\.\[)(\S+) (?!\s*\[|is now known|has |was kicked"
    r"|(?:joined|left|quit)(?: #| the channel|$))"
)
_MARKUP = re.compile(r'</|="|^\s*<[^<>]*>\s*$')
_LINK = re.compile(r"\s*(\d{1,12})\s+(\d{1,12})(?:\s+-)?\s*")
_LOG_SUFFIX = re.compile(
    r"(\.(raw|ascii|tok|annotation))?(\.(txt|log|weechatlog))?(\.(gz|bz2|xz|zst))?$", re.IGNORECASE
)
# The annotated corpora are excerpts, named for a day on which they need not start.
_EXCERPT = re.compile(r"\d\d-\d\d[_.][\w-]+\.(?:raw|ascii|tok)\.txt")
# Terminal colours, and IRC's own colours, bold and so on.
_STYLE = re.compile(r"\x1b\[[0-9;]*m|\x03(?:\d\d?(?:,\d\d?)?)?|[\x02\x0f\x16\x1d\x1f]")


def looks_like_log(head: str) -> bool:
    if layout := infer_layout(head):
        return is_irc(head, layout)
    lines = plain_lines(head)
    spoken = events = others = 0
    for line in lines:
        stamp = _stamp(line)
        start = stamp.end if stamp else 0
        speech = _SPEECH.match(line, start)
        # Without a time, only <nick> tells a message from a list or from markup.
        if speech and (stamp or (speech[1] and not _MARKUP.search(line))):
            is_person = not is_from_a_program(speech[speech.lastindex or 1], "")
            spoken += is_person and speech.lastindex != _AFTER_COLON
        elif HEADING.match(line) or (_is_event(line, start) and line.split()[0] != "--"):
            events += 1
        else:
            others += bool(stamp)
    is_log = 2 * (spoken + events + others) > len(lines) and others <= 20 * (spoken + events)
    return is_log and (spoken > 0 or events >= 20)


def is_irc(head: str, layout: Layout) -> bool:
    """Whether a chat in this layout has a message on each line, with IRC's actions and events."""
    if layout.style not in ("angled", "colon", "tabbed"):
        return False
    lines = plain_lines(head)
    stamped = [(line, stamp.end) for line in lines if (stamp := _stamp(line))]
    if layout.style == "angled":
        # Other programs write <Ann Lee> too, and their messages run over lines.
        later = [line for line in lines[lines.index(stamped[0][0]) :] if not _stamp(line)]
        has_marks = any(
            _heading(one, 0) or _EVENT.match(one) or _SPEECH.match(one) for one in later
        )
        is_speech = all(line[end:].lstrip().startswith("<") for line, end in stamped)
        return has_marks or not (later and is_speech and layout.frame.is_dated)
    if layout.has_days or len(stamped) + sum(map(bool, map(_is_own_heading, lines))) < len(lines):
        return False
    if layout.style == "tabbed":
        return layout.frame.shape == "date-" and layout.frame.separator == "\t"
    marked = sum(bool(_is_event(*one) or _ACTION.match(*one)) for one in stamped)
    spoken = sum(bool(_SPEECH.match(*one)) for one in stamped)
    if layout.frame.is_dated:
        return marked > 0 and not layout.frame.separator and spoken + marked >= len(stamped)
    return (
        (marked > 0 or spoken == len(lines))
        and spoken + marked >= len(stamped)
        and ":\t" not in head
    )


def is_annotation(path: str) -> bool:
    return path.endswith(".annotation.txt")


def is_annotated(source: Source) -> bool:
    return bool(source.path and source.path.is_file() and _annotation(source.path).is_file())


def _annotation(path: Path) -> Path:
    return path.with_name(f"{_LOG_SUFFIX.sub('', path.name)}.annotation.txt")


def _is_own_heading(line: str) -> bool:
    return bool(HEADING.match(line)) and not line.startswith(("#", "Conversation"))


def _is_event(line: str, start: int) -> bool:
    return bool(_EVENT.match(line, start) or _WORDED_EVENT.match(line, start))


@lru_cache(16)
def _stamp_alone(start: str) -> Stamp | None:
    return stamp_at(start)


def _stamp(line: str) -> Stamp | None:
    # In a busy channel, most lines have the stamp of the line above.
    if line[6:9] == "] <":
        return _stamp_alone(line[:9])
    if line.startswith("=== "):
        return None
    return stamp_at(line, len(line) - len(line.lstrip()))


def read_log(source: Source, ignore_links: bool = False) -> Iterator[ChatLog]:
    """An annotation file stands for its log, and a log takes its links from the one beside it."""
    path = source.path
    source.tally.read("chats")
    if path is None or not path.is_file():
        # A stream or a member of a zip cannot be opened again.
        posts = _messages(source, settle_order(_dates(_head_lines(source)), source))
        if path is not None or not source.stem:
            yield ChatLog("chat", posts, origin=source.name)
        elif stored := channel_log(posts, source.stem, source.name, Tally(), by_time=False):
            yield stored
        return
    name, annotation = _LOG_SUFFIX.sub("", path.name), _annotation(path)
    if is_annotation(path.name):
        path = path.with_name(f"{name}.raw.txt")
        if not path.is_file():
            raise InputError(f"{source.name}: its log is missing. Put {path.name} beside it.")
    with open_source(path, source.named_encoding) as log:
        dates = _dates(_head_lines(log))
        if any("" not in read_day(date).readings for date in dates):
            dates = _dates(log.lines())
    order = settle_order(dates, source)
    # This pass makes the tally, and finds any fault before a result is written.
    with open_source(path, source.reading) as log:
        lines = array("I", (int(message.id) for message in _messages(log, order)))
    links = {}
    if not ignore_links and annotation.is_file():
        links = _read_links(annotation, lines, source.tally)
    yield ChatLog(name, _MessagesInFile(path, order, source.named_encoding), links, str(path))


def _head_lines(source: Source) -> Iterable[tuple[int, str]]:
    return enumerate(source.head.split("\n"), 1)


def _dates(lines: Iterable[tuple[int, str]]) -> dict[str, int]:
    """Each date, with the first line that has it."""
    found: dict[str, int] = {}
    for number, line in lines:
        stamp = _stamp(line := _STYLE.sub("", line).rstrip())
        if date := stamp.date if stamp else (_heading(line, 0) or ("",))[0]:
            found.setdefault(date, number)
    return found


def _heading(line: str, start: int) -> tuple[str, int] | None:
    if HEADING.match(text := line[start:].lstrip()):
        return date_in_heading(text)
    is_plain = text.startswith("--- ") if start else not text.startswith(("=== ", "<"))
    return (day, 0) if is_plain and (day := date_alone(text)) else None


@dataclass(frozen=True, slots=True)
class _MessagesInFile:
    path: Path
    order: str
    encoding: str | None

    def __iter__(self) -> Iterator[Post]:
        with open_source(self.path, Reading(encoding=self.encoding)) as source:
            yield from _messages(source, self.order, is_checked=True)


def _messages(source: Source, order: str, is_checked: bool = False) -> Iterator[Post]:
    """A message's id is its line number, from 0. One that nobody wrote has no author. Once a log
    `is_checked`, its bad lines have been reported."""
    clock = Clock(order, "" if _EXCERPT.search(source.name) else date_in_name(source.name))
    has_begun = False
    for number, line in source.lines():
        line = _STYLE.sub("", line.rstrip("\n"))
        if not line.strip():
            source.tally.skipped("blank lines")
            continue
        stamp = _stamp(line)
        start = stamp.end if stamp else 0
        try:
            time = clock.read(stamp.date, stamp.seconds, stamp.zone) if stamp else None
        except InputError as error:
            if not is_checked:
                source.reading.skip(InputError(f"{source.place(number)}: {error}"), "messages")
            continue
        nick, extra = None, {}
        if not line.startswith(" <", start) and (day := _heading(line, start)):
            clock.start_day(*day)
            extra["system"] = "heading"
        elif _WORDED_EVENT.match(line, start):
            extra["system"] = "event"
        elif speech := _SPEECH.match(line, start) or _UNTIMED_ACTION.match(line):
            nick, start = author(speech[speech.lastindex or 1]), speech.end()
        elif _EVENT.match(line, start):
            extra["system"] = "event"
        elif not (has_begun or stamp):
            clock.start_day(*date_in_heading(line))
        has_begun = has_begun or bool(stamp)
        source.tally.read("messages")
        if extra:
            source.tally.read("system messages among them")
        yield Post(str(number - 1), line[start:].strip(), nick, time, extra=extra)


def _read_links(path: Path, lines: Sequence[int], tally: Tally) -> dict[int, tuple[int, ...]]:
    """By position among `lines`, which are the numbers of the lines that are not blank."""
    last = lines[-1] if lines else 0
    parents: dict[int, set[int]] = defaultdict(set)
    with open_source(path) as source:
        for number, line in source.lines():
            if not line.strip():
                continue
            link = _LINK.fullmatch(line)
            if not link or max(map(int, link.groups())) > last:
                raise InputError(
                    f'{source.place(number)}: "{line.strip()[:40]}" is not a link. Write two line'
                    f' numbers from 0 to {last}, as in "3 5 -", or pass --ignore-links.'
                )
            ends = sorted(map(int, link.groups()))
            parent, reply = (bisect_left(lines, end) for end in ends)
            if lines and [lines[parent], lines[reply]] == ends:
                parents[reply].add(parent)
            else:
                tally.skipped("links of blank lines")
    return {reply: tuple(sorted(parents[reply])) for reply in sorted(parents)}
