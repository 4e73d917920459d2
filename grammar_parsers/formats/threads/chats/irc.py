"""IRC logs, and the annotation files of Kummerfeld et al. (2019) that give their links."""

import re
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from grammar_parsers.formats.files.source import Source, open_source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats.channels import channel_log
from grammar_parsers.formats.threads.chats.irc_clock import HEADING, STAMP, Clock
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Post

_SPEECH = re.compile(
    r"""\s*<[ @+%&~]?([^\s<>][^<>]{0,39})>(?:\s|$)       # <nick> text
      | \t[@+%&~]?([^\s<>*=-][^\t]{0,39})\t              # WeeChat's columns
      | \s*[*•]\s+([^\s*]+?):?(?:\s|$)                   # * nick acts
      | \s+-([^\s!:<>-][^\s:]{0,39})-\s                  # -nick- a notice
      | \s+[(-]([^\s/:!]+)[/:]\#\S+[)-](?:\s|$)          # a notice to the channel
      | \s+([^\s:<>*=-][^\s:]{0,39}):\s                  # nick: text""",
    re.VERBOSE,
)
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
# Terminal colours, and IRC's own colours, bold and so on.
_STYLE = re.compile(r"\x1b\[[0-9;]*m|\x03(?:\d\d?(?:,\d\d?)?)?|[\x02\x0f\x16\x1d\x1f]")


def looks_like_log(head: str) -> bool:
    lines = [line for line in _STYLE.sub("", head).split("\n") if line.strip()]
    spoken = events = 0
    for line in lines:
        stamp = STAMP.match(line)
        speech = _SPEECH.match(line, stamp.end() if stamp else 0)
        # Without a time, only <nick> tells a message from a list or from markup.
        if speech and (stamp or (speech[1] and not _MARKUP.search(line))):
            spoken += 1
        elif stamp or HEADING.match(line) or (_EVENT.match(line) and line.split()[0] != "--"):
            events += 1
    return 2 * (spoken + events) > len(lines) and (spoken > 0 or events >= 20)


def is_annotation(path: str) -> bool:
    return path.endswith(".annotation.txt")


def read_log(source: Source, ignore_links: bool = False) -> Iterator[ChatLog]:
    """An annotation file stands for its log, and a log takes its links from the one beside it."""
    path = source.path
    source.tally.read("chats")
    if path is None and source.stem:
        # A member of a zip cannot be opened again.
        posts = _messages(source, source.stem)
        if stored := channel_log(posts, source.stem, source.name, Tally(), by_time=False):
            yield stored
        return
    if path is None or not path.is_file():
        yield ChatLog("chat", _messages(source, "chat"), origin=source.name)
        return
    name = _LOG_SUFFIX.sub("", path.name)
    annotation = path.with_name(f"{name}.annotation.txt")
    if is_annotation(path.name):
        path = path.with_name(f"{name}.raw.txt")
        if not path.is_file():
            raise InputError(f"{source.name}: its log is missing. Put {path.name} beside it.")
    # This pass makes the tally, and finds any fault before a result is written.
    with open_source(path, source.reading) as log:
        lines = array("I", (int(message.id) for message in _messages(log, name)))
    links = {}
    if not ignore_links and annotation.is_file():
        links = _read_links(annotation, lines, source.tally)
    yield ChatLog(name, _MessagesInFile(path, name, source.named_encoding), links, str(path))


@dataclass(frozen=True, slots=True)
class _MessagesInFile:
    path: Path
    name: str
    encoding: str | None

    def __iter__(self) -> Iterator[Post]:
        with open_source(self.path, self.encoding) as source:
            yield from _messages(source, self.name)


def _messages(source: Source, name: str) -> Iterator[Post]:
    """A message's id is its line number, from 0. One that nobody wrote has no author."""
    clock = Clock(name)
    for number, line in source.lines():
        line = _STYLE.sub("", line.rstrip("\n"))
        if not line.strip():
            source.tally.skipped("blank lines")
            continue
        stamp = STAMP.match(line)
        start = stamp.end() if stamp else 0
        time = clock.read(stamp, source.place(number)) if stamp else None
        author, extra = None, {}
        if HEADING.match(line[start:].lstrip()):
            clock.read_heading(line)
            extra["system"] = "heading"
        elif _WORDED_EVENT.match(line, start):
            extra["system"] = "event"
        elif speech := _SPEECH.match(line, start) or _UNTIMED_ACTION.match(line):
            author, start = speech[speech.lastindex or 1].strip(), speech.end()
        elif _EVENT.match(line, start):
            extra["system"] = "event"
        source.tally.read("messages")
        source.tally.read("system messages among them", bool(extra))
        yield Post(str(number - 1), line[start:].strip(), author, time, extra=extra)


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
