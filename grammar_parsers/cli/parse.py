"""The `parse` command."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import click

from grammar_parsers import models
from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, counted, progress, say
from grammar_parsers.cli.workers import map_in_order
from grammar_parsers.structures.thread import ThreadParse
from grammar_parsers.threads.baselines import BASELINES, BaselineParser


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("-m", "--model", metavar="MODEL", help="A model file made by train.")
@click.option(
    "--formalism", type=click.Choice(["plcfrs", "pcfg"]), help="Which packaged model to use."
)
@click.option("--baseline", type=click.Choice(list(BASELINES)), help="A baseline, and no model.")
@records.output_options
@records.input_options
@click.option("--exact", is_flag=True, help="Turn pruning off.")
@click.option("--nbest", metavar="K", type=click.IntRange(1, 10**6), help="Give the K best trees.")
@click.option("--ignore-links", is_flag=True, help="Predict every link, recorded or not.")
@click.option("-j", "--jobs", metavar="N", type=click.IntRange(1), default=1, help="Processes.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="For rand and clus.")
def parse(
    inputs: tuple[str, ...],
    model: str | None,
    formalism: str | None,
    baseline: str | None,
    output: str | None,
    output_format: str | None,
    input_format: str | None,
    encoding: str | None,
    exact: bool,
    nbest: int | None,
    ignore_links: bool,
    jobs: int,
    seed: int,
) -> None:
    """Find who answers whom in each thread.

    An INPUT is a file, a folder, or - for standard input, plain or compressed.
    """
    if sum(choice is not None for choice in (model, formalism, baseline)) > 1:
        raise click.UsageError("give only one of --model, --formalism and --baseline.")
    if baseline and (exact or nbest):
        raise click.UsageError("--exact and --nbest need a model: a baseline does no search.")
    output_format = records.choose_format(output, output_format)
    parse_one: Callable[[Any], ThreadParse]
    if baseline:
        parse_one = BaselineParser(baseline, seed).parse
    else:
        parser = models.load(model) if model else models.packaged(formalism or "plcfrs")
        parse_one = partial(parser.set_params(exact=exact).parse, nbest=nbest)
    threads = records.read_all(inputs, input_format, encoding, ignore_links)
    results: Iterable[ThreadParse] = map_in_order(parse_one, threads, jobs)
    if not records.shows_on_terminal(output):
        results = progress(results, "threads parsed")
    tally: Counter[str] = Counter()
    records.write_all(_tallied(results, tally), output, output_format)
    summary = f"Parsed {counted(tally['threads'], 'thread')}: "
    summary += f"{counted(tally['predicted'], 'link')} predicted, {tally['recorded']:,} recorded."
    if not baseline:
        summary += f" Proved best: {tally['exact']:,}. Fallback trees: {tally['fallback']:,}"
        summary += f" ({tally['fallback'] / tally['threads']:.1%})."
    say(summary)


def _tallied(results: Iterable[ThreadParse], tally: Counter[str]) -> Iterator[ThreadParse]:
    for result in results:
        tally.update(threads=1, exact=result.exact, fallback=result.fallback)
        tally.update(str(post.link) for post in result.thread.posts)
        yield result
