"""The default parser's time per unit, on documents of 100 units and on them as one of 5,000."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from measuring import cpu_seconds, data_path, in_fork, print_table
from threadpoolctl import threadpool_limits

import grammar_parsers as gp

SHORT, LONG = 100, 5000


def joined(paragraphs: Sequence[Sequence[str]]) -> gp.Document:
    document = gp.Document.of_units([text for paragraph in paragraphs for text in paragraph])
    blocks, at = [], 0
    for paragraph in paragraphs:
        blocks.append(
            gp.Block(document.units[at].start, document.units[at + len(paragraph) - 1].end)
        )
        at += len(paragraph)
    return replace(document, blocks=tuple(blocks))


def cut(paragraphs: Sequence[Sequence[str]], size: int) -> list[gp.Document]:
    """The first `LONG` units, as documents of `size` units."""
    numbered = [(at, text) for at, paragraph in enumerate(paragraphs) for text in paragraph][:LONG]
    documents = []
    for start in range(0, LONG, size):
        grouped: dict[int, list[str]] = {}
        for number, text in numbered[start : start + size]:
            grouped.setdefault(number, []).append(text)
        documents.append(joined(list(grouped.values())))
    return documents


def main() -> None:
    train = list(gp.read(data_path("corpora/discourse/gum/train")))
    paragraphs = [
        [unit.text for unit in document.units if block.start <= unit.start < block.end]
        for document in train
        for block in document.blocks
    ]
    default = gp.packaged("documents")
    analyser = default.model_.analyser
    sizes = [cut(paragraphs, size) for size in (SHORT, LONG)]
    analysed: list[list[gp.Document]] = [[], []]
    seconds = [
        cpu_seconds(partial(found.extend, map(analyser.analyse, documents)))
        for found, documents in zip(analysed, sizes, strict=True)
    ]
    rows = [["sentences and syntax", *seconds, ""]]
    timed = [in_fork(partial(cpu_seconds, partial(default.predict, one))) for one in analysed]
    rows.append(["default", timed[0][0], timed[1][0], round(timed[1][1])])
    print_table(
        ["", f"ms a unit at {SHORT}", f"at {LONG:,}", "Ratio", f"Rise in peak MB at {LONG:,}"],
        [
            [name, *(f"{value:.2f}" for value in (1e3 * a / LONG, 1e3 * b / LONG, b / a)), memory]
            for name, a, b, memory in rows
        ],
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
