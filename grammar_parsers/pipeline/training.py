"""Chooses the estimator for a corpus, and trains, adapts or cross-validates it."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from grammar_parsers import models
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.pipeline.inputs import items_of, of_kind, of_one_kind, with_logs
from grammar_parsers.pipeline.kinds import KINDS
from grammar_parsers.pipeline.kinds.documents import layered
from grammar_parsers.pipeline.options import Options
from grammar_parsers.structures.errors import InputError, UsageError, warn
from grammar_parsers.structures.progress import Progress


class Training:
    """`options.parser` is the model to adapt, if one is named."""

    def __init__(
        self, corpora: Sequence[str], reading: Reading, options: Options, progress: Progress
    ) -> None:
        self._reading, self._options, self._progress = reading, options, progress
        self._names = [_short_name(corpus) for corpus in corpora]
        self.kind, self._records = of_one_kind(
            with_logs(items_of(corpora, reading), options), options
        )
        if options.given("layers"):
            self._records = layered(self._records, options)

    def fit(self, dev: Sequence[str], checkpoint: str | None = None) -> Any:
        parser, kept = self._untrained(), {"checkpoint": checkpoint} if checkpoint else {}
        records = self._progress(self._records, "read")
        parser.fit(records, dev=self._held_out(dev, parser), progress=self._progress, **kept)
        parser.trained_on_["corpora"] = self._names
        return parser

    def adapt(self) -> Any:
        kind, options = self.kind, self._options
        if kind.name not in ("threads", "chat"):
            raise UsageError(
                f"--adapt is for threads and chat logs. Train on {kind.name} with --formalism."
            )
        parser = options.parser_for(kind.name)
        parser.set_params(seed=options.seed, **kind.parameters(options))
        parser.adapt(self._records, progress=self._progress)
        parser.trained_on_["adapted"]["corpora"] = self._names
        return parser

    def cross_validate(self, dev: Sequence[str]) -> tuple[dict[str, Any], int]:
        """The scores, and the number of records."""
        from grammar_parsers.learning.cross_validation import cross_parse

        parser, options = self._untrained(), self._options
        gold, held_out = list(self._records), self._held_out(dev, parser)
        parses = cross_parse(
            parser,
            gold,
            options.folds or "loo",
            seed=options.seed,
            progress=self._progress,
            dev=held_out and list(held_out),
        )
        return self.kind.score(gold, parses, options), len(gold)

    def _untrained(self) -> Any:
        parameters = self.kind.parameters(self._options)
        return models.estimator_class(self.kind.name)(seed=self._options.seed, **parameters)

    def _held_out(self, dev: Sequence[str], parser: Any) -> Iterator[Any] | None:
        records = with_logs(items_of(dev, self._reading), replace(self._options, parser=parser))
        return of_kind(self.kind, records) if dev else None


def sample_for(formalism: str) -> str:
    """The packaged corpus that a formalism is demonstrated on."""
    samples = (kind.sample for kind in KINDS.values() if formalism in kind.formalisms)
    return str(models.sample_path(next(filter(None, samples))))


def check_model_path(output: str) -> None:
    """Refuse now what would otherwise fail after the training."""
    place = os.path.realpath(output)
    if os.path.isdir(place) or not os.path.isdir(os.path.dirname(place)):
        raise InputError(f"{output}: cannot be written. Name a file in a folder that exists.")


def checkpoint_for(output: str, resume: bool) -> str:
    """Where the tuning of an encoder keeps its state until the model is written."""
    path = f"{output}.checkpoint"
    if os.path.exists(path) and not resume:
        raise InputError(
            f"{path}: an earlier training did not finish. Pass --resume to go on with it, or delete"
            " this file to start again."
        )
    if resume and not os.path.exists(path):
        warn(f"{path}: there is no such checkpoint, so the training starts from the beginning.")
    return path


def _short_name(path: str) -> str:
    """Enough to tell corpora apart, without the user's folders."""
    return "/".join(os.path.abspath(path).split(os.sep)[-2:])
