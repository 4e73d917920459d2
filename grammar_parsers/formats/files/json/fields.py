"""Reads and writes the fields of a JSON record, keeping the user's own keys and spellings."""

from collections.abc import Callable, Mapping
from typing import Any

from grammar_parsers.formats.files.json.records import format_record
from grammar_parsers.structures.errors import InputError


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
