"""The four summaries, each as rows."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from statistics import median
from typing import Any, NamedTuple

from grammar_parsers.report.branches import branch_labels
from grammar_parsers.report.summaries.channels import (
    are_others,
    channel_name,
    channels_of,
    is_notice,
    seconds_between,
)
from grammar_parsers.report.summaries.unanswered import questions
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.text.quotes import split_quotes

Results = Iterable[Thread | ThreadParse]
Rows = Iterator[tuple[Any, ...]]


class Table(list[dict[str, Any]]):
    """Rows, with the type of each column: "text", "int", "float", "time", or None for an id."""

    def __init__(self, by: str, results: Results) -> None:
        self.by, self.columns = by, SUMMARIES[by].columns
        rows = SUMMARIES[by].rows(results)
        super().__init__(dict(zip(self.columns, row, strict=True)) for row in rows)


def _conversations(results: Results) -> Rows:
    for result in results:
        thread: Thread = record_of(result)
        if not (posts := [post for post in thread.posts if not is_notice(post)]):
            continue
        first, times = posts[0], [post.time for post in posts if post.time is not None]
        reply = next((post for post in posts[1:] if are_others(first, post)), None)
        texts = [split_quotes(post.text).own for post in posts]
        yield (
            thread.id, channel_name(thread), first.author,
            thread.title or texts[0].strip() or first.text, min(times, default=None),
            max(times, default=None), len(posts), len({post.author for post in posts} - {None}),
            branch_labels(result).get(0, "").replace(" · ", " "),
            sum(len(text.split()) for text in texts), reply and seconds_between(first, reply),
        )  # fmt: skip


def _unanswered(results: Results) -> Rows:
    rows = []
    for channel in channels_of(results):
        for question in questions(channel):
            if not question.is_answered:
                post, thread = question.post, channel.thread_of[question.post.id]
                title = [thread.title] if thread.title and post is thread.posts[0] else []
                said = [*title, *(split_quotes(one.text).own.strip() for one in question.turn)]
                about = post.id, thread.id, channel.name, post.author, post.time
                rows.append((*about, round(question.probability, 3), "\n".join(filter(None, said))))
    return iter(sorted(rows, key=lambda row: -row[-2]))


def _people(results: Results) -> Rows:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    delays: dict[str, list[float]] = defaultdict(list)
    for channel in channels_of(results):
        for post in channel.posts.values():
            if is_notice(post):
                continue
            parent = channel.parent(post)
            is_reply = parent is not None and are_others(post, parent) and not is_notice(parent)
            if parent and is_reply and parent.author is not None:
                counts[parent.author]["received"] += 1
            if post.author is not None:
                counts[post.author].update(messages=1, started=parent is None, given=is_reply)
                if parent and is_reply and (delay := seconds_between(parent, post)) is not None:
                    delays[post.author].append(delay)
    for name, own in sorted(counts.items(), key=lambda item: -item[1]["messages"]):
        numbers = (int(own[key]) for key in ("messages", "started", "given", "received"))
        yield name, *numbers, median(delays[name]) if delays[name] else None


def _pairs(results: Results) -> Rows:
    counts: dict[tuple[str, str], dict[Any, float]] = defaultdict(lambda: defaultdict(float))
    for channel in channels_of(results):
        for post in channel.posts.values():
            for parent, probability in () if is_notice(post) else channel.likely_parents(post):
                if post.author is None or parent.author in (None, post.author) or is_notice(parent):
                    continue
                own = counts[post.author, parent.author]
                own["expected"] += probability
                if parent is channel.parent(post):
                    own["predicted" if post.link == "predicted" else "recorded"] += 1
    for pair, own in sorted(counts.items(), key=lambda item: -item[1]["expected"]):
        # A trace of probability joins almost any two people who were there at one time.
        if own["recorded"] or own["predicted"] or own["expected"] >= 0.1:
            yield *pair, int(own["recorded"]), int(own["predicted"]), round(own["expected"], 2)


class _Summary(NamedTuple):
    rows: Callable[[Results], Rows]
    columns: dict[str, str | None]
    needs_alternatives: bool = False


SUMMARIES = {
    "conversations": _Summary(_conversations, {
        "conversation": None, "channel": "text", "author": "text", "opening": "text",
        "start": "time", "end": "time", "size": "int", "people": "int", "words": "text",
        "word_count": "int", "seconds_to_first_reply": "float",
    }),
    "unanswered": _Summary(_unanswered, {
        "id": None, "conversation": None, "channel": "text", "author": "text", "time": "time",
        "probability": "float", "text": "text",
    }, True),
    "people": _Summary(_people, {
        "author": "text", "messages": "int", "conversations_started": "int", "replies_given": "int",
        "replies_received": "int", "median_seconds_to_reply": "float",
    }),
    "pairs": _Summary(_pairs, {
        "author": "text", "replies_to": "text", "recorded": "int", "predicted": "int",
        "expected": "float",
    }, True),
}  # fmt: skip
