"""The default RST model: networks that score each split of a span, and a linear labeller."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from grammar_parsers.converters.rst_binary import Attachment, attachments
from grammar_parsers.converters.rst_labels import coarse
from grammar_parsers.documents.chart.features import SplitFeatures, label_rows, unit_terms
from grammar_parsers.documents.chart.oracle import split_example
from grammar_parsers.documents.chart.search import FLOOR, Splits, search
from grammar_parsers.documents.chart.unit_embeddings import Projection, embed_units
from grammar_parsers.documents.chart.windows import WINDOW, windows
from grammar_parsers.documents.labels import STORED_LABELS, Label, labels_of
from grammar_parsers.documents.layout import Clause, clauses_of
from grammar_parsers.formats.files.schema import Part, Schema, Stored, numbered
from grammar_parsers.learning import ranking
from grammar_parsers.learning.encoders.embeddings import Embedder, stored_embedder
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.learning.pair_network import Floats, Inputs, Weights
from grammar_parsers.learning.ranking import LABELS, RANK, Example
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.progress import Progress
from grammar_parsers.text.words import columns_of, most_frequent

# A model with embeddings is wider. One without has to stay small enough to package.
MAX_TERMS, MAX_WIDE_TERMS = 6000, 12_000
NETWORKS = 4
# The share of documents that is also shown without its paragraphs and speakers, as in an rs3 file.
BARE = 0.3
_BATCH_SPANS = 400
# How much a tuned encoder's scores count, of the splits and of their labels.
SPLIT_SHARE, LABEL_SHARE = 0.6, 0.6
# Gives the encoder's outputs for a window, from its first unit and the features of its units.
Scorer = Callable[[Inputs], Floats]
Scorers = Callable[[int, Floats], Scorer]


@dataclass(frozen=True, slots=True)
class _Text:
    """A document as the windows read it."""

    clauses: list[Clause]
    terms: list[set[str]]
    embeddings: Floats | None


@dataclass(frozen=True, eq=False)
class SplitModel(Stored):
    labels: tuple[Label, ...]
    terms: Mapping[str, int]
    embedder: Embedder | None
    projection: Projection | None = None
    networks: tuple[Weights, ...] = ()
    labeller: MaximumEntropy | None = None

    schema = Schema(
        labels=STORED_LABELS,
        terms=numbered(),
        labeller=Part(
            MaximumEntropy,
            lambda m: {"shape": (label_rows(stand_in(m), slice(None)).shape[1], len(m.labels))},
        ),
        networks=ranking.Networks(
            lambda m: ranking.network_shapes(stand_in(m), len(m.labels), m.embedder is not None)
        ),
        embedder=stored_embedder(),
        projection=Part(Projection, if_present="embeddings"),
    )

    @classmethod
    def fit(
        cls,
        documents: Sequence[Document],
        embeddings: str | None,
        epochs: int,
        seed: int,
        progress: Progress,
    ) -> "SplitModel":
        gold = [attachments(one.tree) for one in documents if one.tree]
        embedder = None if embeddings is None else Embedder.of(embeddings)
        model = cls(labels_of(gold), {}, embedder)
        texts = [model._text(document) for document in progress(documents, "units")]
        counts = Counter(term for text in texts for term in set().union(*text.terms))
        is_wide = embeddings is not None
        repeated = {term: n for term, n in counts.items() if n > 1}
        terms = most_frequent(repeated, MAX_WIDE_TERMS if is_wide else MAX_TERMS)
        model = replace(model, terms=columns_of(terms))
        if embedded := [text.embeddings for text in texts if text.embeddings is not None]:
            model = replace(model, projection=Projection.fit(np.concatenate(embedded)))
        rng = np.random.default_rng(seed)
        examples = [
            example
            for text, joined in progress(list(zip(texts, gold, strict=True)), "features")
            for example in model._examples(text, joined, rng)
        ]
        model = replace(model, labeller=ranking.train_labeller(examples, label_rows, 0.3))
        rounds = progress(range(NETWORKS), "networks")
        networks = (ranking.train_network(examples, epochs, rng, is_wide) for _ in rounds)
        return replace(model, networks=tuple(networks))

    def parse(
        self, document: Document, exact: bool, encoder: Scorers | None = None
    ) -> tuple[dict[Attachment, float], bool]:
        """The attachments with their probabilities, and whether nothing was pruned."""
        text = self._text(document)
        parts, joins = windows(text.clauses)

        def window(start: int, stop: int) -> tuple[SplitFeatures, Scorer | None]:
            features = self._features(text, start, stop)
            return features, None if encoder is None else encoder(start, features.described)

        found: dict[Attachment, float] = {}
        for start, stop in parts:
            if stop - start > 1:
                own = window(start, stop)
                tree, probabilities = search(
                    stop - start, partial(self._score, *own), 0 if exact else FLOOR
                )
                found |= self._labelled(*own, tree.splits, probabilities, tree.splits + start)
        for start, middle, stop in joins:
            first, last = max(start, middle - WINDOW // 4), min(stop, middle + WINDOW // 4)
            near, whole = np.array([[[0, middle - first, last - first]], [[start, middle, stop]]])
            found |= self._labelled(*window(first, last), near, np.ones(1), whole)
        return found, not joins and (exact or len(text.clauses) < 3)

    def teaching(
        self, document: Document
    ) -> Iterator[tuple[int, int, list[Attachment], Callable[[np.random.Generator], Example]]]:
        """For an encoder: each window's start, stop and gold splits, and what draws an example."""
        assert document.tree is not None
        whole = self._text(document)
        bare = replace(whole, clauses=[_bare(one) for one in whole.clauses])
        gold = sorted(attachments(document.tree), key=lambda one: one.split)

        def example(start: int, stop: int, rng: np.random.Generator) -> Example:
            text = bare if rng.random() < BARE / (1 + BARE) else whole
            features = self._features(text, start, stop)
            return split_example(features, gold[start : stop - 1], self._label_of, rng)

        for start, stop in windows(whole.clauses)[0]:
            if stop - start > 1:
                yield start, stop, gold[start : stop - 1], partial(example, start, stop)

    def _text(self, document: Document) -> _Text:
        clauses = clauses_of(document)
        vectors = None if self.embedder is None else embed_units(self.embedder, document, clauses)
        return _Text(clauses, list(unit_terms(clauses)), vectors)

    def _features(self, text: _Text, start: int, stop: int) -> SplitFeatures:
        alone = components = None
        if text.embeddings is not None and self.projection:
            alone = text.embeddings[start:stop, 0]
            components = self.projection.components(text.embeddings[start:stop])
        clauses, terms = text.clauses[start:stop], text.terms[start:stop]
        return SplitFeatures(clauses, start, self.terms, terms, alone, components)

    def _examples(
        self, whole: _Text, gold: Sequence[Attachment], rng: np.random.Generator
    ) -> Iterator[Example]:
        texts = [whole]
        if rng.random() < BARE:
            texts.append(replace(whole, clauses=[_bare(one) for one in whole.clauses]))
        by_boundary = sorted(gold, key=lambda one: one.split)
        for text in texts:
            for start, stop in windows(text.clauses)[0]:
                if stop - start > 1:
                    features = self._features(text, start, stop)
                    yield split_example(
                        features, by_boundary[start : stop - 1], self._label_of, rng
                    )

    def _score(
        self, features: SplitFeatures, encoder: Scorer | None, spans: NDArray[np.intp]
    ) -> Splits:
        parts = []
        for at in range(0, len(spans), _BATCH_SPANS):
            splits, counts = features.candidates(spans[at : at + _BATCH_SPANS])
            outputs = ranking.mean_outputs(self.networks, inputs := features.inputs(splits, counts))
            if encoder:
                outputs += SPLIT_SHARE * (encoder(inputs) - outputs)
            probabilities = ranking.choice_probabilities(outputs[:, RANK], counts).astype(
                np.float64
            )
            labels = softmax(outputs[:, LABELS:].astype(np.float64), axis=1)
            parts.append(Splits(splits, probabilities, labels.max(axis=1)))
        return sum(parts[1:], parts[0])

    def _labelled(
        self,
        features: SplitFeatures,
        encoder: Scorer | None,
        chosen: NDArray[np.integer],
        probabilities: NDArray[np.float64],
        places: NDArray[np.integer],
    ) -> dict[Attachment, float]:
        """Label the window's `chosen` splits, which stand at `places` in the document."""
        assert self.labeller is not None
        # Some features compare a split with its rivals.
        splits, counts = features.candidates(chosen[:, ::2], chosen[:, 1])
        inputs = features.inputs(splits, counts)
        rows = np.flatnonzero(splits[:, 1] == chosen[:, 1].repeat(counts))
        inputs = replace(inputs, pairs=inputs.pairs[rows], roles=inputs.roles[:, rows])
        outputs = ranking.mean_outputs(self.networks, inputs)[:, LABELS:]
        linear = self.labeller.log_probabilities(label_rows(inputs, slice(None)))
        scores = (outputs + linear).astype(np.float64) / 2
        if encoder:
            scores += LABEL_SHARE * (encoder(inputs)[:, LABELS:] - scores)
        labels = softmax(scores, axis=1)
        return {
            Attachment(start, middle, stop, *self.labels[best]): float(probability * row[best])
            for (start, middle, stop), best, probability, row in zip(
                places.tolist(),
                (labels @ self._likeness).argmax(axis=1),
                probabilities,
                labels,
                strict=True,
            )
        }

    @cached_property
    def _label_of(self) -> dict[Label, int]:
        return {label: number for number, label in enumerate(self.labels)}

    @cached_property
    def _likeness(self) -> NDArray[np.float64]:
        """A label earns for its nuclearity, its class, and itself."""
        parts = np.array([(n, coarse(r), f"{n} {r}") for n, r in self.labels], object)
        return (parts[:, None] == parts).astype(float) @ [0.5, 1, 0.5]


def stand_in(model: Any) -> Inputs:
    """The inputs of any document give the shapes that a stored model's arrays must have."""
    untrained = SplitModel(model.labels, model.terms, model.embedder, model.projection)
    features = untrained._features(untrained._text(Document.of_units(["a", "b"])), 0, 2)
    return features.inputs(*features.candidates(np.array([[0, 2]])))


def _bare(clause: Clause) -> Clause:
    tokens = (replace(clause.tokens[0], layers={}), *clause.tokens[1:])
    return replace(clause, tokens=tokens, paragraph=0, block=None)
