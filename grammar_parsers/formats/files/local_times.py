"""Dates and times as people, phones and mail programs spell them.

A word that is not known is an error: general parsers drop it, and with it a PM or a zone.
"""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from functools import lru_cache

# English, German, French, Spanish, Portuguese, Italian and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag"
    " freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes"
    " miercoles jueves viernes sabado domingo"
)
_FILLERS = "at of the st nd rd th t um uhr den le a er de del las la as alle om kl klo h"
# Hours east of Greenwich. CST, IST and BST each name several zones.
_ZONES = {
    "z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1,
    "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "aest": 10,
    "aedt": 11, "nzst": 12, "nzdt": 13, "edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7,
    "pdt": -7, "pst": -8,
}  # fmt: skip
_CLOCK = re.compile(
    r"(?<![\d+])(?P<hour>\d\d?)"
    r"(?:(?::| ?h ?)(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.? ?m\b))"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?)?(?: uhr)?"
    r"(?: ?(?:gmt|utc)? ?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?\b(?: [a-z]{3,5}$)?)?"
)
_DOTTED_CLOCK = re.compile(r"(?<=[\d,a-z] )(\d\d?)\.(\d\d)(?:\.(\d\d))?(?=$| ?[a-z])")
_MAIL_CST = re.compile(r"(?<=^[a-z]{3}, )(\d\d? [a-z]{3} \d+ [\d:]+) cst$")
_NOISE = re.compile(r"\([^()]*\)$|[\u0300-\u036f\u200e\u200f\u202a-\u202e]")
_TOKENS = re.compile(r"\d+|[^\W\d_]+|[^\s,./'-]")
_EPOCH = date(1970, 1, 1)


def local_readings(text: str) -> float | dict[str, float]:
    """Epoch seconds, or where the order of day and month matters, those under each valid order."""
    if len(text) > 100:
        raise ValueError(text)
    plain = " ".join(_NOISE.sub("", unicodedata.normalize("NFKD", text.lower())).split())
    # The mail standard says which CST it means.
    plain = _MAIL_CST.sub(r"\1 -0600", plain)
    if ":" not in plain and len(re.findall(r"\d+", plain)) > 3:
        plain = _DOTTED_CLOCK.sub(lambda found: ":".join(filter(None, found.groups())), plain)
    seconds, has_offset = 0.0, False
    if clock := _CLOCK.search(plain):
        seconds, has_offset = _seconds(clock), bool(clock["sign"])
        plain = f"{plain[: clock.start()]} {plain[clock.end() :]}"
    days = _midnights(plain, has_offset)
    if isinstance(days, dict):
        return {order: midnight + seconds for order, midnight in days.items()}
    return days + seconds


def _seconds(clock: re.Match[str]) -> float:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    hours_east = int(clock["hours"] or 0) + int(clock["minutes"] or 0) / 60
    is_late = (hour, minute, second) > (24, 0, 0) or (clock["half"] == "a" and hour > 12)
    if is_late or minute > 59 or second >= 61 or hours_east > 14:
        raise ValueError(clock[0])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    offset = round(hours_east * 3600) * (-1 if clock["sign"] == "-" else 1)
    return hour * 3600 + minute * 60 + second - offset


@lru_cache(4096)
def _midnights(text: str, has_offset: bool) -> float | dict[str, float]:
    figures, months, offset = [], [], 0
    for token in _TOKENS.findall(text):
        if token.isdecimal():
            figures.append(token)
        elif token in _ZONES:
            offset = 0 if has_offset else _ZONES[token] * 3600
        elif month := _month(token):
            months.append((token, month))
        elif token not in (*_FILLERS.split(), *"年月日") and f" {token}" not in f" {_WEEKDAYS}":
            raise ValueError(text)
    # "mar" is also a Tuesday.
    if len(months) == 2 and months[0][0] == "mar":
        del months[0]
    if len(months) == 1 and len(figures) == 2:
        day, year = figures[::-1] if len(figures[0]) == 4 else figures
        return _midnight(year, str(months[0][1]), day) - offset
    if months or len(figures) != 3:
        raise ValueError(text)
    a, b, c = figures
    if len(a) == 4:
        return _midnight(a, b, c) - offset
    found = {}
    for order, parts in (("dmy", (c, b, a)), ("mdy", (c, a, b)), ("ymd", (a, b, c))):
        with suppress(ValueError):
            found[order] = _midnight(*parts) - offset
    if not found:
        raise ValueError(text)
    return found


def _month(word: str) -> int | None:
    found = [at for at, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


def _midnight(year: str, month: str, day: str) -> float:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        raise ValueError(year)
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    return (date(century + int(year), int(month), int(day)) - _EPOCH).days * 86400.0
