"""A regularised maximum-entropy classifier: trained by scikit-learn, and kept as arrays."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_softmax

from grammar_parsers.formats.files.model_file import Section

_UNSEEN = -20.0


@dataclass(frozen=True, slots=True)
class MaximumEntropy:
    """`weights` has a row for each feature and a column for each class."""

    weights: NDArray[np.float32]
    bias: NDArray[np.float32]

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

    def store(self, section: Section) -> None:
        section.put(weights=self.weights.astype(np.float16), bias=self.bias)

    @classmethod
    def restore(cls, section: Section, features: int, classes: int) -> "MaximumEntropy":
        bias = section.array("bias", np.float32, classes)
        if np.abs(bias).max(initial=0) > 1e4:
            raise ValueError(f"{section.prefix}bias is out of range")
        return cls(section.array("weights", np.float16, features, classes).astype(np.float32), bias)
