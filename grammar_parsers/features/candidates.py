"""The candidate parents of each post: all earlier posts, or in a long thread a bounded choice."""

import numpy as np

from grammar_parsers.features.bags import Positions, firsts, most_similar_earlier
from grammar_parsers.features.texts import Texts
from grammar_parsers.features.turns import Turns

# A post up to this position has every earlier post as a candidate.
COMPLETE = 56
_RECENT = 24
_SIMILAR = 12
_EARLIEST = 4


def all_pairs(first: int, stop: int) -> tuple[Positions, Positions]:
    """Each post from `first` to `stop` with every earlier one, sorted."""
    posts = np.arange(first, stop)
    replies = posts.repeat(posts)
    return replies, np.arange(len(replies)) - (posts.cumsum() - posts).repeat(posts)


def propose(turns: Turns, texts: Texts) -> Positions:
    """A row of likely parents for each post, with repeats, and with entries that are not
    earlier."""
    posts = turns.positions[:, None]
    unit = texts.as_reply[:, 1]
    similar = most_similar_earlier(
        texts.stems, unit * (texts.rarity > 0.25), texts.stems, unit, _SIMILAR
    )
    ones = np.ones(max(len(texts.quoted.keys), len(texts.shingles.keys)), np.float32)
    quoted = most_similar_earlier(texts.quoted, ones, texts.shingles, ones, 2)
    columns = [
        posts - np.arange(1, _RECENT + 1),
        0 * posts + np.arange(_EARLIEST + 1),
        similar,
        quoted,
    ]

    def latest(authors: Positions, count: int) -> list[Positions]:
        found = [np.where(authors >= 0, turns.around(authors, turns.positions)[0], -1)]
        while len(found) < count:
            found.append(np.where(found[-1] >= 0, turns.own_last[found[-1]], -1))
        return found

    own = latest(turns.author, 3)
    columns += [
        post[:, None] + np.arange(reach) for post, reach in zip(own, (7, 4, 3), strict=True)
    ]
    columns += latest(texts.addressee, 3) + latest(texts.quoted_author, 1)
    columns += latest(np.full(turns.size, turns.author[0]), 2)
    # The posts that seem to answer this author, and the later posts of whom they seemed to answer.
    columns += _latest_aimed_at(turns, turns.author[similar[:, 0]], 3)
    columns += _latest_aimed_at(turns, texts.addressee, 2)
    columns += latest(np.where(own[0] >= 0, turns.author[similar[own[0], 0]], -1), 1)
    return np.column_stack(columns).astype(np.int32)


def _latest_aimed_at(turns: Turns, target: Positions, count: int) -> list[Positions]:
    order = target.argsort(kind="stable")
    stop = (target[order] * turns.size + order).searchsorted(
        turns.author * turns.size + turns.positions
    )
    found = [order[np.maximum(stop - back, 0)] for back in range(1, count + 1)]
    return [np.where(target[posts] == turns.author, posts, -1) for posts in found]


def proposed_pairs(
    proposals: Positions, first: int, stop: int, reach: int | None = None
) -> tuple[Positions, Positions]:
    """The sorted pairs of the posts from `first` to `stop`. The first post is always in `reach`."""
    size = len(proposals)
    posts, parents = np.arange(first, stop)[:, None], proposals[first:stop]
    is_valid = (parents >= 0) & (parents < posts)
    if reach is not None:
        is_valid &= (parents == 0) | (posts - parents <= reach)
    replies, earlier = all_pairs(first, max(first, min(stop, COMPLETE + 1)))
    keys = np.append((posts * size + parents)[is_valid], replies * size + earlier)
    keys.sort()
    return np.divmod(keys[firsts(keys)], size)
