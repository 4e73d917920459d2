"""The estimator for chat logs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.learning.estimator import Estimator
from grammar_parsers.learning.records import Records, records_of
from grammar_parsers.metrics.disentanglement import WHERE_LINKS_ARE, score_logs
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.checks import is_count
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.thread import ThreadParse
from grammar_parsers.threads.anchored import chat_windows, storage
from grammar_parsers.threads.anchored.adapting import adapted, blind_parents, with_starts
from grammar_parsers.threads.anchored.chat_parsing import parse_log
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar
from grammar_parsers.threads.anchored.instances import Instance
from grammar_parsers.threads.anchored.training import AnchoredTrainer


class ChatParser(Estimator):
    """Separates a channel's log into conversations.

    Parameters
    ----------
    embeddings : str, optional
        The name or the folder of an embedding model.
    epochs : int
    seed : int

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> parser = gp.packaged("chat")  # or gp.ChatParser().fit(logs)
    >>> log = next(gp.read(gp.sample_path("chat")))
    >>> len(list(parser.parse(log)))
    3
    """

    kind = "chat"

    def __init__(self, *, embeddings: str | None = None, epochs: int = 8, seed: int = 0) -> None:
        self.embeddings = embeddings
        self.epochs = epochs
        self.seed = seed

    def fit(
        self,
        logs: Records[ChatLog],
        y: None = None,
        *,
        dev: Records[ChatLog] | None = None,
        progress: Progress = no_progress,
    ) -> ChatParser:
        """Train on the links and the conversation labels that the logs have.

        If no log says where a conversation starts, the packaged model does.

        Parameters
        ----------
        logs : chat logs or DataFrame
        y : ignored
        dev : chat logs or DataFrame, optional
            Held out, to choose among models.
        progress : callable, optional
            Wraps each long loop, as `tqdm.tqdm` does.

        Returns
        -------
        self
        """
        self.check_params()
        instances = _instances(logs)
        held_out = None if dev is None else _instances(dev)
        if not any(instance.recording.root for instance in instances):
            teacher = storage.packaged("chat")
            instances = [with_starts(one, blind_parents(teacher, one)) for one in instances]
        self.model_ = self._trainer(progress).fit(instances, held_out)
        messages = sum(instance.passage.stop - instance.passage.first for instance in instances)
        self.trained_on_ = {"messages": messages}
        return self

    def adapt(self, logs: Records[ChatLog], *, progress: Progress = no_progress) -> ChatParser:
        """Train this fitted parser further, unless that does not help on links held out.

        Parameters
        ----------
        logs, progress
            As for `fit`.

        Returns
        -------
        self
            `trained_on_["adapted"]` has the scores on the links held out.
        """
        check_is_fitted(self)
        self.model_, report = adapted(self.model_, _instances(logs), self._trainer(progress))
        self.trained_on_ = {**self.trained_on_, "adapted": report}
        return self

    def parse(self, log: ChatLog, *, ignore_links: bool = False) -> Iterator[ThreadParse]:
        """Stream the conversations of one log. Recorded links are kept, and constrain the rest.

        Parameters
        ----------
        log : ChatLog
        ignore_links : bool
            Predict the recorded links too.

        Returns
        -------
        iterator of ThreadParse
            Each conversation comes once no later message can join it.
        """
        self._check_ready(log, ChatLog)
        return parse_log(self.model_, log, ignore_links)

    def predict(self, logs: Records[ChatLog]) -> list[list[int]]:
        """Predict every link, whatever the logs record.

        Parameters
        ----------
        logs : chat logs or DataFrame

        Returns
        -------
        list of list of int
            For each log, the position of each message's parent, or -1 if it starts a conversation.
        """
        return [self._parents(log) for log in records_of(logs, ChatLog)]

    def score(self, logs: Records[ChatLog], y: None = None) -> float:
        """Score the predicted links against those that the logs record.

        Parameters
        ----------
        logs : chat logs or DataFrame
        y : ignored

        Returns
        -------
        float
            Link F1, from 0 to 1, or B-cubed F if the logs have only conversation labels.
        """
        gold = list(records_of(logs, ChatLog))
        threads = (found.thread for log in gold for found in self.parse(log, ignore_links=True))
        scores = score_logs(gold, threads)
        return scores["link_f1" if "link_f1" in scores else "b_cubed"] / 100

    def _parents(self, log: ChatLog) -> list[int]:
        # Positions stand in for the ids, which need not be distinct across conversations.
        numbered = [replace(post, id=str(at), parent=None) for at, post in enumerate(log.messages)]
        parents = [-1] * len(numbered)
        for found in self.parse(ChatLog(log.name, numbered), ignore_links=True):
            for post in found.thread.posts:
                parents[int(post.id)] = int(post.parent or -1)
        return parents

    def _trainer(self, progress: Progress) -> AnchoredTrainer:
        return AnchoredTrainer(True, True, self.embeddings, self.epochs, self.seed, progress)

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        yield "embeddings", isinstance(self.embeddings, str | None), "a name, a folder or None"
        yield "epochs", is_count(self.epochs), "a whole number above 0"
        yield "seed", is_count(self.seed, 0), "a whole number from 0"

    def _store(self, contents: Section) -> None:
        self.model_.store(contents.part("anchored_grammar"))

    def _restore(self, contents: Section) -> Any:
        return AnchoredGrammar.restore(
            contents.part("anchored_grammar"), is_chat=True, embeddings=self.embeddings
        )


def _instances(logs: Records[ChatLog]) -> list[Instance]:
    found: list[Instance] = []
    for log in records_of(logs, ChatLog):
        found += (own := list(chat_windows.instances(log)))
        if not own:
            warn(f"{log.place}: the log is left out, as none of its links is known.")
    if not found:
        raise InputError(f"no log has known links. {WHERE_LINKS_ARE}")
    return found
