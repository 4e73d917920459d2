"""Reads and writes JSON with a stack, for values too deep for the standard library's recursion."""

import json
import re
from collections.abc import Iterator
from typing import Any

from grammar_parsers.formats.files.limits import MAX_JSON_DEPTH

_SAFE_DEPTH = 200
_SPACE = re.compile(r"[ \t\n\r]*")
_DECODE = {strict: json.JSONDecoder(strict=strict).raw_decode for strict in (True, False)}
_encode = json.JSONEncoder(ensure_ascii=False).encode


class _Sealed:
    """Stops the recursion of `repr`, and of the pickling that sends a record to a worker."""

    def __repr__(self) -> str:
        return encode(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _sealed_from, (encode(self),)


class _SealedDict(_Sealed, dict[str, Any]):
    pass


class _SealedList(_Sealed, list[Any]):
    pass


def decode(text: str, at: int, strict: bool = True) -> tuple[Any, int]:
    """The value that starts here, and its end. Past the limit of depth it raises ValueError."""
    try:
        value, end = _DECODE[strict](text, at)
    except RecursionError:
        value, end = _decode_with_stack(text, at, strict)
    if text.count("{", at, end) + text.count("[", at, end) > _SAFE_DEPTH:
        _seal(value)
    return value, end


def encode(value: Any) -> str:
    try:
        return _encode(value)
    except RecursionError:
        return "".join(_encode_with_stack(value))


def _seal(value: Any) -> None:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(_SAFE_DEPTH):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if type(inner) in (dict, list)
        ]
        if not level:
            return
    for outer in level:
        for key in outer if isinstance(outer, dict) else range(len(outer)):
            outer[key] = _sealed(outer[key])


def _sealed(value: Any) -> Any:
    if isinstance(value, dict):
        return _SealedDict(value)
    return _SealedList(value) if isinstance(value, list) else value


def _sealed_from(text: str) -> Any:
    return _sealed(_decode_with_stack(text, 0)[0])


def _decode_with_stack(text: str, at: int, strict: bool = True) -> tuple[Any, int]:
    def take(mark: str) -> bool:
        nonlocal at
        at = _SPACE.match(text, at).end()  # type: ignore[union-attr]
        is_there = text.startswith(mark, at)
        at += len(mark) * is_there
        return is_there

    def need(mark: str) -> None:
        if not take(mark):
            raise json.JSONDecodeError(f"Expecting {mark!r}", text, at)

    top: list[Any] = []
    stack: list[Any] = [top]
    while True:
        if isinstance(outer := stack[-1], dict):
            need('"')
            key, at = _DECODE[strict](text, at - 1)
            need(":")
        value: Any
        if take("{"):
            value, is_open = {}, not take("}")
        elif take("["):
            value, is_open = [], not take("]")
        else:
            (value, at), is_open = _DECODE[strict](text, at), False
        if isinstance(outer, dict):
            outer[key] = value
        else:
            outer.append(value)
        if is_open:
            if len(stack) > MAX_JSON_DEPTH:
                raise ValueError("too deep")
            stack.append(value)
            continue
        while len(stack) > 1 and not take(","):
            need("}" if isinstance(stack.pop(), dict) else "]")
        if len(stack) == 1:
            return top[0], at


def _encode_with_stack(value: Any) -> Iterator[str]:
    # Each entry is text, and then a value unless the text closes one.
    stack: list[tuple[Any, ...]] = [("", value)]
    while stack:
        text, *rest = stack.pop()
        yield text
        for one in rest:
            if not one or not isinstance(one, dict | list | tuple):
                yield json.dumps(one, ensure_ascii=False)
                continue
            if isinstance(one, dict):
                marks, items = "{}", [(f"{encode(str(key))}: ", one[key]) for key in one]
            else:
                marks, items = "[]", [("", item) for item in one]
            entries = [
                ((", " if at else marks[0]) + key, item) for at, (key, item) in enumerate(items)
            ]
            stack += [(marks[1],), *reversed(entries)]
