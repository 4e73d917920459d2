"""The `evaluate` command."""

import json
from typing import Any

import click

from grammar_parsers.cli.console import Command, progress
from grammar_parsers.cli.options import (
    for_documents,
    for_sentences,
    input_options,
    one_standard_input,
)
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.metrics.document_scores import LABELS
from grammar_parsers.pipeline import scoring
from grammar_parsers.pipeline.options import Options


@click.command(cls=Command)
@click.argument("gold")
@click.argument("predicted", required=False)
@click.option("-m", "--model", metavar="MODEL", help="The model to try, with no PREDICTED.")
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@for_sentences("-p", "--parameters", metavar="FILE", help="An EVALB parameter file.")
@for_documents(
    "--against", metavar="OTHER", help="Test the difference from another output. Also dialogues."
)
@for_documents("--labels", type=click.Choice(LABELS), help="The relation set; coarse by default.")
@input_options
def evaluate(
    gold: str, predicted: str | None, as_json: bool, reading: Reading, **given: Any
) -> None:
    """Score the PREDICTED structures against the GOLD ones.

    With GOLD alone, hide the links that its threads or chat logs record, predict them, and compare
    the model with the best simple rule.
    """
    one_standard_input(gold, predicted, given["against"])
    scores, table = scoring.evaluate(gold, predicted, reading, Options.of(**given), progress)
    click.echo(json.dumps(scores, indent=2) if as_json else table)
