"""The comparison of Louis and Cohen 2015, tables 2 and 3, on reddit/dev."""

import argparse
from statistics import mean
from typing import Any

from measuring import data_path, print_table

import grammar_parsers as gp
from grammar_parsers.metrics.thread_scores import score_threads
from grammar_parsers.threads.baselines import BASELINES

GROUPS = {
    f"{length}{name}": f"{length}{suffix}"
    for length in ("short", "long")
    for name, suffix in (("", ""), (", proj.", "_projective"), (", non-proj.", "_non_projective"))
}


def scores_of(parser: Any, dev: list[gp.Thread]) -> list[float]:
    results = [parser.parse(thread, ignore_links=True) for thread in dev]
    scores = score_threads(dev, (result.thread for result in results))
    return [
        *(scores["groups"][group]["governance_f"] for group in GROUPS.values()),
        *(scores[name] for name in ("governance_f", "attachment", "exact_match")),
        100.0 * mean(result.fallback for result in results),
    ]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--tune", action="store_true", help="add the grid search on dev")
    tune = options.parse_args().tune
    train, dev = (
        list(gp.read(data_path(f"corpora/threads/reddit/{split}.jsonl.gz")))
        for split in ("train", "dev")
    )
    rows = []
    for name in BASELINES:
        runs = [
            scores_of(gp.BaselineParser(name, s), dev) for s in range(3 if name == "rand" else 1)
        ]
        rows.append([name.upper(), *map(mean, zip(*runs, strict=True))])
    for formalism in ("pcfg", "plcfrs"):
        parser = gp.ThreadParser(formalism, preset="paper")
        rows.append([formalism.upper(), *scores_of(parser.fit(train), dev)])
        if tune:
            clusters = parser.fit(train, dev=dev).trained_on_["clusters"]
            counts = ", ".join(f"{count} {label}" for label, count in clusters.items())
            rows.append([f"{formalism.upper()}, tuned ({counts})", *scores_of(parser, dev)])
    print("Governance F by kind of thread, and then scores over all threads, in percent.\n")
    print_table(["", *GROUPS, "all", "attachment", "exact match", "fallback"], rows)


if __name__ == "__main__":
    main()
