"""The content-anchored grammar in a model file."""

from functools import cache
from pathlib import Path

import numpy as np

from grammar_parsers.formats.files.model_file import Section, read_model
from grammar_parsers.grammar.anchored import SCORE_COLUMNS
from grammar_parsers.learning.embeddings import Embedder
from grammar_parsers.learning.pair_network import restore_weights, weight_shapes
from grammar_parsers.text.pair_features import (
    LATER_PAIR_FEATURES,
    LATER_POST_FEATURES,
    feature_counts,
)
from grammar_parsers.text.posts import word_columns
from grammar_parsers.text.vocabulary import Vocabulary
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar
from grammar_parsers.threads.anchored.latent_topics import LatentTopics

_PACKAGED = Path(__file__).parents[2] / "models" / "data"


@cache
def packaged(kind: str) -> AnchoredGrammar:
    """The grammar of a packaged parser. Without the estimator there is no scikit-learn to import,
    which takes as long as parsing 10,000 posts."""
    with read_model(_PACKAGED / f"{kind}.gp") as contents:
        return restore(contents.part("anchored_grammar"), kind == "chat", None)


def store(model: AnchoredGrammar, section: Section) -> None:
    model.vocabulary.store(section)
    section.put(
        topic_centres=model.topics.centres, calibration=model.calibration, samples=model.samples
    )
    section.part("weights").put(**model.weights)
    if model.embedder is not None:
        section.put(embeddings=model.embedder.source, embedding_rotation=model.embedder.rotation)


def restore(section: Section, is_chat: bool, embeddings: str | None) -> AnchoredGrammar:
    vocabulary = Vocabulary.restore(section)
    centres = section.array("topic_centres", np.float32, word_columns(vocabulary), None)
    embedder, dimensions = None, 0
    if section.prefix + "embedding_rotation" in section.arrays:
        rotation = section.array("embedding_rotation", np.float32, None, None)
        embedder, dimensions = (
            Embedder(embeddings or section.value("embeddings", str), rotation),
            rotation.shape[1],
        )
    topics = centres.shape[1]
    post_features, pair_features = feature_counts(dimensions)
    is_first_format = section.values["format_version"] == 1
    if is_first_format:
        post_features -= LATER_POST_FEATURES
        pair_features -= LATER_PAIR_FEATURES
    shapes = weight_shapes(len(centres), post_features, pair_features, SCORE_COLUMNS)
    shapes["topic_rules"] = topics, topics + 1, topics
    if not topics:
        raise ValueError("it has no topics")
    weights = restore_weights(section.part("weights"), shapes)
    if is_first_format:
        # It gives the later features no weight, and so scores as it did.
        weights["post"] = np.insert(weights["post"], [post_features] * LATER_POST_FEATURES, 0, 0)
        weights["first"] = np.insert(weights["first"], [pair_features] * LATER_PAIR_FEATURES, 0, 0)
    calibration = section.array("calibration", np.float64, 3)
    samples = section.value("samples", int) if section.prefix + "samples" in section.values else 16
    if not 0 < samples <= 1024:
        raise ValueError("its number of samples is out of range")
    return AnchoredGrammar(
        vocabulary, LatentTopics(centres), weights, is_chat, embedder, calibration, samples
    )
