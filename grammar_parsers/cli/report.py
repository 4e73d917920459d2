"""The `report` command."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import click

from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, progress, say
from grammar_parsers.cli.kinds import kind_of
from grammar_parsers.cli.parsing import Job, Summary, parser_options
from grammar_parsers.cli.writers import SUFFIXES, Writer, refuse_to_replace
from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.files.tally import Tally

gold_option = click.option(
    "--gold", metavar="GOLD", help="Mark the page's differences from these structures."
)


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="PAGE", default="report.html", show_default=True)
@gold_option
@records.input_options
@parser_options
def report(
    inputs: tuple[str, ...], output: str, gold: str | None, reading: Reading, **options: Any
) -> None:
    """Write one HTML page to explore the input in, which works offline.

    The output of parse, and annotated dialogues, documents and sentences, are drawn as they are,
    unless an option chooses a parser. All else is parsed first.
    """
    job, summary = Job.of(options, reading.encoding), Summary()
    writer = Writer(output, "html", inputs)
    if (suffix := format_suffix(output)) in SUFFIXES and SUFFIXES[suffix] != "html":
        raise click.UsageError(
            f"-o {output}: report writes a page. End the name in .html, or write {suffix} with"
            " parse or convert."
        )
    writer.destination.gold = read_gold(gold, inputs, output, reading)
    is_asked = any(
        value is not None and value is not False
        for name, value in options.items()
        if name not in ("jobs", "seed")
    )

    def is_ready(record: Any) -> bool:
        return not is_asked and kind_of(record).is_parsed(record)

    def results() -> Iterator[Any]:
        for ready, run in groupby(job.read(inputs, reading), is_ready):
            if ready and gold in inputs:
                writer.destination.warn_once(
                    f"{gold} is drawn as it is, and so compared with itself. Pass --ignore-links"
                    " to parse it."
                )
            yield from run if ready else summary.counting(job.parse(run))  # noqa: B031

    writer.write_all(progress(results(), "drawn"))
    for line in summary.lines():
        say(line)
    if output != "-":
        say(f"Wrote {output}. Open it in a browser.")


def read_gold(
    gold: str | None, inputs: Sequence[str], output: str | None, reading: Reading
) -> Iterable[Any] | None:
    if gold is None:
        return None
    if gold == "-" and "-" in inputs:
        raise click.UsageError("only one of the inputs can be standard input.")
    refuse_to_replace(output or "", [gold])
    # --from speaks of the input, which may be a parser's output in another format.
    own = replace(reading, format=reading.format if gold in inputs else None, tally=Tally())
    return list(records.read_all([gold], own))
