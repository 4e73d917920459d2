"""The packaged sentence model on MCTB, and what its parts add on a domain that it has not seen."""

import argparse
import warnings
from collections.abc import Sequence
from typing import Any

from measuring import cpu_seconds, print_table
from sentence_corpora import COLLINS, DOMAINS, mctb, training_trees, word_vectors
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.metrics.sentence_scores import score_sentences

HEADER = ["", "sentences", "not scored", "F1", "tags right", "sentences a second", "words a second"]


def row(name: str, parser: gp.SentenceParser, trees: Sequence[gp.Tree]) -> list[Any]:
    gold, found = [gp.Sentence.of_tree(tree) for tree in trees], []
    parser.parse(gold[0].words)
    seconds = cpu_seconds(lambda: found.extend(parser.predict(s.words for s in gold)))
    with warnings.catch_warnings():
        # EVALB leaves out a sentence in which the two trees disagree on what is punctuation.
        warnings.simplefilter("ignore", gp.InputWarning)
        scores = score_sentences(gold, map(gp.Sentence.of_tree, found), COLLINS)
    speeds = (round(count / seconds) for count in (len(gold), sum(len(s.words) for s in gold)))
    counts = len(gold), len(scores["mismatched"])
    return [name, *counts, scores["f1"], scores["tagging_accuracy"], *speeds]


def packaged() -> None:
    parser, dev = gp.packaged("sentences"), mctb("dev")
    dev["all"] = [tree for trees in dev.values() for tree in trees]
    print_table(HEADER, [row(name, parser, trees) for name, trees in dev.items()])


def left_out(domain: str) -> None:
    gold, trees = mctb("train")[domain] + mctb("dev")[domain], training_trees(domain)
    plain, guided = gp.SentenceParser(), gp.SentenceParser(network=True)
    rows = [
        row("latent grammar", plain.fit(training_trees(domain, converted=False)), gold),
        row("with GUM converted", plain.fit(trees), gold),
        row("and the network", guided.fit(trees), gold),
        row("and word vectors", guided.fit(trees, word_vectors=word_vectors()), gold),
    ]
    print_table(HEADER, rows)


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--left-out", choices=DOMAINS, help="train without this domain")
    chosen = arguments.parse_args().left_out
    with threadpool_limits(1):
        left_out(chosen) if chosen else packaged()
