"""The anchored grammar's latent topics: clusters of posts by their common words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from grammar_parsers._ext.network import best_topics
from grammar_parsers.formats.files.schema import Array, Schema, Stored
from grammar_parsers.learning.clustering import cosine_clusters
from grammar_parsers.text.posts import WordInputs, word_columns
from grammar_parsers.text.vocabulary import Vocabulary

TOPICS = 16
_STOP_WORDS = 150
_CLUSTERED_POSTS = 20_000


@dataclass(frozen=True, eq=False)
class LatentTopics(Stored):
    """`centres` has a row for each column of the word inputs, and a column for each topic."""

    centres: NDArray[np.float32]

    schema = Schema(
        centres=Array(
            np.float32,
            lambda model: [word_columns(model.vocabulary), None],
            key="topic_centres",
            valid=lambda centres, _: centres.shape[1] > 0,
        ),
    )

    @classmethod
    def of(cls, words: scipy.sparse.csr_matrix, vocabulary: Vocabulary, seed: int) -> LatentTopics:
        weights = np.zeros(words.shape[1], np.float32)
        content = slice(min(_STOP_WORDS, len(vocabulary.words) // 4), len(vocabulary.words))
        weights[content] = vocabulary.rarity[content]
        vectors = (
            words[:: words.shape[0] // _CLUSTERED_POSTS + 1] @ scipy.sparse.diags(weights)
        ).tocsr()
        vectors = vectors[np.asarray(vectors.sum(axis=1)).ravel() > 0]
        clusters = cosine_clusters(vectors, TOPICS, seed)
        centres = np.zeros((words.shape[1], clusters.max(initial=0) + 1), np.float32)
        for topic in range(centres.shape[1]):
            total = np.asarray(vectors[clusters == topic].sum(axis=0)).ravel()
            centres[:, topic] = weights * total / max(np.linalg.norm(total), 1e-9)
        return cls(centres)

    def affinities(self, words: WordInputs) -> NDArray[np.float32]:
        """How well each post fits each topic. A post's topic is the one that fits best."""
        return words.times(self.centres)

    def labels(
        self, affinities: NDArray[np.float32], parents: Sequence[int]
    ) -> list[tuple[str, str]]:
        """For each post, the topic of its whole branch and its own, as labels of the tree."""
        pairs = enumerate(best_topics(affinities, parents))
        return [(f"{'X' if at else 'S'}[{x}]", f"T[{t}]") for at, (x, t) in pairs]
