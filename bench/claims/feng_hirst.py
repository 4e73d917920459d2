"""Feng and Hirst's claims, with their parser trained on gum/train and scored on gum/dev."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import count
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import numpy as np
from measuring import cpu_seconds, data_path, print_table

import grammar_parsers as gp
from claims.intervals import paired_bootstrap
from grammar_parsers._ext.chain import best_path, log_marginals
from grammar_parsers.converters.rst_binary import from_attachments
from grammar_parsers.converters.rst_labels import coarse_tree
from grammar_parsers.documents.analysis.analyser import Analyser
from grammar_parsers.documents.feng_hirst import building
from grammar_parsers.documents.feng_hirst.entity_grid import EntityGrid
from grammar_parsers.documents.feng_hirst.model import CrfModel, extractor_of
from grammar_parsers.metrics.document_scores import score_documents

MEASURES = ("span", "nuclearity", "relation")
BASE = "without post-editing"


def corpus(name: str) -> list[gp.Document]:
    return list(gp.read(data_path(f"corpora/discourse/{name}")))


def parsed(model: CrfModel, documents: Sequence[gp.Document], post_edit: bool = False) -> list[Any]:
    return [
        replace(one, tree=from_attachments(len(one.units), model.parse(one, post_edit)))
        for one in map(gp.Document.without_links, documents)
    ]


def without_context() -> Any:
    """Each chain holds only what it decides, which makes the CRFs local classifiers."""

    def chains(row: building.Row, start: int, for_structure: bool) -> list[Any]:
        return [row.around(start, int(for_structure), 0)]

    return patch.multiple(building.Row, chains=chains, is_one_chain=False)


def without_constraints() -> Any:
    def probabilities(emissions: Any, transitions: Any, must_merge: bool) -> tuple[Any, float]:
        marginals, total = log_marginals(emissions, transitions)
        return np.exp(marginals[:, 1]), best_path(emissions, transitions)[1] - total

    return patch.object(building, "merge_probabilities", probabilities)


def without_coreference() -> Any:
    return patch.object(EntityGrid, "of_mentions", lambda _, clauses: EntityGrid.of_nouns(clauses))


def with_gold_entities(document: gp.Document) -> gp.Document:
    [marked] = corpus(f"gum-entities/{document.name}.conllu.gz")
    sentences = (
        tuple(replace(token, layers=gold.layers) for token, gold in zip(*pair, strict=True))
        for pair in zip(document.sentences, marked.sentences, strict=True)
    )
    return replace(document, sentences=tuple(sentences))


def node_counts(gold: Sequence[gp.Document], found: Sequence[gp.Document]) -> dict[str, list[Any]]:
    """For each measure of RST-Parseval and each document, the nodes that are right, and all."""
    scores = [score_documents([a], [b])["rst_parseval"] for a, b in zip(gold, found, strict=True)]
    return {
        measure: [(round(s[measure] * s["gold_spans"] / 100), s["gold_spans"]) for s in scores]
        for measure in MEASURES
    }


def print_scores(gold: Sequence[gp.Document], systems: dict[str, list[gp.Document]]) -> None:
    rows = []
    for name, found in systems.items():
        scores = score_documents(gold, found)
        by_node = [scores["rst_parseval"][measure] for measure in MEASURES]
        rows.append([name, *by_node, scores["macro_f1"], scores["span"], scores["full"]])
    print_table(["RST-Parseval", *MEASURES, "macro F1", "Parseval span", "Parseval full"], rows)
    counts = {name: node_counts(gold, found) for name, found in systems.items()}
    base = counts.pop(BASE)
    print_table(
        [f"less the parser {BASE}", *MEASURES],
        [[n, *(paired_bootstrap(c[m], base[m]) for m in MEASURES)] for n, c in counts.items()],
    )


def as_one(documents: Sequence[gp.Document]) -> gp.Document:
    units, blocks, sentences, text = [], [], [], ""

    def moved(parts: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(replace(p, start=p.start + len(text), end=p.end + len(text)) for p in parts)

    for document in documents:
        units += moved(document.units)
        blocks += moved(document.blocks)
        sentences += map(moved, document.sentences)
        text += document.text + "\n"
    return gp.Document(text, tuple(units), blocks=tuple(blocks), sentences=tuple(sentences))


def print_times(model: CrfModel, dev: Sequence[gp.Document]) -> None:
    """As in the paper, the two passes are timed without the work on syntax and coreference."""
    units, rows = sum(len(document.units) for document in dev), []

    def least(work: Callable[[], Any]) -> float:
        return min(cpu_seconds(work) for _ in range(2))

    def passes(extractors: list[Any], editing: Any) -> None:
        for extractor in extractors:
            model.building.parts(extractor, editing)

    def chains(extractors: list[Any]) -> int:
        """Each chain that is scored is decoded once."""
        calls = count()

        def counted(*arguments: Any) -> Any:
            next(calls)
            return best_path(*arguments)

        with patch.object(building, "best_path", counted):
            passes(extractors, model.post_editing)
        return next(calls)

    for parts in (len(dev), 5, 1):
        documents = [as_one(dev[at::parts]) for at in range(parts)]
        extractors: list[Any] = []
        prepared = map(partial(extractor_of, grammar=model.grammar), documents)
        seconds = [cpu_seconds(partial(extractors.extend, prepared))]
        seconds += [least(partial(passes, extractors, p)) for p in (None, model.post_editing)]
        size = f"{len(documents)} of {units // len(documents):,} units"
        figures = [*(1e3 * one for one in seconds), chains(extractors)]
        rows.append([size, *(f"{one / units:.2f}" for one in figures)])
    print_table(
        ["for each unit", "ms for syntax and entities", f"ms {BASE}", "ms with", "chains"], rows
    )


def measure(train: Sequence[gp.Document], dev: Sequence[gp.Document]) -> None:
    """Both have our own tags and dependencies."""
    train = [replace(one, tree=coarse_tree(one.tree)) for one in train]
    grammar = gp.packaged("sentences").model_
    # The models share their phrase-structure trees.
    shared: Any = SimpleNamespace(lexicon=grammar.lexicon, parse=cache(grammar.parse))
    model = CrfModel.fit(train, shared, True, 0)
    systems = {BASE: parsed(model, dev), "post-edited": parsed(model, dev, True)}
    systems["gold coreference"] = parsed(model, list(map(with_gold_entities, dev)))
    with without_constraints():
        systems["no constraints"] = parsed(model, dev)
    with without_context():
        systems["no context"] = parsed(CrfModel.fit(train, shared, False, 0), dev)
    print_times(replace(model, grammar=grammar), dev)
    with without_coreference():
        systems["nouns and dependencies"] = parsed(CrfModel.fit(train, None, False, 0), dev)
    print_scores(dev, systems)


def main() -> None:
    warnings.simplefilter("ignore", gp.InputWarning)
    analyser, train = Analyser.fit(corpus("gum/train"))
    measure(train, [analyser.analyse(one, ignore_tags=True) for one in corpus("gum/dev")])
