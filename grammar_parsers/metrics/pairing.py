"""Finds the gold record of each predicted one, for the scores and for the page."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import zip_longest
from typing import Any, TypeVar

from grammar_parsers.structures.document import is_same_text
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.records import record_of

Pairs = Iterator[tuple[Any, Any]]
Value = TypeVar("Value")


def paired(
    gold: Iterable[Any],
    predicted: Iterable[Any],
    noun: str,
    key: Callable[[Any], Hashable] = lambda record: None,
) -> Pairs:
    """Each gold record with its predicted record or parse. Those with one key go in order."""
    waiting: tuple[dict[Hashable, deque[Any]], ...] = defaultdict(deque), defaultdict(deque)
    for pair in zip_longest(gold, predicted):
        for side, item in enumerate(pair):
            if item is None:
                continue
            if (name := key(record_of(item))) not in waiting[1 - side]:
                waiting[side][name].append(item)
                continue
            other = waiting[1 - side][name].popleft()
            if not waiting[1 - side][name]:
                del waiting[1 - side][name]
            yield (other, item) if side else (item, other)
    for unmatched, lacking in zip(waiting, ("predicted", "gold"), strict=True):
        for name, items in unmatched.items():
            which = f"this {noun}" if name is None else f'{noun} "{name}"'
            raise InputError(
                f"{record_of(items[0]).place}: {which} is not in the {lacking} file. Both files"
                f" must hold the same {noun}s{', in one order' * (name is None)}."
            )


def thread_pairs(gold: Iterable[Any], predicted: Iterable[Any]) -> Pairs:
    """By id."""
    return paired(gold, predicted, "thread", lambda thread: thread.id)


def check_same_posts(gold: Any, predicted: Any) -> None:
    if odd := {post.id for post in gold.posts} ^ {post.id for post in predicted.posts}:
        raise InputError(
            f'{predicted.place}: post "{min(odd)}" is in only one of this thread and the gold one'
            f" ({gold.place}). Both must hold the same posts."
        )


def named_as(gold_names: list[Any], logs: dict[Any, Value]) -> dict[Any, Value]:
    """Chat logs go by name, but one log on each side needs none."""
    return (
        dict(zip(gold_names, logs.values(), strict=True))
        if len(gold_names) == len(logs) == 1
        else logs
    )


def dialogue_pairs(gold: Iterable[Any], predicted: Iterable[Any]) -> Pairs:
    """By order, since STAC's ids repeat. The units must agree, apart from their spaces."""
    for right, item in paired(gold, predicted, "dialogue"):
        guess = record_of(item)
        texts = (["".join(unit.text.split()) for unit in one.units] for one in (right, guess))
        for number, (ours, theirs) in enumerate(zip_longest(*texts)):
            if ours != theirs:
                raise InputError(
                    f"{guess.place}: unit {number} is not that of the gold dialogue"
                    f" ({right.place}). Both files must hold the same units, in one order."
                )
        yield right, item


def document_pairs(gold: Iterable[Any], predicted: Iterable[Any]) -> Pairs:
    """By name, where each side has several documents with names of their own, or else by order."""
    rights, guesses = list(gold), list(map(record_of, predicted))
    ranks, names = (
        {one.name: at for at, one in enumerate(side) if one.name} for side in (rights, guesses)
    )
    by_name = len(ranks) == len(rights) > 1 and len(names) == len(guesses)
    if by_name:
        guesses.sort(key=lambda one: ranks.get(one.name, len(ranks)))
    for right, guess in paired(
        rights, guesses, "document", lambda one: one.name if by_name else None
    ):
        for one in (right, guess):
            if one.tree is None:
                raise InputError(f"{one.place}: it has no tree to score. Annotate or parse it.")
        if not is_same_text(*(" ".join(u.text for u in one.units) for one in (right, guess))):
            raise InputError(
                f"{guess.place}: its text is not that of the gold document ({right.place})."
                " They may differ in white space and units alone."
            )
        yield right, guess
