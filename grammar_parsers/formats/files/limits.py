"""How large a record may be. docs/reference/files.md states these limits to users."""

from collections.abc import Iterable, Iterator

from grammar_parsers.structures.errors import InputError

MAX_LINE = 2**27
MAX_BLANK_LINES = 100_000
MAX_JSON_DEPTH = 10_000
MAX_JSON_VALUES = 10_000_000
MAX_XML_DEPTH = 250_000
MAX_TREE = 2**24
MAX_RECORD = 2**26
MAX_PARTS = 1_000_000
MAX_CELLS = 100_000
MAX_LINES = 5_000_000
MAX_SETTINGS = 2**20


class RecordSize:
    """Measures the record that is being read, and stops one that has no end."""

    def __init__(
        self, name: str, what: str, characters: int = MAX_RECORD, lines: int = MAX_PARTS
    ) -> None:
        self._name, self._what, self._most_characters, self._most_lines = (
            name, what, characters, lines,
        )  # fmt: skip
        self._first = self._characters = 0

    def restart(self) -> None:
        self._first = self._characters = 0

    def watch(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """The same lines, counted since the last `restart`."""
        for number, line in lines:
            self._first = self._first or number
            self._characters += len(line)
            if self._characters > self._most_characters:
                raise self._error(f"{self._most_characters:,} characters")
            if number - self._first >= self._most_lines:
                raise self._error(f"{self._most_lines:,} lines")
            yield number, line

    def _error(self, limit: str) -> InputError:
        return too_large(f"{self._name}, line {self._first}", self._what, limit)


def too_large(place: str, what: str, limit: str) -> InputError:
    return InputError(
        f"{place}: the {what} has over {limit}. Check that it ends where it should, or split it."
    )
