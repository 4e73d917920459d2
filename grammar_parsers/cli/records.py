"""The options and the work by which commands read records."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from itertools import chain
from typing import Any

import click

from grammar_parsers import models
from grammar_parsers.cli.console import say
from grammar_parsers.cli.kinds import KINDS, kind_of, kinds_for
from grammar_parsers.cli.kinds.kind import Kind, Options, given
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.reading import FORMATS, read_with
from grammar_parsers.formats.threads.chats.logs import as_logs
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


def with_logs(found: Iterable[Any], parser: Any, options: Options) -> Iterator[Any]:
    """Threads that are parts of a chat log become that log, unless threads are asked for."""
    if parser is not None:
        return as_logs(found, marked=True) if parser.kind == "chat" else iter(found)
    wants_threads = KINDS["chat"] not in kinds_for(options) or given(options, "exact", "preset")
    return iter(found) if wants_threads else as_logs(found)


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


def parser_of_kind(kind: Kind, named: Any, place: str) -> Any:
    """The parser that the user named, if it suits the input, or else the packaged one."""
    if named is not None and named.kind != kind.name:
        raise InputError(
            f"{place}: the model is for {named.kind}, and this is {kind.name}."
            " Use a model for this kind of input, or name the format with --from."
        )
    return named or models.packaged(kind.name)
