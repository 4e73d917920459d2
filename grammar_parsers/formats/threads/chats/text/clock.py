"""The times of a log, whose lines may give the date, part of it, or none."""

import re
from contextlib import suppress
from datetime import date
from pathlib import PurePath

from grammar_parsers.formats.threads.chats.text.dates import FULL_DATE, WORD, read_day
from grammar_parsers.formats.threads.chats.text.words import is_weekday
from grammar_parsers.structures.errors import InputError

_DATE = re.compile(rf"(?<!\w){FULL_DATE}", re.VERBOSE)
_TIME = re.compile(r"(?<!\d)(\d\d?):\d\d(?::\d\d)?(?: [A-Z]{3,4}(?= \d{4}))?")
_DAY_LINE = re.compile(
    rf"(?:({WORD})[,،]?\s)??({FULL_DATE})(?:,?\s?\(({WORD})\)|,?\s?({WORD}))?", re.VERBOSE
)
_YEAR = r"(?:19|20)\d\d"
_IN_NAME = re.compile(
    rf"(?<!\d)(?:({_YEAR})([-_./]?)(\d\d)\2(\d\d)|(\d\d([-_.])\d\d\6|\d\d-?[A-Za-z]{{3}}-?){_YEAR})"
    r"(?=\D|$|\d{6}(?!\d))"
)
_DAY = 86_400
_EPOCH = date(1970, 1, 1).toordinal()
_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}


def date_in_heading(line: str) -> tuple[str, int]:
    """The first date in a line about the log, or "", and the seconds of its hour."""
    time = _TIME.search(line := line[:300])
    plain = " ".join(_TIME.sub(" ", line).split())
    at = 0
    while found := _DATE.search(plain, at):
        if read_day(found[0]).readings:
            return found[0], 3600 * int(time[1]) if time else 0
        at = found.start() + 1
    return "", 0


def date_alone(line: str) -> str:
    """The date of a line that holds no more than that, a weekday and a rule, or else ""."""
    found = len(line) < 120 and _DAY_LINE.fullmatch(line.strip(" -=—–─*#[]"))
    if not found or not all(map(is_weekday, filter(None, found.group(1, 3, 4)))):
        return ""
    return found[2] if read_day(found[2]).readings else ""


def date_in_name(name: str) -> str:
    """From a file's name, or else from folders such as 2025/03/24 or Zoom's for a meeting."""
    *folders, file = PurePath(name).parts or ("",)
    found = _IN_NAME.search(file) or _IN_NAME.match("".join(folders[-1:]))
    for depth in (3, 2):
        found = found or _IN_NAME.match("/".join([*folders[-depth:], file]))
    if not found:
        return ""
    text = "-".join(found.group(1, 3, 4)) if found[1] else found[0].replace("_", "-")
    # A name is no reason to refuse a log, so one that could be either of two days is not used.
    days = read_day(text).readings
    day = days.get("dmy") if "." in text else None
    if not day and len(set(days.values())) == 1:
        [day] = set(days.values())
    return day.isoformat() if day else ""


class Clock:
    """The time moves on a day when the clock wraps. Until a date is given, the first day is day 0.

    `order` is that of day and month.
    """

    def __init__(self, order: str, first_day: str = "") -> None:
        self._order = order
        self._last = self._offset = 0
        self._written = ""
        self._date: date | None = None
        self.start_day(first_day)

    def start_day(self, written: str, seconds: int = 0) -> None:
        if written:
            with suppress(InputError):
                self._turn_to(written)
                self._last = seconds

    def read(self, written: str, seconds: int, zone: int) -> int:
        """An error does not say where."""
        if seconds < 0:
            raise InputError("the stamp has no time of day. Correct it.")
        if written:
            if written != self._written:
                self._turn_to(written)
        elif seconds < self._last - 3600:
            # From 12:59 to 01:00 is a twelve-hour clock.
            self._offset += _DAY // 2 if self._last // 3600 == 12 and seconds >= 3600 else _DAY
            self._written = ""
        self._last = seconds
        return self._offset + seconds - zone

    def _turn_to(self, written: str) -> None:
        readings, has_year, _ = read_day(written)
        day = readings.get("") or readings.get(self._order)
        if not readings:
            raise InputError(f'"{written}" is no date. Correct it.')
        if not day:
            raise InputError(
                f'"{written}" is no date with the {_FIRST.get(self._order, "year")} first. Correct'
                f" it, or pass --dates {next(iter(readings))} if the others are like it."
            )
        if has_year:
            self._offset = _DAY * (day.toordinal() - _EPOCH)
        elif self._date:
            # The year moves on when the month goes well back.
            year = self._date.year + (day.month < self._date.month - 1)
            day = date.fromordinal(date(min(year, 9998), day.month, 1).toordinal() + day.day - 1)
            self._offset += _DAY * (day - self._date).days
        else:
            day = day if (day.month, day.day) == (2, 29) else day.replace(year=1970)
        self._date, self._written = day, written
