"""Adam with decoupled weight decay (Loshchilov and Hutter 2019)."""

from collections.abc import Mapping

import numpy as np

from grammar_parsers.learning.pair_network import Weights

_MOMENTUM, _VARIANCE_MOMENTUM = 0.9, 0.995


class Adam:
    """Updates `weights` in place. `decay` gives the rate of decay of each array."""

    def __init__(self, weights: Weights, decay: Mapping[str, float]) -> None:
        self._weights, self._decay, self._steps = weights, decay, 0
        self._means = {name: np.zeros_like(array) for name, array in weights.items()}
        self._squares = {name: np.zeros_like(array) for name, array in weights.items()}

    def step(self, gradients: Weights, rate: float) -> None:
        self._steps += 1
        unbiased = (1 - _VARIANCE_MOMENTUM**self._steps) ** 0.5 / (1 - _MOMENTUM**self._steps)
        for name, gradient in gradients.items():
            mean, square, weights = self._means[name], self._squares[name], self._weights[name]
            # The floors keep an unused weight's moments out of the slow subnormal range.
            mean += (1 - _MOMENTUM) * (gradient - mean) + 1e-20
            square += (1 - _VARIANCE_MOMENTUM) * (gradient * gradient - square) + 1e-20
            weights *= 1 - rate * self._decay[name]
            weights -= (rate * unbiased) * mean / (np.sqrt(square) + 1e-5)
