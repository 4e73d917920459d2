"""The estimator for threads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain
from statistics import fmean
from typing import Any

from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES, check_count
from grammar_parsers.learning.estimator import Estimator, is_at_least, is_count
from grammar_parsers.metrics.governance import governance_scores
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.threads.anchored import storage
from grammar_parsers.threads.anchored.adapting import adapted
from grammar_parsers.threads.anchored.instances import thread_instances
from grammar_parsers.threads.anchored.parsing import parse_thread, with_likely_edits
from grammar_parsers.threads.anchored.training import AnchoredTrainer
from grammar_parsers.threads.louis_cohen.grammar import PAPER_PRUNING, TopicGrammar
from grammar_parsers.threads.louis_cohen.training import PAPER_CLUSTERS, TopicTrainer


class ThreadParser(Estimator):
    """Finds who answers whom in a thread. docs/reference/python.md describes the parameters."""

    kind = "threads"

    def __init__(
        self,
        formalism: str = "plcfrs",
        *,
        preset: str | None = None,
        exact: bool = False,
        max_bytes: int = DEFAULT_MAX_BYTES,
        seed: int = 0,
        embeddings: str | None = None,
        structural: bool = True,
        epochs: int = 6,
        clusters: Mapping[str, int] | None = None,
        max_fan_out: int | None = 2,
        text_weight: float = 1.0,
        beam: float | None = None,
    ) -> None:
        self.formalism = formalism
        self.preset = preset
        self.exact = exact
        self.max_bytes = max_bytes
        self.seed = seed
        self.embeddings = embeddings
        self.structural = structural
        self.epochs = epochs
        self.clusters = clusters
        self.max_fan_out = max_fan_out
        self.text_weight = text_weight
        self.beam = beam

    def fit(
        self,
        threads: Iterable[Thread],
        y: None = None,
        *,
        dev: Iterable[Thread] | None = None,
        progress: Progress = no_progress,
    ) -> ThreadParser:
        """Train on the links that the threads record. `progress` may wrap each long loop."""
        self.check_params()
        if self.preset == "paper":
            self._fit_topic_grammar(
                _linked(threads), None if dev is None else _linked(dev), progress
            )
        else:
            train = _with_links(threads)
            held_out = None if dev is None else thread_instances(_with_links(dev))
            self.model_ = self._trainer(progress).fit(thread_instances(train), held_out)
            self.trained_on_ = _size(train)
        return self

    def adapt(self, threads: Iterable[Thread], *, progress: Progress = no_progress) -> ThreadParser:
        """Train this parser further on the threads' links, unless that does not help on links held
        out. `trained_on_["adapted"]` has the scores on those.

        >>> parser = gp.packaged().adapt(gp.read("forum.csv"))  # doctest: +SKIP
        """
        check_is_fitted(self)
        if isinstance(self.model_, TopicGrammar):
            raise InputError("a model with the paper's preset cannot be adapted. Train it anew.")
        given = [threads] if isinstance(threads, Thread) else threads
        instances = thread_instances(
            _with_links(with_likely_edits(self.model_, one) for one in given)
        )
        self.model_, report = adapted(self.model_, instances, self._trainer(progress))
        self.trained_on_ = {**self.trained_on_, "adapted": report}
        return self

    def parse(
        self, thread: Thread, *, ignore_links: bool = False, nbest: int | None = None
    ) -> ThreadParse:
        """Recorded links are kept and constrain the rest, unless `ignore_links` is given."""
        self._check_ready(thread, Thread)
        if nbest is not None:
            check_count(nbest)
        if ignore_links:
            thread = thread.without_links()
        if isinstance(self.model_, TopicGrammar):
            pruning, beam = (None, None) if self.exact else (PAPER_PRUNING, self.beam)
            return self.model_.parse(
                thread, nbest=nbest, pruning=pruning, beam=beam, max_bytes=self.max_bytes
            )
        return parse_thread(
            self.model_,
            thread,
            projective=self.formalism == "pcfg",
            nbest=nbest,
            exact=self.exact,
            max_bytes=self.max_bytes,
        )

    def predict(self, threads: Iterable[Thread]) -> list[list[int]]:
        """Each thread's parents as positions, with every link predicted."""
        return [self.parse(thread, ignore_links=True).parents for thread in threads]

    def score(self, threads: Iterable[Thread], y: None = None) -> float:
        """Governance F, from 0 to 1, against the threads' own links. If some links are not
        recorded, it is the share of the recorded ones that are found."""
        gold = _with_links(threads)
        known, found = [thread.recorded_parents for thread in gold], self.predict(gold)
        if all(-1 not in parents[1:] for parents in known):
            return governance_scores(known, found)["governance_f"] / 100
        links = zip(chain(*known), chain(*found), strict=True)
        return fmean(right == guess for right, guess in links if right >= 0)

    def _trainer(self, progress: Progress) -> AnchoredTrainer:
        return AnchoredTrainer(
            False, self.structural, self.embeddings, self.epochs, self.seed, progress
        )

    def _fit_topic_grammar(
        self, train: list[Thread], dev: list[Thread] | None, progress: Progress
    ) -> None:
        trainer = TopicTrainer(
            train, self.formalism, self.max_fan_out, self.text_weight, self.seed, progress
        )
        clusters = {**PAPER_CLUSTERS[self.formalism], **(self.clusters or {})}
        if dev and self.clusters is None:
            clusters = trainer.search(dev)
        self.model_ = trainer.calibrate(trainer.fit(clusters), dev or trainer.threads)
        self.trained_on_ = {**_size(trainer.threads), "clusters": clusters}

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        clusters = self.clusters or {}
        are_counts = isinstance(clusters, Mapping) and all(
            label in tuple("SXCT") and is_count(count) for label, count in clusters.items()
        )
        yield "formalism", self.formalism in ("plcfrs", "pcfg"), '"plcfrs" or "pcfg"'
        yield "preset", self.preset in (None, "paper"), '"paper" or None'
        yield "max_bytes", is_count(self.max_bytes), "a whole number above 0"
        yield "seed", is_count(self.seed, 0), "a whole number from 0"
        yield "embeddings", isinstance(self.embeddings, str | None), "a name, a folder or None"
        yield "embeddings", not (self.embeddings and self.preset), "None with the paper's preset"
        yield "epochs", is_count(self.epochs), "a whole number above 0"
        yield (
            "clusters",
            are_counts,
            'counts by node type, as in {"S": 10, "X": 5, "C": 15, "T": 40}',
        )
        yield "max_fan_out", self.max_fan_out is None or is_count(self.max_fan_out), "at least 1"
        yield "text_weight", is_at_least(self.text_weight, 0), "at least 0"
        yield "beam", self.beam is None or is_at_least(self.beam, 0), "at least 0"

    def _store(self, contents: Section) -> None:
        if isinstance(self.model_, TopicGrammar):
            self.model_.store(contents.part("topic_grammar"))
        else:
            storage.store(self.model_, contents.part("anchored_grammar"))

    def _restore(self, contents: Section) -> Any:
        # The parameters may have been set again since the fit, so the contents decide.
        if "topic_grammar/words" in contents.values:
            return TopicGrammar.restore(contents.part("topic_grammar"))
        return storage.restore(contents.part("anchored_grammar"), False, self.embeddings)


def _size(threads: list[Thread]) -> dict[str, Any]:
    return {"threads": len(threads), "posts": sum(len(thread.posts) for thread in threads)}


def _with_links(threads: Iterable[Thread]) -> list[Thread]:
    """The threads that record a link or have no reply. The others have nothing to teach."""
    found = list(threads)
    if not any(max(thread.recorded_parents) >= 0 for thread in found):
        place = f"{found[0].place}: " if found else ""
        raise InputError(
            f'{place}no thread has any of its links recorded. Give some posts their "parent".'
        )
    return [one for one in found if max(one.recorded_parents[1:], default=0) >= 0]


def _linked(threads: Iterable[Thread]) -> list[Thread]:
    """The threads whose links are all recorded."""
    linked: list[Thread] = []
    others: list[Thread] = []
    for thread in threads:
        (others if -1 in thread.recorded_parents[1:] else linked).append(thread)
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
