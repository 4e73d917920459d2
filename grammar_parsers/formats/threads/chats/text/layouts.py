"""Infers a chat's layout from its first lines: which stamps open a message, and where the name is.

Each line with a stamp votes for the frame around that stamp. Within a frame, the way of setting
off a name that fits most lines is taken, and the frame is a chat's if the names are people's.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from grammar_parsers.formats.threads.chats.text.clock import date_alone
from grammar_parsers.formats.threads.chats.text.senders import (
    STYLES,
    Parted,
    author,
    is_from_a_program,
    is_like_a_name,
    is_notice,
)
from grammar_parsers.formats.threads.chats.text.services import ENCRYPTED
from grammar_parsers.formats.threads.chats.text.stamps import CLOCK, Stamp, stamp_at

# Marks of direction, terminal colours, and IRC's own colours, bold and so on.
INVISIBLE = re.compile(
    r"[\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069\ufeff\x02\x0f\x16\x1d\x1f]|\x1b\[[0-9;]*m"
    r"|\x03(?:\d\d?(?:,\d\d?)?)?"
)
# What may stand between a name and a stamp that follows it.
_JOINT = re.compile(r"\s?([,—–·•|-])\s{1,3}|(\t)|\s(?:at|on)\s(?=\d)|\s{1,8}|(?<=\S)(?=[\[(])")
_PHRASE = re.compile(r"\s(?!(?:de|van|von) )[a-z]\S*\s(?:[a-z]|\S*[\d/.])")
_FIGURES = re.compile(r"\W{0,2}[\d\s./T_-]{4,30}\d:\d\d:\d\d")
_NAME_REACH, _STAMP_REACH = 64, 140
# Marks that other texts have too, so that the names must recur.
_WEAK = ("tabbed", "barred", "bracketed", "dashed", "alone", "above", "below", "first", "spaced")
_MOST_LINES_A_MESSAGE = 12


class Frame(NamedTuple):
    """`joint` is None where the stamp opens the line."""

    joint: str | None
    bracket: str
    shape: str
    separator: str

    @property
    def is_dated(self) -> bool:
        return self.shape[0].isalpha()

    def fits(self, other: "Frame", is_loose: bool) -> bool:
        """Messages that were pasted from another phone have their own layout. But some programs
        give the date only for older messages, and KakaoTalk ends a notice's stamp with a colon."""
        return (
            self[:2] == other[:2]
            and (
                self.shape == other.shape
                or is_loose
                or (bool(self.bracket) and not self.is_dated)
                or (other.is_dated and not self.is_dated and self.separator == other.separator)
            )
            and (
                self.separator == other.separator or (self.separator, other.separator) == (",", ":")
            )
        )


@dataclass(frozen=True, slots=True)
class Layout:
    """`style` is a key of STYLES, or says that the name is "first" in the stamp's line, on the
    line "above" or "below" it, or one of `names` with only a space after it ("spaced")."""

    frame: Frame
    style: str
    # Whether lines that hold only a date part the days.
    has_days: bool = False
    names: tuple[str, ...] = ()
    # The words for "from" and "to" around each name, in a language that is not known.
    around: tuple[str, str] | None = None

    @property
    def has_text_below(self) -> bool:
        return self.style in ("alone", "above", "below", "first")

    def opening(self, line: str) -> tuple[Stamp, Parted] | None:
        """If the line opens a message, its stamp and what it shows of the sender and the text."""
        if self.frame.joint is not None:
            for frame, stamp, name in _after_names(line):
                if self.frame.fits(frame, True):
                    return stamp, (name, line[stamp.body :])
            return None
        indent = len(line) - len(line.lstrip(" ")) if self.has_text_below else 0
        if not (found := stamp_at(line, indent)):
            return None
        body = line[found.body :]
        if self.style in ("above", "below"):
            return None if body or found.bracket != self.frame.bracket else (found, None)
        frame = _frame(None, found)
        if frame != self.frame and not (
            self.frame.fits(frame, self.style == "alone" and bool(found.bracket))
            or (not body and self.frame.separator == "," and frame[:3] == self.frame[:3])
        ):
            return None
        if self.style == "spaced":
            known = (one for one in self.names if f"{body} ".startswith(f"{one} "))
            name = next(known, body.partition(" ")[0])
            return found, (name, body[len(name) :])
        parted = STYLES[self.style](body)
        if parted and self.around:
            name = parted[0].removeprefix(self.around[0])
            parted = name.rpartition(self.around[1])[0] or name, parted[1]
        # With so little to show a stamp, a line with no sender is text that starts with a time.
        is_text = self.style in ("alone", "addressed") and not found.bracket and not found.date
        return None if is_text and not parted else (found, parted)


