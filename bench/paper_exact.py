"""How often exact A* on Louis and Cohen's grammar ends within the default budget, by length.

Every dev thread is parsed. The first few of each band are also parsed under the paper's limits, and
exactly under the context-free relaxation alone. That gets a smaller budget, since it can take many
minutes to use up the default one.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from functools import partial
from statistics import mean
from typing import Any

from measuring import data_path, print_table

import grammar_parsers as gp
from grammar_parsers.grammar.derivation import Decoding
from grammar_parsers.threads.louis_cohen.grammar import PAPER_PRUNING

BANDS = (1, 10), (11, 20), (21, 30), (31, 40), (41, 50)
COMPARED = 10
RELAXATION_BYTES = 2**26
ROUNDING = 1e-3


def run(decode: Callable[[Any], Decoding], inputs: Sequence[Any]) -> list[tuple[Decoding, float]]:
    """Each result, with its milliseconds of CPU time."""
    results = []
    for leaves in inputs:
        start = time.process_time()
        results.append((decode(leaves), 1000 * (time.process_time() - start)))
    return results


def score(decoding: Decoding) -> float:
    return decoding.derivations[0].logprob if decoding.derivations else -float("inf")


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--model", help="one trained with --preset paper, to save training it")
    path = arguments.parse_args().model
    train, dev = (data_path(f"corpora/threads/reddit/{name}.jsonl.gz") for name in ("train", "dev"))
    parser: Any = gp.load(path) if path else gp.ThreadParser(preset="paper").fit(gp.read(train))
    model, threads = parser.model_, list(gp.read(dev))
    peers = {
        "relaxation alone": partial(model.decoder.decode, max_bytes=RELAXATION_BYTES),
        "the paper's limits": partial(model.decoder.decode, pruning=PAPER_PRUNING),
    }
    decode = model.exact_decoder.decode
    rows, comparisons = [], []
    for low, high in BANDS:
        band = f"{low}–{high}"
        inputs = [model.leaf_scores(t) for t in threads if low <= len(t.posts) <= high]
        ours = run(decode, inputs)
        proved, times = sum(found.exact for found, _ in ours), [ms for _, ms in ours]
        megabytes = model.exact_decoder.chart_bytes(high) / 2**20
        rows.append([band, len(ours), proved, mean(times), max(times), megabytes])
        comparisons.append([band])
        for peer in peers.values():
            theirs = run(peer, inputs[:COMPARED])
            equal = 0
            for (best, _), (other, _) in zip(ours, theirs, strict=False):
                lead = score(best) - score(other)
                if best.exact and (lead < -ROUNDING or (other.exact and lead > ROUNDING)):
                    raise AssertionError(f"the searches disagree by {lead} at {band} posts")
                equal += lead <= ROUNDING
            comparisons[-1] += [equal, sum(ms for _, ms in theirs) / sum(times[:COMPARED])]
    print_table(["posts", "threads", "proved best", "mean ms", "most ms", "chart, most MB"], rows)
    columns = f"best found, of {COMPARED}", "time, × exact"
    print_table(["posts", *(f"{name}: {c}" for name in peers for c in columns)], comparisons)


if __name__ == "__main__":
    main()
