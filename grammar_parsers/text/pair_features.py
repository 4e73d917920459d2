"""Features of posts, and of (reply, candidate parent) pairs. ext/cues.pyx computes them.

The columns of embeddings stand among those of model format 1, and later columns come last.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext import cues
from grammar_parsers.structures.thread import Post
from grammar_parsers.text.posts import Texts
from grammar_parsers.text.vocabulary import Vocabulary

Positions = NDArray[np.int32]
Floats = NDArray[np.float32]
# A post up to this position has every earlier post as a candidate.
COMPLETE = 56
# How far back a chat message can reach for its parent.
CHAT_REACH = 200
EMBEDDING_SIZE = 48
# How many features of a post, and of a pair, a model of format 1 lacks.
LATER_POST_FEATURES = cues.POST_COLUMNS - cues.FIRST_POST_COLUMNS
LATER_PAIR_FEATURES = cues.PAIR_COLUMNS - cues.FIRST_PAIR_COLUMNS
_EMBEDDED_PAIR_FEATURES = 5


@dataclass(frozen=True, slots=True)
class Pairs:
    """Pairs sorted by reply and then parent. The pairs of the i-th reply start at `starts[i]`.

    The rows of `roles` are the reply, the parent, and the next post after the reply by the parent's
    author, or -1.
    """

    starts: Positions
    roles: Positions
    features: Floats

    @property
    def replies(self) -> Positions:
        return self.roles[0]

    @property
    def parents(self) -> Positions:
        return self.roles[1]


class PairFeatures:
    """The features of one conversation.

    In a chat, post 0 is a stand-in whose replies start conversations, and nothing may depend on a
    message's position in the window. `embeddings` has a unit vector for each post.
    """

    def __init__(
        self,
        posts: Sequence[Post],
        title: str | None,
        vocabulary: Vocabulary,
        is_chat: bool = False,
    ) -> None:
        self.is_chat = is_chat
        self.texts = Texts(posts, title, vocabulary)
        self.author, self.own_last, self.own_rank = self.texts.cues.authors()
        self.embeddings: Floats | None = None

    def post_features(self) -> Floats:
        features = self.texts.cues.post_features(self.is_chat)
        if self.embeddings is None:
            return features
        return _inserted(features, cues.FIRST_POST_COLUMNS, self.embeddings[:, :EMBEDDING_SIZE])

    def pairs(self, first: int, stop: int, complete: bool = False) -> Pairs:
        """The candidates of the posts from `first` to `stop`: with `complete`, every earlier
        post."""
        reach = CHAT_REACH if self.is_chat else stop
        return self.of_pairs(
            *self.texts.cues.candidates(first, stop, stop if complete else COMPLETE, reach)
        )

    def of_pairs(self, replies: ArrayLike, parents: ArrayLike) -> Pairs:
        """The pairs given, which are sorted. Each parent comes before its reply."""
        starts, roles, features = self.texts.cues.pair_features(
            np.asarray(replies, np.int32), np.asarray(parents, np.int32), self.is_chat
        )
        if self.embeddings is not None:
            columns = _closeness(self.embeddings, starts, roles)
            columns[starts[:-1]] *= not self.is_chat
            features = _inserted(features, cues.WORDING_STOP, columns)
        return Pairs(starts, roles[:3], features)


def feature_counts(embedding_size: int = 0) -> tuple[int, int]:
    """How many features a post has, and how many a pair has."""
    return (
        cues.POST_COLUMNS + min(embedding_size, EMBEDDING_SIZE),
        cues.PAIR_COLUMNS + _EMBEDDED_PAIR_FEATURES * (embedding_size > 0),
    )


def _inserted(features: Floats, at: int, columns: Floats) -> Floats:
    parts = [features[:, :at], columns, features[:, at:]]
    return np.ascontiguousarray(np.concatenate(parts, axis=1), np.float32)


def _closeness(vectors: Floats, starts: Positions, roles: Positions) -> Floats:
    """How close the reply is to the parent, alone and beside its other candidates, and how close
    each is to the answer that the other's author gave or got."""
    reply, parent, comeback, prompt = roles
    close, counts = _paired_dots(vectors, reply, parent) + 1, np.diff(starts)
    columns = [
        close,
        np.maximum.reduceat(close, starts[:-1]).repeat(counts) - close,
        close - (np.add.reduceat(close, starts[:-1]) / counts).repeat(counts),
        _paired_dots(vectors, comeback, reply) * (comeback >= 0),
        _paired_dots(vectors, parent, prompt) * (prompt >= 0),
    ]
    return np.array(columns, np.float32).T


def _paired_dots(vectors: Floats, left: Positions, right: Positions) -> Floats:
    parts = (slice(at, at + 4096) for at in range(0, len(left), 4096))
    return np.concatenate(
        [np.einsum("ij,ij->i", vectors[left[p]], vectors[right[p]]) for p in parts]
    )
