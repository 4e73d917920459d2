"""The networks' training loop: Adam with decoupled weight decay (Loshchilov and Hutter 2019)."""

import math
from collections.abc import Iterable

import numpy as np

from grammar_parsers.learning.pair_network import Weights

_MOMENTUM, _VARIANCE_MOMENTUM = 0.9, 0.995
_WARM_UP = 0.03


def descend(
    weights: Weights,
    gradients: Iterable[Weights],
    last_step: int,
    peak_rate: float,
    decay: float,
    **own_decay: float,
) -> None:
    """Update `weights` in place. `gradients` is lazy, so each is taken after the step before it.

    The rate warms up, and falls along a cosine to 0 at `last_step`. Every array but the biases
    decays by `decay`, unless `own_decay` names it.
    """
    decays = {name: 0 if name.endswith("bias") else decay for name in weights} | own_decay
    means, squares = ({name: np.zeros_like(weights[name]) for name in weights} for _ in range(2))
    for step, found in enumerate(gradients, 1):
        done = step / last_step
        rate = peak_rate * min(done / _WARM_UP, (1 + math.cos(math.pi * done)) / 2)
        unbiased = (1 - _VARIANCE_MOMENTUM**step) ** 0.5 / (1 - _MOMENTUM**step)
        for name, gradient in found.items():
            mean, square, array = means[name], squares[name], weights[name]
            # The floors keep an unused weight's moments out of the slow subnormal range.
            mean += (1 - _MOMENTUM) * (gradient - mean) + 1e-20
            square += (1 - _VARIANCE_MOMENTUM) * (gradient * gradient - square) + 1e-20
            array *= 1 - rate * decays[name]
            array -= (rate * unbiased) * mean / (np.sqrt(square) + 1e-5)
