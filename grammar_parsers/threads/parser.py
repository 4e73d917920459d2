"""The estimator for threads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES
from grammar_parsers.learning.estimator import Estimator
from grammar_parsers.learning.records import Records, records_of
from grammar_parsers.structures.checks import check_nbest, is_at_least, is_count
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.threads.anchored.adapting import adapted
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar
from grammar_parsers.threads.anchored.instances import thread_instances
from grammar_parsers.threads.anchored.parsing import parse_thread, with_likely_edits
from grammar_parsers.threads.anchored.training import AnchoredTrainer
from grammar_parsers.threads.louis_cohen.grammar import PAPER_PRUNING, TopicGrammar
from grammar_parsers.threads.louis_cohen.training import PAPER_CLUSTERS, TopicTrainer
from grammar_parsers.threads.prediction import ThreadPrediction, with_links


class ThreadParser(ThreadPrediction, Estimator):
    """Finds who answers whom in a thread.

    Parameters
    ----------
    formalism : {"plcfrs", "pcfg"}
        The class of trees: "plcfrs" lets branches interleave, and "pcfg" does not.
    preset : {None, "paper"}
        "paper" is the topic grammar of Louis and Cohen (2015).
    exact : bool
        Turn pruning off.
    max_bytes : int
        The memory budget of one search.
    seed : int
    embeddings : str, optional
        The name or the folder of an embedding model.
    structural : bool
        False trains the scores of pairs of posts alone.
    epochs : int
    clusters : dict, optional
        With the preset: the number of topics by node type, as in `{"X": 20}`. By default they are
        the paper's, or chosen on `dev`.
    max_fan_out : int or None
        With the preset: rules with a higher fan-out are not read off.
    text_weight : float
        With the preset: the exponent of a post's unigram probability.
    beam : float, optional
        With the preset and "pcfg": the CYK beam, in nats.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> threads = list(gp.read(gp.sample_path("threads")))
    >>> parser = gp.ThreadParser(epochs=1).fit(threads[:10])
    >>> parser.parse(gp.Thread([gp.Post(1, "No sound."), gp.Post(2, "Is it muted?")])).parents
    [-1, 0]
    """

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
        threads: Records[Thread],
        y: None = None,
        *,
        dev: Records[Thread] | None = None,
        progress: Progress = no_progress,
    ) -> ThreadParser:
        """Train on the links that the threads record.

        Parameters
        ----------
        threads : threads or DataFrame
        y : ignored
        dev : threads or DataFrame, optional
            Held out, to choose among models.
        progress : callable, optional
            Wraps each long loop, as `tqdm.tqdm` does.

        Returns
        -------
        self
        """
        self.check_params()
        if self.preset == "paper":
            self._fit_topic_grammar(
                _linked(threads), None if dev is None else _linked(dev), progress
            )
        else:
            train = with_links(threads)
            held_out = None if dev is None else thread_instances(with_links(dev))
            self.model_ = self._trainer(progress).fit(thread_instances(train), held_out)
            self.trained_on_ = _size(train)
        return self

    def adapt(self, threads: Records[Thread], *, progress: Progress = no_progress) -> ThreadParser:
        """Train this fitted parser further, unless that does not help on links held out.

        Parameters
        ----------
        threads, progress
            As for `fit`.

        Returns
        -------
        self
            `trained_on_["adapted"]` has the scores on the links held out.
        """
        check_is_fitted(self)
        if isinstance(self.model_, TopicGrammar):
            raise InputError("a model with the paper's preset cannot be adapted. Train it anew.")
        given = records_of(threads, Thread)
        instances = thread_instances(
            with_links(with_likely_edits(self.model_, one) for one in given)
        )
        self.model_, report = adapted(self.model_, instances, self._trainer(progress))
        self.trained_on_ = {**self.trained_on_, "adapted": report}
        return self

    def parse(
        self, thread: Thread, *, ignore_links: bool = False, nbest: int | None = None
    ) -> ThreadParse:
        """Fill in the links of one thread. Recorded links are kept, and constrain the rest.

        Parameters
        ----------
        thread : Thread
        ignore_links : bool
            Predict the recorded links too.
        nbest : int, optional
            How many parses to find. Those after the best are the result's `runners_up`.

        Returns
        -------
        ThreadParse
        """
        self._check_ready(thread, Thread)
        check_nbest(nbest)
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
            self.model_.store(contents.part("anchored_grammar"))

    def _restore(self, contents: Section) -> Any:
        # The parameters may have been set again since the fit, so the contents decide.
        if "topic_grammar/words" in contents.values:
            return TopicGrammar.restore(contents.part("topic_grammar"))
        return AnchoredGrammar.restore(
            contents.part("anchored_grammar"), is_chat=False, embeddings=self.embeddings
        )


def _size(threads: list[Thread]) -> dict[str, Any]:
    return {"threads": len(threads), "posts": sum(len(thread.posts) for thread in threads)}


def _linked(threads: Records[Thread]) -> list[Thread]:
    """The threads whose links are all recorded."""
    linked: list[Thread] = []
    others: list[Thread] = []
    for thread in records_of(threads, Thread):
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
