"""What `parse` and `report` share: the options that choose a parser, and running it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import Any

import click

from grammar_parsers import models
from grammar_parsers.cli import records
from grammar_parsers.cli.choice import Choice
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
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.report.terminal.threads import counted

_OPTIONS = (
    click.option("-m", "--model", metavar="MODEL", help="A model file made by train."),
    click.option(
        "--formalism",
        type=click.Choice(FORMALISMS),
        help="Threads: plcfrs or pcfg. Dialogues: mst or collins. Documents: crf or rules.",
    ),
    click.option(
        "--grammar", metavar="FILE", help="An NLTK PCFG or rule counts, to parse sentences with."
    ),
    click.option(
        "--baseline",
        type=click.Choice(BASELINES),
        help="last and mood are for dialogues, the rest for threads.",
    ),
    click.option("--decoder", type=click.Choice(DECODERS), help="How mst chooses its links."),
    click.option("--exact", is_flag=True, help="Turn pruning off."),
    click.option(
        "--nbest", metavar="K", type=click.IntRange(1, 10**6), help="Give the K best trees."
    ),
    click.option("--ignore-links", is_flag=True, help="Predict every link, recorded or not."),
    click.option("--ignore-tags", is_flag=True, help="Parse from the words alone."),
    click.option("-j", "--jobs", metavar="N", type=click.IntRange(1), default=1, help="Processes."),
    click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="For rand and clus."),
    click.option(
        "--embeddings", metavar="NAME", help="Where the model's embeddings are, if moved."
    ),
    document_options,
)
_NOT_FOR_PARSERS = ("model", "grammar", "ignore_links", *SETTINGS)


def parser_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@dataclass(frozen=True, slots=True)
class Job:
    """The values of `parser_options`, and the parser that they name, if any."""

    parser: Any
    options: Options

    @classmethod
    def of(cls, options: Options, encoding: str | None) -> "Job":
        model, grammar, baseline = options["model"], options["grammar"], options["baseline"]
        # One model for dialogues or documents can serve both of their formalisms.
        shared = (*KINDS["dialogues"].formalisms, *KINDS["documents"].formalisms)
        formalism = None if model and options["formalism"] in shared else options["formalism"]
        if sum(one is not None for one in (model, grammar, formalism, baseline)) > 1:
            raise click.UsageError(
                "give only one of --model, --formalism, --grammar and --baseline."
            )
        if baseline and (options["exact"] or options["nbest"]):
            raise click.UsageError("--exact and --nbest need a model: a baseline does no search.")
        if grammar:
            from grammar_parsers.sentences.given_grammar import GrammarParser

            return cls(GrammarParser(grammar, encoding=encoding), options)
        return cls(models.load(model, embeddings=options["embeddings"]) if model else None, options)

    def read(self, inputs: Sequence[str], reading: Reading) -> Iterator[Any]:
        """Plain text is read as what the parser parses."""
        suited = [KINDS[self.parser.kind]] if self.parser else kinds_for(self.options)
        plain_text = suited[0].plain_text if len(suited) == 1 else None
        return records.read_all(inputs, reading, self.options["ignore_links"], plain_text)

    def with_logs(self, found: Iterable[Any]) -> Iterator[Any]:
        return records.with_logs(found, self.parser, self.options)

    def parse(self, found: Iterable[Any], as_lines: bool = False) -> Iterator[Any]:
        options = self.options
        shared = {name: value for name, value in options.items() if name not in _NOT_FOR_PARSERS}
        settings = {name: options[name] for name in SETTINGS}
        choice = Choice(self.parser, settings=settings, as_lines=as_lines, **shared)
        for kind, run in groupby(self.with_logs(found), kind_of):
            self.check(kind, first := next(run))
            yield from kind.parse(choice, first, chain([first], run))  # noqa: B031

    def check(self, kind: Kind, record: Any) -> None:
        if self.parser:
            records.parser_of_kind(kind, self.parser, record.place)
        check_options(kind, self.options)


@dataclass(slots=True)
class Summary:
    """Counts of the results, for each kind."""

    counts: dict[str, Counter[Any]] = field(default_factory=lambda: defaultdict(Counter))

    def counting(self, results: Iterable[Any]) -> Iterator[Any]:
        for result in results:
            tally = self.counts[(kind := kind_of(result)).name]
            tally["records"] += 1
            tally["exact"] += result.exact
            tally["fallback"] += result.fallback
            tally["searched"] += result.logprob is not None or result.fallback
            for link in kind.links(result):
                tally[link] += 1
            yield result

    def add(self, other: "Summary") -> None:
        for name, tally in other.counts.items():
            self.counts[name].update(tally)

    def lines(self) -> Iterator[str]:
        for name, tally in self.counts.items():
            kind = KINDS[name]
            line = f"Parsed {counted(tally['records'], kind.noun)}"
            if kind.link_noun:
                line += f": {counted(tally['predicted'], kind.link_noun)} predicted,"
                line += f" {tally['recorded']:,} recorded"
            if tally["searched"]:
                line += f". Proved best: {tally['exact']:,}. Fallback trees: {tally['fallback']:,}"
                line += f" ({tally['fallback'] / tally['records']:.1%})"
            yield line + "."
