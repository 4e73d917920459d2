"""The head that chooses among candidates: the heads of a dialogue's unit, or the splits of a
document's span. It has the inputs and the outputs of `learning.ranking`, and reads vectors too."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import embedding, gelu, pad

from grammar_parsers.learning.encoders.neural.network import Head, both_ways, inference
from grammar_parsers.learning.pair_network import Floats, Inputs
from grammar_parsers.learning.ranking import LABELS, ODDS, Example, loss_gradient

UNIT, PAIR, LAST, PRODUCT = 192, 160, 128, 32
UNIT_DROPOUT, FEATURE_DROPOUT = 0.25, 0.2


class Choices(NamedTuple):
    """`units` has the first and the last word of each."""

    example: Example
    units: NDArray[np.intp]


class RankingHead(Head):
    """`width` is that of the rows that `units` gives, and `shape` is any inputs of the task. Each
    of `stretches` is two roles, and stands for the units from the one to the other."""

    def __init__(
        self, width: int, shape: Inputs, labels: int, stretches: Sequence[tuple[int, int]] = ()
    ) -> None:
        super().__init__()
        self.stretches, parts = stretches, len(shape.roles) + len(stretches)
        self.unit = nn.Linear(width, UNIT)
        self.unit_features = nn.Linear(shape.posts.shape[1], UNIT)
        self.lstm = nn.LSTM(UNIT, UNIT // 2, bidirectional=True)
        if stretches:
            self.unit_weight = nn.Linear(UNIT, 1)
        self.parts = nn.Linear(UNIT, parts * (PAIR + PRODUCT), bias=False)
        self.pair_features = nn.Linear(shape.pairs.shape[1], PAIR)
        self.product = nn.Linear(PRODUCT * (1 + bool(stretches)), PAIR, bias=False)
        self.last = nn.Linear(PAIR, LAST)
        self.output = nn.Linear(LAST, LABELS + labels)
        self.unit_dropout, self.feature_dropout = map(nn.Dropout, (UNIT_DROPOUT, FEATURE_DROPOUT))
        nn.init.constant_(self.output.bias[ODDS], -2)

    @inference()
    def scorer(
        self, words: Tensor, units: NDArray[np.intp], features: Floats
    ) -> Callable[[Inputs], Floats]:
        """Reads the units once, and then gives the outputs for any candidates among them."""
        [tables] = self._read([words], [units], [features])
        return inference()(lambda inputs: self.outputs(tables, inputs).cpu().numpy())

    def units(self, words: Tensor, first: Tensor, last: Tensor) -> Tensor:
        """A row for each unit, from its words."""
        raise NotImplementedError

    def tables(self, units: Tensor, states: Tensor) -> list[Tensor]:
        """What each unit adds in each role, with a last row for no unit, and in each stretch.
        `states` are the `units` in their context."""
        parts = self.parts(states).split(PAIR + PRODUCT, 1)
        roles = len(parts) - len(self.stretches)
        return [pad(one, (0, 0, 0, 1)) for one in parts[:roles]] + [
            running_sums(one, self.unit_weight(states)) for one in parts[roles:]
        ]

    def outputs(self, tables: Sequence[Tensor], inputs: Inputs) -> Tensor:
        roles = self.tensor(inputs.roles % len(tables[0]), torch.int64)
        parts = [embedding(role, table) for role, table in zip(roles, tables, strict=False)]
        parts += [
            means(sums, roles[first], roles[last])
            for (first, last), sums in zip(self.stretches, tables[len(roles) :], strict=True)
        ]
        added, factors = zip(*(part.split([PAIR, PRODUCT], 1) for part in parts), strict=True)
        products = [factors[0] * factors[1], factors[-2] * factors[-1]][: 1 + bool(self.stretches)]
        first = self.pair_features(self.tensor(inputs.pairs)) + self.product(torch.cat(products, 1))
        return self.output(gelu(self.last(gelu(sum(added, first)))))

    def choice_loss(self, words: Sequence[Tensor], targets: Sequence[Choices]) -> Tensor:
        """A sum whose gradient is that of `loss_gradient`, over all the choices."""
        units = [target.units for target in targets]
        read = self._read(words, units, [target.example.inputs.posts for target in targets])
        total = words[0].new_zeros(())
        for tables, (gold, _) in zip(read, targets, strict=True):
            outputs = self.outputs(tables, gold.inputs)
            gradient = loss_gradient(outputs.detach().cpu().numpy(), gold) * len(gold.counts)
            total = total + (outputs * self.tensor(gradient)).sum()
        return total

    def _read(
        self,
        words: Sequence[Tensor],
        units: Sequence[NDArray[np.intp]],
        features: Sequence[Floats],
    ) -> list[list[Tensor]]:
        """The tables of each text."""
        rows = [
            self.units(own, *self.tensor(bounds, torch.int64).T)
            for own, bounds in zip(words, units, strict=True)
        ]
        alone = [
            gelu(self.unit(own) + self.unit_features(self.feature_dropout(self.tensor(more))))
            for own, more in zip(rows, features, strict=True)
        ]
        context = both_ways(self.lstm, [self.unit_dropout(one) for one in alone])
        return [
            self.tables(own, self.unit_dropout(one + more))
            for own, one, more in zip(rows, alone, context, strict=True)
        ]


def running_sums(rows: Tensor, weights: Tensor) -> Tensor:
    """Of the weighted rows, and in the last column of the weights."""
    weights = (2 * weights.tanh()).exp()
    return pad(torch.cat([rows * weights, weights], 1).cumsum(0), (0, 0, 1, 0))


def means(sums: Tensor, first: Tensor, last: Tensor) -> Tensor:
    totals = embedding(last + 1, sums) - embedding(first, sums)
    values, weights = totals.split([totals.shape[1] - 1, 1], 1)
    return values / weights
