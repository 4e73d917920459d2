"""The `parse` command."""

from typing import Any

import click

from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, progress, say
from grammar_parsers.cli.parsing import Job, Summary, parser_options
from grammar_parsers.cli.report import gold_option, read_gold
from grammar_parsers.cli.writers import Writer, output_options
from grammar_parsers.formats.files.source import Reading


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@output_options
@gold_option
@click.option(
    "--scheduler", metavar="ADDRESS", help="Parse on a Dask cluster, into the folder of -o."
)
@records.input_options
@parser_options
def parse(
    inputs: tuple[str, ...],
    output: str | None,
    output_format: str | None,
    gold: str | None,
    scheduler: str | None,
    reading: Reading,
    **options: Any,
) -> None:
    """Find who answers whom in threads and chat logs, the relations in dialogues, or the trees of
    sentences and documents.

    An INPUT is a file, a folder, or - for standard input, plain or compressed.
    """
    job, summary = Job.of(options, reading.encoding), Summary()
    if scheduler:
        from grammar_parsers.cli.cluster import parse_on_cluster
        from grammar_parsers.cli.shards import Shards

        if gold or options["jobs"] > 1:
            raise click.UsageError("--gold and -j do not go with --scheduler.")
        shards = Shards(output, output_format, inputs)
        parse_on_cluster(scheduler, job, job.with_logs(job.read(inputs, reading)), shards, summary)
    else:
        writer = Writer(output, output_format, inputs)
        if gold and writer.destination.format != "html":
            raise click.UsageError("--gold marks a page. Name one, as in -o page.html.")
        writer.destination.gold = read_gold(gold, inputs, output, reading)
        results = job.parse(job.read(inputs, reading), writer.destination.format in (None, "jsonl"))
        writer.write_all(
            summary.counting(results if writer.on_terminal else progress(results, "parsed"))
        )
    for line in summary.lines():
        say(line)
