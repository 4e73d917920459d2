"""Labelled F1 of sentence parsers trained on gum and alpino, and what pruning and length do."""

import argparse
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import plain_grammars
from measuring import cpu_seconds, data_path, in_fork, peak_megabytes, print_table
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.metrics.sentence_scores import score_sentences

TREEBANKS = {"gum": ("pcfg", "mrg"), "alpino": ("plcfrs", "export")}
LONG = 300
# The two parsers take turns of this many sentences, so that both meet the same load on the machine.
TURN = 25


def measure(parser: Any, gold: Sequence[gp.Sentence], tagged: bool = True) -> list[Any]:
    results: list[gp.SentenceParse] = []
    parser.parse(gold[0])
    seconds = cpu_seconds(
        lambda: results.extend(parser.parse(s if tagged else s.words) for s in gold)
    )
    scores = score_sentences(gold, [gp.Sentence.of_tree(result.tree) for result in results])
    proved, fallbacks = (sum(getattr(r, name) for r in results) for name in ("exact", "fallback"))
    return [
        len(gold),
        scores["f1"],
        scores["tagging_accuracy"],
        proved,
        fallbacks,
        1000 * seconds / len(gold),
    ]


def beside_baseline(
    parser: Any, gold: Sequence[gp.Sentence], checkout: Path, treebank: Path
) -> list[list[Any]]:
    """F1, time and speed from words alone, of the checkout's default parser and then of ours."""
    command: list[Any] = [
        sys.executable,
        Path(__file__).with_name("baseline_worker.py"),
        parser.formalism,
        treebank,
    ]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
    ) as worker:
        assert worker.stdin is not None
        assert worker.stdout is not None
        requests, answers = worker.stdin, worker.stdout

        def theirs(sentences: list[Any]) -> Any:
            pickle.dump(sentences, requests)
            requests.flush()
            return pickle.load(answers) if sentences else None

        def ours(sentences: list[Any]) -> Any:
            start = time.process_time()
            return [parser.parse(words).tree for words in sentences], time.process_time() - start

        words = [sentence.words for sentence in gold]
        # The first turn is not counted, since it lays the grammars out.
        turns = [words[:1], *(words[at : at + TURN] for at in range(0, len(words), TURN))]
        runs = [(theirs(turn), ours(turn)) for turn in turns][1:]
        theirs([])
    rows: list[list[Any]] = []
    for name, run in zip(("baseline", "ours"), zip(*runs, strict=True), strict=True):
        found = [gp.Sentence.of_tree(tree) for trees, _ in run for tree in trees]
        seconds = sum(seconds for _, seconds in run)
        f1 = score_sentences(gold, found)["f1"]
        rows.append([name, f1, 1000 * seconds / len(gold), round(len(gold) / seconds)])
    return [[*row, rows[0][2] / row[2]] for row in rows]


def parse_long(parser: Any, words: list[str]) -> list[Any]:
    results: list[gp.SentenceParse] = []
    seconds = cpu_seconds(lambda: results.append(parser.parse(words)))
    return ["fallback" if results[0].fallback else "parsed", seconds, round(peak_megabytes())]


def trained(formalism: str, preset: str | None, path: Any) -> gp.SentenceParser:
    return gp.SentenceParser(formalism, preset=preset).fit(gp.read(path))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--only", choices=TREEBANKS)
    arguments.add_argument(
        "--baseline", type=Path, help="a checkout with its kernels built in place"
    )
    options = arguments.parse_args()
    if options.baseline and not (options.baseline / "grammar_parsers").is_dir():
        arguments.error(f"{options.baseline} has no folder grammar_parsers. Name a checkout.")
    for name in [options.only] if options.only else TREEBANKS:
        formalism, suffix = TREEBANKS[name]
        train = data_path(f"corpora/syntax/{name}/train.{suffix}")
        dev = list(gp.read(data_path(f"corpora/syntax/{name}/dev.{suffix}")))
        sample, plain = plain_grammars.sample(formalism), plain_grammars.plain_parser(formalism)
        # Training in a fork keeps its memory out of the figure for the long sentence.
        parser = in_fork(partial(trained, formalism, None, train))[0]
        words = list(islice((word for sentence in dev for word in sentence.words), LONG))
        long = in_fork(partial(parse_long, parser, words))[0]
        print_table(
            [f"{name}, {formalism}", "result", "CPU s", "peak MB"], [[f"{LONG} words", *long]]
        )
        if options.baseline:
            print_table(
                [f"{name}, dev, words alone", "F1", "ms a sentence", "sentences a second", "ratio"],
                beside_baseline(parser, dev, options.baseline, train),
            )
        rows = [
            ["reference sentences, reference grammar", *measure(plain, sample)],
            ["reference sentences, default", *measure(parser, sample)],
            ["reference sentences, `--exact`", *measure(parser.set_params(exact=True), sample)],
            ["dev, gold tags", *measure(parser.set_params(exact=False), dev)],
            ["dev, words alone", *measure(parser, dev, tagged=False)],
        ]
        header = ["sentences", "F1", "tags right", "proved best", "fallbacks", "ms a sentence"]
        print_table([f"{name}, {formalism}", *header], rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
