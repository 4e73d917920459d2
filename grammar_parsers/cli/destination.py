"""What a command's output is written as."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from grammar_parsers.structures.errors import warn


@dataclass(slots=True)
class Destination:
    """Where `format` is None, the first record sets it. `wants_array` is for a file named .json.
    A page has a `title`, and marks its differences from `gold`."""

    format: str | None
    wants_array: bool
    width: int
    colour: bool
    title: str | None = None
    gold: Iterable[Any] | None = None
    _said: set[str] = field(default_factory=set)

    def warn_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warn(message)
