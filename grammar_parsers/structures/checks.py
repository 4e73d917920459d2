"""Checks on the types of arguments, with errors that say what to pass."""

import os
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any


def described(value: object) -> str:
    """Its type, as in "a str"."""
    name = type(value).__name__
    return "None" if value is None else f"{'an' if name[0] in 'aeioAEIO' else 'a'} {name}"


def is_at_least(value: Any, least: float) -> bool:
    return isinstance(value, Real) and least <= float(value) < 2**62


def is_count(value: Any, least: int = 1) -> bool:
    return isinstance(value, Integral) and is_at_least(value, least)


def is_collection(value: object) -> bool:
    """A string or a dict can be looped over, but is never meant as a list."""
    is_iterable = hasattr(value, "__iter__") or hasattr(value, "__getitem__")
    return is_iterable and not isinstance(value, str | bytes | Mapping)


def expect(value: object, kind: Any, name: str, wanted: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be {wanted}, not {described(value)}.")


def as_speaker(value: Any, name: str) -> str | None:
    expect(value, str | Integral | None, name, "a name, a whole number or None")
    return None if value is None else str(value)


def plain_number(value: Any) -> Any:
    """NumPy's numbers cannot be written as JSON."""
    return value.item() if hasattr(value, "item") else value


def path_of(value: Any) -> str:
    expect(value, str | bytes | os.PathLike, "path", "a file's path")
    return os.fsdecode(value)


def tuple_of(values: Any, kind: Any, name: str, wanted: str) -> tuple[Any, ...]:
    """The values as a tuple, if each is of this kind. `wanted` names them in the plural."""
    if type(values) is not tuple:
        if not is_collection(values):
            raise TypeError(f"{name} must be a list of {wanted}, not {described(values)}.")
        values = tuple(values)
    for value in values:
        if not isinstance(value, kind):
            raise TypeError(f"{name} must be a list of {wanted}, but one is {described(value)}.")
    return values


def set_tuple(record: object, field: str, kind: Any, wanted: str) -> None:
    """Check a frozen record's field with `tuple_of`, and keep the tuple."""
    name = f"{type(record).__name__}.{field}"
    object.__setattr__(record, field, tuple_of(getattr(record, field), kind, name, wanted))


def check_nbest(nbest: object) -> None:
    if nbest is not None:
        expect(nbest, Integral, "nbest", "a whole number or None")
        if not is_count(nbest):
            raise ValueError(f"the number of parses must be at least 1, not {nbest}")
