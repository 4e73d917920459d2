"""Scores the gaps at which a unit may start, and the splits of each span, from one reading."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, gelu

from grammar_parsers.documents.encoder.reading import Target, Words
from grammar_parsers.learning.encoders.neural.network import Network, inference
from grammar_parsers.learning.encoders.neural.ranking import (
    Choices,
    RankingHead,
    means,
    running_sums,
)
from grammar_parsers.learning.pair_network import Floats, Inputs
from grammar_parsers.structures.document import Document

# The two sides of a split, as the roles of their first and last units.
SIDES = ((4, 2), (3, 5))
WORD, WORD_DROPOUT, GAP, GAP_WEIGHT = 192, 0.15, 96, 2.0
# The words that are read at once. Only what the head makes of them is kept.
_STRETCH = 4000


class DocumentHead(RankingHead):
    def __init__(self, width: int, shape: Inputs, labels: int) -> None:
        super().__init__(3 * WORD, shape, labels, SIDES)
        self.word, self.word_dropout = nn.Linear(width, WORD), nn.Dropout(WORD_DROPOUT)
        self.word_weight = nn.Linear(WORD, 1)
        self.gap = nn.Linear(2 * WORD, GAP)
        self.boundary = nn.Linear(GAP, 1)

    def words(self, vectors: Tensor) -> Tensor:
        return gelu(self.word(self.word_dropout(vectors)))

    def units(self, words: Tensor, first: Tensor, last: Tensor) -> Tensor:
        mean = means(running_sums(words, self.word_weight(words)), first, last)
        return torch.cat([words[first], mean, words[last]], 1)

    def boundaries(self, words: Tensor, gaps: np.ndarray) -> Tensor:
        """The log-odds that each of these words starts a unit."""
        after = self.tensor(gaps, torch.int64)
        return self.boundary(gelu(self.gap(torch.cat([words[after - 1], words[after]], 1))))[:, 0]

    def loss(self, vectors: Sequence[Tensor], targets: Sequence[Target]) -> Tensor:
        words = [self.words(one) for one in vectors]
        total = self.choice_loss(words, [Choices(one.example, one.units) for one in targets])
        for own, (_, units, gaps) in zip(words, targets, strict=True):
            found, wanted = self.boundaries(own, gaps), self.tensor(np.isin(gaps, units[:, 0]))
            total += GAP_WEIGHT * binary_cross_entropy_with_logits(found, wanted, reduction="sum")
        return total


class Reading:
    """What the network makes of a document that has sentences."""

    @inference()
    def __init__(self, network: Network, document: Document) -> None:
        assert isinstance(network.head, DocumentHead)
        self._head, self._words = network.head, Words.of(document)
        forms = self._words.forms
        count = len(forms) // _STRETCH + 1
        parts = (
            forms[at * len(forms) // count : (at + 1) * len(forms) // count] for at in range(count)
        )
        self._states = torch.cat([self._head.words(*network.vectors([part])) for part in parts])

    @inference()
    def boundaries(self) -> Floats:
        """For each gap within a sentence, the log-odds that a unit starts there."""
        return self._head.boundaries(self._states, self._words.gaps).cpu().numpy()

    def scorers(self, document: Document) -> Callable[[int, Floats], Callable[[Inputs], Floats]]:
        """The document has its units by now. A window is named by its first, and their features."""
        units = self._words.of_units(document)

        def scorer(start: int, features: Floats) -> Callable[[Inputs], Floats]:
            own = units[start : start + len(features)]
            first, last = own[0, 0], own[-1, 1]
            return self._head.scorer(self._states[first : last + 1], own - first, features)

        return scorer
