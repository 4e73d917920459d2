"""The content-anchored grammar in a model file."""

import numpy as np

from grammar_parsers.features.embeddings import Embedder
from grammar_parsers.features.pairs import feature_counts
from grammar_parsers.features.vocabulary import Vocabulary
from grammar_parsers.features.word_inputs import word_columns
from grammar_parsers.formats.model_file import Section
from grammar_parsers.grammar.anchored import SCORE_COLUMNS
from grammar_parsers.learning.pair_network import weight_shapes
from grammar_parsers.threads.anchored_grammar import AnchoredGrammar
from grammar_parsers.threads.latent_topics import LatentTopics

# Far above any trained weight, and low enough that no sum of products overflows float32.
_LARGEST_WEIGHT = 1e3


def store(model: AnchoredGrammar, section: Section) -> None:
    vocabulary = model.vocabulary
    section.put(
        words=list(vocabulary.words),
        frequencies=vocabulary.frequencies,
        posts=vocabulary.posts,
        topic_centres=model.topics.centres,
        calibration=model.calibration,
    )
    section.part("weights").put(**model.weights)
    if model.embedder is not None:
        section.put(embeddings=model.embedder.source, embedding_rotation=model.embedder.rotation)


def restore(section: Section, is_chat: bool, embeddings: str | None) -> AnchoredGrammar:
    words, posts = section.strings("words"), section.value("posts", int)
    frequencies = section.array("frequencies", np.int32, len(words))
    if not 0 < posts < 2**31 or not ((frequencies > 0) & (frequencies <= posts)).all():
        raise ValueError("its word counts are out of range")
    vocabulary = Vocabulary(words, frequencies, posts)
    centres = section.array("topic_centres", np.float32, word_columns(vocabulary), None)
    embedder, dimensions = None, 0
    if section.prefix + "embedding_rotation" in section.arrays:
        rotation = section.array("embedding_rotation", np.float32, None, None)
        embedder, dimensions = (
            Embedder(embeddings or section.value("embeddings", str), rotation),
            rotation.shape[1],
        )
    topics = centres.shape[1]
    shapes = weight_shapes(len(centres), *feature_counts(dimensions), SCORE_COLUMNS)
    shapes["topic_rules"] = topics, topics + 1, topics
    part = section.part("weights")
    weights = {name: part.array(name, np.float32, *shape) for name, shape in shapes.items()}
    if not topics or max(np.abs(array).max() for array in weights.values()) > _LARGEST_WEIGHT:
        raise ValueError("its weights are out of range")
    calibration = section.array("calibration", np.float64, 3)
    return AnchoredGrammar(
        vocabulary, LatentTopics(centres, vocabulary), weights, is_chat, embedder, calibration
    )
