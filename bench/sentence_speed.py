"""Exact parsing with the tree built, beside disco-dop and NLTK, on the reference grammars."""

import argparse
import json
import math
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from inspect import signature
from pathlib import Path
from statistics import mean
from typing import Any

import nltk
from measuring import cpu_seconds, data_path, in_fork, print_table
from plain_grammars import plain_parser, rule_rows, sample
from plots import plot_time_and_memory

import grammar_parsers as gp

Tags = list[str]
# A run is each sentence's log probability, milliseconds, and megabytes if it was weighed.
Run = list[Sequence[Any]]
NLTK_LONGEST = 12
# Our PCFG run is over in a moment, and a shared machine's speed drifts, so the two take turns.
ROUNDS = {"pcfg": 10, "plcfrs": 1}


def bucket(tags: Tags) -> str:
    top = -(-len(tags) // 10) * 10
    return f"{top - 9}–{top}" if top > 10 else "up to 10"


def weighed(sentences: list[Tags]) -> list[int]:
    """Memory is measured for one sentence of each fifth length."""
    first = {len(tags): at for at, tags in reversed(list(enumerate(sentences)))}
    return [at for length, at in first.items() if length % 5 == 0]


def time_each(load: Callable[[], Callable[[Tags], float]], sentences: list[Tags]) -> Run:
    """Memory is weighed last, as a fork slows the parent's next writes, and with a fresh parser."""

    def ready() -> Callable[[Tags], float]:
        parse = load()
        parse(min(sentences, key=len))
        return parse

    def timed(tags: Tags) -> list[float]:
        found: list[float] = []
        seconds = cpu_seconds(lambda: found.append(parse(tags)))
        return [found[0], 1000 * seconds]

    parse = ready()
    runs = list(map(timed, sentences))
    parse = ready()
    memory = {at: in_fork(partial(parse, sentences[at]))[1] for at in weighed(sentences)}
    return [[*run, memory.get(at)] for at, run in enumerate(runs)]


def time_ours(formalism: str, sentences: list[Tags]) -> Run:
    def parse(parser: gp.GrammarParser, tags: Tags) -> float:
        result = parser.parse(tags)
        if not (result.exact or result.fallback):
            sys.exit(f"not proved best: {tags}")
        return -math.inf if result.logprob is None else result.logprob

    return time_each(lambda: partial(parse, plain_parser(formalism, exact=True)), sentences)


def time_disco(python: str, formalism: str, rules: list[Tags], sentences: list[Tags]) -> Run | None:
    if subprocess.run([python, "-c", "import discodop"], capture_output=True).returncode:
        print(f"disco-dop is not installed for {python}, so it is left out.\n")
        return None
    job = {
        "formalism": formalism,
        "rules": rules,
        "sentences": sentences,
        "weighed": weighed(sentences),
    }
    worker = [python, Path(__file__).with_name("disco_worker.py")]
    return json.loads(
        subprocess.run(
            worker, input=json.dumps(job), text=True, capture_output=True, check=True
        ).stdout
    )


def time_viterbi(parser_class: Any, rules: list[Tags], sentences: list[Tags]) -> Run:
    totals: Counter[str] = Counter()
    for row in rules:
        totals[row[0]] += int(row[-1])
    productions = [
        nltk.ProbabilisticProduction(
            nltk.Nonterminal(lhs),
            [nltk.Nonterminal(child) if child in totals else child for child in children if child],
            prob=int(count) / totals[lhs],
        )
        for lhs, *children, count in rules
    ]
    unlimited = {"max_time": None} if "max_time" in signature(parser_class).parameters else {}
    grammar = nltk.PCFG(nltk.Nonterminal("ROOT"), productions)

    def parse(parser: Any, tags: Tags) -> float:
        return math.log(parser.parse_one(tags).prob())

    return time_each(lambda: partial(parse, parser_class(grammar, **unlimited)), sentences)


def time_both(
    python: str, formalism: str, rules: list[Tags], sentences: list[Tags]
) -> tuple[Run, Run | None]:
    """Our run and disco-dop's, with mean times. Each round has fresh parsers."""

    def averaged(runs: list[Run]) -> Run:
        return [[r[0][0], mean(one[1] for one in r), r[0][2]] for r in zip(*runs, strict=True)]

    ours, theirs = [], []
    for _ in range(ROUNDS[formalism]):
        ours.append(time_ours(formalism, sentences))
        if not (run := time_disco(python, formalism, rules, sentences)):
            return ours[0], None
        theirs.append(run)
    return averaged(ours), averaged(theirs)


def compare(title: str, sentences: list[Tags], ours: Run, theirs: Run | None, peer: str) -> None:
    times = defaultdict(list)
    for tags, our, their in sorted(
        zip(sentences, ours, theirs or ours, strict=True), key=lambda row: len(row[0])
    ):
        if abs(our[0] - their[0]) > 1e-4:
            sys.exit(f"{peer} gives {their[0]} and we give {our[0]} for: {tags}")
        times[bucket(tags)].append((our[1], their[1]))
    rows = []
    for name, pairs in times.items():
        our, their = map(mean, zip(*pairs, strict=True))
        rows.append(
            [name, len(pairs), f"{our:,.3f}", *([their, f"{their / our:,.0f}"] if theirs else [])]
        )
    print_table(
        [title, "sentences", "ours, ms", *([f"{peer}, ms", "ratio"] if theirs else [])], rows
    )


def curve(sentences: list[Tags], run: Run) -> list[tuple[float, float, float]]:
    """The mean time within two tokens of each weighed sentence's length."""
    pairs = list(zip(map(len, sentences), run, strict=True))
    return sorted(
        (length, mean(near[1] for other, near in pairs if abs(other - length) <= 2), result[2])
        for length, result in pairs
        if result[2] is not None
    )


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--disco-python", default=sys.executable, help="a Python with disco-dop")
    arguments.add_argument("-o", "--output", default="sentence-length.png")
    options = arguments.parse_args()
    curves = {}
    for formalism in ("pcfg", "plcfrs"):
        rules, sentences = rule_rows(formalism), [list(one.tags) for one in sample(formalism)]
        name = formalism.upper()
        ours, theirs = time_both(options.disco_python, formalism, rules, sentences)
        compare(f"{name}, tokens", sentences, ours, theirs, "disco-dop")
        if theirs:
            curves[f"{name}, disco-dop"] = curve(sentences, theirs)
        if formalism == "pcfg":
            curves["PCFG, ours"] = curve(sentences, ours)
            # NLTK takes seconds for each, so it gets one sentence of each short length.
            short = list({len(t): t for t in sentences if len(t) <= NLTK_LONGEST}.values())
            runs = [time_viterbi(module.ViterbiParser, rules, short) for module in (gp, nltk)]
            compare("ViterbiParser, tokens", short, *runs, "NLTK")
            curves["PCFG, NLTK"] = curve(short, runs[1])
    dev = gp.read(data_path("corpora/syntax/alpino/dev.export"))
    whole = [tags for s in dev if 0 < len(tags := [tag for tag in s.tags if tag != "let"]) <= 40]
    ours = time_ours("plcfrs", whole)
    compare("PLCFRS on alpino/dev, tokens", whole, ours, None, "")
    unparsed = [
        " ".join(tags) for tags, run in zip(whole, ours, strict=True) if run[0] == -math.inf
    ]
    print(f"All are proved best, but for these with no parse: {unparsed}")
    curves["PLCFRS, ours"] = curve(whole, ours)
    plot_time_and_memory(
        dict(sorted(curves.items())), "tokens", "Exact parsing on one core", options.output
    )


if __name__ == "__main__":
    main()
