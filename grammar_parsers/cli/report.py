"""The `report` command."""

from typing import Any

import click

from grammar_parsers.cli.console import Command, progress, say
from grammar_parsers.cli.options import gold_option, input_options, mark_gold, parser_options
from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.pipeline.counts import Counts
from grammar_parsers.pipeline.formatting import SUFFIXES
from grammar_parsers.pipeline.inputs import peek, to_parse
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.outputs import Output
from grammar_parsers.pipeline.reuse import parsed_if_need_be, readiness
from grammar_parsers.structures.errors import warn


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="PAGE", default="report.html", show_default=True)
@input_options
@parser_options
@gold_option
def report(
    inputs: tuple[str, ...], output: str, gold: str | None, reading: Reading, **given: Any
) -> None:
    """Write one HTML page in which to read the input and correct its links, which works offline.

    The output of parse, and annotated dialogues, documents and sentences, are drawn as they are,
    unless an option chooses a parser. All else is parsed first.
    """
    options, counts = Options.of(**given).loaded(reading.encoding), Counts()
    to = Output(output, "html", inputs)
    if SUFFIXES.get(suffix := format_suffix(output), "html") != "html":
        raise click.UsageError(
            f"-o {output}: report writes a page. End the name in .html, or write {suffix} with"
            " parse or convert."
        )
    mark_gold(to, gold, inputs, reading)
    records = to_parse(inputs, reading, options)
    if gold in inputs:
        first, records = peek(records)
        if readiness(options)(first):
            warn(
                f"{gold} is drawn as it is, and so compared with itself. Pass --ignore-links"
                " to parse it."
            )
    to.write_all(progress(parsed_if_need_be(records, options, counts), "drawn"), options.parser)
    for line in counts.lines():
        say(line)
    if output != "-":
        say(f"Wrote {output}. Open it in a browser.")
