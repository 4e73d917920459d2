"""The times of an IRC log, whose lines may give the date, part of it, or none."""

import re
from calendar import timegm
from contextlib import suppress
from datetime import date

from grammar_parsers.structures.errors import InputError

STAMP = re.compile(
    r"""\s*[\[(]?
    (?:(?P<year>\d{4})[-/.](?P<month>\d\d)[-/.](?P<day>\d\d)[ T]
      |(?P<month_name>[A-Z][a-z]{2}|[^\W\d_]{3,4}\.?(?=\ \d\d\ \d\d:\d\d:))\ (?P<nth>[ \d]?\d)\ )?
    (?P<hour>\d?\d):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?(?:\ ?(?P<half>[AaPp])[Mm])?
    (?:Z|(?P<zone>[+-]\d\d):?(?P<zone_minute>\d\d))?[\])]?(?=\s|$)""",
    re.VERBOSE,
)
# The lines that irssi, HexChat, mIRC and Textual write about the log itself.
HEADING = re.compile(
    r"--- (?:Log (?:opened|closed)|Day changed) |\*{4} (?:BEGIN|ENDING) LOGGING AT "
    r"|Session (?:Start|Close|Time|Ident)\b.{0,60}?: |—+ (?:Begin|End) Session"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATED = re.compile(rf"({'|'.join(_MONTHS)}) +(\d\d?) (?:(\d\d):\S+ )?(\d{{4}})", re.IGNORECASE)
_DAILY_FILE = re.compile(r"(?<!\d)((?:19|20)\d\d)-?(\d\d)-?(\d\d)$")
_DAY = 86_400


class Clock:
    """The time moves on a day when the clock wraps. Until a date is given, the first day is day 0,
    or the one in the log's `name`, as ZNC and Textual write it."""

    def __init__(self, name: str) -> None:
        self._last = self._offset = 0
        self._date: date | None = None
        if named := _DAILY_FILE.search(name):
            self._set_day(*map(int, named.groups()))

    def read_heading(self, line: str) -> None:
        if found := _DATED.search(line):
            self._set_day(int(found[4]), _MONTHS.index(found[1].lower()) + 1, int(found[2]))
            self._last = 3600 * int(found[3] or 0)

    def read(self, stamp: re.Match[str], place: str) -> int:
        hour = int(stamp["hour"])
        if stamp["half"]:
            hour = hour % 12 + 12 * (stamp["half"] in "Pp")
        seconds = 3600 * hour + 60 * int(stamp["minute"]) + int(stamp["second"] or 0)
        if stamp["year"]:
            try:
                day = date(*map(int, stamp.group("year", "month", "day")))
            except ValueError:
                raise InputError(
                    f'{place}: "{stamp[0].strip()}" is no date. Write it as year-month-day.'
                ) from None
            return timegm(day.timetuple()) + seconds - _zone(stamp)
        if day_of_year := self._day_of_year(stamp):
            self._offset += _DAY * (day_of_year - (self._date or day_of_year)).days
            self._date = day_of_year
        elif seconds < self._last - 3600:
            # From 12:59 to 01:00 is a twelve-hour clock.
            self._offset += _DAY // 2 if self._last // 3600 == 12 and hour >= 1 else _DAY
        self._last = seconds
        return self._offset + seconds

    def _set_day(self, year: int, month: int, day: int) -> None:
        with suppress(ValueError):
            self._date = date(year, month, day)
            self._offset = timegm(self._date.timetuple())

    def _day_of_year(self, stamp: re.Match[str]) -> date | None:
        """HexChat leaves out the year, which moves on when the month goes well back."""
        with suppress(ValueError):
            month = _MONTHS.index((stamp["month_name"] or "").lower()) + 1
            year = self._date.year + (month < self._date.month - 1) if self._date else 1970
            return date(year, month, int(stamp["nth"]))
        return None


def _zone(stamp: re.Match[str]) -> int:
    if not stamp["zone"]:
        return 0
    return 3600 * int(stamp["zone"]) + 60 * int(stamp["zone"][0] + stamp["zone_minute"])
