"""The `evaluate` command."""

import json

import click

from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, progress
from grammar_parsers.formats.evalb_parameters import read_parameters
from grammar_parsers.metrics.sentence_scores import score_sentences
from grammar_parsers.metrics.thread_scores import score_threads
from grammar_parsers.report.score_tables import chat_table, sentence_table, thread_table


@click.command(cls=Command)
@click.argument("gold")
@click.argument("predicted")
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@click.option("-p", "--parameters", metavar="FILE", help="An EVALB parameter file, for sentences.")
@records.input_options
def evaluate(
    gold: str,
    predicted: str,
    as_json: bool,
    parameters: str | None,
    input_format: str | None,
    encoding: str | None,
) -> None:
    """Score the PREDICTED structures against the GOLD ones."""
    if gold == predicted == "-":
        raise click.UsageError("only one of GOLD and PREDICTED can be standard input.")
    kind, right = records.of_one_kind(records.read_all([gold], input_format, encoding))
    found = records.read_all([predicted], None, None)
    if parameters and kind != "sentences":
        raise click.UsageError("--parameters is for sentences.")
    if kind == "sentences":
        rules = read_parameters(parameters) if parameters else None
        scores = score_sentences(progress(right, "scored"), records.of_kind(kind, found), rules)
        table = sentence_table
    elif kind == "chat":
        from grammar_parsers.metrics.disentanglement import score_logs

        scores, table = score_logs(right, found), chat_table
    else:
        scores = score_threads(progress(right, "scored"), records.of_kind(kind, found))
        table = thread_table
    click.echo(json.dumps(scores, indent=2) if as_json else table(scores))
