"""Chat logs at the command line. They come out as threads."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import click

from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.console import say
from grammar_parsers.cli.kinds.kind import Kind, Options, given
from grammar_parsers.converters.chat import recorded_threads
from grammar_parsers.report.score_tables import chat_table
from grammar_parsers.structures.chat import ChatLog


def _parse(choice: Choice, first: ChatLog, logs: Iterable[ChatLog]) -> Iterator[Any]:
    if choice.exact:
        raise click.UsageError(f"{first.place} is a chat log, and --exact is not for those.")
    say(f"Reading {first.place} as a chat log.")
    return chain.from_iterable(map(choice.parser_for("chat").parse, logs))


def _parameters(options: Options) -> dict[str, Any]:
    if options["preset"]:
        raise click.UsageError("a chat log has no preset.")
    return given(options, "embeddings")


def _score(gold: Iterable[ChatLog], predicted: Iterable[Any], options: Options) -> dict[str, Any]:
    from grammar_parsers.metrics.disentanglement import score_logs

    return score_logs(gold, predicted)


KIND = Kind(
    name="chat",
    noun="log",
    types=(ChatLog,),
    formalisms=("plcfrs",),
    options=("embeddings",),
    plain_text="chat",
    parse=_parse,
    parameters=_parameters,
    score=_score,
    table=chat_table,
    parsed_as="threads",
    convert=lambda log, options: recorded_threads(log),
)
