"""The date in a stamp or a heading, in any language and in the calendars that phones offer."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.chats.text.words import months
from grammar_parsers.structures.errors import InputError, warn

WORD = r"['’]?[^\W\d_](?:[^\s\d,،:：;/|<>\[\]()–—-]|-(?=[^\W\d_])){0,19}"
_NTH = r"\d\d?(?:\.|st|nd|rd|th|er)?"
FULL_DATE = rf"""(?:
    (?:[RH]|令和|民國)?\d{{1,4}}(?:[-/.]\s?\d\d?[-/.]\s?[RH]?\d{{1,4}}\.?
                               | \s?[年년]\s?\d\d?\s?[月월]\s?\d\d?\s?[日일])
  | (?:19|20)\d\d[01]\d[0-3]\d
  | {_NTH}(?:\s(?:de|of)\s|[\s/-]?){WORD}(?:\s\d\d?,)?
    (?:\s{WORD}\s\d{{4}}|(?:\sde\s|,?\s|[/-])(?:\d{{4}}\.?|\d\d))
  | {WORD}[\s-]\s?{_NTH}(?:,?\s|-)\d{{4}}
  | \d{{4}}\.?[\s-]{WORD}[\s-]\d\d?\.?
)(?!\d)"""
YEARLESS_DATE = rf"(?:{WORD}\s\s?{_NTH}|{_NTH}\s{WORD}|\d\d?[/-]\d\d?|\d\d?\.\d\d?\.)"
# A leap year, so that any day of any month is in it.
_NO_YEAR = 1972
_ERAS = {"R": 2018, "令和": 2018, "H": 1988}
_ERA = re.compile(r"(?<!\w)(R|令和|H)(\d\d?)(?!\d)")
_BUDDHIST, _TAIWANESE = -543, 1911
_SOLAR_HIJRI, _LUNAR_HIJRI = range(1380, 1421), range(1421, 1480)


class Day(NamedTuple):
    """The date under each order of day, month and year that makes it one. If the order is plain,
    the one key is ""."""

    readings: Mapping[str, date]
    has_year: bool = True
    # What a user should be told of its calendar.
    calendar: str = ""


@lru_cache(4096)
def read_day(text: str) -> Day:
    text = _ERA.sub(lambda found: str(_ERAS[found[1]] + int(found[2])), text)
    figures = [text[:4], text[4:6], text[6:]] if text.isdecimal() else re.findall(r"\d+", text)
    words = re.findall(WORD, text)
    if len(figures) == 3:
        a, b, c = figures
        if len(a) > 2 or re.search("[年년]", text):
            return _day({"": (a, b, c)})
        if words:
            return _day({"": (c, b, a)})
        return _day({"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)})
    if len(figures) == 2 and not words:
        a, b = figures
        return _day({"dmy": ("", b, a), "mdy": ("", a, b)})
    names = (word for word in words if word not in ("de", "of", "st", "nd", "rd", "th", "er"))
    found = next(filter(None, map(months, names)), None)
    if not found or len(figures) not in (1, 2):
        return Day({}, len(figures) > 1)
    # Croatian, whose years end in a dot, has Polish and Czech names for other months.
    month = found[-1] if re.search(r"\d{4}\.$", text) else found[0]
    day, year = figures[::-1] if len(figures[0]) == 4 and figures[1:] else [*figures, ""][:2]
    return _day({"": (year, str(month), day)})


def _day(orders: Mapping[str, tuple[str, str, str]]) -> Day:
    readings, calendars = {}, []
    for order, (year, month, day) in orders.items():
        with suppress(ValueError):
            if len(year) != 1 and len(day) <= 2:
                readings[order], calendar = _gregorian(year, int(month), int(day))
                calendars.append(calendar)
    return Day(readings, all(year for year, _, _ in orders.values()), "".join(calendars[:1]))


def _gregorian(written: str, month: int, day: int) -> tuple[date, str]:
    """No two calendars have the same numbers for the years in which there have been chats."""
    year = int(written or _NO_YEAR)
    if 2540 <= year < 2600 or (len(written) == 2 and 52 <= year < 80):
        return date(2500 + year % 100 + _BUDDHIST, month, day), "Buddhist"
    if len(written) == 2:
        return date(year + (1900 if year >= 80 else 2000), month, day), ""
    if len(written) == 3:
        return date(year + _TAIWANESE, month, day), "Taiwanese"
    if year not in _SOLAR_HIJRI and year not in _LUNAR_HIJRI:
        return date(year, month, day), ""
    if not (1 <= month <= 12 and 1 <= day <= (31 if year in _SOLAR_HIJRI and month < 7 else 30)):
        raise ValueError(written)
    if year in _SOLAR_HIJRI:
        # Eight years in 33 have a day more, and the first six months have 31 days.
        days = 365 * (year - 1) + (8 * year + 21) // 33 + 30 * (month - 1) + min(month - 1, 6)
        return date(622, 3, 20) + timedelta(days + day), "Persian"
    days = 354 * (year - 1) + (11 * year + 3) // 30 + 29 * (month - 1) + month // 2
    return date(622, 7, 18) + timedelta(days + day), "Islamic (to within two days)"


def settle_order(first_lines: Mapping[str, int], source: Source) -> str:
    """The order of day and month in a file with these dates, each with the line where it first is.

    A figure over 12 settles it. Failing that, the order in which the dates never go backwards
    does, if there is only one. In a chat of one day, the order changes no link.
    """
    days = {text: read_day(text) for text in first_lines}
    for calendar in sorted({day.calendar for day in days.values()} - {""}):
        source.tally.repaired(f"chats whose calendar is taken to be {calendar}")
    found = {text: day.readings for text, day in days.items() if set(day.readings) - {""}}
    if source.reading.dates or not found:
        return source.reading.dates or ""
    dates = {
        order: [one[order] for one in found.values() if order in one]
        for order in ("dmy", "mdy", "ymd")
    }
    most = max(map(len, dates.values()))
    *others, last = orders = [order for order in dates if len(dates[order]) == most]
    if last == "ymd" and others:
        # Days that are taken for years spread a chat over decades.
        spans = {order: (max(dates[order]) - min(dates[order])).days for order in orders}
        if most > 2 and 20 * spans["ymd"] < min(spans[order] for order in others):
            source.tally.repaired("chats whose dates fit best as ymd (--dates overrides that)")
            return "ymd"
        orders = others
    both = ((text, one) for text, one in found.items() if "dmy" in one and "mdy" in one)
    unclear = next((text for text, one in both if one["dmy"] != one["mdy"]), "")
    # No country writes month.day.year with dots.
    if len(orders) == 1 or not unclear or "." in unclear:
        return orders[0]
    rising = [order for order in orders if all(a <= b for a, b in pairwise(dates[order]))]
    if len(rising) == 1:
        source.tally.repaired(
            f"chats whose ambiguous dates rise only as {rising[0]} (--dates overrides that)"
        )
        return rising[0]
    problem = f'{source.place(first_lines[unclear])}: the date "{unclear}" is ambiguous'
    if len(found) > 1:
        raise InputError(
            f"{problem}, and no other date shows whether the day or the month comes first. Pass"
            " --dates dmy or --dates mdy."
        )
    # Phones that put the month first write it with no leading zero.
    order = "mdy" if re.fullmatch(r"[1-9]\d?/[1-9]\d?(?:/\d\d)?", unclear) else "dmy"
    warn(
        f"{problem}, and is read as {order}. No link depends on that. Pass --dates dmy or --dates"
        " mdy to settle it."
    )
    return order
