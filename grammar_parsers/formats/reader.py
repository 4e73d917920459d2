"""What a format offers to `read`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from grammar_parsers.formats.files.source import Reading, Source


@dataclass(frozen=True, slots=True)
class Reader:
    """`recognises` sees the first lines. `read` takes the source and whether to ignore links.

    A format that `is_plain` is only a guess at plain text, which the parser in use overrides.
    """

    recognises: Callable[[str], bool]
    read: Callable[[Source, bool], Iterator[Any]]
    is_plain: bool = False


@dataclass(frozen=True, slots=True)
class Pool:
    """A format whose threads may run across files, as those of monthly mailboxes do.

    `read` takes all the neighbouring files of the format. Each is open until the next is taken.
    """

    recognises: Callable[[str], bool]
    read: Callable[[Iterator[Source], bool], Iterator[Any]]
    is_plain: bool = False


@dataclass(frozen=True, slots=True)
class Bundle:
    """A format that is not one text: a folder, an archive or a workbook.

    `recognises` sees the path of each folder and regular file, outermost first. It must be quick.
    """

    recognises: Callable[[Path], bool]
    read: Callable[[Path, Reading, bool], Iterator[Any]]


def never(head: str) -> bool:
    return False
