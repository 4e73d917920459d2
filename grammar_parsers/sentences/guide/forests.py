"""The forest of a sentence's likely spans and symbols, with the network's scores on its edges."""

from collections.abc import Sequence
from math import exp

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext.span_forest import SpanForest, bracket_marginals
from grammar_parsers.grammar.forest import Forest
from grammar_parsers.grammar.rules import Grammar
from grammar_parsers.sentences.guide.network import ANYWHERE, BOTTOM, TOP, MixedScores, SpanScores
from grammar_parsers.sentences.inference import EDGE_BYTES

# The bytes that an item takes while its symbols are scored.
_ITEM_BYTES = 40


class ScoredForests:
    """A tree scores the log probability of its brackets, and half those of the top and the bottom
    symbol over each span. The whole sentence has no top symbol."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        order = grammar.left.argsort(kind="stable")
        columns = grammar.lhs[order], order, grammar.left[order], grammar.right[order]
        self._rules = np.stack(columns, axis=1).astype(np.int32)
        symbols = np.arange(len(grammar.labels) + 1)
        self._first_rule = grammar.left[order].searchsorted(symbols).astype(np.int32)

    def forest(
        self,
        scores: SpanScores | MixedScores,
        tags: Sequence[int],
        margin: float | None,
        max_bytes: int,
    ) -> tuple[Forest, NDArray[np.float64]] | None:
        """The items of probability exp(-margin) or more, and the scores of each token's tags.

        A tag of -1 leaves a token's open. None if the forest has no tree, or is too large.
        """
        grammar, size = self.grammar, len(tags)
        symbols, tagged = len(grammar.labels), slice(grammar.nonterminals, None)
        total, shares = bracket_marginals(scores.brackets)
        spans = _by_width(np.triu(shares >= (0 if margin is None else exp(-margin) - 1e-6), 1))
        if len(spans) * symbols * _ITEM_BYTES > min(max_bytes, 2**34):
            return None
        logprobs = scores.symbols(spans)
        is_open = np.ones(logprobs.shape, bool)
        if margin is not None:
            least = -margin - np.log(shares[spans[:, 0], spans[:, 1]] + 1e-300)
            least = np.minimum(least[:, None, None], logprobs.max(axis=2, keepdims=True))
            is_open = logprobs >= least.astype(np.float32)
            is_open[:, ANYWHERE] |= is_open[:, TOP]
            is_open[-1, ANYWHERE, 0] = True
        is_open[:size, BOTTOM, : grammar.nonterminals] = False
        for token, tag in enumerate(tags):
            if tag >= 0:
                is_open[token, BOTTOM] = False
                is_open[token, [TOP, BOTTOM], grammar.nonterminals + tag] = True
        top, bottom, anywhere = is_open.transpose(1, 0, 2).copy().reshape(3, -1).view(np.uint8)
        kernel = SpanForest(spans, top, bottom, anywhere, self._rules, self._first_rule)
        edges = kernel.run(max_bytes // EDGE_BYTES)
        if edges is None or not len(edges):
            return None
        edges = edges[::-1]
        tops, bottoms = (logprobs[:, place].astype(np.float64) / 2 for place in (TOP, BOTTOM))
        leaves = bottoms[:size, tagged] - total / size
        bottoms += scores.brackets[spans[:, 0], spans[:, 1]][:, None]
        parent, _, left, right = edges.T
        gains = (bottoms.take(parent) + tops.take(left) + tops.take(right)) * (right >= 0)
        return _numbered(grammar, spans, edges, gains, margin is None), leaves


def _by_width(is_kept: NDArray[np.bool_]) -> NDArray[np.int32]:
    starts, stops = is_kept.nonzero()
    return np.stack([starts, stops], axis=1)[(stops - starts).argsort(kind="stable")].astype(
        np.int32
    )


def _numbered(
    grammar: Grammar,
    spans: NDArray[np.int32],
    edges: NDArray[np.int32],
    gains: NDArray[np.float64],
    is_whole: bool,
) -> Forest:
    """The kernel's items become nodes, the goal first."""
    symbols = len(grammar.labels)
    # The last entry is for the absent child of a unary edge.
    node_of = np.full(len(spans) * symbols + 1, -1, np.int32)
    goal = (len(spans) - 1) * symbols
    node_of[edges[:, 2:]] = 0
    node_of[[goal, -1]] = -1
    items = np.append(goal, np.flatnonzero(node_of == 0))
    node_of[items] = np.arange(len(items))
    span, labels = np.divmod(items.astype(np.int32), symbols)
    rules = edges[:, 1]
    edges = node_of.take(edges, mode="wrap")
    edges[:, 1] = rules
    level = 2 * (spans[:, 1] - spans[:, 0])[span][edges[:, 0]] + (edges[:, 3] < 0)
    order = level.argsort(kind="stable")
    return Forest(
        grammar, labels, 2 * span, spans.ravel(), edges[order], level[order], is_whole, gains[order]
    )
