"""Decides how `parse` treats each record, once its kind is known."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby
from typing import Any

import click

from grammar_parsers import models
from grammar_parsers.cli.console import say
from grammar_parsers.cli.records import kind_of
from grammar_parsers.cli.workers import map_in_order
from grammar_parsers.sentences.results import as_sentence
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.threads.baselines import BaselineParser


@dataclass(frozen=True, slots=True)
class Choice:
    """`parser` is the one that the user named, if any. The other fields are the command's
    options."""

    parser: Any
    formalism: str | None
    baseline: str | None
    embeddings: str | None
    exact: bool
    nbest: int | None
    ignore_tags: bool
    jobs: int
    seed: int

    def parse_all(self, found: Iterable[Any]) -> Iterator[Any]:
        methods: dict[str, Any] = {
            "threads": self._threads,
            "chat": self._logs,
            "sentences": self._sentences,
        }
        for kind, group in groupby(found, kind_of):
            first = next(group)
            if self.parser and self.parser.kind != kind:
                raise InputError(
                    f"{first.place}: the model is for {self.parser.kind}, and this is {kind}."
                    " Use a model for this kind of input, or name the format with --from."
                )
            yield from methods[kind](first, chain([first], group))  # noqa: B031

    def _parser(self, kind: str) -> Any:
        parser = self.parser or models.packaged(kind)
        if self.embeddings:
            if not getattr(parser, "embeddings", None):
                raise click.UsageError("--embeddings needs a model that was trained with them.")
            embedder = replace(parser.model_.embedder, source=self.embeddings)
            parser.model_ = replace(parser.model_, embedder=embedder)
        if self.exact:
            parser.exact = True
        return parser

    def _threads(self, first: Any, threads: Iterable[Any]) -> Iterator[Any]:
        if self.baseline:
            return map_in_order(BaselineParser(self.baseline, self.seed).parse, threads, self.jobs)
        parser = self._parser("threads")
        parser.set_params(formalism=self.formalism or parser.formalism)
        return map_in_order(partial(parser.parse, nbest=self.nbest), threads, self.jobs)

    def _logs(self, first: ChatLog, logs: Iterable[ChatLog]) -> Iterator[Any]:
        if self.baseline or self.exact or self.nbest or self.formalism == "pcfg":
            raise click.UsageError(
                f"{first.place} is a chat log, and --baseline, --exact, --nbest and pcfg are for"
                " threads. Leave them out."
            )
        say(f"Reading {first.place} as a chat log.")
        return chain.from_iterable(map(self._parser("chat").parse, logs))

    def _sentences(self, first: Sentence, sentences: Iterable[Sentence]) -> Iterator[Any]:
        if self.parser is None:
            raise InputError(
                f"{first.place}: no model for sentences is packaged. Train one on a treebank and"
                " pass it with -m, or pass --grammar."
            )
        if first.format == "tokens":
            say("Reading plain text as one tokenised sentence a line.")
        parser = self._parser("sentences")
        if self.ignore_tags:
            sentences = map(_without_tags, sentences)
        for result in map_in_order(partial(parser.parse, nbest=self.nbest), sentences, self.jobs):
            is_given = result.fallback and hasattr(parser, "unknown_tokens")
            if is_given and (unknown := parser.unknown_tokens(result.sentence)):
                warn(f'{result.sentence.place}: no parse, as the grammar lacks "{unknown[0]}".')
            yield result


def _without_tags(sentence: Sentence) -> Sentence:
    """Traces go first, since only their tags tell them from words."""
    return replace(as_sentence(sentence), tags=None)