def plain_lines(head: str) -> list[str]:
    lines = INVISIBLE.sub("", head[: 2**17]).split("\n")
    return [line[:2000].rstrip() for line in lines if line.strip()]


def is_timed(head: str) -> bool:
    """Whether most lines start with a time. Indented ones go with the line above."""
    lines = plain_lines(head)
    outer = [line for line in lines if not line[0].isspace()] or [one.lstrip() for one in lines]
    if 2 * sum(bool(CLOCK.search(line, 0, _STAMP_REACH)) for line in outer) <= len(outer):
        return False
    timed = sum(
        bool(_FIGURES.match(line) or ((one := stamp_at(line)) and _is_sure(_frame(None, one))))
        for line in outer
    )
    return timed > 1 and 2 * timed > len(outer)


@lru_cache(2)
def infer_layout(head: str, is_chat: bool = False) -> Layout | None:
    """With `is_chat`, the user has said that it is one, and the best layout needs no proof."""
    lines = plain_lines(head)
    timed = [at for at, line in enumerate(lines) if CLOCK.search(line, 0, _STAMP_REACH)]
    if not timed or not (is_chat or timed[0] <= max(_MOST_LINES_A_MESSAGE, len(timed))):
        return None
    votes: dict[Frame, list[int]] = defaultdict(list)
    for at in timed:
        if stamp := stamp_at(lines[at].lstrip(" ")):
            votes[_frame(None, stamp)].append(at)
        elif found := next(_after_names(lines[at]), None):
            votes[found[0]].append(at)

    def weight(frame: Frame) -> tuple[bool, int]:
        """A message may quote a timetable, or another chat, at any length."""
        opens = frame.is_dated and votes[frame][0] == 0
        return opens, len(votes[frame]) * (3 if frame.is_dated and frame.joint is None else 1)

    for frame in sorted(filter(_is_sure, votes), key=weight, reverse=True)[:3]:
        has_days = any(map(date_alone, lines[: votes[frame][0]]))
        for layout in _candidates(Layout(frame, "", has_days), lines, votes[frame]):
            if _is_a_chat(layout, lines):
                return layout
            # In a large group, the first lines may all be notices.
            is_whatsapp = layout.style == "colon" and frame.is_dated and frame.separator == "-"
            if is_chat and (is_whatsapp or any(all(one[1:]) for one in _messages(layout, lines))):
                return layout
        # What is left are the odd lines of a program's log.
        if 2 * len(votes[frame]) > len(lines) and len(votes[frame]) > 2:
            break
    return None


def _frame(joint: str | None, stamp: Stamp) -> Frame:
    separator = "" if stamp.bracket or joint is not None else stamp.separator.replace("–", "-")
    return Frame(joint, stamp.bracket, stamp.shape, separator)


def _is_sure(frame: Frame) -> bool:
    """10.30 and 1.10.12 may as well number a section."""
    return frame.shape[0] != "." or frame.bracket == "[" or frame.separator == "\t"


