"""The `summary` command."""

from typing import Any

import click

from grammar_parsers.cli.console import Command, say
from grammar_parsers.cli.options import conversation_options, input_options
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.pipeline.counts import Counts
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.summaries import summary_of
from grammar_parsers.pipeline.table_outputs import TABLE_FORMATS, TableOutput
from grammar_parsers.report.summaries.tables import SUMMARIES


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "--by",
    type=click.Choice(list(SUMMARIES)),
    default="conversations",
    metavar="WHAT",
    help="What the rows are: conversations (the default), unanswered, people or pairs.",
)
@click.option("-o", "--output", metavar="OUT", help="The file to write.")
@click.option(
    "--to",
    "table_format",
    type=click.Choice(TABLE_FORMATS),
    metavar="FORMAT",
    help=f"One of {', '.join(TABLE_FORMATS)}. By default it follows the suffix of -o. A terminal"
    " gets a table, and a pipe JSON Lines.",
)
@input_options
@conversation_options
def summary(
    inputs: tuple[str, ...],
    by: str,
    output: str | None,
    table_format: str | None,
    reading: Reading,
    **given: Any,
) -> None:
    """List the conversations of threads or chat logs, their unanswered questions, their people, or
    who answers whom.

    The output of parse is taken as it is. All else is parsed first.
    """
    options, counts = Options.of(**given).loaded(reading.encoding), Counts()
    to = TableOutput(output, table_format, by)
    to.write(table := summary_of(inputs, by, reading, options, counts))
    for line in counts.lines():
        say(line)
    if not table:
        say(f"There are no {'unanswered questions' if by == 'unanswered' else by}.")
