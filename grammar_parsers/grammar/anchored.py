"""The decoder of the content-anchored grammar, which ext/anchored.pyx defines."""

from dataclasses import dataclass
from math import log

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import anchored
from grammar_parsers.grammar.derivation import check_count

SCORE_COLUMNS: int = anchored.SCORE_COLUMNS
ITEM_BYTES: int = anchored.ITEM_BYTES


@dataclass(frozen=True, slots=True)
class Search:
    """How hard to look: A* may make `max_items` items, and a beam of `width` stands in past that.

    Unless `insist` is set, A* is not tried where the beam's score shows that it would run out.
    """

    width: int = 8
    max_items: int = 5000
    insist: bool = False


@dataclass(frozen=True, slots=True)
class Ranked:
    """The best (log probability, parents) of a block, and whether they are proved the best."""

    derivations: list[tuple[float, list[int]]]
    exact: bool


class AnchoredDecoder:
    """Decodes one thread, a block of posts at a time: `load` a block, then `commit` its parents.

    `own_last` gives each post's last one by the same author, and `recorded` its known parent, or
    -1.
    """

    def __init__(
        self,
        author: ArrayLike,
        own_last: ArrayLike,
        topic: ArrayLike,
        recorded: ArrayLike,
        topic_rules: NDArray[np.float32],
        projective: bool = False,
    ) -> None:
        posts = np.array([author, own_last, topic, recorded], np.int32)
        rules = np.ascontiguousarray(topic_rules, np.float32)
        self._kernel = anchored.Derivations(posts, rules, projective)

    def commit(self, parents: ArrayLike) -> None:
        """Settle the next posts."""
        self._kernel.commit(np.array(parents, np.int32))

    def load(
        self, starts: ArrayLike, candidates: ArrayLike, scores: NDArray[np.float32] | None
    ) -> None:
        """Take the next posts' candidate parents, with a row of `scores` for each.

        A post's candidates rise, and include the first post and the previous one.
        """
        self._kernel.load(
            np.array(starts, np.int32),
            np.array(candidates, np.int32),
            None if scores is None else np.ascontiguousarray(scores, np.float32),
        )

    def best(self, count: int, search: Search) -> Ranked:
        check_count(count)
        found = self._kernel.beam(max(search.width, count), count)
        # The beam's last derivation bounds those that A* has to look at.
        worst = found[-1][0] if len(found) == count else -np.inf
        is_hopeless = len(found) == count and worst < -log(max(search.max_items, 1)) - 2
        if search.insist or not is_hopeless:
            proved = self._kernel.astar(count, worst, search.max_items)
            if proved is not None:
                return Ranked(proved, exact=True)
        return Ranked(found, exact=False)

    def marginals(self, samples: int = 16) -> NDArray[np.float64]:
        """Each candidate's probability, given the recorded links before it.

        The number of samples is a power of two.
        """
        return self._kernel.marginals(samples)

    def chosen(self, values: NDArray[np.float64], parents: list[int]) -> list[float]:
        """The value of each post's pair with its parent, or 0 if that is no candidate."""
        return self._kernel.chosen(values, parents)

    def sample(self, fits: ArrayLike, rng: np.random.Generator) -> list[int]:
        """Parents for the block's posts. Each that is not recorded is sampled given those before
        it, by its probability times its candidate's value in `fits`."""
        return self._kernel.sample(np.ascontiguousarray(fits, np.float32), rng)

    def factors(self, parents: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """With the block's posts given these parents, each candidate's cells of the scores (or -1)
        and its cell of the topic rules, as flat indices."""
        return self._kernel.factors(np.array(parents, np.int32))