def _after_names(line: str) -> Iterator[tuple[Frame, Stamp, str]]:
    if not CLOCK.search(line, 0, _STAMP_REACH):
        return
    for joint in _JOINT.finditer(line, 1, _NAME_REACH):
        name, mark = line[: joint.start()], joint[1] or joint[2] or ""
        if not (stamp := stamp_at(line, joint.end())):
            continue
        in_brackets = name[0] + name[-1] in ("[]", "<>")
        is_closed = stamp.separator or (stamp.bracket and (in_brackets or stamp.bracket == "["))
        if stamp.body == len(line) or (is_closed and (mark or stamp.bracket or stamp.date)):
            name = name[1:-1] if in_brackets else name.removeprefix("> ")
            if is_like_a_name(name) or (stamp.bracket and (in_brackets or (mark and stamp.date))):
                yield _frame(mark + "[" * in_brackets, stamp), stamp, name
        return


def _candidates(layout: Layout, lines: list[str], stamped: list[int]) -> Iterator[Layout]:
    if layout.frame.joint is not None:
        yield replace(layout, style="first")
        return
    texts = (lines[at].lstrip(" ") for at in stamped)
    bodies = [text[stamp.body :] for text in texts if (stamp := stamp_at(text))]
    if not any(bodies):
        yield from sorted(
            (replace(layout, style=style) for style in ("above", "below")),
            key=lambda one: -_recurring([name for _, name, _ in _messages(one, lines) if name]),
        )
        return
    fits = {style: sum(bool(part(body)) for body in bodies) for style, part in STYLES.items()}
    # "Ann:" and "<ann>" would also pass for a name that stands alone.
    fits["alone"] -= max(fits["angled"], fits["colon"])
    # One who is called De Wit may write much of a chat, but Zoom's word opens every message.
    is_zoom = not layout.frame.bracket and 10 * fits["addressed"] > 9 * fits["colon"]
    fits["addressed"] *= 2 * (is_zoom and layout.frame.separator in ("", "\t"))
    # HexChat puts a tab after the star of each event.
    fits["tabbed"] *= not fits["angled"]
    ranked = sorted(filter(lambda style: fits[style] > 0, fits), key=lambda style: -fits[style])
    if layout.has_days and layout.frame[1:] == ("", ":", "") and 2 * fits["colon"] < len(bodies):
        yield replace(layout, style="spaced", names=_common_starts(bodies))
    for style in dict.fromkeys([*ranked[:2], *({"angled"} & set(ranked)), "colon"]):
        may_be_zoom = style == "colon" and not layout.frame.bracket
        yield replace(layout, style=style, around=_around(bodies) if may_be_zoom else None)


def _around(bodies: list[str]) -> tuple[str, str] | None:
    labels = {tuple(parted[0].split()) for parted in map(STYLES["colon"], bodies) if parted}
    if len(labels) < 2 or min(map(len, labels)) < 4 or len({label[0] for label in labels}) > 1:
        return None
    if 2 * max(Counter(label[-1] for label in labels).values()) <= len(labels):
        return None
    first = min(labels)
    shared = (word for word in first[2:-1] if all(word in label[2:-1] for label in labels))
    return next(((f"{first[0]} ", f" {word} ") for word in shared if word.islower()), None)


def _common_starts(bodies: list[str]) -> tuple[str, ...]:
    """LINE's desktop program puts only a space after a name, so it is what its lines share."""
    groups: dict[str, set[tuple[str, ...]]] = defaultdict(set)
    for words in filter(None, map(str.split, bodies)):
        groups[words[0]].add(tuple(words[:4]))
    names = []
    for first, group in groups.items():
        shared = [first]
        for column in list(zip(*group, strict=False))[1:-1] if len(group) > 1 else ():
            if len(set(column)) > 1:
                break
            shared.append(column[0])
        names.append(" ".join(shared))
    return tuple(names)


def _recurring(names: list[str]) -> int:
    return 2 * len(names) - len(set(names))


