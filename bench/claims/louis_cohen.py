"""The claims of Louis and Cohen 2015, sections 5.2, 6.3 and 9, on reddit/dev."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from functools import cache
from itertools import pairwise, product
from typing import Any

import numpy as np
from measuring import data_path, print_table
from numpy.typing import NDArray

import grammar_parsers as gp
from claims.intervals import Difference
from grammar_parsers.converters.conversation import binarise, conversation_tree
from grammar_parsers.grammar.readoff import count_rules
from grammar_parsers.metrics.governance import GovernanceCounts, count_governance
from grammar_parsers.metrics.thread_scores import LONGEST_SHORT
from grammar_parsers.structures.progress import no_progress
from grammar_parsers.threads.baselines import BASELINES
from grammar_parsers.threads.louis_cohen.grammar import TopicGrammar
from grammar_parsers.threads.louis_cohen.training import PAPER_CLUSTERS, TopicTrainer

# A row for each thread, with the fields of GovernanceCounts.
Counts = NDArray[np.int64]

RESAMPLES = 2000
EXACT = "PLCFRS, exact"
PAIRS = [
    *product(("PCFG", "PLCFRS"), ("RAND", "SIM", "CLUS", "LSEG")),
    ("PLCFRS", "PCFG"),
    (EXACT, "PLCFRS"),
]


def counted(threads: Sequence[gp.Thread], parses: Iterable[gp.ThreadParse]) -> Counts:
    pairs = zip(threads, parses, strict=True)
    return np.array([astuple(count_governance(a.parents, b.parents)) for a, b in pairs])


def parsed(parser: Any, threads: Sequence[gp.Thread], **options: Any) -> Counts:
    return counted(threads, (parser.parse(one.without_links(), **options) for one in threads))


def pooled(totals: Counts, measure: str = "governance_f") -> float:
    return GovernanceCounts(*totals.tolist()).scores()[measure]


def print_corpus(dev: Sequence[gp.Thread]) -> None:
    trees = [binarise(conversation_tree(thread.parents)) for thread in dev]
    crossing = sum(not tree.is_projective for tree in trees)
    of_four = sum(len(thread.posts) >= 4 for thread in dev)
    rules = count_rules(trees, 2).total() / count_rules(trees).total()
    sizes = []
    for node in (node for tree in trees for node in tree.subtrees()):
        posts = sorted(leaf.position for leaf in node.leaves())
        gaps = [b - a - 1 for a, b in pairwise(posts) if b - a > 1]
        sizes += gaps if len(gaps) == 1 else []
    print(f"Of {len(dev):,} threads, {crossing / len(dev):.1%} are non-projective,")
    print(f"and {crossing / of_four:.1%} of those with four posts or more.")
    print(f"{rules:.1%} of the productions have a fan-out of at most 2,")
    print(f"and {np.mean(np.array(sizes) <= 2):.1%} of those nodes' gaps are of at most 2 posts.\n")


def print_scores(found: Mapping[str, Counts], groups: Mapping[str, NDArray[np.bool_]]) -> None:
    rows: list[list[Any]] = [["threads", *(int(group.sum()) for group in groups.values()), "", ""]]
    for name, counts in found.items():
        overall = (pooled(counts.sum(0), measure) for measure in ("attachment", "exact_match"))
        rows.append([name, *(pooled(counts[group].sum(0)) for group in groups.values()), *overall])
    print_table(["Governance F", *groups, "attachment", "exact match"], rows)


def print_differences(found: Mapping[str, Counts], groups: Mapping[str, NDArray[np.bool_]]) -> None:
    """A paired bootstrap over threads. F is no ratio of two sums, as `paired_bootstrap` needs."""

    @cache
    def resampled(name: str, group: str) -> NDArray[np.float64]:
        """F on the threads as they are, and then on each resample, the same for every system."""
        counts = found[name][groups[group]]
        size = len(counts)
        draws = np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), RESAMPLES)
        return np.array([pooled(totals) for totals in (counts.sum(0), *draws @ counts)])

    def difference(a: str, b: str, group: str) -> Difference:
        gaps = resampled(a, group) - resampled(b, group)
        return Difference(gaps[0], *np.percentile(gaps[1:], [2.5, 97.5]))

    shown = ("short", "short, proj.", "long", "all")
    rows = [[a, b, *(difference(a, b, group) for group in shown)] for a, b in PAIRS]
    print_table(["This", "less this", *shown], rows)


def variants(trainer: TopicTrainer, model: TopicGrammar) -> dict[str, TopicGrammar]:
    own = PAPER_CLUSTERS[model.formalism]
    (other,) = (counts for counts in PAPER_CLUSTERS.values() if counts != own)
    return {
        "as in the paper": model,
        **{f"seed {seed}": trainer.fit(own, seed) for seed in (1, 2)},
        "the other grammar's counts": trainer.fit(other),
        "one topic for each type": trainer.fit(dict.fromkeys(own, 1)),
        "no words": replace(model, text_weight=0.0),
    }


def main() -> None:
    train, dev = (
        list(gp.read(data_path(f"corpora/threads/reddit/{split}.jsonl.gz")))
        for split in ("train", "dev")
    )
    print_corpus(dev)
    is_short = np.array([len(thread.posts) <= LONGEST_SHORT for thread in dev])
    is_projective = np.array([conversation_tree(thread.parents).is_projective for thread in dev])
    short = [thread for thread in dev if len(thread.posts) <= LONGEST_SHORT]
    found, varied = {}, []
    for name in BASELINES:
        seeds = range(3 if name == "rand" else 1)
        found[name.upper()] = np.sum([parsed(gp.BaselineParser(name, s), dev) for s in seeds], 0)
    for formalism in ("pcfg", "plcfrs"):
        trainer = TopicTrainer(train, formalism, 2, 1.0, 0, no_progress)
        model = trainer.fit(PAPER_CLUSTERS[formalism])
        found[formalism.upper()] = parsed(model, dev)
        if formalism == "plcfrs":
            found[EXACT] = parsed(model, dev, pruning=None)
        scores = {n: pooled(parsed(m, short).sum(0)) for n, m in variants(trainer, model).items()}
        varied.append([formalism.upper(), *scores.values()])
    groups = {
        "short": is_short,
        "short, proj.": is_short & is_projective,
        "short, non-proj.": is_short & ~is_projective,
        "long": ~is_short,
        "all": np.ones(len(dev), bool),
    }
    print_scores(found, groups)
    print_differences(found, groups)
    print_table(["Governance F, short", *scores], varied)
