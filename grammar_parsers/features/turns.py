"""Who wrote when: the authors, times and bursts of one conversation, as arrays."""

from collections.abc import Sequence

import numpy as np

from grammar_parsers.features.bags import Positions, firsts
from grammar_parsers.structures.thread import Post

# An author's posts are one burst while each follows the last this closely.
BURST_SECONDS = 600


class Turns:
    """Authors are numbered as in `names`, and each post with no author has a number of its own.

    -1 stands for "no such post". A missing time is interpolated, and all are 0 if none is known.
    """

    def __init__(self, posts: Sequence[Post]) -> None:
        self.size = size = len(posts)
        self.names = list(dict.fromkeys(post.author for post in posts if post.author))
        number_of = {name: number for number, name in enumerate(self.names)}
        unknown = iter(range(len(self.names), size))
        self.author = np.array(
            [number_of[post.author] if post.author else next(unknown) for post in posts]
        )
        self.is_anonymous = self.author >= len(self.names)
        self.positions = np.arange(size)
        self._read_times(posts)

        self._order = order = self.author.argsort(kind="stable")
        self._index = self.author[order] * size + order
        opens = firsts(self.author[order])
        self.first_post = order[opens]
        self.totals = np.bincount(self.author)[self.author]
        self.own_last, self.own_next, self.own_rank = np.full((3, size), -1)
        self.own_last[order[1:]] = np.where(opens[1:], -1, order[:-1])
        self.own_next[order[:-1]] = np.where(opens[1:], -1, order[1:])
        self.own_rank[order] = self.positions - opens.nonzero()[0][self.author[order]]

        is_close = self.time - self.time[self.own_last] < BURST_SECONDS
        if not self.has_times:
            is_close = self.positions - self.own_last == 1
        opens |= ~is_close[order]
        burst, starts = opens.cumsum() - 1, opens.nonzero()[0]
        self.burst_start, self.burst_rank, self.burst_size = np.empty((3, size), np.int64)
        self.burst_start[order] = order[starts[burst]]
        self.burst_rank[order] = self.positions - starts[burst]
        self.burst_size[order] = np.bincount(burst)[burst]

    def _read_times(self, posts: Sequence[Post]) -> None:
        time = np.array([post.time for post in posts], np.float64)
        known = np.isfinite(time)
        self.has_times = bool(known.any() and time[known].max() > time[known].min())
        if not self.has_times:
            time = np.zeros(self.size)
        elif not known.all():
            time = np.interp(self.positions, self.positions[known], time[known])
        self.time = np.maximum.accumulate(time - time[0])

    def around(self, authors: Positions, posts: Positions) -> tuple[Positions, Positions]:
        """Each author's last post before, and first post after, the post paired with them."""
        keys = authors * self.size + posts
        before = self._order[self._index.searchsorted(keys) - 1]
        after = self._order[self._index.searchsorted(keys, "right") % self.size]
        return (
            np.where((self.author[before] == authors) & (before < posts), before, -1),
            np.where((self.author[after] == authors) & (after > posts), after, -1),
        )
