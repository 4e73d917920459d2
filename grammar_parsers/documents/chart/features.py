"""The inputs of the default model: of each unit, and of each way to split a span in two.

A stored model's weights follow the order of these features, so a change here needs a new format.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy import log1p
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, diags, hstack

from grammar_parsers.documents.layout import Clause, word_of
from grammar_parsers.learning.pair_network import Floats, Inputs
from grammar_parsers.text.words import own_count_matrix, presence_matrix, unit_tfidf

Positions = NDArray[np.integer]
_STEM_LETTERS = 5
_MARKS = (",", ":", ";", "?", "!", '"“”„«»', "([（", ")]）", "-–—", ".。")
_EMBEDDING_GAIN = 5


def unit_terms(clauses: Sequence[Clause]) -> Iterator[set[str]]:
    for at, clause in enumerate(clauses):
        words, tags, head = clause.words, clause.tags, clause.head
        way = "root" if clause.parent < 0 else "left" if clause.parent < at else "right"
        lexical = [word for word in words if word[:1].isalnum()] or [""]
        yield {
            *words, *(f"tag={tag}" for tag in tags),
            *(f"function={token.function}" for token in clause.tokens),
            *(f"early={word}" for word in lexical[:4]),
            f"first={words[0]}", f"opens={lexical[0]}", f"opens={' '.join(lexical[:2])} ~",
            f"last={words[-1]}", f"closes={lexical[-1]}", f"ending={lexical[0][-3:]}",
            f"first tag={tags[0]}", f"first tags={' '.join(tags[:2])}", f"last tags={tags[-2:]}",
            f"head={word_of(head)}", f"head tag={head.tag}", f"{way}={head.function}",
            f"{way}={head.function} {head.tag}", f"{head.function} opens={lexical[0]}",
            f"governor={word_of(clause.governor)}", f"governor tag={clause.governor.tag}",
            f"subject={word_of(clause.subject)}", f"subject tag={clause.subject.tag}",
        }  # fmt: skip


class _Sums:
    """The sum of any rectangle of a matrix, in constant time."""

    def __init__(self, matrix: NDArray[Any]) -> None:
        self._table = np.pad(matrix.astype(np.float64).cumsum(0).cumsum(1), ((1, 0), (1, 0)))

    def of(self, a: Any, b: Any, c: Any, d: Any) -> NDArray[np.float64]:
        """Rows `a` to `b`, columns `c` to `d`."""
        return self._table[b, d] - self._table[a, d] - self._table[b, c] + self._table[a, c]

    def cosine(self, a: Any, b: Any, c: Any, d: Any) -> NDArray[np.float64]:
        """Between two spans, if the matrix holds the products of the units' vectors."""
        return self.of(a, b, c, d) / np.sqrt(
            np.abs(self.of(a, b, a, b) * self.of(c, d, c, d)) + 1e-3
        )


