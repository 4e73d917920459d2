"""The estimator for threads."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.model_file import Section, write_model
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES
from grammar_parsers.metrics.governance import governance_scores
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.threads.topic_grammar import PAPER_PRUNING, TopicGrammar
from grammar_parsers.threads.topic_training import PAPER_CLUSTERS, Progress, TopicTrainer


class ThreadParser(BaseEstimator):
    """Finds who answers whom in a thread. docs/python.md describes the parameters."""

    def __init__(
        self,
        formalism: str = "plcfrs",
        *,
        preset: str | None = None,
        clusters: Mapping[str, int] | None = None,
        max_fan_out: int | None = 2,
        text_weight: float = 1.0,
        beam: float | None = None,
        exact: bool = False,
        max_bytes: int = DEFAULT_MAX_BYTES,
        seed: int = 0,
    ) -> None:
        self.formalism = formalism
        self.preset = preset
        self.clusters = clusters
        self.max_fan_out = max_fan_out
        self.text_weight = text_weight
        self.beam = beam
        self.exact = exact
        self.max_bytes = max_bytes
        self.seed = seed

    def fit(
        self,
        threads: Iterable[Thread],
        y: None = None,
        *,
        dev: Iterable[Thread] | None = None,
        progress: Progress = lambda items, label: items,
    ) -> ThreadParser:
        """Train on the threads whose links are all known. `progress` may wrap each long loop."""
        self._check_params()
        trainer = TopicTrainer(
            _linked(threads),
            self.formalism,
            self.max_fan_out,
            self.text_weight,
            self.seed,
            progress,
        )
        held_out = None if dev is None else _linked(dev)
        clusters = {**PAPER_CLUSTERS[self.formalism], **(self.clusters or {})}
        if held_out and self.clusters is None:
            clusters = trainer.search(held_out)
        self.model_ = trainer.calibrate(trainer.fit(clusters), held_out or trainer.threads)
        self.trained_on_: dict[str, Any] = {
            "threads": len(trainer.threads),
            "posts": sum(len(thread.posts) for thread in trainer.threads),
            "clusters": clusters,
        }
        return self

    def parse(
        self, thread: Thread, *, ignore_links: bool = False, nbest: int | None = None
    ) -> ThreadParse:
        """Recorded links are kept and constrain the rest, unless `ignore_links` is given."""
        if not hasattr(self, "model_"):
            check_is_fitted(self)
        return self.model_.parse(
            thread.without_links() if ignore_links else thread,
            nbest=nbest,
            pruning=None if self.exact else PAPER_PRUNING,
            beam=None if self.exact else self.beam,
            max_bytes=self.max_bytes,
        )

    def predict(self, threads: Iterable[Thread]) -> list[list[int]]:
        """Each thread's parents as positions, with every link predicted."""
        return [self.parse(thread, ignore_links=True).parents for thread in threads]

    def score(self, threads: Iterable[Thread], y: None = None) -> float:
        """Governance F, from 0 to 1, against the threads' own links."""
        gold = _linked(threads)
        scores = governance_scores([thread.parents for thread in gold], self.predict(gold))
        return scores["governance_f"] / 100

    def save(self, path: str | os.PathLike[str]) -> None:
        check_is_fitted(self)
        contents = Section()
        contents.put(kind="threads", params=self.get_params(), trained_on=self.trained_on_)
        self.model_.store(contents.part("topic_grammar"))
        write_model(os.fspath(path), contents)

    @classmethod
    def restore(cls, contents: Section) -> ThreadParser:
        parser = cls().set_params(**contents.value("params", dict))
        parser._check_params()
        parser.trained_on_ = contents.value("trained_on", dict)
        parser.model_ = TopicGrammar.restore(contents.part("topic_grammar"), parser.formalism)
        return parser

    def _check_params(self) -> None:
        def is_at_least(value: Any, least: int) -> bool:
            return isinstance(value, Real) and least <= float(value) < 2**62

        def is_count(value: Any, least: int = 1) -> bool:
            return isinstance(value, Integral) and is_at_least(value, least)

        clusters = self.clusters or {}
        for name, is_valid, wanted in (
            ("formalism", self.formalism in ("plcfrs", "pcfg"), '"plcfrs" or "pcfg"'),
            ("preset", self.preset in (None, "paper"), '"paper" or None'),
            (
                "clusters",
                isinstance(clusters, Mapping)
                and all(key in tuple("SXCT") and is_count(n) for key, n in clusters.items()),
                'counts by node type, such as {"S": 10, "X": 5, "C": 15, "T": 40}',
            ),
            ("max_fan_out", self.max_fan_out is None or is_count(self.max_fan_out), "at least 1"),
            ("text_weight", is_at_least(self.text_weight, 0), "at least 0"),
            ("beam", self.beam is None or is_at_least(self.beam, 0), "at least 0"),
            ("max_bytes", is_count(self.max_bytes), "a whole number above 0"),
            ("seed", is_count(self.seed, 0), "a whole number from 0"),
        ):
            if not is_valid:
                raise ValueError(f"{name} must be {wanted}, not {getattr(self, name)!r}")


def _linked(threads: Iterable[Thread]) -> list[Thread]:
    """The threads whose links are all recorded."""
    linked: list[Thread] = []
    others: list[Thread] = []
    for thread in threads:
        (linked if min(thread.recorded_parents[1:], default=0) >= 0 else others).append(thread)
    if not any(len(thread.posts) > 1 for thread in linked):
        place = next(iter(others or linked)).place + ": " if others or linked else ""
        raise InputError(
            f"{place}no thread has replies with all of their links recorded."
            ' Give every post after the first its "parent".'
        )
    if others:
        warn(
            f"{others[0].place}: the thread is left out, as some of its links are not recorded."
            + (f" So are {len(others) - 1:,} more." if others[1:] else "")
        )
    return linked