def _messages(layout: Layout, lines: list[str]) -> Iterator[tuple[int, str, str]]:
    """The place, sender and first text of each. A notice has no sender."""
    openings = {at: found for at, line in enumerate(lines) if (found := layout.opening(line))}
    for at, (stamp, parted) in openings.items():
        below = [lines[n] for n in (at + 1, at + 2) if n < len(lines) and n not in openings]
        if layout.style in ("above", "below"):
            name = lines[at - 1] if layout.style == "above" and at else ""
            name = below.pop(0) if layout.style == "below" and below else name
            parted = (name, "") if is_like_a_name(name) and name[-1] not in ".!" else None
        name, text = parted or ("", lines[at][stamp.body :])
        if not text and layout.has_text_below:
            text = below[0] if below and at + 1 not in openings else ""
        if name or text or layout.has_text_below:
            yield at, author(name), text


def _is_a_chat(layout: Layout, lines: list[str]) -> bool:
    messages = list(_messages(layout, lines))
    spoken = [(name, text) for _, name, text in messages if name]
    if not messages or 2 * sum(is_from_a_program(*one) for one in spoken) > len(spoken):
        return False
    frame, start = layout.frame, messages[0][0] - (layout.style == "above")
    names = Counter(name for name, _ in spoken)
    if layout.style == "angled":
        return 2 * len(spoken) > len(lines) or (len(names) > 1 and 2 * len(messages) > len(lines))
    # Such as "could not open a.txt: no such file". People's names recur.
    phrases = [name for name, n in names.items() if n == 1 and _PHRASE.search(name)]
    if layout.style != "addressed" and 2 * len(phrases) > len(spoken) > 2:
        return False
    if layout.style == "colon" and frame.is_dated and not start:
        is_whatsapp = frame.bracket == "[" or frame.separator in ("-", ":")
        notices = [text for _, name, text in messages if not name]
        is_log = 2 * sum(is_from_a_program(text[:30], text) for text in notices) > len(messages)
        if is_whatsapp and not is_log and (spoken or ENCRYPTED.search(lines[0])):
            return True
    is_bare = layout.style == "colon" and not (frame.bracket or frame.separator)
    if is_bare and 2 * sum(n for name, n in names.items() if _PHRASE.search(name)) > len(spoken):
        return False
    others = sum(not (name or is_notice(text[:100])) for _, name, text in messages)
    if len(spoken) < max(others, 1) or _is_table(lines, start):
        return False
    if layout.style in _WEAK:
        is_marked = layout.has_days or (frame.bracket == "[" and layout.has_text_below)
        is_marked = is_marked or (frame.is_dated and layout.style == "first" and len(spoken) < 4)
        recur = 5 * len(names) <= 4 * len(spoken) and (len(names) > 1 or frame.is_dated)
        with_text = sum(bool(text) for _, text in spoken)
        if not (recur or is_marked) or 3 * with_text < 2 * len(spoken):
            return False
    if len(messages) == 1:
        is_titled = layout.has_days or lines[0].startswith("====")
        return is_titled or (not start and (len(lines) == 1 or layout.style == "addressed"))
    # A title may stand above the messages, but a text that quotes a few is not a chat.
    is_introduced = any(len(line.split()) > 6 and line[-1] in ".:" for line in lines[:start])
    if is_introduced and not lines[0].startswith("===="):
        return 3 * len(messages) > 2 * len(lines)
    is_sure = layout.style == "addressed" or (frame.is_dated and bool(frame.bracket))
    is_dense = _MOST_LINES_A_MESSAGE * len(messages) >= len(lines) or is_sure
    return is_dense and start <= max(
        min(_MOST_LINES_A_MESSAGE, 2 * len(messages) + 4), len(messages)
    )


def _is_table(lines: list[str], start: int) -> bool:
    """Whether a row of column names stands above the first stamp."""
    header = lines[start - 1] if start else ""
    return not re.search(r"\d\d", header) and any(
        1 <= header.count(sign) <= lines[start].count(sign) and (sign != "," or ", " not in header)
        for sign in "\t,;|"
    )
