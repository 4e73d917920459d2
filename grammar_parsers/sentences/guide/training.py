"""Trains the span network on binarised trees."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from grammar_parsers._ext.span_forest import bracket_marginals
from grammar_parsers.grammar.rules import Grammar
from grammar_parsers.learning.adam import descend
from grammar_parsers.learning.lstm import Floats
from grammar_parsers.learning.pair_network import shuffled_batches
from grammar_parsers.learning.token_networks import (
    as_stored,
    indicators,
    lstm_layers,
    random_layers,
    random_table,
)
from grammar_parsers.sentences.guide.network import (
    ANYWHERE,
    BOTTOM,
    LAYERS,
    TOP,
    SpanNetwork,
    feature_rows,
    gaps,
    parts,
    shapes,
    symbol_logprobs,
)
from grammar_parsers.sentences.guide.spelling import EDGES, TAG, WORD, features, word_feature
from grammar_parsers.sentences.latent_states import TAG_MARK
from grammar_parsers.structures.progress import Progress
from grammar_parsers.structures.tree import Tree

TOKEN, STATE, END, LABEL = 128, 160, 96, 160
EPOCHS, BATCH_TOKENS, RATE, DECAY = 16, 600, 4e-3, 0.1
DROPOUT, ONWARD_DROPOUT, FEATURE_DROPOUT = 0.3, 0.2, 0.1
# A word that was seen n times is hidden with the odds HIDDEN_WORD / n, to teach unknown words.
HIDDEN_WORD = 1.0
# This share of the sentences show their tags, so that given tags help too.
TAGGED = 0.2
LEAST_WORDS, LEAST_SPELLINGS = 2, 3
_GIVEN = "given"


@dataclass(frozen=True, slots=True)
class Training:
    """`word_vectors` stay as they are, and the network learns a linear map from them."""

    epochs: int = EPOCHS
    word_vectors: Mapping[str, ArrayLike] | None = None

    def __post_init__(self) -> None:
        vectors = [np.asarray(vector, np.float32) for vector in (self.word_vectors or {}).values()]
        if not all(
            v.ndim == 1 and v.shape == vectors[0].shape and v.size and np.isfinite(v).all()
            for v in vectors
        ):
            raise ValueError("word_vectors must be lists of finite numbers, all of one length")


@dataclass(frozen=True, slots=True)
class Chains:
    """A tree. `chains` has a row (span, place, symbol) for each thing to predict, which weighs
    `shares`."""

    spans: NDArray[np.intp]
    chains: NDArray[np.intp]
    shares: Floats


@dataclass(frozen=True, slots=True)
class Example(Chains):
    rows: NDArray[np.intp]
    given_rows: NDArray[np.intp]


def train_network(
    trees: Sequence[Tree],
    grammar: Grammar,
    training: Training,
    seed: int,
    progress: Progress,
) -> SpanNetwork:
    random = np.random.default_rng(seed)
    names, counts = _vocabulary(trees)
    given_row, given = _given_vectors(training.word_vectors or {})
    row_of = {name: row for row, name in enumerate(names)}
    symbol_of = {label: at for at, label in enumerate(grammar.labels)}
    examples = [_example(tree, row_of, given_row, symbol_of) for tree in trees]
    weights = initial_weights(len(names), given.shape[1], len(grammar.labels), random)
    batches = [
        batch
        for _ in range(training.epochs)
        for batch in shuffled_batches(examples, lambda one: len(one.rows), BATCH_TOKENS, random)
    ]
    hidden = HIDDEN_WORD / (HIDDEN_WORD + counts)
    found = (
        gradient(weights, batch, given, Dropout(random, hidden))[1]
        for batch in progress(batches, "network")
    )
    descend(weights, found, len(batches), RATE, DECAY)
    table, mapped = weights.pop("table"), given @ weights.pop(_GIVEN)
    rows = [row_of.setdefault(name, len(row_of)) for name in given_row]
    table = np.pad(table, [(0, len(row_of) - len(table)), (0, 0)])
    table[rows] += mapped[1:]
    return SpanNetwork(row_of, *as_stored(table, weights))


def _vocabulary(trees: Sequence[Tree]) -> tuple[list[str], NDArray[np.float64]]:
    """The features, and how often each word was seen."""
    tokens = [node for tree in trees for node in tree.subtrees() if node.is_preterminal]
    words = Counter(word_feature(str(token.head_leaf.word)) for token in tokens)
    kinds = dict.fromkeys(str(token.head_leaf.word) for token in tokens)
    spellings = Counter(name for word in kinds for name in features(word)[1:] if name)
    names = [
        "",
        *EDGES,
        *dict.fromkeys(TAG + token.label for token in tokens),
        *(name for name, count in words.items() if count >= LEAST_WORDS),
        *(name for name, count in spellings.items() if count >= LEAST_SPELLINGS),
    ]
    return names, np.array([words[name] if name.startswith(WORD) else np.inf for name in names])


def _given_vectors(word_vectors: Mapping[str, ArrayLike]) -> tuple[dict[str, int], Floats]:
    """Centred and of one length, below a row of 0. Of "The" and "the", the first counts."""
    first: dict[str, ArrayLike] = {}
    for word, vector in word_vectors.items():
        first.setdefault(word_feature(word), vector)
    if not first:
        return {}, np.zeros((1, 1), np.float32)
    vectors = np.array(list(first.values()), np.float32)
    vectors -= vectors.mean(axis=0)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + np.float32(1e-9)
    return {name: row for row, name in enumerate(first, 1)}, np.pad(vectors, [(1, 0), (0, 0)])


def _example(
    tree: Tree,
    row_of: Mapping[str, int],
    given_row: Mapping[str, int],
    symbol_of: Mapping[str, int],
) -> Example:
    words, tags, gold = chains_of(tree, symbol_of)
    given_rows = np.array([0, *(given_row.get(word_feature(word), 0) for word in words), 0])
    return Example(
        gold.spans, gold.chains, gold.shares, feature_rows(row_of, words, tags), given_rows
    )


def chains_of(tree: Tree, symbol_of: Mapping[str, int]) -> tuple[list[str], list[str], Chains]:
    """With the tree's words and tags."""
    chains: dict[tuple[int, int], list[int]] = {}
    words, tags = [], []

    def visit(node: Tree, children: list[Any]) -> tuple[int, int]:
        span = children[0][0], children[-1][1]
        chains.setdefault(span, []).append(symbol_of[node.label + TAG_MARK * node.is_preterminal])
        if node.is_preterminal:
            words.append(str(node.head_leaf.word))
            tags.append(node.label)
        return span

    tree.fold(lambda leaf: (leaf.position, leaf.position + 1), visit)
    targets, shares = [], []
    for span, chain in enumerate(chains.values()):
        members = set(chain)
        targets += [(span, TOP, chain[-1]), (span, BOTTOM, chain[0])]
        targets += [(span, ANYWHERE, symbol) for symbol in members]
        shares += [0.5, 0.5, *[0.2 / len(members)] * len(members)]
    gold = Chains(np.array(list(chains)), np.array(targets), np.array(shares, np.float32))
    return words, tags, gold


