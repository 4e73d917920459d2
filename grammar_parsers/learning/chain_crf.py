"""A linear-chain CRF: trained by CRFsuite, kept as arrays, and decoded by our own kernel."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.formats.files.schema import Array, Schema, Sparse, Stored, numbered

Chain = tuple[Sequence[Sequence[str]], Sequence[int]]
_SETTINGS = {"c1": 0.3, "c2": 6.0, "max_iterations": 50, "feature.minfreq": 2}
_FEW_CHAINS = 200


@dataclass(frozen=True, eq=False)
class ChainCrf(Stored):
    """`weights` has a row for each of `features` and a column for each label."""

    features: Mapping[str, int]
    weights: NDArray[np.float32]
    transitions: NDArray[np.float64]

    schema = Schema(
        features=numbered(),
        weights=Sparse(
            np.float32,
            lambda model: [len(model.features) + 1, model.labels],
            within=(-1e6, 1e6),
            decode=lambda matrix, _: matrix.toarray(),
        ),
        transitions=Array(np.float64, lambda model: [model.labels] * 2, within=(-1e6, 1e6)),
    )

    @classmethod
    def fit(cls, chains: Iterable[Chain], labels: int) -> "ChainCrf":
        """Each chain gives the features that are on at each position, and the labels."""
        import pycrfsuite

        trainer, count = pycrfsuite.Trainer("lbfgs", _SETTINGS, verbose=False), 0
        # CRFsuite's dump cannot tell a feature's own spaces and arrows from its syntax.
        number_of: dict[str, str] = {}
        seen: set[int] = set()
        for items, targets in chains:
            numbered = [[number_of.setdefault(f, str(len(number_of))) for f in on] for on in items]
            trainer.append(numbered, list(map(str, targets)))
            seen.update(targets)
            count += 1
        states, steps = {}, {}
        if count < _FEW_CHAINS:
            trainer.set_params({"c1": 0, "c2": 1, "feature.minfreq": 0})
        if len(seen) > 1:
            with tempfile.TemporaryDirectory() as folder:
                trainer.train(path := str(Path(folder) / "model"))
                with closing(tagger := pycrfsuite.Tagger()):
                    tagger.open(path)
                    states, steps = (found := tagger.info()).state_features, found.transitions
        names, used = list(number_of), sorted({int(number) for number, _ in states})
        row_of = {number: row for row, number in enumerate(used)}
        weights, transitions = np.zeros((len(used) + 1, labels), "f"), np.zeros((labels, labels))
        for (number, label), weight in states.items():
            weights[row_of[int(number)], int(label)] = weight
        for (before, label), weight in steps.items():
            transitions[int(before), int(label)] = weight
        weights[-1] = [0 if label in seen else -100 for label in range(labels)]
        return cls({names[number]: row for number, row in row_of.items()}, weights, transitions)

    def emissions(self, features: Iterable[str]) -> NDArray[np.float64]:
        """The last row of the weights is always on, and rules out labels that were never seen."""
        rows = [row for row in map(self.features.get, features) if row is not None]
        return self.weights[[*rows, -1]].sum(axis=0, dtype=np.float64)
