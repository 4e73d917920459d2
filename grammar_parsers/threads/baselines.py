"""The six comparison systems of Louis and Cohen 2015, section 7.

None of them needs training: word weights come from the thread itself, and the stop words are
scikit-learn's English ones.
"""

from __future__ import annotations

import random
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
import scipy

from grammar_parsers.converters.conversation import conversation_tree
from grammar_parsers.learning.clustering import cosine_clusters
from grammar_parsers.learning.records import wrong_record
from grammar_parsers.learning.segmentation import segment
from grammar_parsers.learning.untrained import Untrained
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.text.tokens import tokenise
from grammar_parsers.text.words import own_count_matrix, unit_tfidf
from grammar_parsers.threads.prediction import ThreadPrediction

SIMILARITY_THRESHOLD = 0.15
POSTS_PER_GROUP = 6


def right_branching(thread: Thread, seed: int) -> list[int]:
    return list(range(-1, len(thread.posts) - 1))


def attach_to_root(thread: Thread, seed: int) -> list[int]:
    return [-1] + [0] * (len(thread.posts) - 1)


def random_tree(thread: Thread, seed: int) -> list[int]:
    """From the top down, draw the number of branches and then their sizes."""
    # Seeded by the thread, so that the result does not depend on what was parsed before it.
    name = f"{thread.id} {len(thread.posts)} {thread.posts[0].text}"
    rng = random.Random(zlib.crc32(name.encode(errors="replace")) + (seed << 32))
    parents = [-1] * len(thread.posts)
    spans = [(0, len(parents))]
    while spans:
        head, end = spans.pop()
        if end - head > 1:
            cuts = rng.sample(range(head + 2, end), rng.randrange(end - head - 1))
            starts = [head + 1, *sorted(cuts)]
            for start, stop in zip(starts, [*starts[1:], end], strict=True):
                parents[start] = head
                spans.append((start, stop))
    return parents


def most_similar(thread: Thread, seed: int) -> list[int]:
    vectors = unit_tfidf(_word_counts(thread))
    parents = [-1]
    for first in range(1, len(thread.posts), 256):
        similarity = np.tril((vectors[first : first + 256] @ vectors.T).toarray(), first - 1)
        is_close = similarity.max(axis=1) > SIMILARITY_THRESHOLD
        parents += np.where(is_close, similarity.argmax(axis=1), 0).tolist()
    return parents


def clustered(thread: Thread, seed: int) -> list[int]:
    vectors = unit_tfidf(_word_counts(thread))
    return _chains(cosine_clusters(vectors, _groups(thread), seed).tolist())


def segmented(thread: Thread, seed: int) -> list[int]:
    starts = segment(_word_counts(thread), _groups(thread))
    return _chains(np.searchsorted(starts, np.arange(len(thread.posts)), "right").tolist())


def _word_counts(thread: Thread) -> scipy.sparse.csr_matrix:
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    return own_count_matrix(
        [
            [word for word in tokenise(post.text) if word not in ENGLISH_STOP_WORDS]
            for post in thread.posts
        ]
    )


def _groups(thread: Thread) -> int:
    return ceil(len(thread.posts) / POSTS_PER_GROUP)


def _chains(groups: Sequence[int]) -> list[int]:
    """Each post answers the one before it in its group, or else the thread's first post."""
    latest: dict[int, int] = {}
    parents = []
    for post, group in enumerate(groups):
        parents.append(latest.get(group, 0 if post else -1))
        latest[group] = post
    return parents


BASELINES: dict[str, Callable[[Thread, int], list[int]]] = {
    "rbt": right_branching,
    "art": attach_to_root,
    "rand": random_tree,
    "sim": most_similar,
    "clus": clustered,
    "lseg": segmented,
}


@dataclass(slots=True, unsafe_hash=True)
class BaselineParser(ThreadPrediction, Untrained):
    """Links a thread's posts by a simple rule, to compare a model with. It needs no training.

    Parameters
    ----------
    name : {"rbt", "art", "rand", "sim", "clus", "lseg"}
        A post answers the one before it ("rbt"), the first ("art"), its parent in a random tree
        ("rand"), the most similar one ("sim"), or the last in its cluster ("clus") or its segment
        ("lseg").
    seed : int
        For "rand" and "clus".

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.BaselineParser("rbt").predict(gp.read(gp.sample_path("thread")))
    [[-1, 0, 1, 2, 3, 4, 5, 6]]
    """

    name: str
    seed: int = 0

    def __post_init__(self) -> None:
        if self.name not in BASELINES:
            raise ValueError(f"{self.name!r} is not a baseline: use one of {', '.join(BASELINES)}")

    def parse(self, thread: Thread, *, ignore_links: bool = False) -> ThreadParse:
        """Fill in the links of one thread. Recorded links are kept.

        Parameters
        ----------
        thread : Thread
        ignore_links : bool
            Predict the recorded links too.

        Returns
        -------
        ThreadParse
        """
        if not isinstance(thread, Thread):
            raise wrong_record(thread, Thread)
        if ignore_links:
            thread = thread.without_links()
        linked = thread.with_links(BASELINES[self.name](thread, self.seed))
        return ThreadParse(linked, conversation_tree(linked.parents))
