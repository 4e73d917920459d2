"""The `parse` command."""

from dataclasses import replace
from typing import Any

import click

from grammar_parsers.cli.console import Command, progress, say
from grammar_parsers.cli.options import (
    for_scale,
    gold_option,
    input_options,
    mark_gold,
    output_options,
    parser_options,
)
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.pipeline.counts import Counts
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.outputs import Output
from grammar_parsers.pipeline.parallel.block_workers import parse_inputs


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@output_options
@for_scale("--scheduler", metavar="ADDRESS", help="Parse with Dask, into the folder of -o.")
@input_options
@parser_options
@gold_option
def parse(
    inputs: tuple[str, ...],
    output: str | None,
    output_format: str | None,
    max_words: int | None,
    gold: str | None,
    scheduler: str | None,
    reading: Reading,
    **given: Any,
) -> None:
    """Find who answers whom in threads and chat logs, the relations in dialogues, or the trees of
    sentences and documents.

    An INPUT is a file, a folder, or - for standard input, plain or compressed.
    """
    options, counts = Options.of(**given).loaded(reading.encoding), Counts()
    if scheduler:
        from grammar_parsers.pipeline.parallel.cluster.client import parse_on_cluster

        if gold or max_words or options.jobs > 1:
            raise click.UsageError("--gold, --max-words and -j do not go with --scheduler.")
        options = replace(options, with_alternatives=False)
        counts = parse_on_cluster(
            scheduler, inputs, output, output_format, reading, options, progress
        )
    else:
        to = Output(output, output_format, inputs)
        to.limit(max_words)
        mark_gold(to, gold, inputs, reading)
        format = to.destination.format
        options = replace(
            options, as_lines=format in (None, "jsonl"), with_alternatives=format == "html"
        )
        results = parse_inputs(inputs, reading, options)
        counted = counts.counting(results if to.on_terminal else progress(results, "parsed"))
        to.write_all(counted, options.parser)
    for line in counts.lines():
        say(line)
