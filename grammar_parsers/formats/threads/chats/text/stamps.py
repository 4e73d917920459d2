"""Finds a stamp: a time of day, perhaps with a date before or after it, perhaps in brackets."""

import re
import time
from functools import lru_cache
from typing import NamedTuple

from grammar_parsers.formats.threads.chats.text.dates import (
    FULL_DATE,
    WORD,
    YEARLESS_DATE,
    read_day,
)
from grammar_parsers.formats.threads.chats.text.words import FILLERS, day_part, is_weekday, key

CLOCK = re.compile(r"\d(?:[:.]|\s?h\s?)\d\d|^\[?1\d{9}\b")
_EPOCH_SECONDS = re.compile(r"(\[)?(1[0-9]{9})(?:\.\d{1,6})?(?(1)\])( +|$)")
_STAMP = re.compile(
    rf"""(?:(?P<open>[\[(])\ ?)?
    (?:
        (?:(?P<weekday>{WORD})[,،]?\s)??
        (?: (?P<date>{FULL_DATE})(?:\s?\({WORD}\))?(?:[T_-]|\]\s?\[|\s[-–@|]\s|[,،]\s?|\s{{1,8}})
            (?P<between>(?:{WORD}[,،]?\s){{0,3}}?(?:{WORD})??)
          | (?P<yearless>{YEARLESS_DATE})(?:,|\sat)?\s )
      | (?P<relative>(?i:today|yesterday|(?:mon|tues|wednes|thurs|fri|satur|sun)day))(?:,|\sat)?\s
      | (?P<before>{WORD}(?:\s{WORD})??)\s?
    )?
    (?P<hour>\d\d?)(?P<tick>[:.]|\s?h\s?)(?P<minute>\d\d)
    (?:[:.](?P<second>\d\d)(?:[.,:]\d{{1,9}}(?!\d?:))?)?(?!\d|[./-]\d\d?[./-])
    (?:[^\S\t]?(?P<half>[AaPp])\.?\s?[Mm]\b\.?)?
    (?:Z|\ (?:UTC|GMT)(?![+\w-])|(?:\ ?(?:UTC|GMT)|\ )?(?P<zone>[+-][01]\d:?(?:00|30|45))(?![\d:]))?
    """,
    re.VERBOSE,
)
# The stamps of most IRC logs, which may have millions of lines.
_SIMPLE = re.compile(
    r"(\[)?(?:(\d{4}-\d\d-\d\d) )?([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?(?(1)\])"
    r"( +(?=[<*]|-!)|\t)"
)
# Words after the time are the stamp's only if something then closes it.
_AFTER = re.compile(
    rf"[^\S\t]?({WORD}(?:[^\S\t]{WORD}){{0,3}}?)(?=(\]|\)|\s[-–]\s)|[,،]|:\s|\t|$|\s\d+[-/.]\d)"
)
_DATE_AFTER = re.compile(rf"(?:[,،]|\s-|\son)?\s({FULL_DATE})", re.VERBOSE)
_YEAR_AFTER = re.compile(r"(?: [A-Z]{3,4})? ((?:19|20)\d\d)\b")
# Skype adds when a message was edited or removed.
_CLOSE = re.compile(r"(?: \| [^\[\]]{1,50})? ?[\])]")
_SEPARATOR = re.compile(r"[^\S\t]?([-–—|:](?=\s|$)|,)\s?|(\t)|\s+|$|(?<=[\])])|(?=<)")


class Stamp(NamedTuple):
    # As it is written, or "" if there is none.
    date: str
    # Since midnight, or -1 if the figures are no time of day.
    seconds: int
    # In seconds east of Greenwich.
    zone: int
    # A word in it that is not understood, and may change its meaning.
    strange: str
    # Where it ends, and where the text after its separator starts.
    end: int
    body: int
    bracket: str
    separator: str
    # What one program's stamps have in common: the marks of the date, or else those of the time.
    shape: str


def stamp_at(line: str, start: int = 0) -> Stamp | None:
    if not (simple := _SIMPLE.match(line, start)):
        found = _STAMP.match(line, start)
        return _read(found, line) if found else _in_epoch_seconds(line, start)
    bracket, date, hour, minute, second, space = simple.groups("")
    total = 3600 * int(hour) + 60 * int(minute) + int(second or 0)
    shape = "date-" if date else "::" if second else ":"
    return Stamp(date, total, 0, "", *simple.span(6), bracket, space.strip(" "), shape)


def _in_epoch_seconds(line: str, start: int) -> Stamp | None:
    if not (found := _EPOCH_SECONDS.match(line, start)):
        return None
    day = time.strftime("%Y-%m-%d", time.gmtime(seconds := int(found[2])))
    return Stamp(day, seconds % 86_400, 0, "", *found.span(3), found[1] or "", "", "epoch")


def _read(found: re.Match[str], line: str) -> Stamp | None:
    (bracket, weekday, date, between, yearless, relative, before, hour, tick, minute, second, half,
     zone) = found.groups("")  # fmt: skip
    end, strange = found.end(), relative
    first_hour = (12 if half in "Pp" else 0) if half else None
    if weekday and not is_weekday(weekday):
        return None
    if before and (first_hour := day_part(before)) is None:
        return None
    if between and not half:
        first_hour = _last_day_part(between)
        # Korean puts the year first, though it has two figures and dots.
        date = f"20{date}" if "가" <= between[0] <= "힣" and date[2] == "." else date
    if yearless:
        if not read_day(yearless).readings:
            return None
        date = yearless
        if year := _YEAR_AFTER.match(line, end):
            date, end = f"{date} {year[1]}", year.end()
    if (date or bracket or not second) and (after := _AFTER.match(line, end)):
        is_part = first_hour is None and (first_hour := day_part(after[1])) is not None
        if is_part or key(after[1]) in FILLERS:
            end = after.end()
        elif after[2] and (bracket or (date and ": " in line[after.end() :])):
            end, strange = after.end(), after[1]
    shape = _shape(date) if date else tick * (2 if second else 1)
    if not date and (later := _DATE_AFTER.match(line, end)):
        date, end, shape = later[1], later.end(), f"last{_shape(later[1])}"
    if bracket:
        if not (close := _CLOSE.match(line, end)):
            return None
        end = close.end()
    if not (separator := _SEPARATOR.match(line, end)):
        return None
    hours, minutes, seconds = int(hour), int(minute), int(second or 0)
    # A recording's clock may run for over a day.
    is_valid = minutes < 60 and seconds <= 60 and (hours <= 24 or not date)
    if first_hour is not None and hours <= 12:
        hours = (first_hour + (hours - first_hour) % 12) % 24
    east = 3600 * int(zone[:3]) + 60 * int(zone[0] + zone[-2:]) if zone else 0
    total = 3600 * hours + 60 * minutes + seconds if is_valid else -1
    mark = separator[1] or separator[2] or ""
    return Stamp(date, total, east, strange, end, separator.end(), bracket, mark, shape)


@lru_cache(1024)
def _shape(date: str) -> str:
    return "named" if re.search(r"[^\d\s./RH-]", date) else "date" + re.sub(r"[\w\s]", "", date)[:1]


@lru_cache(1024)
def _last_day_part(between: str) -> int | None:
    """Other words may come first, such as "at" or a weekday."""
    words = between.split()
    found = (day_part(" ".join(words[at:])) for at in range(len(words)))
    return next((hour for hour in found if hour is not None), None)
