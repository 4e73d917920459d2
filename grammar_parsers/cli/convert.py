"""The `convert` command."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import click

from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command
from grammar_parsers.cli.kinds import check_options, kind_of
from grammar_parsers.cli.kinds.kind import Options
from grammar_parsers.cli.writers import Writer, output_options
from grammar_parsers.formats.files.source import Reading


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@output_options
@records.input_options
@click.option("--ignore-links", is_flag=True, help="Leave out the input's links.")
@click.option("--dependencies", is_flag=True, help="Replace complex units by their heads.")
def convert(
    inputs: tuple[str, ...],
    output: str | None,
    output_format: str | None,
    reading: Reading,
    ignore_links: bool,
    **options: Any,
) -> None:
    """Write the input in another format, or draw it, without parsing."""
    writer = Writer(output, output_format, inputs)
    found = records.read_all(inputs, reading, ignore_links)
    writer.write_all(_converted(found, options))


def _converted(found: Iterable[Any], options: Options) -> Iterator[Any]:
    for kind, run in groupby(found, kind_of):
        check_options(kind, options)
        for record in run:
            yield from kind.convert(record, options)
