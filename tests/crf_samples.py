"""Feng and Hirst's local models with weights that a test sets, so that it knows their choices."""

import numpy as np

import grammar_parsers as gp
from grammar_parsers.documents.feng_hirst.building import LocalModels
from grammar_parsers.learning.chain_crf import ChainCrf
from grammar_parsers.text.sentence_ends import with_sentences


def local_models(merging=None, label=1, labelling=None):
    """`merging` weighs features for a merge. The relation is `label`, unless a feature of
    `labelling` is on: that gives the label that it names."""
    merging, labelling = merging or {}, labelling or {}
    structure = [[0, weight] for weight in merging.values()] + [[0, 0]]
    relation = [*(9 * np.eye(3)[one] for one in labelling.values()), np.eye(3)[label]]
    return LocalModels(_crf(merging, structure), _crf(labelling, relation))


def _crf(features, weights):
    size = len(weights[0])
    rows = {name: at for at, name in enumerate(features)}
    return ChainCrf(rows, np.array(weights, np.float32), np.zeros((size, size)))


def document(*units, **details):
    return with_sentences(gp.Document.of_units(list(units), **details))
