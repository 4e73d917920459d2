"""Time and memory of the CYK and A* kernels against thread length, on the paper's grammars."""

import argparse
from functools import partial
from itertools import islice
from statistics import median
from typing import Any

from measuring import cpu_seconds, data_path, in_fork, print_table
from plots import plot_time_and_memory

import grammar_parsers as gp
from grammar_parsers.threads.louis_cohen.grammar import PAPER_PRUNING

LENGTHS = (5, 10, 15, 20, 30, 40, 50)
THREADS = 5
BUDGET = 2**26
SETTINGS: dict[str, tuple[str, dict[str, Any]]] = {
    "CYK, exact": ("pcfg", {}),
    "CYK, beam 3": ("pcfg", {"beam": 3.0}),
    "A*, exact": ("plcfrs", {}),
    "A*, the paper's limits": ("plcfrs", {"pruning": PAPER_PRUNING}),
}


def timed(decoder: Any, leaves: Any, options: dict[str, Any]) -> tuple[float, bool]:
    found = []
    seconds = cpu_seconds(lambda: found.append(decoder.decode(leaves, max_bytes=BUDGET, **options)))
    return 1000 * seconds, found[0].over_budget


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("-o", "--output", default="kernel-length.png")
    output = arguments.parse_args().output

    def train(formalism: str) -> Any:
        threads = gp.read(data_path("corpora/threads/reddit/train.jsonl.gz"))
        return gp.ThreadParser(formalism, preset="paper").fit(threads).model_

    # Training in a fork leaves this process no free memory in which a chart could hide.
    models = {name: in_fork(partial(train, name))[0] for name in ("pcfg", "plcfrs")}
    threads = list(islice(gp.read(data_path("corpora/threads/reddit-long/dev.jsonl.gz")), THREADS))
    curves, rows = {}, []
    for name, (formalism, options) in SETTINGS.items():
        model = models[formalism]
        curves[name] = []
        for length in LENGTHS:
            inputs = [model.leaf_scores(gp.Thread(thread.posts[:length])) for thread in threads]
            decoder = model.exact_decoder if name == "A*, exact" else model.decoder
            runs = [in_fork(partial(timed, decoder, leaves, options)) for leaves in inputs]
            time, memory = median(run[0][0] for run in runs), median(run[1] for run in runs)
            curves[name].append((length, time, memory))
            baseline = curves["CYK, exact"][LENGTHS.index(length)][1]
            rows.append([name, length, time, time / baseline, memory, sum(r[0][1] for r in runs)])
    print_table(["", "posts", "ms", "× exact CYK", "MB", f"over budget, of {THREADS}"], rows)
    plot_time_and_memory(
        curves,
        "posts",
        f"Median of {THREADS} threads, one core, a budget of {BUDGET >> 20} MB",
        output,
    )


if __name__ == "__main__":
    main()
