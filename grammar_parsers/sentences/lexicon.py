"""Scores a word for each state of each tag, whether or not it was seen in training.

P(state | word) mixes the word's own counts with those of rare words that look like it, backing off
from its last three letters to its shape alone. Bayes' rule turns that into P(word | state).
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers.formats.files.schema import Schema, Sparse, Stored, Strings

RARE = 5
# How many tokens the look of a word counts for: in choosing its tag, its state, and in backing off.
TAG_PRIOR, STATE_PRIOR, LOOK_PRIOR = 0.3, 1.5, 4.0
# From words alone, a tag is not tried if it is this much less likely than the word's best.
LEAST_TAG_RATIO = 1e-4
_DIGIT = re.compile(r"\d")


def normalised(word: str) -> str:
    return _DIGIT.sub("0", word.replace("-LRB-", "(").replace("-RRB-", ")"))


def looks(word: str) -> list[str]:
    """What a word looks like, from the general to the particular."""
    case = "A" if word.isupper() else "C" if word[:1].isupper() else "a" if word.islower() else "."
    shape = case + "0" * ("0" in word) + "-" * ("-" in word)
    lower = word.lower()
    return [f"{shape} ", f"{shape} {lower[-1:]}", f"{shape} {lower[-2:]}", f"{shape} {lower[-3:]}"]


@dataclass(frozen=True, eq=False)
class Lexicon(Stored):
    """`counts` has a row for each of `words` and a column for each state, whose tag is `tag_of`."""

    words: tuple[str, ...]
    counts: csr_matrix
    tag_of: NDArray[np.int32]

    schema = Schema(
        words=Strings(),
        counts=Sparse(
            np.float32,
            lambda model: [len(model.words), len(model.tag_of)],
            within=(0, 2**40),
            valid=lambda counts, _: counts.nnz > 0,
        ),
    )

    def scores(
        self, words: Sequence[str], tags: Sequence[int], prune: bool = True
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Log P(word | tag) and log P(word | state). Where a word's tag is not -1, no other is
        open."""
        rows = [self._row(normalised(word), at == 0) for at, word in enumerate(words)]
        by_tag, by_state, is_likely = (np.array(column) for column in zip(*rows, strict=True))
        is_open = is_likely | (not prune)
        if max(tags) >= 0:
            given = np.array(tags)[:, None]
            is_open = np.where(given >= 0, given == np.arange(by_tag.shape[1]), is_open)
        return np.where(is_open, by_tag, -np.inf), np.where(
            is_open.take(self.tag_of, axis=1), by_state, -np.inf
        )

    def _row(self, word: str, is_first: bool) -> tuple[NDArray[np.generic], ...]:
        key = word, is_first
        if key not in self._rows:
            if len(self._rows) >= 20_000:
                self._rows.clear()
            self._rows[key] = self._work_out(word, is_first)
        return self._rows[key]

    def _work_out(self, word: str, is_first: bool) -> tuple[NDArray[np.generic], ...]:
        guess, tag_guess = self._guess(
            tuple(look for look in looks(word) if look in self._looks[0])
        )
        counts = np.zeros(len(guess))
        is_known = word in self._number_of
        for spelling in {word, word.lower()} if is_first or not is_known else {word}:
            if spelling in self._number_of:
                share = 1 if is_first or is_known else 0.5 / max(self.frequency(spelling), 1)
                counts += share * _dense_row(self.counts, self._number_of[spelling])
        tag_counts = np.bincount(self.tag_of, counts)
        tag = tag_counts + tag_guess
        state = (counts + guess) * (tag / (tag_counts + STATE_PRIOR)).take(self.tag_of)
        tag_totals, totals = self._divisors
        return np.log(tag / tag_totals), np.log(state / totals), tag >= LEAST_TAG_RATIO * tag.max()

    def _guess(self, known_looks: tuple[str, ...]) -> tuple[NDArray[Any], ...]:
        """The counts that these looks add to a word's own: by state within its tag, and by tag."""
        if known_looks not in self._guesses:
            row_of, table = self._looks
            guess = self._totals / self._totals.sum()
            for look in known_looks:
                counts = _dense_row(table, row_of[look])
                guess = (counts + LOOK_PRIOR * guess) / (counts.sum() + LOOK_PRIOR)
            by_tag = np.bincount(self.tag_of, guess)
            self._guesses[known_looks] = (
                STATE_PRIOR * guess / by_tag[self.tag_of],
                TAG_PRIOR * by_tag,
            )
        return self._guesses[known_looks]

    def frequency(self, word: str) -> float:
        row = self._number_of.get(normalised(word))
        return 0 if row is None else _dense_row(self.counts, row).sum()

    @cached_property
    def _rows(self) -> dict[tuple[str, bool], tuple[NDArray[np.generic], ...]]:
        return {}

    @cached_property
    def _guesses(self) -> dict[tuple[str, ...], tuple[NDArray[Any], ...]]:
        return {}

    @cached_property
    def _divisors(self) -> tuple[NDArray[Any], ...]:
        return np.bincount(self.tag_of, self._totals) + 1, self._totals + 1

    @cached_property
    def _number_of(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words)}

    @cached_property
    def _totals(self) -> NDArray[np.float64]:
        return np.asarray(self.counts.sum(axis=0, dtype=np.float64)).ravel() + 1e-3

    @cached_property
    def _looks(self) -> tuple[dict[str, int], csr_matrix]:
        row_of: dict[str, int] = {}
        rare = np.flatnonzero(np.asarray(self.counts.sum(axis=1)).ravel() < RARE + 0.5).tolist()
        rows = [
            row_of.setdefault(look, len(row_of)) for at in rare for look in looks(self.words[at])
        ]
        members = csr_matrix(
            (np.ones(len(rows)), (rows, np.repeat(rare, 4))), (len(row_of), len(self.words))
        )
        return row_of, members @ self.counts


def _dense_row(matrix: csr_matrix, row: int) -> NDArray[Any]:
    entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return np.bincount(matrix.indices[entries], matrix.data[entries], matrix.shape[1])
