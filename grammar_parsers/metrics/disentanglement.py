"""Scores for chat disentanglement, as Kummerfeld et al. (2019) define them.

Only the annotated messages of a log count. Conversations are the connected parts of the links.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import chain
from math import log2
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from grammar_parsers.converters.chat import conversation_labels
from grammar_parsers.metrics.attachment import BCubed, recorded_replies
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.metrics.pairing import named_as
from grammar_parsers.metrics.thread_scores import recorded_links_warning
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Thread

Links = Mapping[int, Sequence[int]]
WHERE_LINKS_ARE = (
    "Use an export that records replies, or put NAME.annotation.txt beside the IRC log"
    " NAME.raw.txt."
)


def score_logs(gold: Iterable[ChatLog], predicted: Iterable[Thread | ChatLog]) -> dict[str, Any]:
    """Logs are matched by name, and messages by id."""
    found: dict[str, dict[str, list[str]]] = defaultdict(dict)
    recorded = 0
    for record in predicted:
        if isinstance(record, ChatLog):
            ids = [message.id for message in record.messages]
            for line, parents in record.links.items():
                found[record.name][ids[line]] = [ids[parent] for parent in parents]
            continue
        links = found[str(record.extra.get("log", "chat"))]
        links.update((post.id, [post.parent or post.id]) for post in record.posts)
        recorded += sum(post.link == "recorded" for post in record.posts)
    logs = list(gold)
    if len({log.name for log in logs}) < len(logs):
        raise InputError("two gold logs have one name. Rename one, and parse it again.")
    found = named_as([log.name for log in logs], found)
    labels = [conversation_labels(log) for log in logs]
    if logs and not any(log.links for log in logs) and not any(labels):
        raise InputError(f"{logs[0].place}: no links are known. {WHERE_LINKS_ARE}")
    pairs, parting, scored, replies, right = [], BCubed(), 0, 0, 0
    for log, labelled in zip(logs, labels, strict=True):
        if not log.links and not labelled:
            warn(f"{log.place}: the log is left out, as none of its links is known.")
            continue
        guess = _by_position(log, found.get(log.name, {}), labelled)
        scored += 1
        pairs += [(log.links, guess)] if log.links else []
        parting.add(labelled, _conversations(guess) if labelled else {})
        for line, known in recorded_replies(log).items():
            replies += 1
            right += any(parent in known for parent in guess[line])
    if recorded:
        warn(recorded_links_warning(recorded))
    return {
        "logs": scored,
        **(disentanglement_scores(pairs) if pairs else {"messages": parting.messages}),
        **({"attachment": 100 * right / replies} if replies else {}),
        **({"b_cubed": parting.f} if parting.messages else {}),
        "recorded_links": recorded,
    }


def _by_position(
    gold: ChatLog, predicted: Mapping[str, Sequence[str]], labelled: Container[int]
) -> Links:
    position = {message.id: line for line, message in enumerate(gold.messages)}
    for name, line in position.items():
        if (line in gold.links or line in labelled) and name not in predicted:
            raise InputError(
                f"{gold.place}: message {name} has no prediction. Parse the whole log."
            )
    # A message that the gold log lacks can still join two others.
    for name in chain(predicted, *predicted.values()):
        position.setdefault(name, len(position))
    return {position[name]: [position[one] for one in predicted[name]] for name in predicted}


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
