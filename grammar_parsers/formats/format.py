"""What a format states of itself, and what its writer is told."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from grammar_parsers.formats.files.source import Reading, Source
from grammar_parsers.structures.errors import warn

# The kinds of record that are written. A chat log comes out as threads.
WRITTEN_KINDS = ("threads", "sentences", "dialogues", "documents")


@dataclass(slots=True)
class Destination:
    """Where `format` is None, the first record sets it. `wants_array` is for a file named .json.
    A page has a `title`, and marks its differences from `gold`."""

    format: str | None
    wants_array: bool = False
    width: int = 100
    colour: bool = False
    title: str | None = None
    gold: Iterable[Any] | None = None
    max_words: int | None = None
    # A table numbers the records that have no name. In a shard, it goes on from the one before.
    first_number: int = 1
    # For a page: gives its scores, once it has had all the items.
    findings: Callable[[], dict[str, Any]] | None = None
    _said: set[str] = field(default_factory=set)

    def warn_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warn(message)


Writer = Callable[[Iterable[Any], Destination], Iterable[str]]
BinaryWriter = Callable[[BinaryIO, Iterable[Any], Destination], None]


@dataclass(frozen=True, slots=True)
class Format:
    """A format that is read, written, or both. Each reader is told whether to ignore links."""

    name: str
    description: str
    suffixes: tuple[str, ...] = ()
    _: KW_ONLY
    # Sees the first lines of a file.
    recognises: Callable[[str], bool] = lambda head: False
    # Whether the suffix settles the format, whatever the content.
    trusts_suffix: bool = False
    # Whether it is only a guess at plain text, which the parser in use overrides.
    is_plain: bool = False
    # Whether it is a text with no annotation, and whether it is a table, whose rows may be texts.
    is_prose: bool = False
    has_rows: bool = False
    read: Callable[[Source, bool], Iterator[Any]] | None = None
    # In place of `read`, where records run across files, as those of monthly mailboxes do. It
    # takes all the neighbouring files of the format. Each is open until the next is taken.
    read_files: Callable[[Iterator[Source], bool], Iterator[Any]] | None = None
    # For a folder, an archive or a workbook. `recognises_path` sees each folder and regular file,
    # outermost first, and must be quick.
    recognises_path: Callable[[Path], bool] = lambda path: False
    read_path: Callable[[Path, Reading, bool], Iterator[Any]] | None = None
    # The writer for each kind that it holds. Neighbouring records with one writer go to one call.
    write: Mapping[str, Writer] = field(default_factory=dict, hash=False)
    # In place of `write`, for a format that is no text. The first record chooses the writer.
    write_bytes: Mapping[str, BinaryWriter] = field(default_factory=dict, hash=False)
    # In place of `write`, for threads that fill a folder.
    write_folder: Callable[[Path, Iterable[Any]], None] | None = None
    # Whether it holds the best tree alone, and whether it holds only the links between units.
    best_only: bool = False
    of_links: bool = False

    @property
    def is_read(self) -> bool:
        return bool(self.read or self.read_files or self.read_path)

    @property
    def holds(self) -> tuple[str, ...]:
        """The kinds that it is written for."""
        return ("threads",) if self.write_folder else tuple(self.write or self.write_bytes)


def each(format_one: Callable[[Any], str]) -> Writer:
    """The writer that gives each record its own text."""
    return lambda items, to: map(format_one, items)


def for_all(writer: Writer) -> dict[str, Writer]:
    return dict.fromkeys(WRITTEN_KINDS, writer)
