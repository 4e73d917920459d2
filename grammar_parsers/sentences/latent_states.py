"""Splits each symbol of a treebank grammar into latent states.

The nodes of each symbol are clustered by cosine similarity, as the nodes of conversation trees are
(after Narayan and Cohen 2015). EM on the training trees then refines those states.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers._ext import latent
from grammar_parsers.grammar.readoff import fold_rules
from grammar_parsers.grammar.rules import Grammar, Rule
from grammar_parsers.learning.clustering import cosine_clusters
from grammar_parsers.sentences.lexicon import STATE_PRIOR, Lexicon, looks, normalised
from grammar_parsers.structures.progress import Progress
from grammar_parsers.structures.tree import Note, Tree
from grammar_parsers.text.words import unit_tfidf

START, TAG_MARK, STATE_MARK = "|<start>", "'", "@"
ROUNDS = 25
# A symbol with n nodes gets about the root of n / NODES_PER_STATE states.
NODES_PER_STATE = 25
# Each state's rules are pulled toward the symbol's by this many nodes, and by this share.
RULE_PRIOR, RULE_SMOOTHING = 2.0, 0.02
LEAST_COUNT = 0.01


@dataclass(frozen=True, slots=True)
class _Node:
    number: int
    head_word: str
    head_tag: str


class Treebank:
    """Binarised trees as arrays of nodes in postorder, with the unrefined grammar that they give.

    A tag is marked in the grammar, since a treebank may use one label for both tags and phrases.
    """

    def __init__(self, trees: list[Tree], progress: Progress) -> None:
        self._labels: list[str] = []
        self._rules: list[Rule | None] = []
        self._children: list[tuple[int, int]] = []
        self._features: list[list[str]] = []
        self._words: list[str] = []
        for tree in progress(trees, "trees"):
            marked = tree.relabel(lambda node: node.label + TAG_MARK * node.is_preterminal)
            fold_rules(Tree(START, (marked,)), self._add_node)
        tags = sorted(
            {label for label, rule in zip(self._labels, self._rules, strict=True) if not rule}
        )
        self.grammar = Grammar.from_counts(Counter(filter(None, self._rules)), START, tags)
        symbol_of = {label: at for at, label in enumerate(self.grammar.labels)}
        rule_of: dict[Rule | None, int] = {
            self.grammar.rule(at): at for at in range(len(self.grammar))
        }
        self._symbols = np.array([symbol_of[label] for label in self._labels])
        self._nodes = np.column_stack(
            [[rule_of.get(rule, -1) for rule in self._rules], self._children]
        )
        self._tokens = np.flatnonzero(self._nodes[:, 0] < 0)

    def _add_node(self, node: Tree, label: str, rule: Rule | None, children: list[_Node]) -> _Node:
        note = node.note or Note()
        features = [f"function {note.function}"]
        if rule is None:
            word, tag = normalised(str(node.head_leaf.word)), label
            self._words.append(word)
            features += [f"morph {note.morph}", f"morph {note.morph[:5]}", f"look {looks(word)[2]}"]
        else:
            word, tag = children[node.head].head_word, children[node.head].head_tag
            features += [f"tag {tag}", f"left {rule.left}", f"right {rule.right}"]
        for side, child in enumerate(children):
            self._features[child.number] += f"parent {label} {side}", f"in {rule} {side}"
        self._features.append([*features, f"word {word.lower()}"])
        self._labels.append(label)
        self._rules.append(rule)
        self._children.append((*(child.number for child in children), -1, -1)[:2])  # type: ignore[arg-type]
        return _Node(len(self._labels) - 1, word, tag)

    def refine(
        self, most_states: int, seed: int, progress: Progress
    ) -> tuple[Grammar, NDArray[np.int32], Lexicon]:
        """The refined grammar, the unrefined symbol of each of its symbols, and its lexicon."""
        posteriors, states = self._clustered(most_states, seed)
        blocks = _Blocks(self.grammar, states)
        counts = blocks.count(self._nodes, posteriors.argmax(axis=1))
        if states.max() > 1:
            for round_ in progress(range(ROUNDS), "latent states"):
                # The clusters are only a start, so at first the rules hardly keep to them.
                weights = blocks.normalise(counts, 0.3 if round_ == 0 else RULE_SMOOTHING)
                inside = np.zeros_like(posteriors)
                inside[self._tokens] = self._emissions(posteriors[self._tokens], states)
                counts, posteriors = latent.expect(self._nodes, blocks.shapes, weights, inside)
        coarse_of = np.arange(len(states), dtype=np.int32).repeat(states)
        return blocks.grammar(counts), coarse_of, self._lexicon(posteriors[self._tokens], states)

    def _clustered(
        self, most_states: int, seed: int
    ) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        sizes = np.bincount(self._symbols)
        states = np.clip(np.sqrt(sizes / NODES_PER_STATE).round(), 1, most_states).astype(np.int64)
        states[0] = 1
        posteriors = np.zeros((len(self._symbols), states.max()))
        order = self._symbols.argsort(kind="stable")
        for symbol, nodes in enumerate(np.split(order, sizes.cumsum()[:-1])):
            clusters = np.zeros(len(nodes), np.intp)
            if states[symbol] > 1:
                clusters = cosine_clusters(self._vectors(nodes), states[symbol], seed, rounds=10)
            states[symbol] = clusters.max() + 1
            posteriors[nodes, clusters] = 1
        return posteriors, states

    def _vectors(self, nodes: NDArray[np.intp]) -> csr_matrix:
        """A feature weighs by its rarity, but one too rare to name a cluster is left out."""
        column_of: dict[str, int] = defaultdict(count().__next__)
        columns = [column_of[feature] for node in nodes for feature in self._features[node]]
        starts = np.cumsum([0, *(len(self._features[node]) for node in nodes)])
        vectors = csr_matrix((np.ones(len(columns)), columns, starts))
        vectors.sum_duplicates()
        return unit_tfidf(vectors[:, np.bincount(columns) > len(nodes) / 200])

    def _emissions(
        self, posteriors: NDArray[np.float64], states: NDArray[np.int64]
    ) -> NDArray[np.float64]:
        """P(word | state) up to a factor for each token, as the lexicon would give it had it not
        seen that token. Otherwise a rare word would only confirm the state that it started in."""
        tags = self._symbols[self._tokens]
        is_state = np.arange(posteriors.shape[1]) < states[tags, None]
        prior = (_sums(posteriors, tags) + 0.1) * is_state
        estimate = prior / prior.sum(axis=1, keepdims=True)
        for groups, weight in zip(self._groups, (10.0, STATE_PRIOR), strict=True):
            estimate = np.maximum(_sums(posteriors, groups) - posteriors, 0) + weight * estimate
            estimate /= estimate.sum(axis=1, keepdims=True)
        return estimate / np.maximum(prior, 0.1)

    @cached_property
    def _groups(self) -> list[NDArray[np.int64]]:
        """For each token, the number of its tag with its look, and of its tag with its word."""
        tags = self._symbols[self._tokens].tolist()
        found = []
        for keys in ([looks(word)[2] for word in self._words], self._words):
            number_of: dict[Any, int] = defaultdict(count().__next__)
            found.append(np.array([number_of[key] for key in zip(tags, keys, strict=True)]))
        return found

    def _lexicon(self, posteriors: NDArray[np.float64], states: NDArray[np.int64]) -> Lexicon:
        words = sorted(set(self._words))
        number_of = {word: number for number, word in enumerate(words)}
        states = states[self.grammar.nonterminals :]
        tags = self._symbols[self._tokens] - self.grammar.nonterminals
        token, state = np.nonzero(posteriors > 1e-3)
        rows = np.array([number_of[word] for word in self._words])[token]
        cells = rows, (states.cumsum() - states)[tags[token]] + state
        counts = csr_matrix(
            (posteriors[token, state], cells), (len(words), states.sum()), np.float32
        )
        return Lexicon(tuple(words), counts, np.arange(len(states), dtype=np.int32).repeat(states))


def _sums(rows: NDArray[np.float64], groups: NDArray[np.int64]) -> NDArray[np.float64]:
    """For each row, the sum of its group."""
    members = csr_matrix((np.ones(len(groups)), (groups, np.arange(len(groups)))))
    return (members @ rows)[groups]


class _Blocks:
    """The weights of all refined rules as one array, with a dense block for each unrefined rule."""

    def __init__(self, coarse: Grammar, states: NDArray[np.int64]) -> None:
        self._coarse, self._states = coarse, states
        sizes = np.append(states, 1)[np.stack([coarse.lhs, coarse.left, coarse.right], axis=1)]
        cells = sizes.prod(axis=1)
        self.shapes = np.column_stack([cells.cumsum() - cells, sizes])
        self._rule = rule = np.arange(len(coarse)).repeat(cells)
        first = self.shapes[rule, 0]
        parent, children = np.divmod(
            np.arange(len(rule)) - first, (sizes[:, 1] * sizes[:, 2])[rule]
        )
        left, right = np.divmod(children, sizes[rule, 2])
        first_state = np.append(states.cumsum() - states, -1)
        self._lhs = first_state[coarse.lhs[rule]] + parent
        self._left = first_state[coarse.left[rule]] + left
        self._right = first_state[coarse.right[rule]] + right
        # The cells that differ only in the parent's state share the first one's number.
        self._expansion = first + children
        self._spread = np.exp(coarse.logprob[rule]) / (sizes[:, 1] * sizes[:, 2])[rule]

    def count(self, nodes: NDArray[np.int64], state: NDArray[np.intp]) -> NDArray[np.float64]:
        is_phrase = nodes[:, 0] >= 0
        rule, left, right = nodes[is_phrase].T
        first, _, lefts, rights = self.shapes[rule].T
        cells = (
            first + (state[is_phrase] * lefts + state[left]) * rights + np.append(state, 0)[right]
        )
        return np.bincount(cells, minlength=len(self._rule)).astype(np.float64)

    def normalise(self, counts: NDArray[np.float64], smoothing: float) -> NDArray[np.float64]:
        totals = np.bincount(self._lhs, counts)[self._lhs]
        symbol = self._coarse.lhs[self._rule]
        pooled = (
            np.bincount(self._expansion, counts)[self._expansion]
            / np.bincount(symbol, counts)[symbol]
        )
        pooled += (self._spread - pooled) * smoothing / 3
        return (1 - smoothing) * (counts + RULE_PRIOR * pooled) / (
            totals + RULE_PRIOR
        ) + smoothing * pooled

    def grammar(self, counts: NDArray[np.float64]) -> Grammar:
        coarse = self._coarse
        if self._states.max() == 1:
            return coarse
        weights = self.normalise(counts, RULE_SMOOTHING)
        expected = weights * (np.bincount(self._lhs, counts)[self._lhs] + RULE_PRIOR)
        is_best = expected == np.maximum.reduceat(expected, self.shapes[:, 0])[self._rule]
        kept = np.flatnonzero((expected > LEAST_COUNT) | is_best)
        weights, lhs = weights[kept], self._lhs[kept]
        labels = tuple(
            f"{label}{STATE_MARK}{state}"
            for label, states in zip(coarse.labels, self._states, strict=True)
            for state in range(states)
        )
        return Grammar(
            labels,
            int(self._states[: coarse.nonterminals].sum()),
            lhs.astype(np.int32),
            self._left[kept].astype(np.int32),
            self._right[kept].astype(np.int32),
            coarse.yields[self._rule[kept]],
            np.log(weights / np.bincount(lhs, weights)[lhs]),
            coarse.yield_functions,
        )
