"""Trains the content-anchored grammar: the likelihood of what is known of each link, given the
links before it."""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy.sparse import vstack

from grammar_parsers.features.embeddings import Embedder
from grammar_parsers.features.pairs import feature_counts
from grammar_parsers.features.texts import Texts, word_columns
from grammar_parsers.features.vocabulary import Vocabulary
from grammar_parsers.grammar.anchored import SCORE_COLUMNS, Search
from grammar_parsers.learning import pair_network
from grammar_parsers.learning.adam import Adam
from grammar_parsers.learning.pair_network import Floats, Weights
from grammar_parsers.structures.progress import Progress
from grammar_parsers.threads import examples
from grammar_parsers.threads.anchored_grammar import AnchoredGrammar, describe
from grammar_parsers.threads.examples import Example
from grammar_parsers.threads.latent_topics import LatentTopics
from grammar_parsers.threads.lessons import Lesson
from grammar_parsers.threads.variation import varied

RATE = 0.004
DECAY = 0.3
# A model that is trained already takes smaller steps, and no more than so many.
TUNING_RATE = 0.0015
TUNING_STEPS = 30, 200
_LEAST_STEPS = 100
# The features of about so many posts are held at once, and shuffled.
_HELD_POSTS = 40_000
_HELD_OUT_EVERY = 40
_LEAST_CALIBRATED = 300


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
        model = self._untrained(lessons, draw)
        steps = max(self.epochs * _steps(lessons), _LEAST_STEPS)
        model = replace(model, weights=self._learn(model, lessons, steps, True, draw))
        return self._calibrated(model, dev) if _links(dev) >= _LEAST_CALIBRATED else model

    def tune(self, model: AnchoredGrammar, lessons: Sequence[Lesson]) -> AnchoredGrammar:
        """A copy that is trained a little further. Its words and calibration stay as they are."""
        steps = int(np.clip(self.epochs * _steps(lessons), *TUNING_STEPS))
        draw = np.random.default_rng(self.seed)
        return replace(model, weights=self._learn(model, lessons, steps, False, draw))

    def _untrained(self, lessons: Sequence[Lesson], draw: np.random.Generator) -> AnchoredGrammar:
        passages = [lesson.passage for lesson in lessons]
        vocabulary = Vocabulary.of(p.posts[p.first * self.is_chat : p.stop] for p in passages)
        sample = passages[:: len(passages) // 2000 + 1]
        words = [
            Texts(p.posts, p.title, vocabulary).word_inputs(vocabulary).matrix(vocabulary)
            for p in sample
        ]
        topics = LatentTopics.of(vstack(words, "csr"), vocabulary, self.seed)
        embedder, dimensions = None, 0
        if self.embeddings is not None:
            texts = [post.text for passage in sample for post in passage.posts]
            embedder = Embedder(self.embeddings).fitted(texts[:: len(texts) // 3000 + 1])
            dimensions = embedder.embed([""]).shape[1]
        shapes = pair_network.weight_shapes(
            word_columns(vocabulary), *feature_counts(dimensions), SCORE_COLUMNS
        )
        weights = pair_network.initial_weights(shapes, draw)
        count = topics.centres.shape[1]
        weights["topic_rules"] = np.zeros((count, count + 1, count), np.float32)
        if not self.structural:
            weights["output"][:, 1:] = 0
        return AnchoredGrammar(vocabulary, topics, weights, self.is_chat, embedder)

    def _learn(
        self,
        model: AnchoredGrammar,
        lessons: Sequence[Lesson],
        steps: int,
        is_new: bool,
        draw: np.random.Generator,
    ) -> Weights:
        shares = _shares(model, lessons, is_new, draw)
        first = next(shares)
        scaling = examples.scaling_of(first)
        layers = list(zip(("post", "first"), scaling, strict=True))
        weights = {name: array.copy() for name, array in model.weights.items()}
        for layer, (mean, factor) in () if is_new else layers:
            pair_network.release_scaling(weights, layer, mean, factor)
        decay = {name: 0 if name.endswith("bias") else DECAY for name in weights}
        adam = Adam(weights, {**decay, "topic_rules": 5.0})
        batches = chain.from_iterable(examples.batches(s, draw) for s in chain([first], shares))
        del first
        rate = RATE if is_new else TUNING_RATE
        for step, batch in zip(self.progress(range(steps), "training"), batches, strict=False):
            gradients = examples.gradients(weights, batch, scaling, self.structural, draw)
            done = (step + 1) / (steps + 1)
            adam.step(gradients, rate * min(done / 0.03, (1 + math.cos(math.pi * done)) / 2))
        for layer, (mean, factor) in layers:
            pair_network.absorb_scaling(weights, layer, mean, factor)
        return weights

    def _calibrated(self, model: AnchoredGrammar, dev: Sequence[Lesson]) -> AnchoredGrammar:
        from sklearn.linear_model import LogisticRegression

        inputs, outcomes = [], []
        for lesson in self.progress(dev, "calibration"):
            best, linked = model.analyse(lesson.hidden, Search()).ranked[0], lesson.linked
            if linked:
                inputs.append(np.array(model.calibration_inputs(best))[linked])
                outcomes += lesson.is_right(linked, np.take(best.parents, linked)).tolist()
        if len(set(outcomes)) < 2:
            return model
        fitted = LogisticRegression(fit_intercept=False).fit(np.concatenate(inputs), outcomes)
        return replace(model, calibration=fitted.coef_[0])


def _shares(
    model: AnchoredGrammar, lessons: Sequence[Lesson], is_varied: bool, draw: np.random.Generator
) -> Iterator[list[Example]]:
    """The examples of the lessons, a random share at a time and without end."""
    trees = [examples.first_tree(lesson) for lesson in lessons]
    embeddings: dict[int, Floats | None] = {}
    count = _steps(lessons) * examples.BATCH_POSTS // _HELD_POSTS + 1
    while True:
        for share in np.array_split(draw.permutation(len(lessons)), min(count, len(lessons))):
            found: list[Example] = []
            for at in share.tolist():
                passage = lessons[at].passage
                if is_varied:
                    features = varied(passage, model.vocabulary, model.is_chat, draw)
                else:
                    features = describe(passage, model.vocabulary, model.is_chat, None)
                if model.embedder and at not in embeddings:
                    embeddings[at] = model.embedder.embed(features.texts.own)
                features.embeddings = embeddings.get(at)
                found += examples.examples_of(model, lessons[at], features, trees[at])
            yield found


def _is_held_out(lesson: Lesson) -> bool:
    """Decided by the content, so that a thread that was given twice falls on one side."""
    posts = lesson.passage.posts
    key = posts[-1].author, posts[-1].time or posts[-1].text, len(posts)
    return zlib.crc32(ascii(key).encode()) % _HELD_OUT_EVERY == 0


def _links(lessons: Sequence[Lesson]) -> int:
    return sum(len(lesson.linked) for lesson in lessons)


def _steps(lessons: Sequence[Lesson]) -> int:
    """About how many batches show every lesson once."""
    posts = sum(lesson.passage.stop - lesson.passage.first for lesson in lessons)
    return posts // (examples.BATCH_POSTS + examples.BLOCK_POSTS // 2) + 1
