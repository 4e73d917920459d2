"""The `parse` command."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import click

from grammar_parsers import models
from grammar_parsers.cli import records
from grammar_parsers.cli.choice import Choice
from grammar_parsers.cli.console import Command, counted, progress, say
from grammar_parsers.cli.writers import Writer, output_options
from grammar_parsers.structures.thread import ThreadParse
from grammar_parsers.threads.baselines import BASELINES


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("-m", "--model", metavar="MODEL", help="A model file made by train.")
@click.option(
    "--formalism", type=click.Choice(["plcfrs", "pcfg"]), help="pcfg gives projective threads."
)
@click.option(
    "--grammar", metavar="FILE", help="An NLTK PCFG or rule counts, to parse sentences with."
)
@click.option("--baseline", type=click.Choice(list(BASELINES)), help="A baseline for threads.")
@output_options
@records.input_options
@click.option("--exact", is_flag=True, help="Turn pruning off.")
@click.option("--nbest", metavar="K", type=click.IntRange(1, 10**6), help="Give the K best trees.")
@click.option("--ignore-links", is_flag=True, help="Predict every link, recorded or not.")
@click.option("--ignore-tags", is_flag=True, help="Parse sentences from their words alone.")
@click.option("-j", "--jobs", metavar="N", type=click.IntRange(1), default=1, help="Processes.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="For rand and clus.")
@click.option("--embeddings", metavar="NAME", help="Where the model's embeddings are, if moved.")
def parse(
    inputs: tuple[str, ...],
    model: str | None,
    grammar: str | None,
    output: str | None,
    output_format: str | None,
    input_format: str | None,
    encoding: str | None,
    ignore_links: bool,
    **options: Any,
) -> None:
    """Find who answers whom in threads and chat logs, or the trees of sentences.

    An INPUT is a file, a folder, or - for standard input, plain or compressed.
    """
    if (
        sum(one is not None for one in (model, grammar, options["formalism"], options["baseline"]))
        > 1
    ):
        raise click.UsageError("give only one of --model, --formalism, --grammar and --baseline.")
    if options["baseline"] and (options["exact"] or options["nbest"]):
        raise click.UsageError("--exact and --nbest need a model: a baseline does no search.")
    writer = Writer(output, output_format)
    parser = models.load(model) if model else None
    if grammar:
        from grammar_parsers.sentences.given_grammar import GrammarParser

        parser = GrammarParser(grammar, encoding=encoding)
    plain_text = parser and {"sentences": "tokens", "chat": "irc"}.get(parser.kind)
    found = records.read_all(inputs, input_format, encoding, ignore_links, plain_text)
    results: Iterable[Any] = Choice(parser, **options).parse_all(found)
    tally: Counter[str] = Counter()
    writer.write_all(
        _tallied(results if writer.on_terminal else progress(results, "parsed"), tally)
    )
    say(_summary(tally))


def _tallied(results: Iterable[Any], tally: Counter[str]) -> Iterator[Any]:
    for result in results:
        searched = result.logprob is not None or result.fallback
        tally.update(records=1, exact=result.exact, fallback=result.fallback, searched=searched)
        if isinstance(result, ThreadParse):
            tally.update(str(post.link) for post in result.thread.posts)
        yield result


def _summary(tally: Counter[str]) -> str:
    summary = f"Parsed {counted(tally['records'], 'thread' if tally['start'] else 'sentence')}"
    if tally["start"]:
        summary += (
            f": {counted(tally['predicted'], 'link')} predicted, {tally['recorded']:,} recorded"
        )
    if tally["searched"]:
        summary += f". Proved best: {tally['exact']:,}. Fallback trees: {tally['fallback']:,}"
        summary += f" ({tally['fallback'] / tally['records']:.1%})"
    return summary + "."
