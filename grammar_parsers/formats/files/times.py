"""Reads a time, however it is spelt, as epoch seconds. No zone means UTC."""

import math
import re
from contextlib import suppress
from datetime import datetime, timezone

from grammar_parsers.formats.files.local_times import local_readings
from grammar_parsers.structures.errors import InputError

# In seconds this is the year 5138, and in milliseconds 1973.
_FINER_THAN_SECONDS = 1e11
_GROUPED = re.compile(r"(\d{1,3}([,.'\u2019\s])\d{3}(?:\2\d{3})+)(?:(?!\2)[.,](\d+))?")
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+(?:[eE]\+?\d+)?")
_ISO = re.compile(r"\d{4}-?(?:\d\d-\d\d|\d{4}T|W\d\d)")
# A spreadsheet counts days from 30 December 1899. These are the years 1970 to 2099.
_SERIAL_DAYS = (25569, 73051)
_ORDERS = {"dmy": "day", "mdy": "month", "ymd": "year"}


def epoch_seconds(value: object, order: str | None = None) -> float | None:
    """From epoch seconds or finer units, ISO 8601, a mail date or a local spelling.

    Gives None for a missing value. Raises ValueError for anything else, and for 03/04/2025 with
    no `order`.
    """
    found = readings(value)
    if not isinstance(found, dict):
        return found
    if order is None and len({found[one] for one in _usual(found)}) == 1:
        order = _usual(found)[0]
    if order not in found:
        raise ValueError(value)
    return found[order]


def can_mean(value: object, seconds: float | None) -> bool:
    try:
        found = readings(value)
    except ValueError:
        return False
    return seconds in found.values() if isinstance(found, dict) else seconds == found


def readings(value: object) -> float | dict[str, float] | None:
    """The time, or for a date in figures the time under each order in which it is a date."""
    if (type(value) is int or type(value) is float) and 0 < value < _FINER_THAN_SECONDS:
        return value
    if isinstance(value, str):
        text = value.strip()
        try:
            value = float(text or "nan")
        except ValueError:
            if grouped := _GROUPED.fullmatch(text):
                value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
            elif _DECIMAL_COMMA.fullmatch(text):
                value = float(text.replace(",", "."))
            else:
                return _calendar_time(text)
    if value is None or value != value:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e20:
        raise ValueError(value)
    # As milliseconds, 20250403143000 would be in the year 2611.
    if 1.9e13 < value < 2.1e13:
        with suppress(ValueError):
            return datetime.strptime(f"{int(value)}Z", "%Y%m%d%H%M%S%z").timestamp()
    while abs(value) >= _FINER_THAN_SECONDS:
        value /= 1000
    return value if math.isfinite(value) else None


def _calendar_time(text: str) -> float | dict[str, float]:
    if _ISO.match(text):
        for read in (datetime.fromisoformat, _any_iso):
            with suppress(ValueError, OverflowError):
                moment = read(text)
                return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
    return local_readings(text)


def _is_number(value: object) -> bool:
    """A date early in 1970 has as many seconds as a spreadsheet's date has days."""
    return not isinstance(value, str) or not re.search(r"\d[-/:]", value)


def _any_iso(text: str) -> datetime:
    from dateutil.parser import isoparse

    return isoparse(text)


def _usual(found: dict[str, float]) -> list[str]:
    """A year of two figures comes first only where it can be nothing else."""
    return [order for order in found if order != "ymd"] or ["ymd"]


class Times:
    """Reads the times of one input, whose dates all have their day and month in one order.

    `see` every value first, then `read` each. `dates` is the order, if the user has named it. With
    `serial_days`, values that are all in a spreadsheet's range of dates count as its days.
    """

    def __init__(self, dates: str | None = None, serial_days: bool = False) -> None:
        self._named, self._are_days = dates, serial_days
        self._orders = [dates] if dates else list(_ORDERS)
        self._witness = ""

    def see(self, value: object, place: str) -> bool:
        """Rule out the orders in which this is no date, and say whether it is a date in figures.

        What is no time is left to `read`.
        """
        try:
            found = readings(value)
        except ValueError:
            return False
        if isinstance(found, dict):
            self._narrow(found, value, place)
        elif self._are_days and found is not None and abs(found) < 1e8 and _is_number(value):
            self._are_days = _SERIAL_DAYS[0] <= found < _SERIAL_DAYS[1]
        return isinstance(found, dict)

    def is_ambiguous(self, value: object) -> bool:
        """Whether a value not yet seen could change how this one is read."""
        try:
            found = readings(value)
        except ValueError:
            return False
        return isinstance(found, dict) and len(self._candidates(found, value)) > 1

    def read(self, value: object, place: str, remedy: str = "or remove it") -> float | None:
        try:
            found = readings(value)
        except ValueError:
            raise InputError(
                f'{place}: the time "{str(value)[:60]}" cannot be read. Write it as epoch seconds'
                f" or as 2025-04-03T14:30:00Z, {remedy}."
            ) from None
        if not isinstance(found, dict):
            if self._are_days and found and _SERIAL_DAYS[0] <= found < _SERIAL_DAYS[1]:
                return round((found - _SERIAL_DAYS[0]) * 86400, 3) if _is_number(value) else found
            return found
        self._narrow(found, value, place)
        candidates = self._candidates(found, value)
        if len(candidates) > 1:
            raise InputError(
                f'{place}: the date "{value}" is ambiguous, and no other date shows whether the'
                " day or the month comes first. Pass --dates dmy or --dates mdy."
            )
        return candidates.pop()

    def _candidates(self, found: dict[str, float], value: object) -> set[float]:
        possible = {order: found[order] for order in self._orders if order in found}
        # No country writes month.day.year with dots.
        if "dmy" in possible and re.search(r"\b\d\d?\. ?\d\d?\. ?\d\d", str(value)):
            return {possible["dmy"]}
        return {possible[order] for order in _usual(possible) if possible}

    def _narrow(self, found: dict[str, float], value: object, place: str) -> None:
        left = [order for order in self._orders if order in found]
        if not left and self._named:
            raise InputError(
                f'{place}: "{value}" is no date with the {_ORDERS[self._named]} first. Pass'
                f" --dates {_usual(found)[0]}, or repair it."
            )
        if not left:
            raise InputError(
                f'{place}: "{value}" has the {_ORDERS[_usual(found)[0]]} first, but'
                f" {self._witness} does not. Write all the dates in one way, such as 2025-04-03."
            )
        if len(left) < len(self._orders):
            self._orders, self._witness = left, f'"{value}" ({place})'
