"""Estimates the latent-topic grammar (Louis and Cohen 2015, sections 6.1 and 6.2)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers.converters.conversation import binarise, conversation_tree
from grammar_parsers.grammar.readoff import count_rules
from grammar_parsers.grammar.rules import Grammar, Rule
from grammar_parsers.learning.clustering import cosine_clusters, standardise
from grammar_parsers.metrics.governance import governance_scores
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.progress import Progress
from grammar_parsers.structures.thread import Thread
from grammar_parsers.structures.tree import Tree
from grammar_parsers.text.tokens import tokenise
from grammar_parsers.text.words import columns_of, count_matrix, most_frequent, unit_tfidf
from grammar_parsers.threads.louis_cohen.grammar import LINK_KINDS, START, TopicGrammar, link_kinds
from grammar_parsers.threads.louis_cohen.node_features import node_features

PAPER_CLUSTERS = {
    "pcfg": {"S": 40, "X": 100, "C": 20, "T": 80},
    "plcfrs": {"S": 10, "X": 5, "C": 15, "T": 40},
}
CLUSTER_GRID = {"S": (10, 40), "X": (5, 20, 100), "C": (5, 15), "T": (10, 40, 80)}
STOP_WORDS = 100
TOPIC_WORDS = 5
# Node features take memory quadratic in the length of a thread.
LONGEST_THREAD = 1000
_LONGEST_SAMPLED = 50
_SAMPLED_THREADS = 400


class TopicTrainer:
    """Holds what every choice of cluster counts shares: the trees, words and node features."""

    def __init__(
        self,
        threads: Sequence[Thread],
        formalism: str,
        max_fan_out: int | None,
        text_weight: float,
        seed: int,
        progress: Progress,
    ) -> None:
        self._formalism, self._max_fan_out = formalism, max_fan_out
        self._text_weight, self._seed, self._progress = text_weight, seed, progress
        self.threads = _usable(threads, formalism)
        # Corpora often leave out threads of one or two posts, which would then have no parse.
        openings = [Thread(self.threads[0].posts[:size]) for size in (1, 2)]
        self._threads = [*self.threads, *openings]
        self._trees = [binarise(conversation_tree(thread.parents)) for thread in self._threads]
        texts = [post.text for thread in self._threads for post in thread.posts]
        frequency = Counter(word for text in texts for word in tokenise(text))
        # A tiny corpus would have nothing left after a hundred stop words.
        self._words = most_frequent(frequency)[min(STOP_WORDS, len(frequency) // 10) :]
        self._counts = count_matrix(map(tokenise, texts), columns_of(self._words))
        self._extract_node_features()
        self._clusterings: dict[tuple[str, int, int], NDArray[np.intp]] = {}

    def _extract_node_features(self) -> None:
        vectors = unit_tfidf(self._counts)
        lengths = np.asarray(self._counts.sum(axis=1)).ravel().tolist()
        labels: list[str] = []
        features, rows, columns = [], [], []
        first = 0
        for thread, tree in zip(self._progress(self._threads, "nodes"), self._trees, strict=True):
            posts = slice(first, first + len(thread.posts))
            nodes = node_features(
                tree, vectors[posts], lengths[posts], [post.time for post in thread.posts]
            )
            node, post = np.nonzero(nodes.covers)
            rows.append(node + len(labels))
            columns.append(post + first)
            labels += nodes.labels
            features.append(nodes.features)
            first = posts.stop
        self._labels, self._features = np.array(labels), np.concatenate(features)
        cells = np.concatenate(rows), np.concatenate(columns)
        self._covers = csr_matrix((np.ones(len(cells[0])), cells), (len(labels), first))

    def fit(self, clusters: Mapping[str, int], seed: int | None = None) -> TopicGrammar:
        """`seed` is that of the clustering, in place of the trainer's."""
        seed = self._seed if seed is None else seed
        names = self._labels.astype(object)
        word_counts = {}
        for label in "SXCT":
            nodes = np.flatnonzero(self._labels == label)
            cluster = self._cluster(label, nodes, clusters[label], seed)
            names[nodes] = [f"{label}[{number}]" for number in cluster.tolist()]
            if label != "C" and len(nodes):
                members = csr_matrix((np.ones(len(nodes)), (cluster, np.arange(len(nodes)))))
                rows = (members @ self._covers[nodes] @ self._counts).toarray()
                word_counts.update({f"{label}[{number}]": row for number, row in enumerate(rows)})
        in_postorder = iter(names)
        trees = (Tree(START, (tree.relabel(lambda _: next(in_postorder)),)) for tree in self._trees)
        counts: Mapping[Rule, int] = count_rules(trees, self._max_fan_out)
        terminals = [name for name in word_counts if name[0] == "T"]
        return TopicGrammar(
            self._formalism,
            Grammar.from_counts(counts, START, terminals),
            columns_of(self._words),
            np.stack([word_counts[name] for name in terminals], axis=1).astype(np.int32),
            {name: self._top_words(row) for name, row in word_counts.items()},
            self._text_weight,
            np.full(LINK_KINDS, 0.5),
        )

    def search(self, dev: Sequence[Thread]) -> dict[str, int]:
        """The cluster counts with the best governance F on a sample of `dev`, among those in
        `CLUSTER_GRID` and the paper's."""
        sample = _sample(dev)
        if not sample:
            raise InputError(
                f"the dev corpus has no thread of 2 to {_LONGEST_SAMPLED} posts with all of its"
                " links. Give one that has, or leave out --dev."
            )
        gold = [thread.parents for thread in sample]

        def score(clusters: dict[str, int]) -> float:
            return governance_scores(gold, _predict(self.fit(clusters), sample))["governance_f"]

        grid = [
            dict(zip(CLUSTER_GRID, counts, strict=True))
            for counts in product(*CLUSTER_GRID.values())
        ]
        if PAPER_CLUSTERS[self._formalism] not in grid:
            grid.append(dict(PAPER_CLUSTERS[self._formalism]))
        return max(self._progress(grid, "cluster counts"), key=score)

    def calibrate(self, model: TopicGrammar, threads: Sequence[Thread]) -> TopicGrammar:
        """Set each kind of link's confidence to how often it is right on a sample of threads."""
        sample = _sample(threads)
        right, total = np.ones(LINK_KINDS), np.full(LINK_KINDS, 2.0)
        for thread, parents in zip(sample, _predict(model, sample), strict=True):
            kinds = tuple(index[1:] for index in link_kinds(parents))
            np.add.at(total, kinds, 1)
            np.add.at(right, kinds, np.equal(parents, thread.parents)[1:])
        return replace(model, link_accuracy=right / total)

    def _cluster(
        self, label: str, nodes: NDArray[np.intp], count: int, seed: int
    ) -> NDArray[np.intp]:
        if (label, count, seed) not in self._clusterings:
            features = standardise(self._features[nodes]) if len(nodes) else self._features[:0]
            self._clusterings[label, count, seed] = cosine_clusters(features, count, seed)
        return self._clusterings[label, count, seed]

    def _top_words(self, counts: NDArray[np.float64]) -> tuple[str, ...]:
        best = np.argsort(-counts, kind="stable")[:TOPIC_WORDS]
        return tuple(self._words[word] for word in best if counts[word])


def _usable(threads: Sequence[Thread], formalism: str) -> list[Thread]:
    short = [thread for thread in threads if len(thread.posts) <= LONGEST_THREAD]
    if len(short) < len(threads):
        warn(f"{len(threads) - len(short)} threads of over {LONGEST_THREAD} posts are left out.")
    if formalism == "pcfg":
        short = [thread for thread in short if conversation_tree(thread.parents).is_projective]
    if not short:
        raise InputError(
            f"no thread is left to train on. The paper's grammars need threads of up to"
            f" {LONGEST_THREAD} posts, and pcfg projective ones: try --formalism plcfrs."
        )
    return short


def _sample(threads: Sequence[Thread]) -> list[Thread]:
    fit = [t for t in threads if t.is_linked and 1 < len(t.posts) <= _LONGEST_SAMPLED]
    return fit[:: -(-len(fit) // _SAMPLED_THREADS) or 1]


def _predict(model: TopicGrammar, threads: Sequence[Thread]) -> list[list[int]]:
    return [model.parse(thread.without_links()).parents for thread in threads]
