"""Temporary storage, for a reader that has to see all of its input before it can use the start.

It has no name on disk, and so cannot be left behind.
"""

import marshal
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from grammar_parsers.structures.errors import InputError


def new_database() -> sqlite3.Connection:
    database = sqlite3.connect("", check_same_thread=False)
    database.executescript(
        "PRAGMA journal_mode = OFF; PRAGMA cache_size = -8000; PRAGMA temp_store = FILE;"
    )
    return database


@contextmanager
def scratch_database(place: str) -> Iterator[sqlite3.Connection]:
    try:
        with closing(new_database()) as database:
            yield database
    except sqlite3.OperationalError as error:
        raise no_room(place, error) from None


def no_room(place: str, cause: object) -> InputError:
    return InputError(
        f"{place}: its posts cannot be kept on disk ({cause}). Set TMPDIR to a folder with room for"
        " twice the input, uncompressed."
    )


@contextmanager
def spooled(items: Iterable[Any], place: str) -> Iterator[Callable[[], Iterator[Any]]]:
    """Gives a function that replays the items, which are plain data."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(tempfile.SpooledTemporaryFile(2**22))
            for data in (_packed(item, place) for item in items):
                file.write(len(data).to_bytes(8, "little") + data)
        except OSError as error:
            raise no_room(place, error.strerror) from None

        def replay() -> Iterator[Any]:
            file.seek(0)
            while size := int.from_bytes(file.read(8), "little"):
                yield marshal.loads(file.read(size))

        yield replay


def _packed(item: Any, place: str) -> bytes:
    try:
        return marshal.dumps(item)
    except ValueError:
        raise InputError(
            f"{place}: a value nests hundreds deep. Flatten it or remove it."
        ) from None
