import numpy as np
import pytest
from scipy.special import expit

from grammar_parsers.learning.lstm import Steps, lstm

LENGTHS, WIDTH = [3, 1, 5, 3], 32


def textbook(values, inward, onward, bias):
    rows = []
    for sequence in np.split(values, np.cumsum(LENGTHS)[:-1]):
        sides = []
        for side, step in enumerate((1, -1)):
            state, cell, states = np.zeros(WIDTH), np.zeros(WIDTH), []
            for value in sequence[::step]:
                gates = value @ inward[side] + state @ onward[side] + bias[side]
                take, keep, show, new = np.split(gates, 4)
                cell = expit(keep) * cell + expit(take) * np.tanh(new)
                states.append(state := expit(show) * np.tanh(cell))
            sides.append(states[::step])
        rows.append(np.hstack(sides))
    return np.vstack(rows)


@pytest.mark.parametrize("scale", [0.3, 0.6])
def test_states_and_gradients_are_the_textbooks(scale):
    rng = np.random.default_rng(0)
    shapes = (sum(LENGTHS), 6), (2, 6, 4 * WIDTH), (2, WIDTH, 4 * WIDTH), (2, 4 * WIDTH)
    arrays = [rng.normal(0, scale, shape).astype(np.float32) for shape in shapes]
    states, back = lstm(arrays[0], Steps.of(LENGTHS), *arrays[1:])
    assert states == pytest.approx(textbook(*arrays), abs=1e-3)
    alone, _ = lstm(arrays[0][:3], Steps.of([3]), *arrays[1:])
    assert alone == pytest.approx(states[:3], abs=1e-5)
    costs = rng.normal(size=states.shape).astype(np.float32)
    for at, gradient in enumerate(back(costs)):
        change = 1e-6 * rng.normal(size=gradient.shape)
        exact = [array.astype(float) for array in arrays]
        moved = [*exact[:at], exact[at] + change, *exact[at + 1 :]]
        rise = np.vdot(costs, textbook(*moved) - textbook(*exact))
        assert np.vdot(gradient, change) == pytest.approx(rise, rel=0.02)
