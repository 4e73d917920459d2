"""Reads the posts of one conversation into the kernel: their words, quotations and mentions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from grammar_parsers._ext.cues import Cues
from grammar_parsers._ext.network import sparse_product
from grammar_parsers.structures.thread import Post
from grammar_parsers.text.mentions import Names
from grammar_parsers.text.quotes import split_quotes
from grammar_parsers.text.vocabulary import Vocabulary

# Bounds the work that one post can cause in each of its pairs.
MAX_CHARACTERS = 20_000
# This many of the most frequent words also have a column as a post's first word, and as its last.
EDGE_WORDS = 1000


class WordInputs(NamedTuple):
    """Each post's common words, as the sparse rows that the network and the latent topics read."""

    values: NDArray[np.float32]
    columns: NDArray[np.int32]
    starts: NDArray[np.int32]

    def times(self, matrix: NDArray[np.float32]) -> NDArray[np.float32]:
        return sparse_product(*self, matrix)

    def matrix(self, vocabulary: Vocabulary) -> scipy.sparse.csr_matrix:
        return scipy.sparse.csr_matrix(
            tuple(self), (len(self.starts) - 1, word_columns(vocabulary))
        )


def word_columns(vocabulary: Vocabulary) -> int:
    return len(vocabulary.words) + 2 * min(EDGE_WORDS, len(vocabulary.words)) + 1


class Texts:
    """`own` has each post's text without what it quotes. The title counts as the first post's."""

    def __init__(self, posts: Sequence[Post], title: str | None, vocabulary: Vocabulary) -> None:
        number_of: dict[str, int] = {}
        authors = [
            number_of.setdefault(post.author, len(number_of)) if post.author else -1
            for post in posts
        ]
        # The kernel's differences are in single precision.
        times = [None if abs(post.time or 0) > 1e30 else post.time for post in posts]
        self.names = names = Names(list(number_of), vocabulary.number_of)
        self.cues = Cues(authors, times, vocabulary.lexicon, names.openings)
        self.own: list[str] = []
        texts = [post.text for post in posts]
        texts[0] = f"{title}\n{texts[0]}" if title else texts[0]
        for text in texts:
            own, quoted, requoted, attribution = split_quotes(text[:MAX_CHARACTERS])
            credited = attribution and names.find(attribution)
            self.cues.add(own, quoted, requoted, credited[0][0] if credited else -1, names.find)
            self.own.append(own)

    def word_inputs(self, vocabulary: Vocabulary) -> WordInputs:
        words = len(vocabulary.words)
        return WordInputs(*self.cues.word_inputs(words, min(EDGE_WORDS, words)))