def initial_weights(
    feature_count: int, given_width: int, symbols: int, random: np.random.Generator
) -> dict[str, Floats]:
    weights = random_layers(shapes(TOKEN, STATE, END, LABEL, symbols), LAYERS, random)
    weights["bracket"][:] = 0
    weights["table"] = random_table(feature_count, TOKEN, random)
    weights[_GIVEN] = random.standard_normal((given_width, TOKEN), np.float32) / np.float32(10)
    return weights


@dataclass(frozen=True, slots=True)
class Dropout:
    """`hidden` has each feature's own chance to be left out."""

    random: np.random.Generator
    hidden: NDArray[np.float64]

    def mask(self, shape: tuple[int, ...], rate: float) -> Floats:
        noise = np.frombuffer(self.random.bytes(int(np.prod(shape))), np.uint8).reshape(shape)
        least = round(256 * rate)
        return (noise >= least) * np.float32(256 / (256 - least))

    def rows(self, batch: Sequence[Example]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        rows = np.concatenate([example.rows for example in batch])
        given_rows = np.concatenate([example.given_rows for example in batch])
        is_unknown = self.random.random(len(rows)) < FEATURE_DROPOUT
        given_rows[is_unknown] = 0
        rows[is_unknown | (self.random.random(len(rows)) < self.hidden[rows[:, 0]]), 0] = 0
        is_tagged = self.random.random(len(batch)) < TAGGED
        rows[:, -1] *= is_tagged.repeat([len(example.rows) for example in batch])
        return rows, given_rows


def gradient(
    weights: Mapping[str, Floats], batch: Sequence[Example], given: Floats, dropout: Dropout
) -> tuple[float, dict[str, Floats]]:
    """The loss of a batch, and its gradient."""
    lengths = [len(example.rows) for example in batch]
    rows, given_rows = dropout.rows(batch)
    present = indicators(rows, len(weights["table"]))
    values = present @ weights["table"] + given[given_rows] @ weights[_GIVEN]
    masks = (partial(dropout.mask, rate=rate) for rate in (DROPOUT, ONWARD_DROPOUT))
    values, back = lstm_layers(weights, LAYERS, values, lengths, *masks)
    mask = dropout.mask(values.shape, DROPOUT)
    between = gaps(values * mask)
    ends = between @ weights["ends"] + weights["ends_bias"]
    found: dict[str, Floats] = {}
    to_ends = np.zeros_like(ends)
    firsts = np.cumsum([0, *lengths[:-1]]).tolist()
    loss = _bracket_loss(weights, batch, firsts, ends, to_ends, found)
    loss += _symbol_loss(weights, batch, firsts, ends, to_ends, found)
    found["ends"], found["ends_bias"] = between.T @ to_ends, to_ends.sum(axis=0)
    to_values, half = np.zeros_like(values), values.shape[1] // 2
    to_values[:-1, :half], to_values[1:, half:] = np.hsplit(to_ends @ weights["ends"].T, 2)
    to_values, to_layers = back(to_values * mask)
    found |= to_layers
    found["table"] = present.T @ to_values
    found["table"][0] = 0
    found[_GIVEN] = given[given_rows].T @ to_values
    return loss, found


def _bracket_loss(
    weights: Mapping[str, Floats],
    batch: Sequence[Example],
    firsts: list[int],
    ends: Floats,
    to_ends: Floats,
    found: dict[str, Floats],
) -> float:
    """Minus the log probability of the unlabelled trees. It fills in its part of the gradients."""
    bracket = weights["bracket"]
    opens, closes = (np.maximum(part, 0) for part in parts(ends, len(bracket))[:2])
    to_opens, to_closes = parts(to_ends, len(bracket))[:2]
    turned, to_turned, loss = opens @ bracket, np.zeros_like(opens), 0.0
    for example, first in zip(batch, firsts, strict=True):
        own = slice(first, first + len(example.rows) - 1)
        scores = turned[own] @ closes[own].T
        total, errors = bracket_marginals(scores)
        gold = example.spans[:, 0], example.spans[:, 1]
        errors[gold] -= 1
        loss += total - np.triu(scores, 2)[gold].sum()
        to_scores = errors.astype(np.float32)
        to_turned[own], to_closes[own] = to_scores @ closes[own], to_scores.T @ turned[own]
    found["bracket"] = opens.T @ to_turned
    to_opens[:] = (to_turned @ bracket.T) * (opens > 0)
    to_closes *= closes > 0
    return loss


def _symbol_loss(
    weights: Mapping[str, Floats],
    batch: Sequence[Example],
    firsts: list[int],
    ends: Floats,
    to_ends: Floats,
    found: dict[str, Floats],
) -> float:
    """The cross-entropy of the symbols over the right spans, likewise."""
    spans = np.concatenate([e.spans + first for e, first in zip(batch, firsts, strict=True)])
    before = np.cumsum([0, *(len(example.spans) for example in batch[:-1])])
    chains = np.concatenate(
        [np.add(e.chains, (n, 0, 0)) for e, n in zip(batch, before, strict=True)]
    )
    starts, stops = parts(ends, len(weights["bracket"]))[2:]
    hidden = np.maximum(starts[spans[:, 0]] + stops[spans[:, 1]], 0)
    logprobs = symbol_logprobs(weights, hidden)
    targets = np.zeros_like(logprobs)
    targets[tuple(chains.T)] = np.concatenate([example.shares for example in batch])
    errors = (np.exp(logprobs) * targets.sum(axis=2, keepdims=True) - targets).reshape(
        len(spans), -1
    )
    found["symbols"], found["symbols_bias"] = hidden.T @ errors, errors.sum(axis=0)
    to_hidden = (errors @ weights["symbols"].T) * (hidden > 0)
    for side, to_part in enumerate(parts(to_ends, len(weights["bracket"]))[2:]):
        to_part[:] = indicators(spans[:, [side]], len(ends)).T @ to_hidden
    return -float(np.vdot(targets, logprobs))
