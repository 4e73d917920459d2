"""A bag of keys for each post, in one set of arrays, and the overlaps between bags."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext import bags

Positions = NDArray[np.int64]
_KEY_BITS = 36
_KEY_MASK = 2**_KEY_BITS - 1
# How many of a key's latest holders a search for similar posts looks at.
_HOLDERS = 12


@dataclass(frozen=True, slots=True)
class Bags:
    """One entry for each distinct key of each post, sorted by post and then key."""

    starts: Positions
    posts: Positions
    keys: Positions

    @classmethod
    def of_entries(cls, entries: Positions, size: int) -> "Bags":
        """From sorted and distinct values of `entry`."""
        posts = entries >> _KEY_BITS
        return cls(posts.searchsorted(np.arange(size + 1)), posts, entries & _KEY_MASK)

    @classmethod
    def of_ngrams(cls, posts: Positions, words: Positions, length: int, size: int) -> "Bags":
        """From each token's post and word. A key is a hash of `length` words in a row."""
        count = max(len(words) - length + 1, 0)
        keys = words[:count]
        for at in range(1, length):
            keys = (keys * 1_000_003 + words[at : at + count]) & _KEY_MASK
        entries = entry(posts[:count], keys)[posts[:count] == posts[length - 1 :]]
        entries.sort()
        return cls.of_entries(entries[firsts(entries)], size)

    @property
    def sizes(self) -> Positions:
        return self.starts[1:] - self.starts[:-1]

    def shared(self, other: "Bags", ours: Positions, theirs: Positions) -> NDArray[np.float32]:
        """How many keys each of our posts shares with the post of `other` that is paired with
        it."""
        ones = np.ones((max(len(self.keys), len(other.keys)), 1), np.float32)
        return self.overlaps(ones, other, ones, ours, theirs)[0]

    def overlaps(
        self,
        weights: NDArray[np.float32],
        other: "Bags",
        other_weights: NDArray[np.float32],
        ours: Positions,
        theirs: Positions,
    ) -> NDArray[np.float32]:
        """As `shared`, summing products of weights: a row for each column of the weights."""
        return bags.overlaps(
            self.starts, self.keys, weights, other.starts, other.keys, other_weights, ours, theirs
        )


def entry(posts: Positions, keys: Positions) -> Positions:
    return (posts << _KEY_BITS) | keys


def firsts(ordered: NDArray[np.generic]) -> NDArray[np.bool_]:
    """Which values differ from the one before."""
    is_first = np.ones(len(ordered), bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return is_first


def most_similar_earlier(
    queries: Bags,
    query_weights: NDArray[np.float32],
    held: Bags,
    held_weights: NDArray[np.float32],
    count: int,
) -> Positions:
    """For each post, the earlier ones that best match its query, best first and padded with 0."""
    size = len(queries.starts) - 1
    order = np.argsort(held.keys, kind="stable")
    holders, weights = held.posts[order], held_weights[order]
    index = held.keys[order] * size + holders
    best = np.zeros((size, count), np.int64)
    for first in range(0, size, 1024):
        asked = np.arange(queries.starts[first], queries.starts[min(first + 1024, size)])
        asked = asked[query_weights[asked] > 0]
        keys = queries.keys[asked] * size
        stop = index.searchsorted(keys + queries.posts[asked])
        found = np.minimum(stop - index.searchsorted(keys), _HOLDERS)
        asked = asked.repeat(found)
        hits = (stop - found.cumsum()).repeat(found) + np.arange(len(asked))
        pairs, pair = np.unique(queries.posts[asked] * size + holders[hits], return_inverse=True)
        scores = np.bincount(pair, query_weights[asked] * weights[hits], len(pairs))
        posts, earlier = np.divmod(pairs[np.lexsort((-pairs, -scores, pairs // size))], size)
        rank = np.arange(len(posts)) - posts.searchsorted(posts)
        best[posts[rank < count], rank[rank < count]] = earlier[rank < count]
    return best
