"""The `parse` command."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from typing import Any

import click

from grammar_parsers import models
from grammar_parsers.cli import records
from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.console import Command, counted, progress, say
from grammar_parsers.cli.kinds import (
    BASELINES,
    FORMALISMS,
    KINDS,
    check_options,
    kind_of,
    kinds_for,
)
from grammar_parsers.cli.kinds.dialogues import DECODERS
from grammar_parsers.cli.kinds.documents import SETTINGS, document_options
from grammar_parsers.cli.kinds.kind import Kind, Options
from grammar_parsers.cli.writers import Writer, output_options
from grammar_parsers.formats.source import Reading
from grammar_parsers.structures.errors import InputError


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("-m", "--model", metavar="MODEL", help="A model file made by train.")
@click.option(
    "--formalism",
    type=click.Choice(FORMALISMS),
    help="plcfrs or pcfg for threads; mst or collins for dialogues; crf or rules for documents.",
)
@click.option(
    "--grammar", metavar="FILE", help="An NLTK PCFG or rule counts, to parse sentences with."
)
@click.option(
    "--baseline",
    type=click.Choice(BASELINES),
    help="last and mood are for dialogues, the rest for threads.",
)
@click.option("--decoder", type=click.Choice(DECODERS), help="How mst chooses its links.")
@output_options
@records.input_options
@click.option("--exact", is_flag=True, help="Turn pruning off.")
@click.option("--nbest", metavar="K", type=click.IntRange(1, 10**6), help="Give the K best trees.")
@click.option("--ignore-links", is_flag=True, help="Predict every link, recorded or not.")
@click.option("--ignore-tags", is_flag=True, help="Parse from the words alone.")
@click.option("-j", "--jobs", metavar="N", type=click.IntRange(1), default=1, help="Processes.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="For rand and clus.")
@click.option("--embeddings", metavar="NAME", help="Where the model's embeddings are, if moved.")
@document_options
def parse(
    inputs: tuple[str, ...],
    model: str | None,
    grammar: str | None,
    output: str | None,
    output_format: str | None,
    reading: Reading,
    ignore_links: bool,
    **options: Any,
) -> None:
    """Find who answers whom in threads and chat logs, the relations in dialogues, or the trees of
    sentences and documents.

    An INPUT is a file, a folder, or - for standard input, plain or compressed.
    """
    # One model for dialogues or documents can serve both of their formalisms.
    shared = (*KINDS["dialogues"].formalisms, *KINDS["documents"].formalisms)
    is_chosen_in_model = model and options["formalism"] in shared
    named = (
        model,
        grammar,
        None if is_chosen_in_model else options["formalism"],
        options["baseline"],
    )
    if sum(one is not None for one in named) > 1:
        raise click.UsageError("give only one of --model, --formalism, --grammar and --baseline.")
    if options["baseline"] and (options["exact"] or options["nbest"]):
        raise click.UsageError("--exact and --nbest need a model: a baseline does no search.")
    writer = Writer(output, output_format, inputs, keeps_inputs=True)
    parser = models.load(model, embeddings=options["embeddings"]) if model else None
    if grammar:
        from grammar_parsers.sentences.given_grammar import GrammarParser

        parser = GrammarParser(grammar, encoding=reading.encoding)
    suited = [KINDS[parser.kind]] if parser else kinds_for(options)
    plain_text = suited[0].plain_text if len(suited) == 1 else None
    found = records.read_all(inputs, reading, ignore_links, plain_text)
    results: Iterable[Any] = _parse_all(found, parser, options)
    tallies: dict[str, Counter[Any]] = defaultdict(Counter)
    writer.write_all(
        _tallied(results if writer.on_terminal else progress(results, "parsed"), tallies)
    )
    for name, tally in tallies.items():
        say(_summary(KINDS[name], tally))
    if not tallies:
        say("The input holds nothing to parse.")


def _parse_all(found: Iterable[Any], parser: Any, options: Options) -> Iterator[Any]:
    for kind, run in groupby(found, kind_of):
        first = next(run)
        if parser and parser.kind != kind.name:
            raise InputError(
                f"{first.place}: the model is for {parser.kind}, and this is {kind.name}."
                " Use a model for this kind of input, or name the format with --from."
            )
        check_options(kind, options)
        shared = {name: value for name, value in options.items() if name not in SETTINGS}
        choice = Choice(parser, settings={name: options[name] for name in SETTINGS}, **shared)
        yield from kind.parse(choice, first, chain([first], run))  # noqa: B031


def _tallied(results: Iterable[Any], tallies: dict[str, Counter[Any]]) -> Iterator[Any]:
    for result in results:
        tally = tallies[(kind := kind_of(result)).name]
        searched = result.logprob is not None or result.fallback
        tally.update(records=1, exact=result.exact, fallback=result.fallback, searched=searched)
        tally.update(kind.links(result))
        yield result


def _summary(kind: Kind, tally: Counter[Any]) -> str:
    summary = f"Parsed {counted(tally['records'], kind.noun)}"
    if kind.link_noun:
        summary += f": {counted(tally['predicted'], kind.link_noun)} predicted,"
        summary += f" {tally['recorded']:,} recorded"
    if tally["searched"]:
        summary += f". Proved best: {tally['exact']:,}. Fallback trees: {tally['fallback']:,}"
        summary += f" ({tally['fallback'] / tally['records']:.1%})"
    return summary + "."
