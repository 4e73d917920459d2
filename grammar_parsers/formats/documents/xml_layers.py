"""Reads further annotations of a document's text from XML files (Lobin et al., section 3.2).

A file is inline if it repeats the text with elements round its parts, and stand-off if its elements
give offsets.
"""

import os
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from xml.etree.ElementTree import Element

from grammar_parsers.formats.documents.texts import docbook
from grammar_parsers.formats.files.output import bare_name, format_suffix
from grammar_parsers.formats.files.source import open_source
from grammar_parsers.formats.files.xml.whole import read_whole
from grammar_parsers.structures.checks import expect
from grammar_parsers.structures.document import Annotation, Document
from grammar_parsers.structures.errors import InputError, warn

Name = str | os.PathLike[str]
_OFFSETS = (("start", "end"), ("begin", "end"), ("from", "to"))
# A shorter stretch of letters could be found anywhere.
_SHORTEST_RUN, _NEAR = 8, 2000
# Those that a reader may have added.
_MARKS = "“”[]→—+"
_MISSING_SHARE = 0.02


def with_layers(document: Document, layers: Name | Iterable[Name]) -> Document:
    """Add the elements of XML files over the same text, for rules to test.

    Parameters
    ----------
    document : Document
    layers : path, or list of paths
        Files with inline elements or stand-off offsets. From a folder, the document called NAME
        takes the files NAME.xml and NAME.LAYER.xml.

    Returns
    -------
    Document
        A copy, with the elements in its `annotations`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import grammar_parsers as gp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "markers.xml")
    ...     _ = path.write_text('<layer><dm start="13" end="15"/></layer>')
    ...     document = gp.with_layers(gp.Document("We stayed in as it rained."), path)
    >>> document.annotations
    (Annotation(name='dm', start=13, end=15, attributes={}, layer='markers'),)
    """
    expect(document, Document, "document", "a Document")
    found = list(document.annotations)
    for name in [layers] if isinstance(layers, str | os.PathLike) else layers:
        expect(name, str | os.PathLike, "layers", "a path or a list of paths")
        for path in _files(Path(name), document):
            with open_source(path) as source:
                root = read_whole(source)
            layer = bare_name(path).rpartition(".")[2]
            found += (replace(one, layer=layer) for one in _annotations(root, document, path))
    return replace(document, annotations=tuple(found))


def _files(path: Path, document: Document) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = _listing(path.resolve(), path.stat().st_mtime_ns).get(document.name or "", [])
    if not files:
        warn(
            f"{path}: the folder has no layer for {document.place}. Call each of its files"
            f" {document.name or 'NAME'}.LAYER.xml."
        )
    return [path / name for name in files]


@lru_cache(maxsize=8)
def _listing(folder: Path, stamp: int) -> dict[str, list[str]]:
    """The XML files by the names of the documents that they may belong to."""
    files: dict[str, list[str]] = {}
    for file in sorted(folder.iterdir()):
        if format_suffix(file) == ".xml":
            for name in {bare_name(file), bare_name(file).rpartition(".")[0]} - {""}:
                files.setdefault(name, []).append(file.name)
    return files


def _annotations(root: Element, document: Document, path: Path) -> list[Annotation]:
    text, spans = _inline(root)
    has_offsets = any(_offset_names(one) for one in root.iter())
    runs, missing = _aligned(document, text)
    if runs is not None and (len(spans) > 1 or not has_offsets):
        if missing:
            warn(
                f"{path}: it lacks some of the text of {document.place}, {_at(document, missing)}."
            )
        return list(_moved(spans, runs, document.text))
    if has_offsets:
        return [_stand_off(one, document, path) for one in root.iter() if _offset_names(one)]
    if not text:
        raise InputError(
            f"{path}: it has neither text nor offsets. Put its elements round the words of"
            f" {document.place}, or give each a start and an end."
        )
    raise InputError(
        f"{path}: its text is not that of {document.place}: it differs {_at(document, missing)}."
        " Make them agree, white space aside. For several documents, name a folder of"
        " NAME.LAYER.xml files."
    )


def _at(document: Document, missing: list[int]) -> str:
    shown = document.text[missing[0] : missing[0] + 30] if missing else ""
    return f'first at "{" ".join(shown.split())}"'


def _squeezed(text: str | None) -> str:
    return "".join((text or "").split())


def _inline(root: Element) -> tuple[str, list[Annotation]]:
    """The text without its white space, and the elements over that. An empty element marks the
    letter after it if it opens a word or its parent, and otherwise the one before."""
    openers = {one[0] for one in root.iter() if len(one) and not _squeezed(one.text)}
    pieces: list[str] = []
    spans: list[Annotation] = []
    size = 0
    waiting: list[tuple[Element, int | None]] = [(one, None) for one in reversed(root)]
    while waiting:
        element, number = waiting.pop()
        if number is None:
            waiting += [(element, len(spans)), *((one, None) for one in reversed(element))]
            spans.append(Annotation(element.tag, size, size, element.attrib))
        elif spans[number].start < size:
            spans[number] = replace(spans[number], end=size)
        else:
            at = size if element in openers or (element.tail or "")[:1].strip() else size - 1
            spans[number] = replace(spans[number], start=at, end=at + 1)
        pieces.append(_squeezed(element.text if number is None else element.tail))
        size += len(pieces[-1])
    return "".join(pieces), spans


