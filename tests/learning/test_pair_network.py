import numpy as np
import pytest
from scipy.sparse import csr_matrix

from grammar_parsers._ext.network import Network
from grammar_parsers.learning import pair_network as network
from grammar_parsers.threads.anchored.examples import link_gradient


@pytest.fixture
def case():
    rng = np.random.default_rng(0)
    shapes = network.weight_shapes(5, 3, 4, 2)
    weights = {name: rng.normal(0, 0.3, shape) for name, shape in shapes.items()}
    words, roles = csr_matrix(rng.poisson(0.5, (4, 5)) * 1.0), rng.integers(-1, 4, (3, 9))
    return weights, network.Inputs(words, rng.random((4, 3)), rng.random((9, 4)), roles), rng


def test_the_gradient_is_that_of_finite_differences(case):
    weights, inputs, rng = case
    kept, direction = 2.0 * rng.integers(0, 2, (4, network.POST_SIZE)), rng.random((9, 2))
    outputs, backward = network.forward(weights, inputs, kept)
    gradients = backward(direction)
    for name, array in weights.items():
        step = rng.normal(0, 1e-8, array.shape)
        moved, _ = network.forward({**weights, name: array + step}, inputs, kept)
        change = ((moved - outputs) * direction).sum()
        assert (gradients[name] * step).sum() == pytest.approx(change, rel=1e-3), name


def test_absorbed_scaling_changes_no_output(case):
    weights, inputs, rng = case
    mean, scale = rng.random((2, 3))
    scaled = network.Inputs(inputs.words, (inputs.posts - mean) * scale, inputs.pairs, inputs.roles)
    expected, _ = network.forward(weights, scaled)
    network.absorb_scaling(weights, {"post": (mean, scale)})
    assert network.forward(weights, inputs)[0] == pytest.approx(expected)


def test_any_right_parent_counts_and_a_post_with_none_is_skipped():
    is_right = np.array([1, 1, 0, 0, 0], bool)
    gradient = link_gradient(np.log([1, 3, 4, 1, 1]), is_right, np.array([0, 3, 5]), np.ones(5))
    assert gradient == pytest.approx([1 / 8 - 1 / 4, 3 / 8 - 3 / 4, 4 / 8, 0, 0])


def test_a_parent_that_could_not_have_been_recorded_learns_nothing():
    is_right, recording_rates = np.array([0, 1, 0], bool), np.array([0, 1, 1])
    gradient = link_gradient(np.log([5, 1, 3]), is_right, np.array([0, 3]), recording_rates)
    assert gradient == pytest.approx([0, 1 / 4 - 1, 3 / 4])


@pytest.mark.parametrize("lanes", [4, 8, 16])
@pytest.mark.parametrize("pairs", [1, 7, 101])
def test_the_kernel_gives_the_outputs_of_numpy_with_any_vectors(case, lanes, pairs):
    weights, inputs, rng = case
    roles = rng.integers(-1, 4, (3, pairs)).astype(np.int32)
    inputs = network.Inputs(inputs.words, inputs.posts, rng.random((pairs, 4)), roles)
    arrays = inputs.words @ weights["words"], inputs.posts, inputs.pairs
    found = Network(weights, lanes).score(*(one.astype(np.float32) for one in arrays), roles)
    assert found == pytest.approx(network.forward(weights, inputs)[0], rel=1e-3, abs=1e-3)
