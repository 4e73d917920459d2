"""What becomes of the odd record of an export, which nobody can be asked to edit."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.files.times import Times, readings
from grammar_parsers.structures.errors import InputError, warn

_MAX_WARNINGS = 3
_Item = TypeVar("_Item")


class OddRecords:
    """Counts those that are whole but are no post. The first few are named in warnings."""

    def __init__(self, tally: Tally) -> None:
        self._tally, self._first, self.count = tally, "", 0

    def skip(self, place: str, fault: str) -> None:
        self._tally.skipped("odd records")
        self._first, self.count = self._first or f"{place}: {fault}", self.count + 1
        if self.count <= _MAX_WARNINGS:
            warn(f"{place}: {fault}. It is skipped.")

    def refusal(self) -> InputError:
        """For an input that has nothing else."""
        return InputError(
            f"{self._first}, and no other can be read. Name the file's format with --from."
        )


def until_damage(items: Iterable[_Item], reading: Reading) -> Iterator[_Item]:
    """What one file holds. If it breaks off and the user allows that, what came before stands."""
    try:
        yield from items
    except InputError as error:
        reading.skip(error, "ends of files")


def post_time(value: Any, times: Times, place: str, tally: Tally) -> float | None:
    """A post is worth more than its time. Only a date that an option would settle is an error."""
    try:
        found = readings(value)
    except ValueError:
        tally.repaired("posts whose time cannot be read (it is left out)")
        return None
    return times.read(value, place) if isinstance(found, dict) else found
