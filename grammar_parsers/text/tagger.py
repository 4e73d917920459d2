"""A part-of-speech tagger: a linear chain, trained as an averaged perceptron (Collins 2002)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers.formats.files.schema import (
    Array,
    Dictionary,
    Schema,
    Sparse,
    Stored,
    Strings,
    Value,
    numbered,
)
from grammar_parsers.structures.document import Token
from grammar_parsers.text.tokens import plain, shape

_ROUNDS = 4
# In training, the right tag has to win by this much.
_MARGIN = 15
_LEAST_WEIGHT = 0.5
# A rarer word is described by its spelling, as a new one will have to be.
_LEAST_COUNT = 6


@dataclass(frozen=True, eq=False)
class Tagger(Stored):
    """`classes` gives the usual tags of each frequent word. `weights` has a row for each feature
    and a column for each tag."""

    tags: tuple[str, ...]
    classes: Mapping[str, str]
    rows: Mapping[str, int]
    weights: csr_matrix
    transitions: NDArray[np.float32]

    schema = Schema(
        tags=Strings(may_be_empty=False),
        classes=Dictionary(Value(str)),
        rows=numbered("features"),
        weights=Sparse(np.float16, lambda m: [len(m.rows), len(m.tags)], has_cells=False),
        transitions=Array(np.float32, lambda m: [len(m.tags)] * 2),
    )

    @classmethod
    def fit(cls, sentences: Sequence[Sequence[Token]], seed: int = 0) -> "Tagger":
        tags = tuple(sorted({str(token.tag) for sentence in sentences for token in sentence}))
        number_of = {tag: at for at, tag in enumerate(tags)}
        seen: dict[str, Counter[str]] = defaultdict(Counter)
        for sentence in sentences:
            for token in sentence:
                seen[plain(token.form)][str(token.tag)] += 1
        classes = {
            word: " ".join(sorted(tag for tag, n in counts.items() if 10 * n > counts.total()))
            for word, counts in seen.items()
            if counts.total() >= _LEAST_COUNT
        }
        names: dict[str, int] = defaultdict(count().__next__)
        examples = []
        for sentence in sentences:
            features = _features([token.form for token in sentence], classes)
            rows = np.array([[names[name] for name in row] for row in features], np.int32)
            examples.append((rows, np.array([number_of[str(token.tag)] for token in sentence])))
        table = _averaged_perceptron(examples, len(names), len(tags), seed)
        weights, transitions = table[: len(names)], table[len(names) :].copy()
        weights[np.abs(weights) < _LEAST_WEIGHT] = 0
        used, listed = np.flatnonzero(weights.any(axis=1)), list(names)
        kept = csr_matrix(weights[used].astype(np.float16).astype(np.float32))
        return cls(tags, classes, {listed[n]: at for at, n in enumerate(used)}, kept, transitions)

    def tag(self, words: Sequence[str]) -> list[str]:
        found = [
            [self.rows[name] for name in row if name in self.rows]
            for row in _features(words, self.classes)
        ]
        columns = [column for row in found for column in row]
        present = csr_matrix(
            (np.ones(len(columns), np.float32), columns, np.cumsum([0, *map(len, found)])),
            (len(words), len(self.rows)),
        )
        path = best_path((present @ self.weights).toarray(), self.transitions)
        return [self.tags[at] for at in path]


def _averaged_perceptron(
    examples: list[tuple[NDArray[np.int32], NDArray[np.int64]]], features: int, tags: int, seed: int
) -> NDArray[np.float32]:
    """A row of weights for each feature, and then one for each previous tag."""
    weights, delays = np.zeros((2, features + tags, tags), np.float32)
    random = np.random.default_rng(seed)
    order = np.concatenate([random.permutation(len(examples)) for _ in range(_ROUNDS)])
    for step, at in enumerate(order):
        rows, gold = examples[at]
        scores = weights[rows].sum(axis=1)
        scores[np.arange(len(gold)), gold] -= _MARGIN
        found = np.array(best_path(scores, weights[features:]))
        wrong = np.flatnonzero(found != gold)
        for path, sign in ((gold, 1), (found, -1)) if len(wrong) else ():
            for cells in ((rows[wrong], path[wrong, None]), (features + path[:-1], path[1:])):
                np.add.at(weights, cells, np.float32(sign))
                np.add.at(delays, cells, np.float32(sign * step / len(order)))
    weights -= delays
    return weights


def best_path(scores: NDArray[np.float32], transitions: NDArray[np.float32]) -> list[int]:
    """Viterbi's algorithm, over a row of scores for each of one or more positions."""
    best, pointers = scores[0], []
    arrivals, tags = transitions.T.copy(), np.arange(len(transitions))
    for row in scores[1:]:
        reached = arrivals + best
        pointers.append(back := reached.argmax(axis=1))
        best = reached[tags, back] + row
    path = [int(best.argmax())]
    for back in reversed(pointers):
        path.append(int(back[path[-1]]))
    return path[::-1]


def _features(forms: Sequence[str], classes: Mapping[str, str]) -> list[list[str]]:
    words = ["", "", *map(plain, forms), "", ""]
    shapes = ["", "", *map(shape, forms), "", ""]
    kinds = [classes.get(word, word[-2:]) for word in words]
    rows = []
    for at in range(2, len(words) - 2):
        before, word, after = words[at - 1 : at + 2]
        rows.append([
            f"w {word}", f"k {kinds[at]}", f"h {shapes[at]} {at == 2}",
            f"s1 {word[-1:]}", f"s2 {word[-2:]}", f"s3 {word[-3:]}", f"s4 {word[-4:]}",
            f"p2 {word[:2]}", f"p4 {word[:4]}", f"hs {shapes[at]} {word[-1:]} {word in classes}",
            f"w- {before}", f"w+ {after}", f"w-- {words[at - 2]}", f"w++ {words[at + 2]}",
            f"k+ {kinds[at + 1]}", f"k++ {kinds[at + 2]}", f"k-- {kinds[at - 2]}",
            f"wk {before} {kinds[at]}", f"kk {kinds[at]} {kinds[at + 1]}",
            f"wk+ {word} {kinds[at + 1]}", f"hh {shapes[at - 1]} {shapes[at]} {shapes[at + 1]}",
        ])  # fmt: skip
    return rows
