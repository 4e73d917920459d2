"""The options and the work by which commands read records."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

import click

from grammar_parsers.cli.kinds import kind_of
from grammar_parsers.cli.kinds.kind import Kind
from grammar_parsers.formats.reading import READERS, read
from grammar_parsers.structures.errors import InputError


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option(
        "--encoding", metavar="NAME", help="The input's encoding, if not UTF-8 or UTF-16."
    )(command)
    return click.option(
        "--from",
        "input_format",
        type=click.Choice(list(READERS)),
        help="The input's format. By default it is known from the content.",
    )(command)


def read_all(
    paths: Iterable[str],
    input_format: str | None,
    encoding: str | None,
    ignore_links: bool = False,
    plain_text: str | None = None,
) -> Iterator[Any]:
    for path in paths:
        yield from read(
            path, input_format, encoding=encoding, ignore_links=ignore_links, plain_text=plain_text
        )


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
