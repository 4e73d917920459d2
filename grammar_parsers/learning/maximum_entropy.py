"""A regularised maximum-entropy classifier: trained by scikit-learn, and kept as arrays."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_softmax

from grammar_parsers.formats.files.schema import Array, Schema, Stored

_UNSEEN = -20.0


@dataclass(frozen=True, slots=True)
class MaximumEntropy(Stored):
    """`weights` has a row for each feature and a column for each class. `restore` is given that
    `shape`."""

    weights: NDArray[np.float32]
    bias: NDArray[np.float32]

    schema = Schema(
        weights=Array(np.float16, lambda model: model.shape),
        bias=Array(np.float32, lambda model: model.shape[1:], within=(-1e4, 1e4)),
    )

    @classmethod
    def fit(
        cls, features: Any, targets: ArrayLike, classes: int, variance: float, steps: int = 100
    ) -> "MaximumEntropy":
        """`variance` is that of the Gaussian prior on each weight."""
        from sklearn.linear_model import LogisticRegression

        seen = np.unique(targets).astype(np.intp)
        weights = np.zeros((features.shape[1], classes), np.float32)
        bias = np.full(classes, _UNSEEN, np.float32)
        bias[seen] = 0
        if len(seen) > 1:
            # The limit on steps is meant, and so are classes with few examples.
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                found = LogisticRegression(C=variance, max_iter=steps).fit(features, targets)
            columns = seen if len(seen) > 2 else seen[1:]
            # Half precision halves the file, and rounding now keeps a saved model the same.
            weights[:, columns], bias[columns] = found.coef_.T.astype(np.float16), found.intercept_
        return cls(weights, bias)

    def log_probabilities(self, features: Any) -> NDArray[np.float32]:
        return log_softmax(features @ self.weights + self.bias, axis=1).astype(np.float32)
