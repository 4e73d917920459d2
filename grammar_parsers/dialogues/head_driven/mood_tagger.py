"""The n-best mood tagger that Baldridge and Lascarides (2005, section 6) leave as future work."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax

from grammar_parsers.converters.headed_tree import TAGS
from grammar_parsers.formats.files.schema import Array, Schema, Stored, numbered
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.text.moods import given_moods, rule_mood
from grammar_parsers.text.tokens import mood_tokens
from grammar_parsers.text.words import columns_of, count_matrix

MAX_FEATURES = 3000


@dataclass(frozen=True, slots=True)
class MoodTagger(Stored):
    """Logistic regression on a unit's words. `weights` has a row for each feature, then the bias.

    The rules' tag is not a feature: trained on the rules' own tags, the tagger would copy it, and
    have no second best to offer.
    """

    features: Mapping[str, int]
    weights: NDArray[np.float32]

    schema = Schema(
        features=numbered(), weights=Array(np.float32, lambda m: [len(m.features) + 1, len(TAGS)])
    )

    @classmethod
    def fit(cls, texts: Sequence[str], tags: Sequence[str]) -> MoodTagger:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.linear_model import LogisticRegression

        # Each tag gets one example, so that even the smallest corpus shows all six.
        seeds = ["it is", "is it?", "do it", ":)", "um", "hello"]
        examples = Counter(zip([*texts, *seeds], [*tags, *map(rule_mood, seeds)], strict=True))
        described = [_features_of(text) for text, _ in examples]
        counts = Counter(name for names in described for name in names)
        features = columns_of(name for name, _ in counts.most_common(MAX_FEATURES))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            model = LogisticRegression(C=5, max_iter=100, tol=1e-4).fit(
                count_matrix(described, features),
                [TAGS.index(tag) for _, tag in examples],
                sample_weight=list(examples.values()),
            )
        weights = np.vstack([model.coef_.T, model.intercept_])
        return cls(features, weights.round(2).astype(np.float32))

    def logprobs(self, texts: Sequence[str]) -> NDArray[np.float64]:
        """A row for each text, and a column for each of TAGS."""
        matrix = count_matrix([_features_of(text) for text in texts], self.features)
        return log_softmax(matrix @ self.weights[:-1] + self.weights[-1], axis=1)

    def nbest(
        self, dialogue: Dialogue, count: int = 3, ratio: float = 0.01
    ) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Each unit's best tags, at most `count` and best first, and their log probabilities.

        A tag under `ratio` times the best gets -inf. A unit with a "mood" field has that tag alone.
        """
        scores = self.logprobs([unit.text for unit in dialogue.units])
        for at, mood in enumerate(given_moods(dialogue)):
            if mood is not None:
                scores[at] = np.where(np.array(TAGS) == mood, 0, -np.inf)
        scores[scores < scores.max(axis=1, keepdims=True) + np.log(ratio)] = -np.inf
        count = min(count, np.isfinite(scores).sum(axis=1).max())
        tags = np.argsort(-scores, axis=1, kind="stable")[:, :count]
        return tags, np.take_along_axis(scores, tags, axis=1)


def _features_of(text: str) -> list[str]:
    tokens = mood_tokens(text)
    first, second = [*tokens[:2], "", ""][:2]
    return [
        f"first {first}",
        f"second {second}",
        f"start {first} {second}",
        f"last {''.join(tokens[-1:])}",
        f"length {min(len(tokens), 5)}",
        *dict.fromkeys(tokens),
    ]
