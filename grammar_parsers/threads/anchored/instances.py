"""What the anchored grammar learns from: passages, and what is known of their links."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers.structures.thread import Thread
from grammar_parsers.text.pair_features import Floats, Pairs, Positions
from grammar_parsers.threads.anchored.grammar import Passage

# Links to the first post, or starts, count as recorded if they are this share of the known links.
_LEAST_ROOTS = 0.03


@dataclass(frozen=True, slots=True)
class Recording:
    """How likely a link is to be recorded if it goes to post 0, to the author's own post, or to
    someone else's previous post, beside any other link."""

    root: float = 1
    own: float = 1
    previous: float = 1


@dataclass(frozen=True, slots=True)
class Instance:
    """A passage with the parents that are known.

    `right` lists more (reply, parent) links that count as right. `groups` numbers each post's
    conversation, or is -1: a post whose parent is not known has one in its own group.
    """

    passage: Passage
    right: Sequence[tuple[int, int]] = ()
    groups: Sequence[int] | None = None
    recording: Recording = Recording()

    @property
    def linked(self) -> list[int]:
        """The posts to be decided whose parents are known."""
        passage = self.passage
        return [post for post in range(passage.first, passage.stop) if passage.parents[post] >= 0]

    @property
    def scored(self) -> list[int]:
        """The posts to be decided of which something is known that their text does not give."""
        posts, parents = self.passage.posts, self.passage.parents
        return [
            post
            for post in range(self.passage.first, self.passage.stop)
            if parents[post] >= 0 or (self.groups and self.groups[post] >= 0)
            if "system" not in posts[post].extra
        ]

    @property
    def hidden(self) -> Passage:
        """The passage with no link known. In the context, each post answers the one before."""
        passage = self.passage
        parents = [
            0 if parent == 0 and "system" in post.extra else -1
            for post, parent in zip(passage.posts, passage.parents, strict=True)
        ]
        return replace(passage, parents=[*range(-1, passage.first - 1), *parents[passage.first :]])

    def key(self, post: int) -> Hashable:
        """What a post has in common with itself in another window, or in a copy of its thread."""
        return tuple(self.passage.posts[max(post - 1, 0) : post + 1])

    def without(self, keys: Collection[Hashable]) -> "Instance":
        """With nothing known of the posts that have these keys."""
        is_kept = np.array([self.key(at) not in keys for at in range(len(self.passage.posts))])
        return Instance(
            replace(self.passage, parents=np.where(is_kept, self.passage.parents, -1).tolist()),
            [link for link in self.right if is_kept[link[0]]],
            self.groups and np.where(is_kept, self.groups, -1).tolist(),
            self.recording,
        )

    def count_right(self, posts: list[int], parents: Sequence[int]) -> int:
        return int(self.fits(np.array(posts), np.take(parents, posts)).sum())

    def fits(self, replies: Positions, parents: Positions) -> NDArray[np.bool_]:
        """Whether each link agrees with what is known."""
        may_be = np.take(self.passage.parents, replies) < 0
        if self.groups is not None:
            groups = np.array(self.groups)
            may_be &= (groups[replies] < 0) | (groups[replies] == groups[parents])
        return may_be | self.is_right(replies, parents)

    def is_supervised(self, first: int, stop: int) -> bool:
        return max([*self.passage.parents[first:stop], *(self.groups or ())[first:stop]]) >= 0

    def is_right(self, replies: ArrayLike, parents: ArrayLike) -> NDArray[np.bool_]:
        found = np.take(self.passage.parents, replies) == parents  # type: ignore[arg-type]
        if self.right:
            size = len(self.passage.posts)
            found |= np.isin(np.multiply(replies, size) + parents, np.dot(self.right, (size, 1)))
        return found

    def evidence(self, pairs: Pairs, author: Positions) -> tuple[NDArray[np.bool_], Floats]:
        """For each pair, whether it fits what is known, and how likely it was to be recorded.

        A known link is scored as one of those that could have been recorded. So a file that records
        no starts teaches nothing about them.
        """
        replies, parents, rates = pairs.replies, pairs.parents, self.recording
        known = np.take(self.passage.parents, replies)
        recording_rates = np.select(
            [known <= 0, parents == 0, author[replies] == author[parents], parents == replies - 1],
            [1, rates.root, rates.own, rates.previous],
            1,
        )
        return self.fits(replies, parents), recording_rates.astype(np.float32)


def records_roots(roots: int, links: int) -> bool:
    """Whether a source with this many known links to post 0 records those as it does others."""
    return roots >= _LEAST_ROOTS * links


def thread_instances(threads: Sequence[Thread]) -> list[Instance]:
    """Some forums record a link only for a reply to a later post than the first."""
    parents = [thread.recorded_parents for thread in threads]
    partial = [parent for known in parents if -1 in known[1:] for parent in known if parent >= 0]
    recording = Recording(root=records_roots(partial.count(0), len(partial)))
    return [
        Instance(
            Passage(thread.posts, thread.title, known, 1, len(known)),
            recording=recording if -1 in known[1:] else Recording(),
        )
        for thread, known in zip(threads, parents, strict=True)
        if max(known) >= 0
    ]
