"""JSON records: one a line, or a whole file that is an array or one indented object."""

import json
from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.source import Source
from grammar_parsers.structures.errors import InputError

_MAX_DEPTH = 200


def read_records(source: Source) -> Iterator[tuple[str, Any]]:
    """Each record, after the place where it stands."""
    lines = source.lines()
    is_first = True
    for number, line in lines:
        if not line.strip():
            continue
        if is_first and (line.lstrip().startswith("[") or line.strip() == "{"):
            yield from _read_values(source, number, line + "".join(rest for _, rest in lines))
            return
        is_first = False
        yield source.place(number), _decode(source, number, line.rstrip("\n"), 0, whole=True)[0]


def _read_values(source: Source, first_line: int, text: str) -> Iterator[tuple[str, Any]]:
    at, line = 0, first_line
    while (start := _skip_space(text, at)) < len(text):
        line += text.count("\n", at, start)
        value, at = _decode(source, first_line, text, start, whole=False)
        if isinstance(value, list):
            for count, record in enumerate(value, 1):
                yield f"{source.name}, record {count} of the array on line {line}", record
        else:
            yield source.place(line), value
        line += text.count("\n", start, at)


def _skip_space(text: str, at: int) -> int:
    while at < len(text) and text[at].isspace():
        at += 1
    return at


def _decode(source: Source, line: int, text: str, start: int, *, whole: bool) -> tuple[Any, int]:
    try:
        value, end = (json.loads(text), 0) if whole else json.JSONDecoder().raw_decode(text, start)
        is_shallow = whole and text.count("{") + text.count("[") < _MAX_DEPTH
        if not is_shallow and _is_too_deep(value):
            raise RecursionError
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.place(line + error.lineno - 1)}, column {error.colno}: this is not JSON"
            f" ({error.msg.removesuffix(' at')}). Mend the line or remove it."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{source.place(line)}: the JSON nests more than {_MAX_DEPTH} deep, or has a number of"
            " thousands of digits. Flatten the record or remove it."
        ) from None
    return value, end


def _is_too_deep(value: Any) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(_MAX_DEPTH):
        if not level:
            return False
        level = [
            inner
            for outer in level
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if type(inner) in (dict, list)
        ]
    return True


def format_record(record: Any) -> str:
    line = json.dumps(record, ensure_ascii=False)
    # Some readers of lines also break at these.
    for separator in "\x85\u2028\u2029":
        line = line.replace(separator, f"\\u{ord(separator):04x}")
    return line + "\n"
