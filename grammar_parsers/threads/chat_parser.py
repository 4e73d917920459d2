"""The estimator for chat logs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.formats.threads.chats.logs import as_logs
from grammar_parsers.learning.estimator import Estimator, is_count
from grammar_parsers.metrics.disentanglement import WHERE_LINKS_ARE, score_logs
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.thread import ThreadParse
from grammar_parsers.threads.anchored import chat_windows, storage
from grammar_parsers.threads.anchored.adapting import adapted, blind_parents, with_starts
from grammar_parsers.threads.anchored.chat_parsing import parse_log
from grammar_parsers.threads.anchored.instances import Instance
from grammar_parsers.threads.anchored.training import AnchoredTrainer


class ChatParser(Estimator):
    """Parts a channel's log into conversations.

    docs/reference/python.md describes the parameters.
    """

    kind = "chat"

    def __init__(self, *, embeddings: str | None = None, epochs: int = 8, seed: int = 0) -> None:
        self.embeddings = embeddings
        self.epochs = epochs
        self.seed = seed

    def fit(
        self,
        logs: Iterable[ChatLog],
        y: None = None,
        *,
        dev: Iterable[ChatLog] | None = None,
        progress: Progress = no_progress,
    ) -> ChatParser:
        """Train on the links and conversation labels that the logs have. If none says where a
        conversation starts, the packaged model does. `progress` may wrap each long loop."""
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

    def adapt(self, logs: Iterable[ChatLog], *, progress: Progress = no_progress) -> ChatParser:
        """Train this parser further on the logs' links, unless that does not help on links held
        out. `trained_on_["adapted"]` has the scores on those.

        >>> parser = gp.packaged("chat").adapt(gp.read("export.json"))  # doctest: +SKIP
        """
        check_is_fitted(self)
        self.model_, report = adapted(self.model_, _instances(logs), self._trainer(progress))
        self.trained_on_ = {**self.trained_on_, "adapted": report}
        return self

    def parse(self, log: ChatLog, *, ignore_links: bool = False) -> Iterator[ThreadParse]:
        """Stream the log's conversations, each once no later message can join it."""
        self._check_ready(log, ChatLog)
        yield from parse_log(self.model_, log, ignore_links)

    def score(self, logs: Iterable[ChatLog], y: None = None) -> float:
        """Link F1, from 0 to 1, against the logs' own links, or B-cubed F if they have only
        conversation labels."""
        gold = list(as_logs(logs, marked=True))
        threads = (found.thread for log in gold for found in self.parse(log, ignore_links=True))
        scores = score_logs(gold, threads)
        return scores["link_f1" if "link_f1" in scores else "b_cubed"] / 100

    def _trainer(self, progress: Progress) -> AnchoredTrainer:
        return AnchoredTrainer(True, True, self.embeddings, self.epochs, self.seed, progress)

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        yield "embeddings", isinstance(self.embeddings, str | None), "a name, a folder or None"
        yield "epochs", is_count(self.epochs), "a whole number above 0"
        yield "seed", is_count(self.seed, 0), "a whole number from 0"

    def _store(self, contents: Section) -> None:
        storage.store(self.model_, contents.part("anchored_grammar"))

    def _restore(self, contents: Section) -> Any:
        return storage.restore(contents.part("anchored_grammar"), True, self.embeddings)


def _instances(logs: Iterable[ChatLog]) -> list[Instance]:
    found: list[Instance] = []
    for log in as_logs([logs] if isinstance(logs, ChatLog) else logs, marked=True):
        if not isinstance(log, ChatLog):
            raise TypeError(f"ChatParser learns from a ChatLog, not a {type(log).__name__}.")
        found += (own := list(chat_windows.instances(log)))
        if not own:
            warn(f"{log.place}: the log is left out, as none of its links is known.")
    if not found:
        raise InputError(f"no log has known links. {WHERE_LINKS_ARE}")
    return found
