"""The `evaluate` command."""

import json

import click

from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, progress
from grammar_parsers.metrics.thread_scores import score_threads
from grammar_parsers.report.score_tables import thread_table


@click.command(cls=Command)
@click.argument("gold")
@click.argument("predicted")
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@records.input_options
def evaluate(
    gold: str, predicted: str, as_json: bool, input_format: str | None, encoding: str | None
) -> None:
    """Score the PREDICTED structures against the GOLD ones."""
    if gold == predicted == "-":
        raise click.UsageError("only one of GOLD and PREDICTED can be standard input.")
    scores = score_threads(
        progress(records.read_all([gold], input_format, encoding), "threads scored"),
        records.read_all([predicted], None, None),
    )
    click.echo(json.dumps(scores, indent=2) if as_json else thread_table(scores))
