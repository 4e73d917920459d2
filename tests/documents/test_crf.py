from itertools import pairwise, product

import numpy as np
import pytest
from scipy.special import logsumexp

import grammar_parsers as gp
from grammar_parsers._ext.chain import best_path, log_marginals
from grammar_parsers.documents.feng_hirst.building import (
    BinaryTree,
    Row,
    merge_probabilities,
    sentence_units,
)
from grammar_parsers.documents.feng_hirst.model import extractor_of
from grammar_parsers.learning.chain_crf import ChainCrf
from grammar_parsers.text.sentence_ends import with_sentences


def weight(path, emissions, transitions):
    return emissions[range(len(path)), path].sum() + sum(transitions[s] for s in pairwise(path))


@pytest.mark.parametrize("seed", range(20))
def test_the_chain_kernel_equals_enumeration(seed):
    rng, length = np.random.default_rng(seed), 1 + seed % 5
    emissions, transitions = rng.normal(size=(length, 3)), rng.normal(size=(3, 3))
    paths = np.array(list(product(range(3), repeat=length)))
    weights = np.array([weight(path, emissions, transitions) for path in paths])
    path, best = best_path(emissions, transitions)
    assert (path, best) == (paths[weights.argmax()].tolist(), pytest.approx(weights.max()))
    marginals, total = log_marginals(emissions, transitions)
    assert total == pytest.approx(logsumexp(weights))
    assert np.exp(marginals[:, 2]) == pytest.approx(np.exp(weights - total) @ (paths == 2))


@pytest.mark.parametrize("must_merge", [False, True])
@pytest.mark.parametrize("length", range(1, 6))
def test_the_two_constraints_equal_enumeration(length, must_merge):
    rng = np.random.default_rng(length)
    emissions, transitions = rng.normal(size=(length, 2)), rng.normal(size=(2, 2))
    paths = [p for p in product((0, 1), repeat=length) if (1, 1) not in pairwise(p)]
    paths = np.array([path for path in paths if any(path) or not must_merge])
    weights = np.array([weight(path, emissions, transitions) for path in paths])
    weights -= logsumexp(weights)
    probabilities, joint = merge_probabilities(emissions, transitions, must_merge)
    assert (probabilities, joint) == (
        pytest.approx(np.exp(weights) @ paths),
        pytest.approx(weights.max()),
    )


def test_weights_come_out_of_crfsuite_whatever_the_features_are_called():
    chains = [([["a --> b: 1"], ["\n"]], [0, 2]), ([["\n"], ["a --> b: 1"]], [2, 0])] * 5
    crf = ChainCrf.fit(chains, 3)
    assert [crf.emissions([name, "new"]).argmax() for name in ("a --> b: 1", "\n")] == [0, 2]
    assert crf.emissions([])[1] < -50


def test_across_sentences_a_pair_has_three_windows_and_a_constituent_three():
    extractor = extractor_of(with_sentences(gp.Document.of_units(["It rains."] * 9)), None)
    row = Row(extractor, [units[0] for units in sentence_units(extractor)])

    def starts(*arguments):
        return [[one.start for one in chain] for chain in row.chains(*arguments)]

    assert starts(4, True) == [[1, 2, 3, 4], [2, 3, 4, 5], [3, 4, 5, 6]]
    assert starts(4, False) == [[2, 3, 4], [3, 4, 5], [4, 5, 6]]
    assert (starts(1, True), starts(8, True)) == ([[0, 1, 2, 3]], [[5, 6, 7, 8]])


def test_depths_count_from_the_root():
    assert BinaryTree({1: (0, 2), 2: (0, 5), 3: (2, 4), 4: (2, 5)}).depths() == {
        2: 0,
        1: 1,
        4: 1,
        3: 2,
    }
