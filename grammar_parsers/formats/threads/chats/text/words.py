"""The names of months, weekdays and parts of the day, from Unicode's CLDR as Babel carries it.

English is answered without it, since loading the languages takes a third of a second.
"""

import pickle
import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

# Where two languages use a word differently, the earlier counts.
_LANGUAGES = """
    en es pt fr de it nl ru pl cs tr id ms ar fa he hi bn ur zh zh_Hant ja ko th vi uk ro hu el sv
    da no fi sk sl bg sr sr_Latn mk sq lt lv et ca gl eu ga af sw am ha zu fil az kk uz ka hy mr gu
    pa ta te kn ml ne si my km lo pt_PT es_419 fr_CA hr
"""
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
# Each part of the day lies within the twelve hours that start at this hour.
_STARTS = {
    "am": 0, "pm": 12, "morning": 0, "noon": 6, "afternoon": 10, "evening": 14, "night": 18,
    "midnight": 18,
}  # fmt: skip
# Older phones write some words that CLDR has since dropped.
_HALVES = {"am": 0, "pm": 12, "fm": 0, "em": 12, "vorm": 0, "nachm": 12, "dop": 0, "odp": 12}
# They stand beside a time and say nothing of it.
FILLERS = frozenset(("at", "a", "à", "às", "um", "uhr", "h", "hs", "hrs", "kl", "klo", "น", "ч"))
_NOT_SPELLING = re.compile(r"[\s.'’\u200c]")


def key(word: str) -> str:
    return _NOT_SPELLING.sub("", unicodedata.normalize("NFKC", word)).casefold()


@lru_cache(1024)
def day_part(words: str) -> int | None:
    """The first of the twelve hours in which a time with these words lies."""
    word = key(words)
    if word in _HALVES or word in FILLERS:
        return _HALVES.get(word)
    return _tables()[0].get(word)


@lru_cache(1024)
def months(word: str) -> tuple[int, ...]:
    """The months that the word names in one language or another, the likeliest first."""
    word = key(word)
    for number, name in enumerate(_MONTHS.split(), 1):
        if len(word) >= 3 and name.startswith(word):
            return (number,)
    return tuple(_tables()[1].get(word, ()))


@lru_cache(1024)
def is_weekday(word: str) -> bool:
    word = key(word)
    return (len(word) >= 3 and f" {word}" in f" {_WEEKDAYS}") or word in _tables()[2]


@cache
def _tables() -> tuple[dict[str, int], dict[str, dict[int, None]], set[str]]:
    from babel.localedata import resolve_locale_filename

    parts: dict[str, int] = {}
    numbers: dict[str, dict[int, None]] = {}
    weekdays: set[str] = set()
    for language in _LANGUAGES.split():
        # Babel's own loader would keep all that it knows of each language in memory.
        with open(resolve_locale_filename(language), "rb") as file:
            data = pickle.load(file)
        periods = _names(data.get("day_periods"), "abbreviated", "wide", "narrow")
        for period, name in sorted(periods, key=lambda one: one[0] not in ("am", "pm")):
            # "a" and "p" are also words and initials.
            if name not in ("a", "p", "m", "n"):
                parts.setdefault(name, _first_hour(period, data))
        for number, name in _names(data.get("months"), "abbreviated", "wide"):
            # Catalan and Hebrew write "of March" as one name.
            for form in (name, re.sub("^de?", "", name) if language == "ca" else name, f"ב{name}"):
                numbers.setdefault(form, {})[number] = None
        weekdays.update(name for _, name in _names(data.get("days"), "abbreviated", "wide"))
    return parts, numbers, weekdays


def _first_hour(period: str, data: Mapping[str, Any]) -> int:
    """A language's own hours count where they lie outside the usual ones."""
    usual = _STARTS[period.rstrip("12")]
    [rule, *_] = data.get("day_period_rules", {}).get(None, {}).get(period) or [{}]
    if "from" not in rule:
        return usual
    first, last = rule["from"] // 3600, rule["before"] // 3600 - 1
    is_usual = (first - usual) % 24 <= (last - usual) % 24 < 12
    return usual if is_usual else int(first)


def _names(contexts: Mapping[str, Any] | None, *widths: str) -> Iterator[tuple[Any, str]]:
    for context in (contexts or {}).values():
        for width in widths:
            if isinstance(context, dict) and isinstance(names := context.get(width), dict):
                yield from ((of, key(name)) for of, name in names.items() if isinstance(name, str))
