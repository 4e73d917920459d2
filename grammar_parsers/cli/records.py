"""The options and the work by which commands read records."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from itertools import chain
from typing import Any

import click

from grammar_parsers.cli.console import say
from grammar_parsers.cli.kinds import kind_of
from grammar_parsers.cli.kinds.kind import Kind
from grammar_parsers.formats.reading import FORMATS, read_with
from grammar_parsers.formats.source import Reading
from grammar_parsers.structures.errors import InputError


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command its `reading`, and prints the tally of that once the command is done."""

    @click.option(
        "--from",
        "input_format",
        type=click.Choice(FORMATS),
        metavar="FORMAT",
        help="The input's format. By default it is known from the content.",
    )
    @click.option("--encoding", metavar="NAME", help="The encoding, if it is not guessed right.")
    @click.option(
        "--columns",
        metavar="FIELD=COLUMN,...",
        help="A table's columns, as in text=Body,author=From, where they are not guessed right.",
    )
    @click.option(
        "--dates", type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read 03/04/2025."
    )
    @wraps(command)
    def with_reading(
        input_format: str | None,
        encoding: str | None,
        columns: str | None,
        dates: Any,
        **others: Any,
    ) -> None:
        reading = Reading(input_format, encoding, _columns(columns), dates)
        command(reading=reading, **others)
        for line in reading.tally.lines():
            say(line)

    return with_reading


def _columns(given: str | None) -> dict[str, str]:
    # A column's own name may hold a comma.
    pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", given)] if given else []
    if not all(sign for _, sign, _ in pairs):
        raise click.UsageError("write --columns as in text=Body,author=From.")
    return {field.strip().lower(): column.strip() for field, _, column in pairs}


def read_all(
    paths: Iterable[str],
    reading: Reading,
    ignore_links: bool = False,
    plain_text: str | None = None,
) -> Iterator[Any]:
    return read_with(list(paths), reading, ignore_links, plain_text)


def of_kind(kind: Kind, found: Iterable[Any]) -> Iterator[Any]:
    for record in found:
        if kind_of(record) is not kind:
            raise InputError(
                f"{record.place}: this is {kind_of(record).name}, and the other input is"
                f" {kind.name}. Name one kind of input at a time."
            )
        yield record


def of_one_kind(found: Iterator[Any]) -> tuple[Kind, Iterator[Any]]:
    """The kind of the first record, and all the records, which must be of that kind."""
    kind = kind_of(first := next(found))
    return kind, of_kind(kind, chain([first], found))
