import numpy as np
import pytest
from scipy.sparse import csr_matrix

from grammar_parsers.learning import pair_network as network
from grammar_parsers.threads.anchored_training import link_gradient


@pytest.fixture
def case():
    draw = np.random.default_rng(0)
    shapes = network.weight_shapes(5, 3, 4, 2)
    weights = {name: draw.normal(0, 0.3, shape) for name, shape in shapes.items()}
    words, roles = csr_matrix(draw.poisson(0.5, (4, 5)) * 1.0), draw.integers(-1, 4, (3, 9))
    return weights, network.Inputs(words, draw.random((4, 3)), draw.random((9, 4)), roles), draw


def test_the_gradient_is_that_of_finite_differences(case):
    weights, inputs, draw = case
    kept, direction = 2.0 * draw.integers(0, 2, (4, network.POST_SIZE)), draw.random((9, 2))
    outputs, backward = network.forward(weights, inputs, kept)
    gradients = backward(direction)
    for name, array in weights.items():
        step = draw.normal(0, 1e-8, array.shape)
        moved, _ = network.forward({**weights, name: array + step}, inputs, kept)
        change = ((moved - outputs) * direction).sum()
        assert (gradients[name] * step).sum() == pytest.approx(change, rel=1e-3), name


def test_absorbed_scaling_changes_no_output(case):
    weights, inputs, draw = case
    mean, scale = draw.random((2, 3))
    scaled = network.Inputs(inputs.words, (inputs.posts - mean) * scale, inputs.pairs, inputs.roles)
    expected, _ = network.forward(weights, scaled)
    network.absorb_scaling(weights, "post", mean, scale)
    assert network.forward(weights, inputs)[0] == pytest.approx(expected)


def test_any_right_parent_counts_and_a_post_with_none_is_skipped():
    is_right = np.array([1, 1, 0, 0, 0], bool)
    gradient = link_gradient(np.log([1, 3, 4, 1, 1]), is_right, np.array([0, 3, 5]))
    assert gradient == pytest.approx([1 / 8 - 1 / 4, 3 / 8 - 3 / 4, 4 / 8, 0, 0])
