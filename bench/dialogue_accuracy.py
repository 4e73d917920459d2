"""Prints the default's scores, on the dev splits."""

import argparse
import warnings
from collections.abc import Sequence
from typing import Any

from dialogue_corpora import corpus
from measuring import data_path, print_table
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.metrics.dialogue_scores import score_dialogues

HEADER = ["", "Link F1", "Labelled F1"]


def scores(parser: Any, dev: Sequence[gp.Dialogue], **params: Any) -> dict[str, Any]:
    if params:
        parser.set_params(**params)
    return score_dialogues(dev, [parser.parse(dialogue.without_links()) for dialogue in dev])


def row(name: str, found: dict[str, Any]) -> list[Any]:
    return [name, found["link_f1"], found["labelled_f1"]]


def on_stac(**params: Any) -> gp.DialogueParser:
    return gp.DialogueParser(**params).fit(corpus("stac/train"), dev=corpus("stac/dev"))


def decoder_rows(parser: gp.DialogueParser, dev: Sequence[gp.Dialogue]) -> list[list[Any]]:
    names = ("last", "local", "mst", "graph")
    rows = [row(name, scores(parser, dev, formalism="mst", decoder=name)) for name in names]
    return [*rows, row("collins", scores(parser, dev, formalism="collins"))]


def stac(options: argparse.Namespace) -> None:
    """The default, trained on stac/train."""
    dev = corpus("stac/dev")
    rows = decoder_rows(on_stac(), dev)
    rows.append(row("graph, acts", scores(on_stac(acts=options.acts), dev)))
    if options.embeddings:
        parser = on_stac(acts=options.acts, embeddings=options.embeddings)
        rows.append(row("graph, acts, embeddings", scores(parser, dev)))
    print_table(HEADER, rows)


def packaged(options: argparse.Namespace) -> None:
    """The packaged model on msdc/dev, and on stac/dev, which is foreign to it."""
    for name in ("msdc/dev", "stac/dev"):
        print_table([name, *HEADER[1:]], decoder_rows(gp.packaged("dialogues"), corpus(name)))


def molweni(options: argparse.Namespace) -> None:
    """Trained on MSDC and Molweni alone, with each fold of Molweni held out in turn."""
    dialogues, others = corpus("molweni/dev"), corpus("msdc/train")
    gold, found = [], []
    for fold in range(options.folds):
        held_out = dialogues[fold :: options.folds]
        gold += held_out
        found += gp.DialogueParser().fit(others + dialogues, dev=held_out).predict(held_out)
    last = gp.packaged("dialogues").set_params(decoder="last")
    rows = [["last", scores(last, gold)["link_f1"], ""], row("graph", score_dialogues(gold, found))]
    print_table(HEADER, rows)


TABLES = {table.__name__: table for table in (stac, packaged, molweni)}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--only", choices=TABLES, nargs="+", default=list(TABLES))
    arguments.add_argument("--embeddings", help="such as Xenova/all-MiniLM-L6-v2")
    arguments.add_argument("--folds", type=int, default=3, help="for Molweni")
    options = arguments.parse_args()
    options.acts = data_path("corpora/discourse/stac-glozz/train")
    warnings.simplefilter("ignore", gp.InputWarning)
    with threadpool_limits(1):
        for name in options.only:
            print(f"{name}: {TABLES[name].__doc__}\n")
            TABLES[name](options)


if __name__ == "__main__":
    main()
