"""Trains the content-anchored grammar: the likelihood of what is known of each link, given the
links before it."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy.sparse import vstack

from grammar_parsers.grammar.anchored import SCORE_COLUMNS, Search
from grammar_parsers.learning import pair_network
from grammar_parsers.learning.adam import descend
from grammar_parsers.learning.encoders.embeddings import Embedder
from grammar_parsers.learning.pair_network import Floats, Weights
from grammar_parsers.structures.progress import Progress
from grammar_parsers.text.pair_features import feature_counts
from grammar_parsers.text.posts import Texts, word_columns
from grammar_parsers.text.vocabulary import Vocabulary
from grammar_parsers.threads.anchored import examples
from grammar_parsers.threads.anchored.augmentation import varied
from grammar_parsers.threads.anchored.examples import Example
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar, passage_features
from grammar_parsers.threads.anchored.instances import Instance
from grammar_parsers.threads.anchored.latent_topics import LatentTopics

RATE = 0.004
DECAY, RULE_DECAY = 0.3, 5.0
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

    def fit(self, instances: Sequence[Instance], dev: Sequence[Instance] | None) -> AnchoredGrammar:
        """Confidence is calibrated on `dev`, or else on a few instances that are held out."""
        if dev is None:
            dev = [instance for instance in instances if _is_held_out(instance)]
            if _links(dev) < _LEAST_CALIBRATED or _links(dev) > _links(instances) / 5:
                dev = []
            else:
                instances = [instance for instance in instances if not _is_held_out(instance)]
        rng = np.random.default_rng(self.seed)
        model = self._untrained(instances, rng)
        steps = max(self.epochs * _steps(instances), _LEAST_STEPS)
        model = replace(model, weights=self._learn(model, instances, steps, True, rng))
        return self._calibrated(model, dev) if _links(dev) >= _LEAST_CALIBRATED else model

    def tune(self, model: AnchoredGrammar, instances: Sequence[Instance]) -> AnchoredGrammar:
        """A copy that is trained a little further. Its words and calibration stay as they are."""
        steps = int(np.clip(self.epochs * _steps(instances), *TUNING_STEPS))
        rng = np.random.default_rng(self.seed)
        return replace(model, weights=self._learn(model, instances, steps, False, rng))

    def _untrained(
        self, instances: Sequence[Instance], rng: np.random.Generator
    ) -> AnchoredGrammar:
        passages = [instance.passage for instance in instances]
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
            embedder = Embedder.of(self.embeddings).fitted(texts[:: len(texts) // 3000 + 1])
            dimensions = embedder.embed([""]).shape[1]
        shapes = pair_network.weight_shapes(
            word_columns(vocabulary), *feature_counts(dimensions), SCORE_COLUMNS
        )
        weights = pair_network.initial_weights(shapes, rng)
        count = topics.centres.shape[1]
        weights["topic_rules"] = np.zeros((count, count + 1, count), np.float32)
        if not self.structural:
            weights["output"][:, 1:] = 0
        return AnchoredGrammar(vocabulary, topics, weights, self.is_chat, embedder)

    def _learn(
        self,
        model: AnchoredGrammar,
        instances: Sequence[Instance],
        steps: int,
        is_new: bool,
        rng: np.random.Generator,
    ) -> Weights:
        shares = _shares(model, instances, is_new, rng)
        first = next(shares)
        scaling = examples.scaling_of(first)
        weights = {name: array.copy() for name, array in model.weights.items()}
        if not is_new:
            pair_network.release_scaling(weights, scaling)
        batches = chain.from_iterable(examples.batches(s, rng) for s in chain([first], shares))
        del first
        gradients = (
            examples.gradients(weights, next(batches), scaling, self.structural, rng)
            for _ in self.progress(range(steps), "training")
        )
        rate = RATE if is_new else TUNING_RATE
        descend(weights, gradients, steps + 1, rate, DECAY, topic_rules=RULE_DECAY)
        pair_network.absorb_scaling(weights, scaling)
        return weights

    def _calibrated(self, model: AnchoredGrammar, dev: Sequence[Instance]) -> AnchoredGrammar:
        from sklearn.linear_model import LogisticRegression

        inputs, outcomes = [], []
        for instance in self.progress(dev, "calibration"):
            best, linked = model.analyse(instance.hidden, Search()).ranked[0], instance.linked
            if linked:
                inputs.append(np.array(model.calibration_inputs(best))[linked])
                outcomes += instance.is_right(linked, np.take(best.parents, linked)).tolist()
        if len(set(outcomes)) < 2:
            return model
        fitted = LogisticRegression(fit_intercept=False).fit(np.concatenate(inputs), outcomes)
        return replace(model, calibration=fitted.coef_[0])


def _shares(
    model: AnchoredGrammar, instances: Sequence[Instance], is_varied: bool, rng: np.random.Generator
) -> Iterator[list[Example]]:
    """The examples of the instances, a random share at a time and without end."""
    trees = [examples.first_tree(instance) for instance in instances]
    embeddings: dict[int, Floats | None] = {}
    count = _steps(instances) * examples.BATCH_POSTS // _HELD_POSTS + 1
    while True:
        for share in np.array_split(rng.permutation(len(instances)), min(count, len(instances))):
            found: list[Example] = []
            for at in share.tolist():
                passage = instances[at].passage
                if is_varied:
                    features = varied(passage, model.vocabulary, model.is_chat, rng)
                else:
                    features = passage_features(passage, model.vocabulary, model.is_chat, None)
                if model.embedder and at not in embeddings:
                    embeddings[at] = model.embedder.embed(features.texts.own)
                features.embeddings = embeddings.get(at)
                found += examples.examples_of(model, instances[at], features, trees[at])
            yield found


def _is_held_out(instance: Instance) -> bool:
    """Decided by the content, so that a thread that was given twice falls on one side."""
    posts = instance.passage.posts
    key = posts[-1].author, posts[-1].time or posts[-1].text, len(posts)
    return zlib.crc32(ascii(key).encode()) % _HELD_OUT_EVERY == 0


def _links(instances: Sequence[Instance]) -> int:
    return sum(len(instance.linked) for instance in instances)


def _steps(instances: Sequence[Instance]) -> int:
    """About how many batches show every instance once."""
    posts = sum(instance.passage.stop - instance.passage.first for instance in instances)
    return posts // (examples.BATCH_POSTS + examples.BLOCK_POSTS // 2) + 1
