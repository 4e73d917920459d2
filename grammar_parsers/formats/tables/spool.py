"""Keeps rows on disk, for a reader that has to see them all before it can use the first."""

import marshal
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from grammar_parsers.structures.errors import InputError


@contextmanager
def spooled(items: Iterable[Any], place: str) -> Iterator[Callable[[], Iterator[Any]]]:
    """Gives a function that replays the items, which are plain data."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(tempfile.SpooledTemporaryFile(2**22))
            for data in (_packed(item, place) for item in items):
                file.write(len(data).to_bytes(8, "little") + data)
        except OSError as error:
            raise InputError(
                f"{place}: its rows cannot be kept on disk ({error.strerror}). Set TMPDIR to a"
                " folder with room for the input, uncompressed."
            ) from None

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
