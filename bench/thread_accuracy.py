"""The packaged thread model on the dev splits: its trees and its calibration."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from conversation_corpora import threads as corpus
from measuring import print_table

import grammar_parsers as gp
from grammar_parsers.metrics.governance import governance_scores

HEADER = ["threads", "attachment", "governance F", "proved best", "ECE"]
LONGEST = 1000


def calibration_error(confidences: Iterable[float], outcomes: Iterable[bool]) -> float:
    """The expected calibration error, over ten bins of equal width."""
    confidence, right = np.array(list(confidences)), np.array(list(outcomes))
    bins = np.minimum(10 * confidence, 9).astype(int)
    return float(np.abs(np.bincount(bins, confidence - right)).sum() / len(right))


def measure(parser: Any, gold: list[gp.Thread]) -> list[Any]:
    results = [parser.parse(thread, ignore_links=True) for thread in gold]
    scores = governance_scores([t.parents for t in gold], [result.parents for result in results])
    links = [
        (post.confidence, post.parent == right.parent)
        for thread, result in zip(gold, results, strict=True)
        for right, post in zip(thread.posts[1:], result.thread.posts[1:], strict=True)
    ]
    proved = 100 * float(np.mean([result.exact for result in results]))
    error = f"{calibration_error(*zip(*links, strict=True)):.3f}"
    return [f"{len(gold):,}", scores["attachment"], scores["governance_f"], proved, error]


def changed(threads: list[gp.Thread], change: Callable[[gp.Post], gp.Post]) -> list[gp.Thread]:
    return [
        replace(thread, title=None, posts=tuple(map(change, thread.posts))) for thread in threads
    ]


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("-m", "--model", help="a thread model, in place of the packaged one")
    model = arguments.parse_args().model
    parser = gp.load(model) if model else gp.packaged()
    reddit, long = corpus("reddit"), corpus("reddit-long")
    # Every letter becomes another script's, so that the model knows no word.
    cipher = {letter: letter - ord("a") + ord("а") for letter in range(ord("a"), ord("z") + 1)}
    corpora = {
        "mailing-list": corpus("mailing-list"),
        "mailing-list-quoted": corpus("mailing-list-quoted"),
        "twitter": corpus("twitter"),
        "reddit": reddit,
        "reddit-long, up to 1,000 posts": [t for t in long if len(t.posts) <= LONGEST],
        "reddit-long, longer": [t for t in long if len(t.posts) > LONGEST],
        "reddit-long/huge": corpus("reddit-long", "huge"),
        "reddit, no times": changed(reddit, lambda post: replace(post, time=None)),
        "reddit, no authors": changed(reddit, lambda post: replace(post, author=None)),
        "reddit, no known word": changed(
            reddit, lambda post: replace(post, text=post.text.lower().translate(cipher))
        ),
    }
    rows = [[name, *measure(parser, gold)] for name, gold in corpora.items()]
    rows.append(["reddit, `pcfg`", *measure(parser.set_params(formalism="pcfg"), reddit)])
    print_table(["corpus", *HEADER], rows)


if __name__ == "__main__":
    main()
