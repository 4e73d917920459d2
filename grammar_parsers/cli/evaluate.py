"""The `evaluate` command."""

import json
from collections.abc import Iterable
from itertools import chain
from typing import Any

import click

from grammar_parsers import models
from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, progress
from grammar_parsers.cli.kinds import check_options
from grammar_parsers.cli.kinds.kind import given, refuse
from grammar_parsers.converters.chat import log_name
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.threads.chats.logs import as_logs
from grammar_parsers.metrics.attachment import Attachment, is_scorable
from grammar_parsers.metrics.document_scores import LABELS
from grammar_parsers.report.score_tables import comparison_table, hidden_links_table
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread


@click.command(cls=Command)
@click.argument("gold")
@click.argument("predicted", required=False)
@click.option("-m", "--model", metavar="MODEL", help="The model to try, with no PREDICTED.")
@click.option("--json", "as_json", is_flag=True, help="Print the scores as JSON.")
@click.option("-p", "--parameters", metavar="FILE", help="An EVALB parameter file, for sentences.")
@click.option("--against", metavar="OTHER", help="Test the difference from another output.")
@click.option("--labels", type=click.Choice(LABELS), help="For documents; coarse by default.")
@records.input_options
def evaluate(
    gold: str,
    predicted: str | None,
    model: str | None,
    as_json: bool,
    reading: Reading,
    **options: Any,
) -> None:
    """Score the PREDICTED structures against the GOLD ones.

    With GOLD alone, hide the links that its threads or chat logs record, predict them, and compare
    the model with the best simple rule.
    """
    if predicted is None:
        refuse(options, options, "needs PREDICTED, the output of parse")
        scores = _hidden_links(gold, models.load(model) if model else None, reading)
        click.echo(json.dumps(scores, indent=2) if as_json else hidden_links_table(scores))
        return
    if model:
        raise click.UsageError("give either PREDICTED or a --model to predict with.")
    against = options["against"]
    if [gold, predicted, against].count("-") > 1:
        raise click.UsageError("only one of the inputs can be standard input.")
    right: Iterable[Any]
    kind, right = records.of_one_kind(records.read_all([gold], reading))
    check_options(kind, options)
    found: Iterable[Any] = records.read_all([predicted], Reading())
    if kind.name == "threads":
        found = chain([guess := next(iter(found))], found)
        if _is_from_chat_parser(guess):
            kind, right = records.of_one_kind(as_logs(right, marked=True))

    def of_output(found: Iterable[Any]) -> Iterable[Any]:
        return found if kind.parsed_as else records.of_kind(kind, found)

    found = of_output(found)
    if against:
        right, found = list(right), list(found)
    scores = kind.score(progress(right, "scored"), found, options)
    text = kind.table(scores)
    if against and kind.counts:
        from grammar_parsers.metrics.significance import compare

        labels = given(options, "labels")
        other = of_output(records.read_all([against], Reading()))
        ours, theirs = (kind.counts(right, one, **labels) for one in (found, other))
        scores["against"] = {name: compare(ours[name], theirs[name]) for name in ours}
        text += f"\n\n{comparison_table(scores['against'])}"
    click.echo(json.dumps(scores, indent=2) if as_json else text)


def _is_from_chat_parser(record: Any) -> bool:
    """A thread parser may have been given a log's conversations too. It gives each a logprob."""
    is_parsed = isinstance(record, Thread) and log_name(record) and record.posts[0].link
    return bool(is_parsed) and record.extra.get("logprob") is None


def _hidden_links(path: str, parser: Any, reading: Reading) -> dict[str, Any]:
    found = records.with_logs(records.read_all([path], reading), parser, {})
    kind, found = records.of_one_kind(found)
    if kind.name not in ("threads", "chat"):
        raise click.UsageError(
            f"{path} holds {kind.name}. Parse it, and name the output after it as PREDICTED."
        )
    parser = records.parser_of_kind(kind, parser, path)
    tally = Attachment()
    for record in filter(is_scorable, progress(found, "scored")):
        parsed = parser.parse(record, ignore_links=True)
        tally.add(record, (one.thread for one in (parsed if kind.parsed_as else [parsed])))
    if not (scores := tally.scores()):
        raise InputError(
            f"{path}: it records no links, so there are none to hide. Parse it, and set the link"
            ' of some posts that you have checked to "recorded".'
        )
    return scores
