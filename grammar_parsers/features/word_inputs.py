"""A post's common words, as the sparse rows that the network and the latent topics read."""

import numpy as np
from scipy.sparse import csr_matrix

from grammar_parsers.features.texts import Texts
from grammar_parsers.features.vocabulary import Vocabulary

# This many of the most frequent words also have a column as a post's first word, and as its last.
EDGE_WORDS = 1000


def word_columns(vocabulary: Vocabulary) -> int:
    return len(vocabulary.words) + 2 * min(EDGE_WORDS, len(vocabulary.words)) + 1


def word_inputs(texts: Texts, vocabulary: Vocabulary) -> csr_matrix:
    """The first columns are the vocabulary's words, in a row of length 1."""
    words, edge = len(vocabulary.words), min(EDGE_WORDS, len(vocabulary.words))
    known = texts.known[texts.stem_types]
    posts = texts.stems.posts[known >= 0]
    rows, columns = [posts], [known[known >= 0]]
    values = [np.bincount(posts)[posts] ** -0.5]
    ends = texts.lengths.cumsum()
    worded = texts.lengths.nonzero()[0]
    for offset, tokens in ((words, ends - texts.lengths), (words + edge, ends - 1)):
        number = texts.known[texts.tokens[tokens[worded]]]
        is_frequent = (number >= 0) & (number < edge)
        rows.append(worded[is_frequent])
        columns.append(offset + number[is_frequent])
        values.append(np.full(len(rows[-1]), 0.5))
    row = np.concatenate(rows)
    order = row.argsort(kind="stable")
    return csr_matrix(
        (
            np.concatenate(values, dtype=np.float32)[order],
            np.concatenate(columns, dtype=np.int32)[order],
            row[order].searchsorted(np.arange(texts.size + 1)).astype(np.int32),
        ),
        (texts.size, word_columns(vocabulary)),
    )
