"""Trains the content-anchored grammar: the likelihood of each gold link, given the gold ones
before."""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix, vstack

from grammar_parsers.features.embeddings import Embedder
from grammar_parsers.features.pairs import PairFeatures
from grammar_parsers.features.vocabulary import Vocabulary
from grammar_parsers.features.word_inputs import word_columns, word_inputs
from grammar_parsers.grammar.anchored import SCORE_COLUMNS, AnchoredDecoder, Search
from grammar_parsers.learning import pair_network
from grammar_parsers.learning.adam import Adam
from grammar_parsers.learning.pair_network import Floats, Inputs, Weights
from grammar_parsers.structures.progress import Progress
from grammar_parsers.structures.thread import Post
from grammar_parsers.threads.anchored_grammar import AnchoredGrammar, Passage, describe, roles_of
from grammar_parsers.threads.latent_topics import LatentTopics

RATE = 0.004
DECAY = 0.3
BATCH_LINKS = 256
WORD_DROPOUT, POST_DROPOUT = 0.6, 0.4
# The share of short passages that is also shown without times, without authors, or as if in
# another language, so that the model does not depend on them.
DEGRADED = 0.3
_LEAST_STEPS = 100
_LONGEST_DEGRADED = 100
_HELD_OUT_EVERY = 40
_LEAST_CALIBRATED = 300


@dataclass(frozen=True, slots=True)
class Lesson:
    """A passage whose parents are all known. `right` lists the (reply, parent) links that count as
    right, where those are not just the passage's own."""

    passage: Passage
    right: Sequence[tuple[int, int]] | None = None

    def is_right(self, replies: ArrayLike, parents: ArrayLike) -> NDArray[np.bool_]:
        if self.right is None:
            return np.take(self.passage.parents, replies) == parents  # type: ignore[arg-type]
        size = len(self.passage.posts)
        return np.isin(np.multiply(replies, size) + parents, np.dot(self.right, (size, 1)))


@dataclass(frozen=True, slots=True)
class _Example:
    """One block, with its posts renumbered from 0 and its pair features at half precision."""

    words: csr_matrix
    posts: Floats
    pairs: NDArray[np.float16]
    roles: NDArray[np.int32]
    starts: NDArray[np.int64]
    is_right: NDArray[np.bool_]
    cells: NDArray[np.int32]
    rules: NDArray[np.int32]


