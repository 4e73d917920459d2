"""The fields that a parser adds to a record, as every format writes them and reads them back."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from grammar_parsers.formats.files.json.fields import take
from grammar_parsers.structures.errors import warn
from grammar_parsers.structures.records import Parse

LINKS = ("start", "recorded", "predicted")


class Outcome(NamedTuple):
    """How a search ended, in the order of the fields of every kind of parse."""

    logprob: float | None
    exact: bool
    fallback: bool


def is_parsed(record: Mapping[str, Any]) -> bool:
    return isinstance(record.get("exact"), bool)


def read_outcome(record: Mapping[str, Any]) -> Outcome:
    try:
        logprob = float(record["logprob"])
    except (KeyError, TypeError, ValueError, OverflowError):
        logprob = None
    return Outcome(logprob, record.get("exact") is True, record.get("fallback") is True)


def outcome_fields(parse: Parse, digits: int | None = None) -> dict[str, Any]:
    # JSON has no infinity.
    logprob = parse.logprob if math.isfinite(parse.logprob or 0) else None
    fields = {"logprob": round(logprob, digits) if logprob and digits else logprob}
    return fields | {"exact": parse.exact} | ({"fallback": True} if parse.fallback else {})


def take_link(
    entry: dict[str, Any], place: str, links: Collection[str] = LINKS
) -> tuple[Any, float | None]:
    """Takes out the kind of link and its confidence. Any other "link" is the user's own."""
    if entry.get("link") not in links:
        return None, None
    confidence = take(entry, "confidence", _as_probability, place, "a number from 0 to 1")
    entry.pop("confidence", None)
    return entry.pop("link"), confidence


def _as_probability(value: Any) -> float | None:
    if isinstance(value, str):
        is_gap = value.strip().lower() in ("", "na", "n/a", "null")
        value = None if is_gap else float(value.replace(",", "."))
    if value is None or value != value:
        return None
    if type(value) in (int, float) and 0 <= value <= 1:
        return value
    raise ValueError(value)


def make_room(
    entries: Iterable[tuple[dict[str, Any], Iterable[str]]], parsed_before: bool, place: str
) -> None:
    """Drop an earlier parse's results, and rename the user's own keys that ours would overwrite."""
    renamed = set()
    for entry, keys in entries:
        for key in keys:
            if key in entry:
                value, name = entry.pop(key), f"input_{key}"
                if not parsed_before:
                    while name in entry:
                        name = f"input_{name}"
                    entry[name] = value
                    renamed.add(f'"{key}" is kept as "{name}"')
    if renamed:
        warn(f"{place}: to make room for the results, {' and '.join(sorted(renamed))}.")
