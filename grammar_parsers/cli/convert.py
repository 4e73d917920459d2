"""The `convert` command."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import click

from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command
from grammar_parsers.cli.writers import Writer, output_options
from grammar_parsers.converters.chat import recorded_conversations
from grammar_parsers.structures.chat import ChatLog


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@output_options
@records.input_options
@click.option("--ignore-links", is_flag=True, help="Leave out the input's reply links.")
def convert(
    inputs: tuple[str, ...],
    output: str | None,
    output_format: str | None,
    input_format: str | None,
    encoding: str | None,
    ignore_links: bool,
) -> None:
    """Write the input in another format, or draw it, without parsing."""
    writer = Writer(output, output_format)
    found = records.read_all(inputs, input_format, encoding, ignore_links)
    writer.write_all(chain.from_iterable(map(_as_threads, found)))


def _as_threads(record: Any) -> Iterable[Any]:
    return recorded_conversations(record) if isinstance(record, ChatLog) else [record]
