"""Scores the default RST parser on dev splits: the original Parseval, with coarse relations."""

import argparse
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from measuring import data_path, print_table
from raw_gum import raw_document
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.documents.analysis.analyser import Analyser
from grammar_parsers.metrics.document_scores import score_documents

MEASURES = ("span", "nuclearity", "relation", "full")
HEADER = ["", *(name.capitalize() for name in MEASURES)]


def corpus(name: str) -> list[gp.Document]:
    return list(gp.read(data_path(f"corpora/discourse/{name}")))


def row(
    name: str, parser: gp.DocumentParser, gold: Sequence[gp.Document], given: Sequence[gp.Document]
) -> list[Any]:
    found = [parser.parse(document.without_links()) for document in given]
    scores = score_documents(gold, found, labels="coarse")
    return [name, *(scores[measure] for measure in MEASURES)]


def inputs(analyser: Analyser, dev: Sequence[gp.Document]) -> dict[str, list[gp.Document]]:
    """What a parser may be given. The first has the corpus's sentences and paragraphs."""
    folder = data_path("corpora/discourse/gum/dev")
    return {
        "gold units": [analyser.analyse(document, ignore_tags=True) for document in dev],
        "gold units, the corpus's syntax": list(dev),
        "gold units alone": [replace(document, sentences=(), blocks=()) for document in dev],
        "raw text": [raw_document(one, folder / f"{one.name}.conllu") for one in dev],
    }


def gum(options: argparse.Namespace) -> None:
    """Trained on all of gum/train."""
    train, dev = corpus("gum/train"), corpus("gum/dev")
    analysed = Analyser.fit(train)
    given = inputs(analysed[0], dev)
    parser = gp.DocumentParser().fit(train, analysed=analysed)
    print_table(HEADER, [row(name, parser, dev, found) for name, found in given.items()])


def embeddings(options: argparse.Namespace) -> None:
    """The default parser with embeddings, trained on all of gum/train."""
    dev = corpus("gum/dev")
    parser = gp.DocumentParser(embeddings=options.embeddings).fit(corpus("gum/train"))
    given = inputs(parser.model_.analyser, dev)["gold units"]
    print_table(HEADER, [row(options.embeddings, parser, dev, given)])


def packaged(options: argparse.Namespace) -> None:
    """The packaged model on gum/dev."""
    parser, dev = gp.packaged("documents"), corpus("gum/dev")
    given = inputs(parser.model_.analyser, dev)
    print_table(HEADER, [row(name, parser, dev, found) for name, found in given.items()])


def languages(options: argparse.Namespace) -> None:
    """German and Chinese, with gold units and no syntax."""
    rows = []
    for name in ("pcc", "gcdt"):
        dev = corpus(f"{name}/dev")
        rows.append(row(name, gp.DocumentParser().fit(corpus(f"{name}/train")), dev, dev))
    print_table(HEADER, rows)


TABLES = {table.__name__: table for table in (gum, embeddings, packaged, languages)}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--only", choices=TABLES, nargs="+", default=list(TABLES))
    arguments.add_argument("--embeddings", default="Xenova/all-MiniLM-L6-v2")
    options = arguments.parse_args()
    warnings.simplefilter("ignore", gp.InputWarning)
    with threadpool_limits(1):
        for name in options.only:
            print(f"{name}: {TABLES[name].__doc__}\n")
            TABLES[name](options)


if __name__ == "__main__":
    main()