class SplitFeatures:
    """Of one window of a document. `offset` is the number of its first unit.

    The units' `embeddings` give their similarities, and their `components` describe them.
    """

    def __init__(
        self,
        clauses: Sequence[Clause],
        offset: int,
        column_of: Mapping[str, int],
        terms: Sequence[set[str]],
        embeddings: Floats | None = None,
        components: Floats | None = None,
    ) -> None:
        self.clauses, self.size = clauses, len(clauses)
        self.units = np.arange(self.size)
        self.sentence = np.array([clause.sentence for clause in clauses])
        self.paragraph = np.array([clause.paragraph for clause in clauses])
        self.is_heading = np.array([bool(c.block and c.block.kind == "heading") for c in clauses])
        self.is_item = np.array([bool(c.block and c.block.kind == "item") for c in clauses])
        speakers = [clause.tokens[0].layers.get("speaker") for clause in clauses]
        # Each of these has an entry for every boundary, the two ends included.
        self.opens_sentence = np.diff(self.sentence, prepend=-1, append=-1) != 0
        self.opens_paragraph = np.diff(self.paragraph, prepend=-1, append=-1) != 0
        self.opens_section = self.opens_paragraph & np.append(self.is_heading, True)
        self.opens_turn = np.array([True, *(a != b for a, b in pairwise(speakers)), True])
        self.sentence_start = self.sentence.searchsorted(self.sentence)
        self.sentence_stop = self.sentence.searchsorted(self.sentence, "right")
        self.lengths = np.cumsum([0, *(len(clause.tokens) for clause in clauses)])
        self.parent = np.array([c.parent - offset if c.parent >= 0 else -1 for c in clauses])
        self.depth = np.array([clause.depth for clause in clauses])
        self.arcs = _Sums(self.parent[:, None] == self.units)
        # The unit that stands highest in the syntax of each [start, last].
        ranks = np.where(
            self.units >= self.units[:, None], self.depth * self.size + self.units, 2**60
        )
        self.highest = np.minimum.accumulate(ranks, axis=1) % self.size
        self.similarities = [_Sums(matrix) for matrix in self._products(embeddings)]
        self.words, self.described = presence_matrix(terms, column_of), self._of_units(components)

    def _products(self, embeddings: Floats | None) -> Iterator[NDArray[Any]]:
        stems = [[w[:_STEM_LETTERS] for w in c.words if w[:1].isalpha()] for c in self.clauses]
        nouns = [
            [word_of(t)[:_STEM_LETTERS] for t in c.tokens if _is_nominal(t.tag, t.form)]
            for c in self.clauses
        ]
        forms = [
            [
                c.words[0],
                *(f"{a} {b}" for a, b in pairwise(["^", *c.tags][:6])),
                f"={c.subject.form}",
            ]
            for c in self.clauses
        ]
        for bags in (stems, nouns, forms):
            counts = own_count_matrix(bags)
            if bags is not forms:
                counts.data *= np.log1p(self.size / np.bincount(counts.indices))[counts.indices]
            rows = unit_tfidf(counts)
            yield (rows @ rows.T).toarray()
        if embeddings is not None:
            centred = (embeddings - embeddings.mean(axis=0)) * log1p(np.diff(self.lengths))[:, None]
            yield centred @ centred.T

    def _of_units(self, components: Floats | None) -> Floats:
        units, size, clauses = self.units, self.size, self.clauses
        start, stop = self.sentence_start, self.sentence_stop
        block_start = self.paragraph.searchsorted(self.paragraph)
        block_stop = self.paragraph.searchsorted(self.paragraph, "right")
        opens = self.opens_sentence, self.opens_paragraph, self.opens_section, self.opens_turn
        texts = ["".join(token.form for token in clause.tokens) or " " for clause in clauses]
        columns: list[Any] = [
            *(flags[:-1] for flags in opens), *(flags[1:] for flags in opens),
            self.is_heading, self.is_item, units == 0, self.parent < 0,
            self.parent == units - 1, self.parent == units + 1,
            np.full(size, self.opens_paragraph.sum() > 2), np.full(size, self.opens_turn.sum() > 2),
            [text[0].isupper() for text in texts],
            *([any(mark in text for mark in marks) for text in texts] for marks in _MARKS),
            *([text[-1] in marks for text in texts] for marks in _MARKS),
            *log1p(np.array([
                np.diff(self.lengths), self.lengths[stop] - self.lengths[start], units - start,
                stop - units - 1, self.depth, [clause.roots for clause in clauses],
                np.minimum(units - block_start, 20), np.minimum(block_stop - units - 1, 20),
                np.minimum(units, 12), np.minimum(size - 1 - units, 12),
            ])),
        ]  # fmt: skip
        for sums in self.similarities:
            for reach in (2, 6, 16):
                before, after = np.maximum(start - reach, 0), np.minimum(stop + reach, size)
                columns += [
                    _spread(sums.cosine(before, start, start, stop)),
                    _spread(sums.cosine(start, stop, stop, after)),
                    _spread(sums.cosine(before, start, start, np.minimum(start + reach, size))),
                ]
        described = np.array(columns, np.float32).T
        if components is None:
            return described
        return np.hstack([described, components * _EMBEDDING_GAIN])

    def candidates(
        self, spans: Positions, also: Positions | None = None
    ) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """Each span's splits as (start, middle, stop), and how many it has. A span of several
        sentences is split between sentences, and at its entry in `also`."""
        starts, stops = spans[:, :1], spans[:, 1:]
        is_one = self.sentence[starts] == self.sentence[stops - 1]
        is_open = (self.units > starts) & (self.units < stops) & (is_one | self.opens_sentence[:-1])
        if also is not None:
            is_open[np.arange(len(spans)), also] = True
        rows, middles = is_open.nonzero()
        splits = np.column_stack([spans[rows, 0], middles, spans[rows, 1]])
        return splits.astype(np.int32), is_open.sum(axis=1)

    def inputs(self, splits: Positions, counts: NDArray[np.int64]) -> Inputs:
        i, k, j = splits.T
        start, stop, size = self.sentence_start, self.sentence_stop, self.size
        # The first sentence of each side, and the last of the left.
        first_stop, next_stop = np.minimum(stop[i], k), np.minimum(stop[k], j)
        last_start = np.maximum(start[k - 1], i)
        left, right = self.highest[i, first_stop - 1], self.highest[k, next_stop - 1]
        roles = [right, left, k - 1, k, i, j - 1, self.highest[last_start, k - 1]]
        roles.append(np.where(j < size, j, -1))
        columns: list[Any] = [k - i == 1, j - k == 1, i == 0, j == size, (k - i) / (j - i)]
        columns += [log1p(b - a) for a, b in ((i, k), (k, j), (i, j))]
        columns += [log1p(self.lengths[b] - self.lengths[a]) for a, b in ((i, k), (k, j))]
        for opens in (
            self.opens_sentence,
            self.opens_paragraph,
            self.opens_section,
            self.opens_turn,
        ):
            total = opens.cumsum()
            inner = [total[k - 1] - total[i], total[j - 1] - total[k]]
            columns += [opens[i], opens[k], opens[j], *log1p(inner), *np.equal(inner, 0)]
            columns += [*np.equal(inner, 1), ~opens[k] & (inner[0] + inner[1] > 0)]
        down, up = self.arcs.of(k, j, i, k), self.arcs.of(i, k, k, j)
        is_within = ~self.opens_sentence[k]
        loose = [b - a - self.arcs.of(a, b, a, b) for a, b in ((i, k), (k, j))]
        syntax = [
            down > 0, up > 0, log1p(down + up), *log1p(loose), loose[0] + loose[1] == 2,
            self.parent[right] == left, self.parent[left] == right, self.parent[right] == k - 1,
            self.parent[left] == self.parent[right], np.sign(self.depth[left] - self.depth[right]),
        ]  # fmt: skip
        columns += [feature * is_within for feature in syntax]
        firsts = counts.cumsum() - counts
        before, after = np.maximum(i - 10, 0), np.minimum(j + 10, size)
        near = np.maximum(k - 8, i), np.minimum(k + 8, j)
        for sums in self.similarities:
            compared = [
                (i, k, k, j), (near[0], k, k, near[1]), (i, first_stop, k, next_stop),
                (last_start, k, k, next_stop), (i, k, k, next_stop), (i, first_stop, k, j),
                (k, next_stop, next_stop, j), (before, i, i, k), (before, i, k, j),
                (k, j, j, after),
            ]  # fmt: skip
            cosines = [_spread(sums.cosine(*spans)) for spans in compared]
            columns += cosines
            for values in cosines[:3]:
                columns.append(values - (np.add.reduceat(values, firsts) / counts).repeat(counts))
        return Inputs(self.words, self.described, np.array(columns, np.float32).T, np.array(roles))


def label_rows(inputs: Inputs, rows: NDArray[np.intp] | slice) -> csr_matrix:
    """For the linear labeller. A word weighs differently within a sentence and between two."""
    right, left, _, after, first = inputs.roles[:5, rows]
    present = inputs.words.sign()
    words = hstack(
        [0.6 * present[right], 0.6 * present[left], present[after], present[first]], "csr"
    )
    # A unit's first feature says that it opens a sentence.
    is_between = inputs.posts[after, 0]
    dense = np.hstack([inputs.pairs[rows], inputs.posts[right], inputs.posts[left]]) / 2
    scoped = diags(1 - is_between) @ words, diags(is_between / 2) @ words
    return hstack([*scoped, csr_matrix(dense)], "csr", np.float32)


def _is_nominal(tag: str | None, form: str) -> bool:
    """Without tags, a long or a capitalised word stands for a noun."""
    return tag.startswith(("N", "PROPN", "PRP")) if tag else len(form) > 5 or form.istitle()


def _spread(cosines: NDArray[np.float64]) -> NDArray[np.float64]:
    """Most cosines are near 0, where the differences matter."""
    return np.arcsinh(10 * cosines)
