"""What the CYK beam saves and loses, beside exact CYK, on sentences and on long threads."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from measuring import cpu_seconds, data_path, print_table
from plain_grammars import plain_trees, rule_rows

import grammar_parsers as gp
from grammar_parsers.converters.conversation import reply_structure
from grammar_parsers.grammar.binarisation import original_label
from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.derivation import Derivation, TreeBuilder
from grammar_parsers.grammar.rules import Grammar, Rule
from grammar_parsers.metrics.sentence_scores import score_sentences

BEAMS = (None, 6.0, 4.0, 3.0, 2.0)
POSTS = 50
THREADS = 40
ROUNDS = 3


def compare(
    decoder: CykDecoder, inputs: Sequence[Any], score: Callable[[list[Derivation]], float]
) -> Iterator[list[Any]]:
    """The beams take turns on each input, so that a busy machine slows them alike."""
    seconds = dict.fromkeys(BEAMS, 0.0)
    found: dict[float | None, list[Derivation]] = {beam: [] for beam in BEAMS}
    for leaves in inputs:
        for beam in BEAMS:
            found[beam] += decoder.decode(leaves, beam=beam).derivations
        for beam in BEAMS * ROUNDS:
            seconds[beam] += cpu_seconds(partial(decoder.decode, leaves, beam=beam)) / ROUNDS
    best = np.array([one.logprob for one in found[None]])
    for beam in BEAMS:
        lost = best - [one.logprob for one in found[beam]]
        yield [
            "exact" if beam is None else f"beam {beam:g}",
            f"{1000 * seconds[beam] / len(inputs):.2f}",
            seconds[None] / seconds[beam],
            f"{100 * (lost < 1e-4).mean():.0f}",
            f"{lost.mean():.2f}",
            score(found[beam]),
        ]


def on_sentences() -> Iterator[list[Any]]:
    counts = {Rule(a, b, c or None): int(count) for a, b, c, count in rule_rows("pcfg")}
    grammar = Grammar.from_counts(counts, "ROOT")
    decoder = CykDecoder(grammar)
    builder = TreeBuilder(grammar, [*map(original_label, grammar.labels)])

    def leaves(sentence: gp.Sentence) -> Any:
        return np.where(np.array(sentence.tags)[:, None] == grammar.terminals, 0.0, -np.inf)

    dev = map(gp.Sentence.of_tree, plain_trees("pcfg", "dev"))
    gold = [one for one in dev if len(one.words) > 30 and decoder.decode(leaves(one)).derivations]

    def score(found: list[Derivation]) -> float:
        trees = map(builder.build, found, [one.words for one in gold])
        return score_sentences(gold, map(gp.Sentence.of_tree, trees))["f1"]

    return compare(decoder, [*map(leaves, gold)], score)


def on_threads() -> Iterator[list[Any]]:
    train = gp.read(data_path("corpora/threads/reddit/train.jsonl.gz"))
    model: Any = gp.ThreadParser("pcfg", preset="paper").fit(train).model_
    dev = gp.read(data_path("corpora/threads/reddit-long/dev.jsonl.gz"))
    gold = [*islice((thread for thread in dev if len(thread.posts) >= POSTS), THREADS)]

    def score(found: list[Derivation]) -> float:
        parents = [reply_structure(model._builder.build(one))[1:] for one in found]
        return float(100 * np.equal(parents, [thread.parents[1:POSTS] for thread in gold]).mean())

    inputs = [model.leaf_scores(gp.Thread(thread.posts[:POSTS])) for thread in gold]
    return compare(model.decoder, inputs, score)


def main() -> None:
    columns = ["ms", "times as fast", "best found, %", "nats lost"]
    print_table(["GUM, over 30 tokens", *columns, "F1"], [*on_sentences()])
    print_table([f"Reddit, {POSTS} posts", *columns, "parents right, %"], [*on_threads()])


if __name__ == "__main__":
    main()
