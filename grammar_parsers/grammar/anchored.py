"""The decoder of the content-anchored grammar, which ext/anchored.pyx defines."""

from dataclasses import dataclass
from math import log
from typing import Any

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
        self._size, self._first, self._stop = posts.shape[1], 1, 1
        topics = len(topic_rules)
        if (posts[1::2] >= np.arange(self._size)).any() or posts[1:].min() < -1:
            raise ValueError("a post's own last post and its parent must come before it")
        if topic_rules.shape != (topics, topics + 1, topics) or not (
            0 <= posts[2].min() <= posts[2].max() < topics
        ):
            raise ValueError("each post needs a topic that the topic rules cover")
        floor = _floors(posts[3]) if projective else posts[3]
        rules = np.ascontiguousarray(topic_rules, np.float32)
        self._kernel = anchored.Derivations(
            posts[0], posts[1], posts[2], posts[3], floor, rules, projective
        )

    def commit(self, parents: ArrayLike) -> None:
        """Settle the next posts."""
        checked = self._checked_parents(parents)
        self._kernel.commit(checked)
        self._first = self._stop = self._first + len(checked)

    def load(
        self, starts: ArrayLike, candidates: ArrayLike, scores: NDArray[np.float32] | None
    ) -> None:
        """Take the next posts' candidate parents, with a row of `scores` for each.

        A post's candidates rise, and include the first post and the previous one.
        """
        starts, candidates = np.array(starts, np.int32), np.array(candidates, np.int32)
        posts = np.arange(self._first, self._first + len(starts) - 1)
        counts = starts[1:] - starts[:-1]
        if not (
            len(posts)
            and posts[-1] < self._size
            and (starts[0], starts[-1]) == (0, len(candidates))
            and counts.min() > 0
            and (candidates.astype(np.uint32) < posts.repeat(counts)).all()
            and (candidates[starts[1:] - 1] == posts - 1).all()
        ):
            raise ValueError("each post needs earlier posts as candidates, up to the previous one")
        if scores is not None:
            scores = np.ascontiguousarray(scores, np.float32)
            if scores.shape != (len(candidates), SCORE_COLUMNS) or not np.abs(scores).max() < 1e30:
                raise ValueError(f"each candidate needs {SCORE_COLUMNS} finite scores")
        self._kernel.load(starts, candidates, scores)
        self._stop, self._has_scores = self._first + len(posts), scores is not None

    def best(self, count: int, search: Search) -> Ranked:
        check_count(count)
        self._require_scores()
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
        self._require_scores()
        return self._kernel.marginals(samples)

    def factors(self, parents: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """With the block's posts given these parents, each candidate's cells of the scores (or -1)
        and its cell of the topic rules, as flat indices."""
        checked = self._checked_parents(parents)
        if len(checked) != self._stop - self._first:
            raise ValueError("each post of the block needs a parent")
        return self._kernel.factors(checked)

    def _checked_parents(self, parents: Any) -> NDArray[np.int32]:
        checked = np.array(parents, np.int32)
        posts = np.arange(self._first, self._first + len(checked))
        if self._first + len(checked) > self._size or (checked.astype(np.uint32) >= posts).any():
            raise ValueError("each post needs an earlier post as its parent")
        return checked

    def _require_scores(self) -> None:
        if self._stop == self._first or not self._has_scores:
            raise ValueError("load a block with its scores first")


def _floors(recorded: NDArray[np.int32]) -> NDArray[np.int32]:
    """For each post, the latest parent of a recorded link that passes over it.

    In a projective tree the post lies below that one, so its own parent cannot be earlier.
    """
    last_reply = np.zeros(len(recorded), np.int64)
    np.maximum.at(last_reply, recorded[recorded >= 0], (recorded >= 0).nonzero()[0])
    floors = np.zeros(len(recorded), np.int32)
    open_links = [(0, len(recorded))]
    for post, end in enumerate(last_reply.tolist()):
        while open_links[-1][1] <= post:
            open_links.pop()
        floors[post] = open_links[-1][0]
        open_links.append((post, end))
    return floors