@dataclass(frozen=True, slots=True)
class AnchoredTrainer:
    """Without `structural`, the grammar's factors stay at 0, which leaves the pair scores alone."""

    is_chat: bool
    structural: bool
    embeddings: str | None
    epochs: int
    seed: int
    progress: Progress

    def fit(self, lessons: Sequence[Lesson], dev: Sequence[Lesson] | None) -> AnchoredGrammar:
        """Confidence is calibrated on `dev`, or else on a few lessons that are held out."""
        if dev is None:
            dev = [lesson for lesson in lessons if _is_held_out(lesson)]
            if _links(dev) < _LEAST_CALIBRATED or _links(dev) > _links(lessons) / 5:
                dev = []
            else:
                lessons = [lesson for lesson in lessons if not _is_held_out(lesson)]
        draw = np.random.default_rng(self.seed)
        model, examples = self.prepare(lessons, draw)
        model = replace(model, weights=self.learn(model, examples, draw))
        return self._calibrated(model, dev) if _links(dev) >= _LEAST_CALIBRATED else model

    def prepare(
        self, lessons: Sequence[Lesson], draw: np.random.Generator
    ) -> tuple[AnchoredGrammar, list[_Example]]:
        passages = [lesson.passage for lesson in lessons]
        vocabulary = Vocabulary.of(p.posts[p.first * self.is_chat : p.stop] for p in passages)
        sample = passages[:: len(passages) // 2000 + 1]
        words = [
            word_inputs(describe(p, vocabulary, False, None).texts, vocabulary) for p in sample
        ]
        topics = LatentTopics.of(vstack(words, "csr"), vocabulary, self.seed)
        embedder = None
        if self.embeddings is not None:
            texts = [post.text for passage in sample for post in passage.posts]
            embedder = Embedder(self.embeddings).fitted(texts[:: len(texts) // 3000 + 1])
        model = AnchoredGrammar(vocabulary, topics, {}, self.is_chat, embedder)
        examples: list[_Example] = []
        for lesson in self.progress(lessons, "features"):
            features = describe(lesson.passage, vocabulary, self.is_chat, embedder)
            examples += _examples(model, lesson, features)
            is_short = self.is_chat or len(lesson.passage.posts) <= _LONGEST_DEGRADED
            if is_short and draw.random() < DEGRADED:
                examples += _examples(
                    model, lesson, self._degraded(lesson, features, vocabulary, draw)
                )
        return model, examples

    def _degraded(
        self, lesson: Lesson, whole: PairFeatures, vocabulary: Vocabulary, draw: np.random.Generator
    ) -> PairFeatures:
        timed, signed, known = [(0, 1, 1), (1, 0, 1), (1, 1, 0), (0, 0, 1), (0, 1, 0)][
            draw.choice(5, p=[0.3, 0.2, 0.3, 0.1, 0.1])
        ]
        posts = [
            Post(post.id, post.text, post.author if signed else None, post.time if timed else None)
            for post in lesson.passage.posts
        ]
        if not known:
            vocabulary = Vocabulary((), vocabulary.frequencies[:0], vocabulary.posts)
        features = PairFeatures(posts, lesson.passage.title, vocabulary, self.is_chat)
        features.embeddings = whole.embeddings
        return features

    def learn(
        self, model: AnchoredGrammar, examples: list[_Example], draw: np.random.Generator
    ) -> Weights:
        sample = examples[:: len(examples) // 1000 + 1]
        post_scaling = _scaling([example.posts for example in sample])
        pair_scaling = _scaling([example.pairs for example in sample])
        shapes = pair_network.weight_shapes(
            word_columns(model.vocabulary),
            len(post_scaling[0]),
            len(pair_scaling[0]),
            SCORE_COLUMNS,
        )
        weights = pair_network.initial_weights(shapes, draw)
        topics = model.topics.centres.shape[1]
        weights["topic_rules"] = np.zeros((topics, topics + 1, topics), np.float32)
        if not self.structural:
            weights["output"][:, 1:] = 0
        decay = {name: 0 if name.endswith("bias") else DECAY for name in weights}
        adam = Adam(weights, {**decay, "topic_rules": 5.0})
        batches: list[list[_Example]] = []
        while len(batches) < _LEAST_STEPS:
            batches += [batch for _ in range(self.epochs) for batch in _batches(examples, draw)]
        for step, batch in enumerate(self.progress(batches, "training")):
            gradients = self._gradients(weights, batch, post_scaling, pair_scaling, draw)
            done = (step + 1) / len(batches)
            adam.step(gradients, RATE * min(done / 0.03, (1 + math.cos(math.pi * done)) / 2))
        pair_network.absorb_scaling(weights, "post", *post_scaling)
        pair_network.absorb_scaling(weights, "first", *pair_scaling)
        return weights

    def _gradients(
        self,
        weights: Weights,
        batch: list[_Example],
        post_scaling: tuple[Floats, Floats],
        pair_scaling: tuple[Floats, Floats],
        draw: np.random.Generator,
    ) -> Weights:
        whole = _joined(batch)
        whole.words.data *= (draw.random(whole.words.nnz) > WORD_DROPOUT) / np.float32(
            1 - WORD_DROPOUT
        )
        pairs = whole.pairs.astype(np.float32)
        pairs -= pair_scaling[0]
        pairs *= pair_scaling[1]
        posts = (whole.posts - post_scaling[0]) * post_scaling[1]
        kept = draw.random((len(posts), pair_network.POST_SIZE), np.float32) > POST_DROPOUT
        scores, backward = pair_network.forward(
            weights,
            Inputs(whole.words, posts, pairs, whole.roles),
            kept.astype(np.float32) / (1 - POST_DROPOUT),
        )
        cells = whole.cells if self.structural else whole.cells[:, :1]
        # The cell -1 is this appended 0.
        logits = np.append(scores, np.float32(0)).take(cells).sum(axis=1)
        to_logits = link_gradient(
            logits + weights["topic_rules"].take(whole.rules), whole.is_right, whole.starts
        )
        to_scores = np.bincount(
            cells.ravel() + 1, to_logits.repeat(cells.shape[1]), scores.size + 1
        )
        gradients = backward(to_scores[1:].astype(np.float32).reshape(scores.shape))
        if self.structural:
            rules = weights["topic_rules"]
            gradients["topic_rules"] = (
                np.bincount(whole.rules, to_logits, rules.size)
                .astype(np.float32)
                .reshape(rules.shape)
            )
        return gradients

    def _calibrated(self, model: AnchoredGrammar, dev: Sequence[Lesson]) -> AnchoredGrammar:
        from sklearn.linear_model import LogisticRegression

        inputs, outcomes = [], []
        for lesson in self.progress(dev, "calibration"):
            gold = lesson.passage
            hidden = [*gold.parents[: gold.first], *[-1] * (len(gold.posts) - gold.first)]
            best = model.analyse(replace(gold, parents=hidden), Search()).ranked[0]
            inputs.append(model.calibration_inputs(best)[gold.first :])
            outcomes += lesson.is_right(range(gold.stop), best.parents)[gold.first :].tolist()
        if len(set(outcomes)) < 2:
            return model
        fitted = LogisticRegression(fit_intercept=False).fit(np.concatenate(inputs), outcomes)
        return replace(model, calibration=fitted.coef_[0])


def link_gradient(logits: Floats, is_right: NDArray[np.bool_], starts: NDArray[np.int64]) -> Floats:
    """The gradient of -log P(a right parent), summed over the posts that have one as a
    candidate."""
    first, counts = starts[:-1], starts[1:] - starts[:-1]
    shifted = logits - np.maximum.reduceat(logits, first).repeat(counts)
    weights = np.exp(np.maximum(shifted, -30))
    right = np.add.reduceat(weights * is_right, first).repeat(counts)
    total = np.add.reduceat(weights, first).repeat(counts)
    return (weights / total - weights * is_right / np.maximum(right, 1e-30)) * (right > 0)


def _is_held_out(lesson: Lesson) -> bool:
    """Decided by the content, so that a thread that was given twice falls on one side."""
    posts = lesson.passage.posts
    key = posts[-1].author, posts[-1].time or posts[-1].text, len(posts)
    return zlib.crc32(ascii(key).encode()) % _HELD_OUT_EVERY == 0


def _links(lessons: Sequence[Lesson]) -> int:
    return sum(lesson.passage.stop - lesson.passage.first for lesson in lessons)


def _examples(model: AnchoredGrammar, lesson: Lesson, features: PairFeatures) -> Iterator[_Example]:
    passage, turns = lesson.passage, features.turns
    words, posts = word_inputs(features.texts, model.vocabulary), features.post_features()
    affinities = model.topics.affinities(words)
    topics, gold = affinities.shape[1], np.array(passage.parents)
    decoder = AnchoredDecoder(
        turns.author, turns.own_last, affinities.argmax(axis=1), gold,
        np.zeros((topics, topics + 1, topics), np.float32),
    )  # fmt: skip
    decoder.commit(gold[1 : passage.first])
    for first, stop in passage.blocks():
        pairs = features.pairs(first, stop)
        decoder.load(pairs.starts, pairs.parents, None)
        cells, rules = decoder.factors(gold[first:stop])
        decoder.commit(gold[first:stop])
        roles = roles_of(pairs)
        used = np.unique(roles[roles >= 0])
        yield _Example(
            words if len(used) == len(posts) else words[used],
            posts[used],
            np.ascontiguousarray(pairs.features, np.float16),
            np.where(roles >= 0, used.searchsorted(roles), -1).astype(np.int32),
            pairs.starts,
            lesson.is_right(pairs.replies, pairs.parents),
            cells.astype(np.int32),
            rules.astype(np.int32),
        )


def _scaling(features: list[NDArray[Any]]) -> tuple[Floats, Floats]:
    """Each column's mean, and the factor that evens out its spread without blowing up a rare
    one."""
    rows = np.concatenate(features, dtype=np.float32)
    return rows.mean(axis=0, dtype=np.float64).astype(np.float32), 1 / (
        rows.std(axis=0) + np.float32(0.15)
    )


def _batches(examples: list[_Example], draw: np.random.Generator) -> Iterator[list[_Example]]:
    batch, links = [], 0
    for at in draw.permutation(len(examples)):
        batch.append(examples[at])
        links += len(examples[at].starts) - 1
        if links >= BATCH_LINKS:
            yield batch
            batch, links = [], 0
    if batch:
        yield batch


def _joined(batch: list[_Example]) -> _Example:
    posts = np.cumsum([0] + [len(example.posts) for example in batch]).tolist()
    pairs = np.cumsum([0] + [len(example.pairs) for example in batch]).tolist()

    def shifted(name: str, offsets: list[int], step: int = 1) -> list[NDArray[Any]]:
        arrays = [getattr(example, name) for example in batch]
        return [np.where(a >= 0, a + at * step, -1) for a, at in zip(arrays, offsets, strict=False)]

    def stacked(name: str) -> NDArray[Any]:
        return np.concatenate([getattr(example, name) for example in batch])

    return _Example(
        vstack([example.words for example in batch], "csr").copy(),
        stacked("posts"),
        stacked("pairs"),
        np.concatenate(shifted("roles", posts), axis=1),
        np.concatenate([[0], *(starts[1:] for starts in shifted("starts", pairs))]),
        stacked("is_right"),
        np.concatenate(shifted("cells", pairs, SCORE_COLUMNS)),
        stacked("rules"),
    )
