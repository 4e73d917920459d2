"""Scores for chat disentanglement, as Kummerfeld et al. (2019) define them.

Only the annotated messages of a log count. Conversations are the connected parts of the links.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import log2
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.metrics.thread_scores import recorded_links_warning
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Thread

Links = Mapping[int, Sequence[int]]


def score_logs(gold: Iterable[ChatLog], predicted: Iterable[Thread | ChatLog]) -> dict[str, Any]:
    found: dict[str, dict[int, Sequence[int]]] = defaultdict(dict)
    recorded = 0
    for record in predicted:
        if isinstance(record, ChatLog):
            found[record.name].update(record.links)
            continue
        if not all(post.id.isdecimal() for post in record.posts):
            raise InputError(f"{record.place}: the post ids are not line numbers. Parse the log.")
        links = found[str(record.extra.get("log", "chat"))]
        links.update((int(post.id), [int(post.parent or post.id)]) for post in record.posts)
        recorded += sum(post.link == "recorded" for post in record.posts)
    logs = list(gold)
    if len({log.name for log in logs}) < len(logs):
        raise InputError("two gold logs have one name. Rename one, and parse it again.")
    if len(logs) == len(found) == 1:
        found = {logs[0].name: found.popitem()[1]}
    for log in logs:
        if not log.links:
            raise InputError(
                f"{log.place}: no links are known. Put {log.name}.annotation.txt beside it."
            )
        if missing := log.links.keys() - found.get(log.name, {}).keys():
            raise InputError(
                f"{log.place}: message {min(missing)} has no prediction. Parse the whole log."
            )
    if recorded:
        warn(recorded_links_warning(recorded))
    scores = disentanglement_scores([(log.links, found[log.name]) for log in logs])
    return {"logs": len(logs), **scores, "recorded_links": recorded}


def disentanglement_scores(logs: Sequence[tuple[Links, Links]]) -> dict[str, Any]:
    """From each log's gold and predicted parents, in percent."""
    links, conversations = np.zeros((2, 3), int)
    messages = matched = 0
    variation = 0.0
    for gold, predicted in logs:
        ours, theirs = ({(m, p) for m in gold for p in side[m]} for side in (gold, predicted))
        links += len(ours), len(theirs), len(ours & theirs)
        rows, columns = _conversations(gold), _conversations(predicted)
        cells = Counter((rows[message], columns[message]) for message in gold)
        row_sizes = Counter(rows[message] for message in gold)
        column_sizes = Counter(columns[message] for message in gold)
        messages += len(gold)
        variation += sum(
            n * log2(row_sizes[row] * column_sizes[column] / n**2)
            for (row, column), n in cells.items()
        )
        matched += _best_matching(cells)
        conversations += (
            sum(size > 1 for size in row_sizes.values()),
            sum(size > 1 for size in column_sizes.values()),
            sum(
                1 < n == row_sizes[row] == column_sizes[column]
                for (row, column), n in cells.items()
            ),
        )
    return {
        "messages": messages,
        **_precision_and_recall("link", *links.tolist()),
        "one_minus_scaled_vi": 100 * (1 - variation / messages / log2(max(messages, 2))),
        "one_to_one": 100 * matched / messages,
        **_precision_and_recall("conversation", *conversations.tolist()),
    }


def _precision_and_recall(name: str, gold: int, predicted: int, right: int) -> dict[str, float]:
    scores = MatchCounts(gold, predicted, right).scores()
    return {f"{name}_{measure}": value for measure, value in scores.items()}


def _conversations(links: Links) -> dict[int, int]:
    """Each message's conversation, by union-find."""
    leader: dict[int, int] = {}

    def find(message: int) -> int:
        while leader.setdefault(message, message) != message:
            leader[message] = leader[leader[message]]
            message = leader[message]
        return message

    for message, parents in links.items():
        for parent in parents:
            leader[find(message)] = find(parent)
    return {message: find(message) for message in links}


def _best_matching(cells: Counter[tuple[int, int]]) -> int:
    """The most messages that a one-to-one pairing of conversations keeps together."""
    # Conversations that share no message, even indirectly, are paired apart.
    overlapping: dict[int, list[int]] = defaultdict(list)
    for row, column in cells:
        overlapping[row].append(~column)
    group_of = _conversations(overlapping)
    groups: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for cell in cells:
        groups[group_of[cell[0]]].append(cell)
    total = 0
    for group in groups.values():
        rows, columns = (
            np.unique(side, return_inverse=True)[1] for side in zip(*group, strict=True)
        )
        table = np.zeros((rows.max() + 1, columns.max() + 1), int)
        table[rows, columns] = [cells[cell] for cell in group]
        total += int(table[linear_sum_assignment(table, maximize=True)].sum())
    return total
