"""How many recorded links a parser finds with them hidden, beside the simplest rules."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from math import sqrt
from typing import Any

from grammar_parsers.converters.chat import conversation_labels
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.thread import Post, Thread

RULES = ("the last message by someone else", "the previous message", "the first post")
PARTING_RULE = "the previous message within an hour"
SURE = 0.9
_Z = 1.959964


@dataclass(slots=True)
class BCubed:
    """Bagga and Baldwin's (1998) measure, as sums over messages."""

    messages: int = 0
    precision: float = 0
    recall: float = 0

    def add(self, gold: Mapping[int, Hashable], predicted: Mapping[int, Hashable]) -> None:
        """From each message's conversation. Only the messages of `gold` count."""
        cells = Counter((label, predicted[line]) for line, label in gold.items())
        rows, columns = Counter(gold.values()), Counter(predicted[line] for line in gold)
        self.messages += len(gold)
        self.precision += sum(n * n / columns[column] for (_, column), n in cells.items())
        self.recall += sum(n * n / rows[row] for (row, _), n in cells.items())

    @property
    def f(self) -> float:
        return 200 * self.precision * self.recall / (self.precision + self.recall) / self.messages


@dataclass(slots=True)
class Attachment:
    """Counts over recorded replies, and over the messages that have a conversation's label."""

    counts: Counter[str] = field(default_factory=Counter)
    parting: BCubed = field(default_factory=BCubed)
    rule_parting: BCubed = field(default_factory=BCubed)

    def add(self, gold: Thread | ChatLog, parsed: Iterable[Thread]) -> None:
        found = {
            post.id: (post.parent, post.confidence or 0, thread.posts[0].id)
            for thread in parsed
            for post in thread.posts
        }
        links, ids, hours = recorded_replies(gold), [], {}
        posts = gold.posts if isinstance(gold, Thread) else gold.messages
        for line, (post, guesses, hour) in enumerate(_ruled(posts)):
            ids.append(post.id)
            hours[line] = hour
            if parents := links.get(line):
                parent, confidence, _ = found[post.id]
                is_right, is_sure = parent in [ids[at] for at in parents], confidence >= SURE
                self.counts.update(links=1, right=is_right, sure=is_sure)
                self.counts.update(sure_right=is_right and is_sure)
                self.counts.update(r for r, at in zip(RULES, guesses, strict=True) if at in parents)
        if isinstance(gold, ChatLog) and (labels := conversation_labels(gold)):
            self.parting.add(labels, {line: found[ids[line]][2] for line in labels})
            self.rule_parting.add(labels, hours)

    def scores(self) -> dict[str, Any]:
        """In percent. What the gold says nothing of is left out."""
        counts, scores = self.counts, {}
        if links := counts["links"]:
            rules = {rule: 100 * counts[rule] / links for rule in RULES}
            scores = {
                "links": links,
                "attachment": 100 * counts["right"] / links,
                "interval": wilson_interval(counts["right"], links),
                "best_rule": max(rules, key=rules.__getitem__),
                "rules": rules,
                "sure_links": (sure := counts["sure"]),
                "sure_attachment": 100 * counts["sure_right"] / sure if sure else None,
            }
        if self.parting.messages:
            scores["labelled_messages"] = self.parting.messages
            scores |= {"b_cubed": self.parting.f, "rule_b_cubed": self.rule_parting.f}
        return scores


def is_scorable(gold: Thread | ChatLog) -> bool:
    return bool(recorded_replies(gold) or (isinstance(gold, ChatLog) and conversation_labels(gold)))


def recorded_replies(gold: Thread | ChatLog) -> dict[int, Collection[int]]:
    """The recorded parents of each post that has any. A start is no reply."""
    if isinstance(gold, Thread):
        return {at: (parent,) for at, parent in enumerate(gold.recorded_parents) if parent >= 0}
    return {line: parents for line, parents in gold.links.items() if set(parents) != {line}}


def wilson_interval(right: int, total: int) -> list[float]:
    """The 95 % interval of a rate, in percent."""
    middle = right + _Z**2 / 2
    spread = _Z * sqrt(right * (total - right) / total + _Z**2 / 4)
    return [100 * max(middle + side * spread, 0) / (total + _Z**2) for side in (-1, 1)]


def _ruled(posts: Iterable[Post]) -> Iterator[tuple[Post, tuple[int, int, int], int]]:
    """Each post with its parent by each of `RULES`, and its conversation by `PARTING_RULE`."""
    before, other, first = None, -1, 0
    for line, post in enumerate(posts):
        if before and (post.author is None or post.author != before.author):
            other = line - 1
        if before and post.time is not None and before.time is not None:
            first = line if post.time - before.time > 3600 else first
        yield post, (other if other >= 0 else line - 1, line - 1, 0), first
        before = post
