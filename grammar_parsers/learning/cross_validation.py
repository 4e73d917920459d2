"""Leave-one-out and k-fold runs, in which each record is parsed by a model that never saw it."""

import random
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Literal

from sklearn.base import clone

from grammar_parsers.learning.estimator import is_count
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.progress import Progress, no_progress


def unit_texts(record: Any) -> Hashable:
    """What the copies of a record have in common, whatever their ids, case and spaces."""
    return tuple("".join(unit.text.casefold().split()) for unit in record.units)


def cross_parse(
    estimator: Any,
    records: Iterable[Any],
    folds: int | Literal["loo"],
    *,
    key: Callable[[Any], Hashable] = unit_texts,
    seed: int = 0,
    progress: Progress = no_progress,
    **fit_params: Any,
) -> list[Any]:
    """The held-out parses, in the records' order, made without the records' own links.

    Records with the same `key` stay in one fold, so that none is parsed by a model of its copy.
    """
    records = list(records)
    fold_of = assign_folds([key(record) for record in records], folds, seed)
    parses: list[Any] = [None] * len(records)
    for fold in progress(range(max(fold_of) + 1), "folds"):
        train = [record for record, its in zip(records, fold_of, strict=True) if its != fold]
        parser = clone(estimator).fit(train, **fit_params)
        for at, its in enumerate(fold_of):
            if its == fold:
                parses[at] = parser.parse(records[at].without_links())
    return parses


def assign_folds(keys: Sequence[Hashable], folds: int | Literal["loo"], seed: int = 0) -> list[int]:
    """Each record's fold, from 0. The distinct keys are shuffled and dealt out in turn."""
    if folds != "loo" and not is_count(folds, 2):
        raise ValueError(f'folds must be "loo" or a whole number from 2, not {folds!r}')
    distinct = list(dict.fromkeys(keys))
    count = max(len(distinct), 2) if folds == "loo" else folds
    if count > len(distinct):
        raise InputError(
            f"{count:,} folds need as many different records, and the corpus has"
            f" {len(distinct):,}. Use fewer folds, or a larger corpus."
        )
    random.Random(seed).shuffle(distinct)
    fold_of = {one: rank % count for rank, one in enumerate(distinct)}
    return [fold_of[one] for one in keys]
