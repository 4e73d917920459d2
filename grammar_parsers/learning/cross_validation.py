"""Leave-one-out and k-fold runs, in which each record is parsed by a model that never saw it."""

import random
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Literal

from sklearn.base import clone

from grammar_parsers.learning.records import records_of
from grammar_parsers.structures.checks import described, expect, is_count
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.thread import Thread

_KINDS: dict[str, type] = {"threads": Thread, "dialogues": Dialogue, "documents": Document}


def unit_texts(record: Any) -> Hashable:
    """What the copies of a record have in common, whatever their ids, case and spaces."""
    expect(record, Thread | Dialogue | Document, "a record", "a Thread, a Dialogue or a Document")
    units = record.posts if isinstance(record, Thread) else record.units
    return tuple("".join(unit.text.casefold().split()) for unit in units)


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
    """Parse each record with a model that was trained on the other folds.

    Parameters
    ----------
    estimator : DialogueParser, ThreadParser or DocumentParser
        It is cloned for each fold.
    records : records or DataFrame
    folds : int or "loo"
        The number of folds, or "loo" to leave one out at a time.
    key : callable, optional
        Records with the same key stay in one fold. By default, those with the same text do.
    seed : int
        For dealing out the folds.
    progress : callable, optional
        Wraps the loop over the folds, as `tqdm.tqdm` does.
    **fit_params
        Passed to `fit`.

    Returns
    -------
    list of parses
        In the records' order, made without the records' own links.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> threads = gp.read(gp.sample_path("threads"))
    >>> len(gp.cross_parse(gp.ThreadParser(epochs=1), threads, folds=2))
    12
    """
    if not hasattr(estimator, "parse"):
        raise TypeError(f"estimator must be a parser, not {described(estimator)}.")
    kind = _KINDS.get(getattr(estimator, "kind", ""))
    records = list(records_of(records, kind) if kind else records)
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
