"""What a page says of accuracy: the scores against gold, and an estimate from recorded links."""

import heapq
import random
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from grammar_parsers.converters.chat import log_name
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.threads.chats.logs import as_logs
from grammar_parsers.metrics.attachment import is_scorable
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.scoring import evaluate
from grammar_parsers.report.gold import by_kind
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, InputWarning
from grammar_parsers.structures.progress import no_progress
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Thread

# The estimate parses no more posts than this of each kind. It takes a longer record in part.
MOST_POSTS = 5_000
STRETCH = 1_000

_HEADLINES = {
    "thread": {
        "attachment": "attachment",
        "governance_f": "governance F",
        "exact_match": "exact match",
    },
    "chat log": {
        "attachment": "attachment",
        "link_f1": "link F1",
        "one_to_one": "one-to-one overlap",
        "b_cubed": "B-cubed F",
    },
    "dialogue": {"link_f1": "link F1", "labelled_f1": "labelled F1"},
    "document": {name: f"{name} F1" for name in ("span", "nuclearity", "relation", "full")},
    "sentence": {"f1": "F1", "exact_match": "exact match", "tagging_accuracy": "tagging accuracy"},
}


class PageScores:
    """Sees the items on their way to the page. `parser` made them, if it is no packaged one."""

    def __init__(self, gold: Iterable[Any] | None, parser: Any = None) -> None:
        self._gold, self._parser = gold, parser
        self._items: list[Any] = []
        self._logs: dict[str, list[Thread]] = defaultdict(list)
        self._threads = _Sample()

    def watching(self, items: Iterable[Any]) -> Iterator[Any]:
        for item in items:
            if self._gold is not None:
                self._items.append(item)
            # What is drawn without being parsed needs no model.
            if isinstance(thread := record_of(item), Thread) and thread.posts[0].link:
                if log := log_name(thread):
                    self._logs[log].append(thread)
                else:
                    self._threads.add(thread)
            yield item

    def findings(self) -> dict[str, Any]:
        """Once all the items have passed."""
        with warnings.catch_warnings():
            # The input's faults were reported when it was read.
            warnings.simplefilter("ignore", InputWarning)
            chats = _Sample()
            for threads in self._logs.values():
                for log in as_logs(threads, marked=True) if _records_links(threads) else ():
                    chats.add(log)
            samples = {"threads": self._threads, "chat": chats}
            return {
                "estimates": [self._estimate(*one) for one in samples.items() if one[1].records],
                "scores": list(self._scores()),
            }

    def _estimate(self, kind: str, sample: "_Sample") -> dict[str, Any]:
        parser = self._parser if getattr(self._parser, "kind", None) == kind else None
        scores, _ = evaluate(sample.records, None, Reading(), Options(model=parser), no_progress)
        about = {"kind": kind, "packaged": parser is None, "sampled": sample.is_part}
        return {**about, "posts": sample.posts, **scores}

    def _scores(self) -> Iterator[dict[str, Any]]:
        for kind, (items, gold) in by_kind(self._items, self._gold or ()).items():
            try:
                scores, table = evaluate(gold, items, Reading(), Options(), no_progress)
            except InputError as error:
                # The page can mark what it cannot score, such as a gold with very few links.
                yield {"kind": kind, "figures": [], "table": f"Not scored. {error}"}
                continue
            names = _HEADLINES[kind].items()
            figures = [[name, scores[key]] for key, name in names if scores.get(key) is not None]
            yield {"kind": kind, "figures": figures, "table": table}


def _records_links(threads: list[Thread]) -> bool:
    posts = (post for thread in threads for post in thread.posts)
    return any(post.link == "recorded" or "conversation" in post.extra for post in posts)


class _Sample:
    """Records that have links to hide, drawn evenly from a stream, and the same on every run."""

    def __init__(self) -> None:
        self._random, self._seen = random.Random(0), 0
        self._heap: list[tuple[float, int, int, Thread | ChatLog]] = []
        self.posts, self.is_part = 0, False

    @property
    def records(self) -> list[Thread | ChatLog]:
        return [record for *_, record in sorted(self._heap, key=lambda held: held[1])]

    def add(self, record: Thread | ChatLog) -> None:
        for part, size in self._parts(record):
            if is_scorable(part):
                self._seen += 1
                self.posts += size
                heapq.heappush(self._heap, (self._random.random(), self._seen, size, part))
            while self.posts > MOST_POSTS:
                self.posts -= heapq.heappop(self._heap)[2]
                self.is_part = True

    def _parts(self, record: Thread | ChatLog) -> Iterator[tuple[Thread | ChatLog, int]]:
        size = len(record.posts) if isinstance(record, Thread) else sum(1 for _ in record.messages)
        if size <= MOST_POSTS:
            yield record, size
            return
        self.is_part = True
        if isinstance(record, Thread):
            yield replace(record, posts=record.posts[:STRETCH]), STRETCH
            return
        messages = iter(record.messages)
        for first in range(0, size, STRETCH):
            stretch = tuple(islice(messages, STRETCH))
            links = {
                line: tuple(parent - first for parent in parents)
                for line in range(len(stretch))
                if (parents := record.links.get(first + line)) and min(parents) >= first
            }
            yield replace(record, messages=stretch, links=links), len(stretch)
