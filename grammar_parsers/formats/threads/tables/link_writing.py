"""The writers of the table of links. Each kind has its own columns."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from grammar_parsers.formats.format import Destination, Writer
from grammar_parsers.formats.threads.tables.link_table import format_links
from grammar_parsers.structures.errors import UsageError
from grammar_parsers.structures.records import record_of


def link_writers(delimiter: str) -> dict[str, Writer]:
    def write(items: Iterable[Any], to: Destination) -> Iterator[str]:
        for count, (_, run) in enumerate(groupby(items, lambda item: type(record_of(item)))):
            if count:
                raise UsageError(f"{to.format} holds one kind of input. Write each on its own.")
            yield from format_links(run, delimiter)

    return dict.fromkeys(("threads", "dialogues", "documents"), write)
