"""The `parse` command."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby
from typing import Any

import click

from grammar_parsers import models
from grammar_parsers.cli import records
from grammar_parsers.cli.console import Command, counted, progress, say
from grammar_parsers.cli.workers import map_in_order
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import ThreadParse
from grammar_parsers.threads.baselines import BASELINES, BaselineParser


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("-m", "--model", metavar="MODEL", help="A model file made by train.")
@click.option(
    "--formalism", type=click.Choice(["plcfrs", "pcfg"]), help="pcfg gives projective trees."
)
@click.option("--baseline", type=click.Choice(list(BASELINES)), help="A baseline, and no model.")
@records.output_options
@records.input_options
@click.option("--exact", is_flag=True, help="Turn pruning off.")
@click.option("--nbest", metavar="K", type=click.IntRange(1, 10**6), help="Give the K best trees.")
@click.option("--ignore-links", is_flag=True, help="Predict every link, recorded or not.")
@click.option("-j", "--jobs", metavar="N", type=click.IntRange(1), default=1, help="Processes.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="For rand and clus.")
@click.option("--embeddings", metavar="NAME", help="Where the model's embeddings are, if moved.")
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
    embeddings: str | None,
) -> None:
    """Find who answers whom in each thread or chat log.

    An INPUT is a file, a folder, or - for standard input, plain or compressed.
    """
    if sum(choice is not None for choice in (model, formalism, baseline)) > 1:
        raise click.UsageError("give only one of --model, --formalism and --baseline.")
    if baseline and (exact or nbest):
        raise click.UsageError("--exact and --nbest need a model: a baseline does no search.")
    output_format = records.choose_format(output, output_format)
    choice = _Choice(
        model and models.load(model), formalism, baseline, embeddings, exact, nbest, seed
    )
    found = records.read_all(inputs, input_format, encoding, ignore_links)
    results: Iterable[ThreadParse] = choice.parse_all(found, jobs)
    if not records.shows_on_terminal(output):
        results = progress(results, "threads parsed")
    tally: Counter[str] = Counter()
    records.write_all(_tallied(results, tally), output, output_format)
    summary = f"Parsed {counted(tally['threads'], 'thread')}: "
    summary += f"{counted(tally['predicted'], 'link')} predicted, {tally['recorded']:,} recorded."
    if tally["searched"]:
        summary += f" Proved best: {tally['exact']:,}. Fallback trees: {tally['fallback']:,}"
        summary += f" ({tally['fallback'] / tally['threads']:.1%})."
    say(summary)


@dataclass(frozen=True, slots=True)
class _Choice:
    """The options that decide how a record is parsed, once its kind is known."""

    model: Any
    formalism: str | None
    baseline: str | None
    embeddings: str | None
    exact: bool
    nbest: int | None
    seed: int

    def parse_all(self, found: Iterable[Any], jobs: int) -> Iterator[ThreadParse]:
        for kind, group in groupby(found, records.kind_of):
            first = next(group)
            if self.model and self.model.kind != kind:
                raise InputError(
                    f"{first.place}: the model is for {self.model.kind}, and this is {kind}."
                    " Leave out -m, or train a model on this kind of input."
                )
            group = chain([first], group)
            if kind == "chat":
                yield from self._parse_logs(first, group)
            else:
                yield from map_in_order(self._thread_parser(), group, jobs)

    def _parser(self, kind: str) -> Any:
        parser = self.model or models.packaged(kind)
        if self.embeddings:
            if not parser.embeddings:
                raise click.UsageError("--embeddings needs a model that was trained with them.")
            embedder = replace(parser.model_.embedder, source=self.embeddings)
            parser.model_ = replace(parser.model_, embedder=embedder)
        return parser

    def _thread_parser(self) -> Callable[[Any], ThreadParse]:
        if self.baseline:
            return BaselineParser(self.baseline, self.seed).parse
        parser = self._parser("threads")
        parser.set_params(exact=self.exact, formalism=self.formalism or parser.formalism)
        return partial(parser.parse, nbest=self.nbest)

    def _parse_logs(self, first: ChatLog, logs: Iterable[ChatLog]) -> Iterator[ThreadParse]:
        if self.baseline or self.exact or self.nbest or self.formalism == "pcfg":
            raise click.UsageError(
                f"{first.place} is a chat log, and --baseline, --exact, --nbest and pcfg are for"
                " threads. Leave them out."
            )
        say(f"Reading {first.place} as a chat log.")
        parser = self._parser("chat")
        for log in logs:
            yield from parser.parse(log)


def _tallied(results: Iterable[ThreadParse], tally: Counter[str]) -> Iterator[ThreadParse]:
    for result in results:
        searched = result.logprob is not None or result.fallback
        tally.update(threads=1, exact=result.exact, fallback=result.fallback, searched=searched)
        tally.update(str(post.link) for post in result.thread.posts)
        yield result