# Where a stretch of letters starts in the file and in the document, and its length.
_Run = tuple[int, int, int]


def _aligned(document: Document, text: str) -> tuple[list[_Run] | None, list[int]]:
    """The stretches that the two texts share, or None if too much of the document is missing, and
    the offsets of what is. The file may hold more, such as the code that a reader left out."""
    own, letters = _squeezed(document.text), _letters(document.text)
    if own == text:
        return [(0, 0, len(own))], []
    # The DocBook reader writes the text of a cross-reference, which the file does not have.
    written = {
        bisect_left(letters, one.start): bisect_left(letters, one.end)
        for one in document.annotations
        if one.layer == docbook.LAYER and one.name in docbook.REFERENCES
    }
    ends = (bisect_left(letters, one.end) for one in document.blocks)
    marks = (at + step for at, sign in enumerate(own) if sign in _MARKS for step in (0, 1))
    edges = sorted({len(own), *ends, *marks, *written, *written.values()})
    runs: list[_Run] = []
    missing: list[int] = []
    at = cursor = 0
    while at < len(own):
        edge = edges[bisect_right(edges, at)]
        wanted = own[at : min(at + 64, edge)]
        if text.startswith(wanted[:_SHORTEST_RUN], cursor):
            start = cursor
        elif at in written:
            at = max(written[at], at + 1)
            continue
        elif (start := _likeliest(text, wanted, cursor)) < 0:
            if not text.startswith(own[at], cursor):
                missing += [letters[at]] if own[at].isalnum() else []
                if len(missing) > _MISSING_SHARE * min(len(own), at + 5000):
                    return None, missing
                at += 1
                continue
            start = cursor
        most, size = min(edge - at, len(text) - start), 1
        while size < most and own[at + size] == text[start + size]:
            size += 1
        runs.append((start, at, size))
        at, cursor = at + size, start + size
    return runs or None, missing


def _likeliest(text: str, wanted: str, cursor: int) -> int:
    """Where much of `wanted` comes next, or else where it came last, as a footnote did."""
    if wanted[0] in _MARKS:
        return -1
    for size in (64, 24, _SHORTEST_RUN, 4):
        reach = len(text) if size >= min(len(wanted), 24) else cursor + _NEAR
        if (start := text.find(wanted[:size], cursor, reach)) >= 0:
            return start
    return text.rfind(wanted[:24], 0, cursor) if len(wanted) >= _SHORTEST_RUN else -1


def _letters(text: str) -> list[int]:
    return [at for at, character in enumerate(text) if not character.isspace()]


def _moved(spans: list[Annotation], runs: list[_Run], text: str) -> Iterator[Annotation]:
    """Each element reaches from the first of its letters that the document has to the last."""
    letters, runs = _letters(text), sorted(runs)
    starts = [start for start, _, _ in runs]
    reaches = list(accumulate((start + size for start, _, size in runs), max))
    for one in spans:
        first, last = bisect_right(reaches, one.start), bisect_left(starts, one.end) - 1
        if first <= last:
            (start, own, _), (later, later_own, size) = runs[first], runs[last]
            ends = own + max(one.start - start, 0), later_own + min(one.end - later, size) - 1
            yield replace(one, start=letters[min(ends)], end=letters[max(ends)] + 1)


def _offset_names(element: Element) -> tuple[str, str] | None:
    return next((pair for pair in _OFFSETS if pair[0] in element.attrib), None)


def _stand_off(element: Element, document: Document, path: Path) -> Annotation:
    names = _offset_names(element) or _OFFSETS[0]
    values = [element.get(name, "").strip() for name in names]
    written = " ".join(f'{name}="{value}"' for name, value in zip(names, values, strict=True))
    place, text = f"{path}, <{element.tag} {written}>", document.text
    start, end = (int(one) if one.isdecimal() and len(one) < 15 else -1 for one in values)
    counting = (
        "Offsets count the characters of the `text` that `convert --to jsonl` writes, from 0."
    )
    if not 0 <= start <= end <= len(text):
        raise InputError(
            f"{place}: these are not offsets in {document.place}, which has {len(text):,}"
            f" characters. {counting}"
        )
    if _squeezed(element.get("text", text[start:end])) != _squeezed(text[start:end]):
        raise InputError(
            f'{place}: its text is "{element.get("text", "")[:40]}", but {document.place} has'
            f' "{text[start:end][:40]}" there. {counting}'
        )
    attributes = {key: value for key, value in element.items() if key not in names}
    if start == end:
        start = start if text[start : start + 1].strip() else max(len(text[:start].rstrip()) - 1, 0)
        end = start + 1
    return Annotation(element.tag, start, end, attributes)
