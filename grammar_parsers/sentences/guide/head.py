"""Scores spans and their symbols as the span network does, from a tuned encoder's vectors."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import embedding, gelu

from grammar_parsers._ext.span_forest import bracket_marginals
from grammar_parsers.learning.encoders.lessons import Course
from grammar_parsers.learning.encoders.neural.network import Head, both_ways, inference
from grammar_parsers.sentences.guide.network import SpanScores
from grammar_parsers.sentences.guide.search import Encoded
from grammar_parsers.sentences.guide.training import Chains

WORD, END, LABEL = 256, 96, 192
WORD_DROPOUT, DROPOUT = 0.1, 0.15


class SpanHead(Head):
    course = Course(batch_words=400)

    def __init__(self, width: int, symbols: int) -> None:
        super().__init__()
        self.word = nn.Linear(width, WORD)
        self.edges = nn.Parameter(torch.randn(2, WORD) / 10)
        self.lstm = nn.LSTM(WORD, WORD // 2, bidirectional=True)
        self.ends = nn.Linear(2 * WORD, 2 * (END + LABEL))
        self.bracket = nn.Parameter(torch.zeros(END, END))
        self.symbols = nn.Linear(LABEL, 3 * symbols)
        self.word_dropout, self.dropout = nn.Dropout(WORD_DROPOUT), nn.Dropout(DROPOUT)

    @inference()
    def scores(self, vectors: Sequence[Tensor]) -> list[Encoded]:
        weights = {"symbols": self.symbols.weight.T, "symbols_bias": self.symbols.bias}
        arrays = {name: one.detach().cpu().numpy() for name, one in weights.items()}

        def scores(*ends: Tensor) -> SpanScores:
            opens, closes, starts, stops = (one.cpu().numpy() for one in ends)
            return SpanScores(opens @ closes.T, starts, stops, arrays)

        return [partial(scores, *ends) for ends in self._ends(vectors)]

    def loss(self, vectors: Sequence[Tensor], targets: Sequence[Chains]) -> Tensor:
        """A sum with the gradient of the span network's loss."""
        total, hidden, chains = vectors[0].new_zeros(()), [], []
        spans_before = 0
        for (opens, closes, starts, stops), gold in zip(self._ends(vectors), targets, strict=True):
            brackets = opens @ closes.T
            errors = bracket_marginals(brackets.detach().cpu().numpy())[1]
            errors[gold.spans[:, 0], gold.spans[:, 1]] -= 1
            total = total + (brackets * self.tensor(errors)).sum()
            first, last = self.tensor(gold.spans, torch.int64).T
            hidden.append(embedding(first, starts) + embedding(last, stops))
            chains.append(np.add(gold.chains, (spans_before, 0, 0)))
            spans_before += len(gold.spans)
        logprobs = self.symbols(torch.cat(hidden).relu()).unflatten(1, (3, -1)).log_softmax(2)
        wanted = logprobs[tuple(self.tensor(np.concatenate(chains), torch.int64).T)]
        return total - wanted @ self.tensor(np.concatenate([gold.shares for gold in targets]))

    def _ends(self, vectors: Sequence[Tensor]) -> list[tuple[Tensor, ...]]:
        """Each gap of each sentence as the start and the stop of a bracket, and as those of a
        labelled span."""
        words = gelu(self.word(self.word_dropout(torch.cat(list(vectors)))))
        start, stop = self.edges.split(1)
        edged = [torch.cat([start, one, stop]) for one in words.split([len(v) for v in vectors])]
        states = self.dropout(torch.cat(edged) + torch.cat(both_ways(self.lstm, edged)))
        # The gap after a sentence's last edge is of no use, but keeps the rows in step.
        gaps = self.ends(torch.cat([states, states.roll(-1, 0)], 1))
        opens, closes, starts, stops = gaps.split([END, END, LABEL, LABEL], 1)
        parts = opens.relu() @ self.bracket, closes.relu(), starts, stops
        by_sentence = zip(*(part.split([len(one) for one in edged]) for part in parts), strict=True)
        return [tuple(part[:-1] for part in own) for own in by_sentence]
