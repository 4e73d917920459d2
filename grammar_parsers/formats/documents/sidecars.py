"""The files that stand beside a discourse tree under its name, and what they add to it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from grammar_parsers.formats.documents import conllu
from grammar_parsers.formats.documents.texts import markdown, prose
from grammar_parsers.formats.files.output import bare_name, format_suffix
from grammar_parsers.formats.files.source import Source, open_source
from grammar_parsers.structures.document import Document, is_same_text
from grammar_parsers.structures.errors import warn

Read = Callable[[Source, bool], Iterator[Document]]
TREE_SUFFIXES = (".rs4", ".rs3", ".dis", ".rsd", ".edus")
_SIDECARS: dict[str, Read] = {
    ".conllu": conllu.read_conllu,
    ".tok": prose.read_text,
    ".md": markdown.read_markdown,
    ".txt": prose.read_text,
}


def one_file_each(files: list[Path]) -> list[Path]:
    """Where a tree's file shares its name with others, keep the one that holds most."""
    ranks = {suffix: at for at, suffix in enumerate((*TREE_SUFFIXES, *_SIDECARS))}
    namesakes: dict[Path, list[Path]] = defaultdict(list)
    for file in files:
        if format_suffix(file) in ranks:
            namesakes[file.parent / bare_name(file)].append(file)
    left_out: set[Path] = set()
    for group in namesakes.values():
        best, *others = sorted(group, key=lambda file: ranks[format_suffix(file)])
        if format_suffix(best) in (*TREE_SUFFIXES, ".conllu"):
            left_out.update(others)
    return [file for file in files if file not in left_out]


def with_sidecars(read: Read) -> Read:
    """The same reader, with sentences and paragraphs from the files beside the one that is read."""

    def read_with_sidecars(source: Source, ignore_links: bool = False) -> Iterator[Document]:
        for document in read(source, ignore_links):
            for suffix, read_sidecar in _SIDECARS.items() if source.path else ():
                path = Path(source.name).with_name(f"{source.stem}{suffix}")
                is_wanted = not (document.sentences if suffix == ".conllu" else document.blocks)
                if is_wanted and path != source.path and path.is_file():
                    with open_source(path, source.reading) as beside:
                        document = _with_layers(document, list(read_sidecar(beside, False)), path)
            yield document

    return read_with_sidecars


def _with_layers(document: Document, others: list[Document], path: Path) -> Document:
    for other in chain(others, map(_spelt_out, others)):
        if is_same_text(document.text, other.text):
            return _moved(document, other)
    warn(
        f"{path}: not used, because its text is not that of {document.place}. Make them agree,"
        " white space aside, or rename it."
    )
    return document


def _moved(document: Document, other: Document) -> Document:
    written = (
        [at for at, c in enumerate(one.text) if not c.isspace()] for one in (other, document)
    )
    offsets = dict(zip(*written, strict=True))

    def span(start: int, end: int) -> dict[str, Any]:
        first = offsets.get(start, 0)
        return {"start": first, "end": offsets[end - 1] + 1 if end > start else first}

    sentences = tuple(
        tuple(replace(token, **span(token.start, token.end)) for token in sentence)
        for sentence in other.sentences
    )
    blocks = tuple(replace(block, **span(block.start, block.end)) for block in other.blocks)
    return replace(
        document,
        sentences=document.sentences or sentences,
        blocks=document.blocks or blocks,
        extra={**(other.extra if sentences else {}), **document.extra},
    )


def _spelt_out(document: Document) -> Document:
    """With each contraction written as its words, as a tokenised corpus has it."""
    starts: dict[int, int] = {}
    sentences, ends, at = [], {}, 0
    for sentence in document.sentences:
        tokens = []
        for token in sentence:
            starts.setdefault(token.start, at)
            tokens.append(replace(token, start=at, end=(at := at + len(token.form))))
            ends[token.end] = at
        sentences.append(tuple(tokens))
    text = "".join(token.form for sentence in sentences for token in sentence)
    blocks = [replace(b, start=starts[b.start], end=ends[b.end]) for b in document.blocks if text]
    return replace(document, text=text, sentences=tuple(sentences), blocks=tuple(blocks))
