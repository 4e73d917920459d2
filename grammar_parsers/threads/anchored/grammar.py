"""The content-anchored grammar: a network scores each (parent, reply) pair in each context that
the tree can give it, and the kernel finds the best tree.
docs/how-it-works/threads.md describes the model."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from math import log, tanh
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext.network import Network
from grammar_parsers.formats.files.schema import Array, Arrays, Part, Schema, Stored, Value
from grammar_parsers.grammar.anchored import SCORE_COLUMNS, AnchoredDecoder, Search
from grammar_parsers.learning.encoders.embeddings import ROTATION, Embedder, stored_embedder
from grammar_parsers.learning.pair_network import (
    WEIGHT_RANGE,
    WORD_SIZE,
    Weights,
    compiled,
    weight_shapes,
)
from grammar_parsers.structures.thread import Alternatives, Post
from grammar_parsers.text.pair_features import (
    COMPLETE,
    LATER_PAIR_FEATURES,
    LATER_POST_FEATURES,
    PairFeatures,
    feature_counts,
)
from grammar_parsers.text.vocabulary import Vocabulary
from grammar_parsers.threads.anchored.latent_topics import LatentTopics

# A longer thread is decoded in blocks, so that memory does not grow with its pairs.
BLOCK_POSTS = 1024
LIKELY = 0.005
NO_CALIBRATION = np.array([0.0, 1.0, 0.0])


@dataclass(frozen=True, slots=True)
class Passage:
    """Posts to be linked. Those from `first` to `stop` are decided, and the others are context.

    `parents` gives the known parent of each post, or -1. Those before `first` are all known.
    """

    posts: Sequence[Post]
    title: str | None
    parents: Sequence[int]
    first: int
    stop: int

    def blocks(self, size: int | None = None) -> Iterator[tuple[int, int]]:
        count = -(-(self.stop - self.first) // (size or BLOCK_POSTS))
        cuts = (
            self.first + (self.stop - self.first) * at // max(count, 1) for at in range(count + 1)
        )
        return pairwise(cuts)


@dataclass(frozen=True, slots=True)
class Linking:
    """The parents of every post before the passage's `stop`, with their marginal probabilities."""

    logprob: float
    parents: list[int]
    probabilities: list[float]


@dataclass(frozen=True, slots=True)
class Analysis:
    """The best linkings of a passage, and what was worked out about its posts on the way."""

    ranked: list[Linking]
    exact: bool
    features: PairFeatures
    affinities: NDArray[np.float32]
    # For each block, its pairs' replies, parents and marginal probabilities.
    marginals: list[tuple[NDArray[Any], NDArray[Any], NDArray[np.float64]]]

    def likely_parents(self) -> dict[int, dict[int, float]]:
        """Each reply's candidates that have more than a trace of probability."""
        found: dict[int, dict[int, float]] = defaultdict(dict)
        for columns in self.marginals:
            for reply, parent, probability in zip(*(one.tolist() for one in columns), strict=True):
                found[reply][parent] = probability
        return found


def alternatives(
    likely: Mapping[int, float], chosen: int, confidence: float, ids: Sequence[Any]
) -> Alternatives:
    """The other parents share, in their own proportions, what the calibrated link leaves."""
    others = sorted((at for at in likely if at != chosen), key=likely.__getitem__, reverse=True)
    scale = (1 - confidence) / max(1 - likely.get(chosen, 0), LIKELY)
    return tuple((ids[at], likely[at] * scale) for at in others)


def _stored_shapes(model: Any) -> dict[str, tuple[int, ...]]:
    posts, pairs = feature_counts(model.embedder.rotation.shape[1] if model.embedder else 0)
    if model.format_version == 1:
        posts, pairs = posts - LATER_POST_FEATURES, pairs - LATER_PAIR_FEATURES
    words, topics = model.topics.centres.shape
    shapes = weight_shapes(words, posts, pairs, SCORE_COLUMNS)
    return {**shapes, "topic_rules": (topics, topics + 1, topics)}


def _upgraded(weights: Weights, model: Any) -> Weights:
    """A model of format 1 gives the later features no weight, and so scores as it did."""
    if model.format_version == 1:
        posts, pairs = len(weights["post"]) - WORD_SIZE, len(weights["first"])
        weights["post"] = np.insert(weights["post"], [posts] * LATER_POST_FEATURES, 0, 0)
        weights["first"] = np.insert(weights["first"], [pairs] * LATER_PAIR_FEATURES, 0, 0)
    return weights


