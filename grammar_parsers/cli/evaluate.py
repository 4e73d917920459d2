"""The `evaluate` command."""

import json
from collections.abc import Iterable
from typing import Any

import click

from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, progress
from grammar_parsers.cli.kinds import check_options
from grammar_parsers.cli.kinds.kind import given
from grammar_parsers.formats.source import Reading
from grammar_parsers.metrics.document_scores import LABELS
from grammar_parsers.report.score_tables import comparison_table


@click.command(cls=Command)
@click.argument("gold")
@click.argument("predicted")
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@click.option("-p", "--parameters", metavar="FILE", help="An EVALB parameter file, for sentences.")
@click.option("--against", metavar="OTHER", help="Test the difference from another output.")
@click.option("--labels", type=click.Choice(LABELS), help="For documents; coarse by default.")
@records.input_options
def evaluate(
    gold: str,
    predicted: str,
    as_json: bool,
    reading: Reading,
    **options: Any,
) -> None:
    """Score the PREDICTED structures against the GOLD ones."""
    against = options["against"]
    if [gold, predicted, against].count("-") > 1:
        raise click.UsageError("only one of the inputs can be standard input.")
    right: Iterable[Any]
    kind, right = records.of_one_kind(records.read_all([gold], reading))
    check_options(kind, options)

    def read_output(path: str) -> Iterable[Any]:
        found = records.read_all([path], Reading())
        return found if kind.parsed_as else records.of_kind(kind, found)

    found = read_output(predicted)
    if against:
        right, found = list(right), list(found)
    scores = kind.score(progress(right, "scored"), found, options)
    text = kind.table(scores)
    if against and kind.counts:
        from grammar_parsers.metrics.significance import compare

        labels = given(options, "labels")
        ours, theirs = (kind.counts(right, one, **labels) for one in (found, read_output(against)))
        scores["against"] = {name: compare(ours[name], theirs[name]) for name in ours}
        text += f"\n\n{comparison_table(scores['against'])}"
    click.echo(json.dumps(scores, indent=2) if as_json else text)
