"""Labelled F1 of sentence parsers trained on gum and alpino, and what pruning and length do."""

import argparse
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any

import plain_grammars
from measuring import cpu_seconds, data_path, in_fork, peak_megabytes, print_table
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.metrics.sentence_scores import score_sentences

TREEBANKS = {"gum": ("pcfg", "mrg"), "alpino": ("plcfrs", "export")}
LONG = 300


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


def parse_long(parser: Any, words: list[str]) -> list[Any]:
    results: list[gp.SentenceParse] = []
    seconds = cpu_seconds(lambda: results.append(parser.parse(words)))
    return ["fallback" if results[0].fallback else "parsed", seconds, round(peak_megabytes())]


def trained(formalism: str, preset: str | None, path: Any) -> gp.SentenceParser:
    return gp.SentenceParser(formalism, preset=preset).fit(gp.read(path))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--only", choices=TREEBANKS)
    only = arguments.parse_args().only
    for name in [only] if only else TREEBANKS:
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