@dataclass(frozen=True, eq=False)
class AnchoredGrammar(Stored):
    """`weights` holds the network's arrays and the topic rules.

    `calibration` holds the logistic weights of `calibration_inputs`. A link's probability is
    averaged over `samples` trees.
    """

    vocabulary: Vocabulary
    topics: LatentTopics
    weights: Weights
    is_chat: bool = False
    embedder: Embedder | None = None
    calibration: NDArray[np.float64] = field(default_factory=NO_CALIBRATION.copy)
    samples: int = 4

    schema = Schema(
        vocabulary=Part(Vocabulary, key=""),
        topics=Part(LatentTopics, lambda model: {"vocabulary": model.vocabulary}, key=""),
        calibration=Array(np.float64, [3]),
        samples=Value(int, within=(1, 1024), if_present="samples", default=lambda _: 16),
        weights=Arrays(np.float32, _stored_shapes, within=WEIGHT_RANGE, decode=_upgraded),
        embedder=stored_embedder(ROTATION),
    )

    def analyse(
        self,
        passage: Passage,
        search: Search,
        count: int = 1,
        projective: bool = False,
        complete: bool = False,
        keeps_marginals: bool = False,
    ) -> Analysis:
        """With `complete`, every earlier post is a candidate and the passage is one block.

        In a passage of several blocks, the runners-up differ from the best in the last block only.
        """
        features = passage_features(passage, self.vocabulary, self.is_chat, self.embedder)
        words, posts = features.texts.word_inputs(self.vocabulary), features.post_features()
        affinities, meanings = self.topics.affinities(words), words.times(self.weights["words"])
        decoder = AnchoredDecoder(
            features.author,
            features.own_last,
            affinities.argmax(axis=1),
            passage.parents,
            self.weights["topic_rules"],
            projective,
        )
        ranked = [Linking(0.0, list(passage.parents[: passage.first]), [1.0] * passage.first)]
        exact = complete or passage.stop <= COMPLETE + 1
        settled, kept = 1, []
        whole = [(passage.first, passage.stop)]
        for first, stop in whole if complete and passage.stop > 1 else passage.blocks():
            best = ranked[0]
            decoder.commit(best.parents[settled:])
            settled = first
            pairs = features.pairs(first, stop, complete)
            scores = self._network.score(meanings, posts, pairs.features, pairs.roles)
            decoder.load(pairs.starts, pairs.parents, scores)
            found = decoder.best(count if stop == passage.stop else 1, search)
            exact &= found.exact
            marginals = decoder.marginals(self.samples)
            if keeps_marginals:
                rows = np.flatnonzero(marginals >= LIKELY)
                kept.append((pairs.replies[rows], pairs.parents[rows], marginals[rows]))
            ranked = [
                Linking(
                    best.logprob + logprob,
                    best.parents + parents,
                    best.probabilities + decoder.chosen(marginals, parents),
                )
                for logprob, parents in found.derivations
            ]
        is_forced = min(passage.parents[1 : passage.stop], default=0) >= 0
        return Analysis(ranked, exact or is_forced, features, affinities, kept)

    def confidences(self, linking: Linking) -> list[float]:
        bias, of_odds, of_position = self.calibration.tolist()
        return [
            (1 + tanh((bias + of_odds * odds + of_position * beyond) / 2)) / 2
            for _, odds, beyond in self.calibration_inputs(linking)
        ]

    def calibration_inputs(self, linking: Linking) -> list[tuple[float, float, float]]:
        """Far into a thread the right parent may be no candidate, so the position counts too."""
        return [
            (
                1,
                _log_odds(probability),
                log(min(post / COMPLETE, 20)) if post > COMPLETE and not self.is_chat else 0,
            )
            for post, probability in enumerate(linking.probabilities)
        ]

    @cached_property
    def _network(self) -> Network:
        return compiled(self.weights)

    def __getstate__(self) -> dict[str, Any]:
        """Each process compiles the network for its own processor."""
        return {name: value for name, value in vars(self).items() if name != "_network"}


def passage_features(
    passage: Passage, vocabulary: Vocabulary, is_chat: bool, embedder: Embedder | None
) -> PairFeatures:
    features = PairFeatures(passage.posts, passage.title, vocabulary, is_chat)
    if embedder is not None:
        features.embeddings = embedder.embed(features.texts.own)
    return features


def _log_odds(probability: float) -> float:
    probability = (
        1e-6 if probability < 1e-6 else 1 - 1e-6 if probability > 1 - 1e-6 else probability
    )
    return log(probability / (1 - probability))
