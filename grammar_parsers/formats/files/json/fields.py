"""Reads and writes the fields of a JSON record, keeping the user's own keys and spellings."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from grammar_parsers.formats.files.json.records import format_record
from grammar_parsers.structures.errors import InputError, warn

LINKS = ("start", "recorded", "predicted")


def take(
    record: dict[str, Any], key: str, read: Callable[[Any], Any], place: str, wanted: str
) -> Any:
    """Read a field. Its spelling stays in the record where writing the value would not give it."""
    if key not in record:
        return None
    spelt = record[key]
    try:
        value = read(spelt)
    except ValueError:
        raise InputError(
            f'{place}: "{key}" is {format_record(spelt).strip()[:60]}. Write it as {wanted}.'
        ) from None
    if value is not None and value == spelt:
        del record[key]
    return value


def as_name(value: Any) -> str | None:
    if isinstance(value, str):
        return value or None
    # Tables of numbers with gaps come out of pandas as floats and NaN.
    if value is None or value != value:
        return None
    if type(value) is int or (type(value) is float and value.is_integer()):
        return str(int(value))
    if type(value) is float:
        return str(value)
    raise ValueError(value)


def as_text(value: Any) -> str:
    return as_name(value) or ""


def as_probability(value: Any) -> float | None:
    if isinstance(value, str):
        is_gap = value.strip().lower() in ("", "na", "n/a", "null")
        value = None if is_gap else float(value.replace(",", "."))
    if value is None or value != value:
        return None
    if type(value) in (int, float) and 0 <= value <= 1:
        return value
    raise ValueError(value)


def put(
    record: dict[str, Any],
    key: str,
    value: Any,
    extra: Mapping[str, Any],
    read: Callable[[Any], Any],
) -> None:
    if key in extra:
        record[key] = extra[key] if read(extra[key]) == value else value
    elif value is not None:
        record[key] = value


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
