"""The head that chooses among candidates: the heads of a dialogue's unit, or the splits of a
document's span. It has the inputs and the outputs of `learning.ranking`, and reads vectors too."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import embedding, gelu, pad

from grammar_parsers.learning.encoders.neural.network import Head, both_ways, inference
from grammar_parsers.learning.pair_network import Floats, Inputs
from grammar_parsers.learning.ranking import LABELS, ODDS, Example, loss_gradient

WORD, UNIT, PAIR, LAST, PRODUCT = 192, 192, 160, 128, 32
WORD_DROPOUT, UNIT_DROPOUT, FEATURE_DROPOUT = 0.15, 0.25, 0.2


class Choices(NamedTuple):
    """`units` has the first and the last word of each."""

    example: Example
    units: NDArray[np.intp]


class RankingHead(Head):
    """`shape` is any inputs of the task. Each of `stretches` is two roles, and stands for the units
    from the one to the other."""

    def __init__(
        self, width: int, shape: Inputs, labels: int, stretches: Sequence[tuple[int, int]] = ()
    ) -> None:
        super().__init__()
        self.stretches, parts = stretches, len(shape.roles) + len(stretches)
        self.word = nn.Linear(width, WORD)
        self.word_weight = nn.Linear(WORD, 1)
        self.unit = nn.Linear(3 * WORD, UNIT)
        self.unit_features = nn.Linear(shape.posts.shape[1], UNIT)
        self.lstm = nn.LSTM(UNIT, UNIT // 2, bidirectional=True)
        self.unit_weight = nn.Linear(UNIT, 1)
        self.parts = nn.Linear(UNIT, parts * (PAIR + PRODUCT), bias=False)
        self.pair_features = nn.Linear(shape.pairs.shape[1], PAIR)
        self.product = nn.Linear(PRODUCT * (1 + bool(stretches)), PAIR, bias=False)
        self.last = nn.Linear(PAIR, LAST)
        self.output = nn.Linear(LAST, LABELS + labels)
        self.word_dropout, self.unit_dropout = nn.Dropout(WORD_DROPOUT), nn.Dropout(UNIT_DROPOUT)
        self.feature_dropout = nn.Dropout(FEATURE_DROPOUT)
        nn.init.constant_(self.output.bias[ODDS], -2)

    @inference()
    def scorer(
        self, words: Tensor, units: NDArray[np.intp], features: Floats
    ) -> Callable[[Inputs], Floats]:
        """Reads the units once, and then gives the outputs for any candidates among them."""
        [states] = self.in_context([self.units(words, units, features)])
        tables = self.tables(states)
        return inference()(lambda inputs: self.outputs(tables, inputs).cpu().numpy())

    def loss(self, vectors: Sequence[Tensor], targets: Sequence[Any]) -> Tensor:
        """The targets are `Choices`."""
        return self.choice_loss([self.words(one) for one in vectors], targets)

    def words(self, vectors: Tensor) -> Tensor:
        return gelu(self.word(self.word_dropout(vectors)))

    def units(self, words: Tensor, units: NDArray[np.intp], features: Floats) -> Tensor:
        first, last = self.tensor(units, torch.int64).T
        mean = _means(_running_sums(words, self.word_weight(words)), first, last)
        read = self.unit(torch.cat([words[first], mean, words[last]], 1))
        return gelu(read + self.unit_features(self.feature_dropout(self.tensor(features))))

    def in_context(self, units: Sequence[Tensor]) -> list[Tensor]:
        states = both_ways(self.lstm, [self.unit_dropout(one) for one in units])
        return [self.unit_dropout(one + more) for one, more in zip(units, states, strict=True)]

    def tables(self, states: Tensor) -> list[Tensor]:
        """What each unit adds in each role, with a last row for no unit, and in each stretch."""
        parts = self.parts(states).split(PAIR + PRODUCT, 1)
        roles, weights = len(parts) - len(self.stretches), self.unit_weight(states)
        return [pad(one, (0, 0, 0, 1)) for one in parts[:roles]] + [
            _running_sums(one, weights) for one in parts[roles:]
        ]

    def outputs(self, tables: Sequence[Tensor], inputs: Inputs) -> Tensor:
        roles = self.tensor(inputs.roles % len(tables[0]), torch.int64)
        parts = [embedding(role, table) for role, table in zip(roles, tables, strict=False)]
        parts += [
            _means(sums, roles[first], roles[last])
            for (first, last), sums in zip(self.stretches, tables[len(roles) :], strict=True)
        ]
        added, factors = zip(*(part.split([PAIR, PRODUCT], 1) for part in parts), strict=True)
        products = [factors[0] * factors[1], factors[-2] * factors[-1]][: 1 + bool(self.stretches)]
        first = self.pair_features(self.tensor(inputs.pairs)) + self.product(torch.cat(products, 1))
        return self.output(gelu(self.last(gelu(sum(added, first)))))

    def choice_loss(self, words: Sequence[Tensor], targets: Sequence[Choices]) -> Tensor:
        """A sum whose gradient is that of `loss_gradient`, over all the choices."""
        units = [
            self.units(own, target.units, target.example.inputs.posts)
            for own, target in zip(words, targets, strict=True)
        ]
        total = words[0].new_zeros(())
        for states, (gold, _) in zip(self.in_context(units), targets, strict=True):
            outputs = self.outputs(self.tables(states), gold.inputs)
            gradient = loss_gradient(outputs.detach().cpu().numpy(), gold) * len(gold.counts)
            total = total + (outputs * self.tensor(gradient)).sum()
        return total


def _running_sums(rows: Tensor, weights: Tensor) -> Tensor:
    """Of the weighted rows, and in the last column of the weights."""
    weights = (2 * weights.tanh()).exp()
    return pad(torch.cat([rows * weights, weights], 1).cumsum(0), (0, 0, 1, 0))


def _means(sums: Tensor, first: Tensor, last: Tensor) -> Tensor:
    totals = embedding(last + 1, sums) - embedding(first, sums)
    values, weights = totals.split([totals.shape[1] - 1, 1], 1)
    return values / weights
