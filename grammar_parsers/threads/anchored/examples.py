"""Turns instances into batches of arrays, and finds the gradient of a batch."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.grammar.anchored import SCORE_COLUMNS, AnchoredDecoder
from grammar_parsers.learning import pair_network
from grammar_parsers.learning.pair_network import Floats, Inputs, Scaling, Weights
from grammar_parsers.text.pair_features import PairFeatures, Positions
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar
from grammar_parsers.threads.anchored.instances import Instance

# A long instance is cut up, so that a batch holds several sources.
BLOCK_POSTS = 64
BATCH_POSTS = 256
WORD_DROPOUT, POST_DROPOUT = 0.6, 0.4


@dataclass(frozen=True, slots=True)
class Example:
    """A block of an instance from the post `first`. The network's posts are renumbered from 0.

    `thread` has the decoder's rows for the whole instance: authors, own last posts, topics and
    known parents. `tree` has its parents, with the latest sample of those that are not known.
    """

    inputs: Inputs
    first: int
    starts: Positions
    candidates: Positions
    fits: NDArray[np.bool_]
    recording_rates: Floats
    thread: Positions
    tree: Positions


def first_tree(instance: Instance) -> Positions:
    """Until it is sampled, a parent that is not known is the post before."""
    known = np.array(instance.passage.parents, np.int32)
    return np.where(known >= 0, known, np.arange(len(known), dtype=np.int32) - 1)


def examples_of(
    model: AnchoredGrammar, instance: Instance, features: PairFeatures, tree: Positions
) -> Iterator[Example]:
    inputs, posts = features.texts.word_inputs(model.vocabulary), features.post_features()
    words, topics = inputs.matrix(model.vocabulary), model.topics.affinities(inputs).argmax(axis=1)
    thread = np.array(
        [features.author, features.own_last, topics, instance.passage.parents], np.int32
    )
    for first, stop in instance.passage.blocks(BLOCK_POSTS):
        if not instance.is_supervised(first, stop):
            continue
        pairs = features.pairs(first, stop)
        used = np.unique(pairs.roles[pairs.roles >= 0])
        block = Inputs(
            words if len(used) == len(posts) else words[used],
            posts[used],
            pairs.features.astype(np.float16),
            np.where(pairs.roles >= 0, used.searchsorted(pairs.roles), -1).astype(np.int32),
        )
        evidence = instance.evidence(pairs, features.author)
        yield Example(block, first, pairs.starts, pairs.parents.copy(), *evidence, thread, tree)


def scaling_of(examples: list[Example]) -> Scaling:
    """The scales even out the columns' spread without blowing up a rare one."""

    def of(parts: list[NDArray[Any]]) -> tuple[Floats, Floats]:
        rows = np.concatenate(parts, dtype=np.float32)
        mean = rows.mean(axis=0, dtype=np.float64).astype(np.float32)
        return mean, 1 / (rows.std(axis=0) + np.float32(0.15))

    sample = [example.inputs for example in examples[:: len(examples) // 1000 + 1]]
    return {"post": of([one.posts for one in sample]), "first": of([one.pairs for one in sample])}


def batches(examples: list[Example], rng: np.random.Generator) -> Iterator[list[Example]]:
    return pair_network.shuffled_batches(examples, lambda e: len(e.starts) - 1, BATCH_POSTS, rng)


def gradients(
    weights: Weights,
    batch: list[Example],
    scaling: Scaling,
    structural: bool,
    rng: np.random.Generator,
) -> Weights:
    """Of the loss of what is known, given a tree whose other links are sampled from the model."""
    inputs = Inputs.batch([example.inputs for example in batch], scaling)
    words, rules = inputs.words, weights["topic_rules"]
    words.data *= (rng.random(words.nnz) > WORD_DROPOUT) / np.float32(1 - WORD_DROPOUT)
    kept = rng.random((len(inputs.posts), pair_network.POST_SIZE), np.float32) > POST_DROPOUT
    scores, backward = pair_network.forward(
        weights, inputs, kept.astype(np.float32) / (1 - POST_DROPOUT)
    )
    cells, rule_cells, starts = _factors(batch, scores, rules, rng)
    cells = cells if structural else cells[:, :1]
    # The cell -1 is this appended 0.
    logits = np.append(scores, np.float32(0)).take(cells).sum(axis=1) + rules.take(rule_cells)
    to_logits = link_gradient(
        logits,
        np.concatenate([example.fits for example in batch]),
        starts,
        np.concatenate([example.recording_rates for example in batch]),
    )
    to_scores = np.bincount(cells.ravel() + 1, to_logits.repeat(cells.shape[1]), scores.size + 1)
    found = backward(to_scores[1:].astype(np.float32).reshape(scores.shape))
    if structural:
        to_rules = np.bincount(rule_cells, to_logits, rules.size)
        found["topic_rules"] = to_rules.astype(np.float32).reshape(rules.shape)
    return found


def link_gradient(
    logits: Floats, fits: NDArray[np.bool_], starts: NDArray[np.integer], recording_rates: Floats
) -> Floats:
    """The gradient of -log P(a parent that fits), summed over the posts that have one as a
    candidate. Each candidate's probability is first weighed by its rate of recording."""
    first, counts = starts[:-1], starts[1:] - starts[:-1]
    shifted = logits - np.maximum.reduceat(logits, first).repeat(counts)
    weights = np.exp(np.maximum(shifted, -30)) * recording_rates
    right = np.add.reduceat(weights * fits, first).repeat(counts)
    total = np.add.reduceat(weights, first).repeat(counts)
    gradient: Any = weights / total - weights * fits / np.maximum(right, 1e-30)
    return gradient * (right > 0)


def _factors(
    batch: list[Example], scores: Floats, rules: Floats, rng: np.random.Generator
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """The batch's cells of the scores and of the rules, and where each post's rows start."""
    cells, rule_cells, starts, row = [], [], [np.zeros(1, np.int64)], 0
    for example in batch:
        block = slice(example.first, example.first + len(example.starts) - 1)
        author, own_last, topic, known = example.thread[:, : block.stop]
        decoder = AnchoredDecoder(author, own_last, topic, known, rules)
        decoder.commit(example.tree[1 : block.start])
        is_open = known[block].min() < 0
        own_scores = scores[row : row + len(example.candidates)]
        decoder.load(example.starts, example.candidates, own_scores if is_open else None)
        if is_open:
            example.tree[block] = decoder.sample(example.fits, rng)
        own_cells, own_rule_cells = decoder.factors(example.tree[block])
        cells.append(np.where(own_cells >= 0, own_cells + row * SCORE_COLUMNS, -1))
        rule_cells.append(own_rule_cells)
        starts.append(example.starts[1:].astype(np.int64) + row)
        row += len(example.candidates)
    return np.concatenate(cells), np.concatenate(rule_cells), np.concatenate(starts)
