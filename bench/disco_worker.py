"""Times disco-dop for sentence_speed.py, under whichever Python has it installed.

Reads a JSON job on standard input, and prints [log probability, ms, MB] for each sentence.
"""

import json
import sys
import time
from collections import Counter
from functools import partial
from typing import Any

from discodop import containers, estimates, kbest, pcfg, plcfrs
from discodop.tree import Tree
from measuring import in_fork


def load_grammar(rows: list[list[str]]) -> Any:
    totals: Counter[str] = Counter()
    for row in rows:
        totals[row[0]] += int(row[-1])
    rules = []
    for lhs, left, right, *function, count in rows:
        runs = (function[0] if function else "01" if right else "0").split(",")
        labels = (lhs, left, right) if right else (lhs, left)
        rules.append(
            ((labels, tuple(tuple(map(int, run)) for run in runs)), int(count) / totals[lhs])
        )
    tags = {label for row in rows for label in row[1:3] if label} - totals.keys()
    rules += [(((tag, "Epsilon"), (tag,)), 1.0) for tag in sorted(tags)]
    return containers.Grammar(rules, start="ROOT")


def main() -> None:
    job = json.load(sys.stdin)
    results, sys.stdout = sys.stdout, sys.stderr  # it prints its progress
    grammar, sentences = load_grammar(job["rules"]), job["sentences"]
    parse = pcfg.parse
    if job["formalism"] == "plcfrs":
        outside = estimates.getestimates(grammar, max(map(len, sentences)), "ROOT")
        parse = partial(plcfrs.parse, exhaustive=False, estimates=("SXlrgaps", outside))

    def timed(tags: list[str]) -> list[float]:
        start = time.process_time()
        chart, _ = parse(tags, grammar, tags=tags)
        derivation, cost = kbest.lazykbest(chart, 1)[0]
        Tree(derivation)
        return [-cost, 1000 * (time.process_time() - start)]

    memory = {at: in_fork(partial(timed, sentences[at]))[1] for at in job["weighed"]}
    json.dump([[*timed(tags), memory.get(at)] for at, tags in enumerate(sentences)], results)


if __name__ == "__main__":
    main()
