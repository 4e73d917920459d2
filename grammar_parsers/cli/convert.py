"""The `convert` command."""

from typing import Any

import click

from grammar_parsers.cli.console import Command
from grammar_parsers.cli.options import for_dialogues, input_options, output_options
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.pipeline.inputs import items_of
from grammar_parsers.pipeline.kinds.dialogues import in_units
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.outputs import Output
from grammar_parsers.pipeline.parsing import converted


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@output_options
@input_options
@click.option("--ignore-links", is_flag=True, help="Leave out the input's links.")
@for_dialogues("--dependencies", is_flag=True, help="Replace complex units by their heads.")
def convert(
    inputs: tuple[str, ...],
    output: str | None,
    output_format: str | None,
    max_words: int | None,
    reading: Reading,
    **given: Any,
) -> None:
    """Write the input in another format, or draw it, without parsing."""
    options, to = Options.of(**given), Output(output, output_format, inputs)
    to.limit(max_words)
    to.write_all(converted(in_units(items_of(inputs, reading, options.ignore_links)), options))
