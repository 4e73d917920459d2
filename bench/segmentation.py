"""Prints the scores of tokens, sentences, syntax and discourse units on the dev splits."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from measuring import data_path, print_table
from raw_gum import raw_document
from threadpoolctl import threadpool_limits

import grammar_parsers as gp
from grammar_parsers.documents.analysis.analyser import Analyser
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.structures.document import Document
from grammar_parsers.text.sentence_ends import with_sentences

HEADER = ["Input", "Precision", "Recall", "F1"]
Starts = Callable[[Document], Iterable[int]]


def corpus(name: str) -> list[Document]:
    return list(gp.read(data_path(f"corpora/discourse/{name}")))


def unit_starts(document: Document) -> list[int]:
    return [unit.start for unit in document.units]


def sentence_starts(document: Document) -> list[int]:
    return [sentence[0].start for sentence in document.sentences]


def token_starts(document: Document) -> list[int]:
    return [token.start for sentence in document.sentences for token in sentence]


def row(
    name: str, gold: Sequence[Document], found: Iterable[Document], starts: Starts = unit_starts
) -> list[Any]:
    """A boundary is a count of characters, white space aside. A document's start is none."""

    def boundaries(document: Document) -> Counter[int]:
        written = list(accumulate((not c.isspace() for c in document.text), initial=0))
        return Counter({written[start] for start in starts(document)} - {0})

    pairs = zip(map(boundaries, gold), map(boundaries, found), strict=True)
    scores = sum((MatchCounts.of(*pair) for pair in pairs), MatchCounts()).scores()
    return [name, scores["precision"], scores["recall"], scores["f1"]]


def english(analyser: Analyser) -> None:
    dev, folder = corpus("gum/dev"), data_path("corpora/discourse/gum/dev")
    raw = [raw_document(gold, folder / f"{gold.name}.conllu") for gold in dev]
    start = time.process_time()
    from_raw = [analyser.analyse(document) for document in raw]
    seconds = time.process_time() - start
    unsegmented = [replace(gold, units=(), tree=None) for gold in dev]
    parsed = [analyser.analyse(document, ignore_tags=True) for document in unsegmented]
    units_alone = [Document(gold.text, gold.units) for gold in dev]
    found = map(replace(analyser, syntax=None).analyse, units_alone)
    rows = [
        row("Units, from raw text", dev, from_raw),
        row("Units, from gold sentences and tokens", dev, parsed),
        row("Units, from gold syntax", dev, map(analyser.analyse, unsegmented)),
        row("Tokens, from raw text", dev, from_raw, token_starts),
        row("Sentences, from raw text", dev, from_raw, sentence_starts),
        row(
            "Sentences, from units, by rule", dev, map(with_sentences, units_alone), sentence_starts
        ),
        row("Sentences, from units, trained", dev, found, sentence_starts),
    ]
    print_table(HEADER, rows)
    tokens = [[t for d in side for s in d.sentences for t in s] for side in (dev, parsed)]
    right = [
        (a.tag == b.tag, a.head == b.head, (a.head, a.function) == (b.head, b.function))
        for a, b in zip(*tokens, strict=True)
    ]
    shares = [100 * sum(column) / len(right) for column in zip(*right, strict=True)]
    print_table(["Tags", "UAS", "LAS", "Tokens a CPU second"], [[*shares, len(right) / seconds]])


def without_syntax() -> None:
    rows = []
    for name in ("pcc", "gcdt"):
        analyser, _ = Analyser.fit(corpus(f"{name}/train"))
        dev = corpus(f"{name}/dev")
        found = (analyser.analyse(Document(gold.text, blocks=gold.blocks)) for gold in dev)
        rows.append(row(f"{name}, tokenised", dev, found))
    found = (analyser.analyse(Document("".join(gold.text.split()))) for gold in dev)
    print_table(HEADER, [*rows, row("gcdt, without spaces", dev, found)])


if __name__ == "__main__":
    with threadpool_limits(1):
        print("The packaged model.\n")
        english(gp.packaged("documents").model_.analyser)
        train, start = corpus("gum/train"), time.process_time()
        trained, _ = Analyser.fit(train)
        print(f"Trained on gum/train in {time.process_time() - start:.0f} CPU seconds.\n")
        english(trained)
        without_syntax()
