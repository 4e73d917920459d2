"""Reads DocBook 4 and 5: its sections and paragraphs as blocks, and its elements as a layer."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate
from xml.etree.ElementTree import Element

from grammar_parsers.formats.documents.texts import parts
from grammar_parsers.formats.documents.texts.parts import Kind, Part
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.xml.whole import INCLUDED, read_whole
from grammar_parsers.structures.document import Annotation, Document

LAYER = "doc"


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_DIVISIONS = _names(
    """set book part reference article chapter appendix preface dedication colophon acknowledgements
    glossary glossdiv section simplesect topic sect1 sect2 sect3 sect4 sect5 refentry refsection
    refsynopsisdiv refsect1 refsect2 refsect3 qandadiv"""
)
_ITEMS = _names("listitem varlistentry step member glossentry callout seglistitem")
_BLOCKS = (
    _DIVISIONS
    | _ITEMS
    | _names(
        """para simpara formalpara title subtitle bridgehead term glossterm entry td th caption
        attribution blockquote epigraph literallayout address itemizedlist orderedlist variablelist
        procedure table informaltable figure example informalexample note tip warning caution
        important sidebar abstract question answer refnamediv refentrytitle seg"""
    )
)
_UNSEEN = _names(
    """indexterm remark titleabbrev imageobject videoobject audioobject textobject alt screeninfo
    manvolnum refmiscinfo annotation colspec"""
)
_NOT_PROSE = {
    **dict.fromkeys(
        _names(
            """programlisting screen synopsis cmdsynopsis funcsynopsis classsynopsis
            productionset"""
        ),
        parts.CODE,
    ),
    **dict.fromkeys(("equation", "informalequation"), parts.FORMULAS),
    **dict.fromkeys(("toc", "lot", "index", "setindex"), parts.CONTENTS),
    **dict.fromkeys(("bibliography", "bibliolist"), "bibliographies"),
    "include": INCLUDED,
}
# What stands between the children of these, and round the text of those.
_BETWEEN = {
    "menuchoice": " → ",
    "keycombo": "+",
    "simplelist": ", ",
    "refnamediv": " ",
    **dict.fromkeys(("author", "personname", "editor"), " "),
}
_AROUND = {"quote": ("“", "”"), "citation": ("[", "]"), "refpurpose": ("— ", "")}
REFERENCES = _names("xref biblioref link ulink olink")
_ROOT = re.compile(r"<(?:\w+:)?(\w+)[\s>]")
_SIGN = re.compile(r"(?i:docbook)|<(?:\w+:)?(?:sim)?para[\s/>]|<xi:include")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)|<!ENTITY[^\n]*", re.DOTALL)


def looks_like_docbook(head: str) -> bool:
    if not head.lstrip().startswith("<"):
        return False
    root = re.search(r"<!DOCTYPE\s+(\w+)", head) or _ROOT.search(_COMMENT.sub("", head))
    return bool(root and root[1] in _DIVISIONS and _SIGN.search(head))


@dataclass(slots=True)
class _Passage:
    """A block that is being read. `size` counts its characters, white space aside."""

    kind: Kind = "paragraph"
    level: int = 0
    texts: list[str] = field(default_factory=list)
    size: int = 0


@dataclass(frozen=True, slots=True)
class _Place:
    """What an element's ancestors make of it. `depth` counts the divisions that have titles."""

    parent: str = ""
    kind: Kind = "paragraph"
    level: int = 0
    depth: int = 0
    is_inline: bool = False


# A passage's number, and the characters before a point in it.
_Point = tuple[int, int]
# Text is to be added, an element to be opened, and one with its number to be closed.
_Step = str | tuple[Element, _Place, int | None]


def read_docbook(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    walk = _Walk(read_whole(source))
    kept = {id(part) for part in parts.prose_of(walk.parts, source.tally)}
    shown = [part if id(part) in kept else Part("") for part in walk.parts]
    lack = (
        "the DocBook file has no prose. If it includes other files, name those, or join them with"
        " `xmllint --noent --xinclude`."
    )
    for document in parts.document_of(shown, source, "docbook", lack):
        yield replace(document, annotations=tuple(_placed(walk, shown, document.text)))


def _placed(walk: "_Walk", shown: list[Part], text: str) -> Iterator[Annotation]:
    """An element with no text that is shown has no place."""
    letters = [at for at, character in enumerate(text) if not character.isspace()]
    sizes = [_size(part.text) if any(map(str.isalnum, part.text)) else 0 for part in shown]
    before = list(accumulate(sizes, initial=0))
    for element, *points in walk.elements:
        start, stop = (before[at] + min(count, sizes[at]) for at, count in points)
        if start < stop and element.tag != "_":
            span = letters[start], letters[stop - 1] + 1
            yield Annotation(element.tag, *span, element.attrib, LAYER)


def _size(text: str) -> int:
    return len("".join(parts.tidy(text).split()))


class _Walk:
    def __init__(self, root: Element) -> None:
        self.parts: list[Part] = []
        self.elements: list[tuple[Element, _Point, _Point]] = []
        self._by_id = {name: one for one in root.iter() if (name := one.get("id"))}
        self._passage = _Passage()
        self._notes: list[Element] = []
        self._waiting: list[_Step] = [(root, _Place(), None)]
        while self._waiting:
            step = self._waiting.pop()
            if isinstance(step, str):
                self._passage.texts.append(step)
                self._passage.size += _size(step)
            elif step[2] is None:
                self._open(*step[:2])
            else:
                self._close(step[0], step[1], step[2])
        self._end_passage(_Place())
        self.parts.append(Part(""))

    @property
    def _point(self) -> _Point:
        return len(self.parts), self._passage.size

    def _end_passage(self, following: _Place) -> None:
        one = self._passage
        if one.size:
            self.parts.append(Part("".join(one.texts), one.kind, one.level))
        self._passage = _Passage(following.kind, following.level)

    def _open(self, element: Element, place: _Place) -> None:
        tag = element.tag
        if tag in _UNSEEN or (_is_info(place.parent) and not _is_shown_info(tag)):
            return
        if tag == "footnote" and place.parent:
            self._notes.append(element)
            return
        if tag in _NOT_PROSE:
            self._end_passage(place)
            self.parts.append(Part("", not_prose=_NOT_PROSE[tag]))
            return
        inner = _inside(element, place)
        if _is_block(element, place):
            self._end_passage(inner)
        self._waiting.append((element, place, len(self.elements)))
        self.elements.append((element, self._point, self._point))
        steps: list[_Step] = [self._text(element)]
        for child in element:
            steps += [(child, inner, None), child.tail or ""]
        if tag in _BETWEEN and (tag != "simplelist" or inner.is_inline):
            members = (one.strip() if isinstance(one, str) else one for one in steps)
            steps = [step for one in members if one for step in (_BETWEEN[tag], one)][1:]
        opening, closing = _AROUND.get(tag, ("", ""))
        self._waiting += reversed([opening, *steps, closing])

    def _close(self, element: Element, place: _Place, number: int) -> None:
        start = self.elements[number][1]
        self.elements[number] = element, start, self._point
        if not _is_block(element, place):
            return
        self._end_passage(place)
        if element.tag in ("table", "informaltable"):
            cells = [at for at in range(start[0], len(self.parts)) if self.parts[at].text]
            judged = parts.table_of([self.parts[at] for at in cells])
            for at, part in zip(cells, judged, strict=True):
                self.parts[at] = part
        # A footnote follows its paragraph, so that the sentence round it stays whole.
        self._waiting += ((note, _Place(), None) for note in reversed(self._notes))
        self._notes.clear()

    def _text(self, element: Element) -> str:
        """An empty cross-reference shows the title of what it points at, or else its address."""
        text = element.text or ""
        if element.tag == "superscript":
            return parts.raised(text)
        if element.tag not in REFERENCES or len(element) or text.strip():
            return text
        name = element.get("linkend") or element.get("url") or element.get("href") or ""
        target = self._by_id.get(name, Element(""))
        titles = (target.find(path) for path in ("title", "info/title", "term", "glossterm"))
        title = next((one for one in titles if one is not None), Element(""))
        shown = target.get("xreflabel") or "".join(title.itertext()).strip()
        return shown[:200] or name


def _is_info(tag: str) -> bool:
    return tag.endswith("info") or tag in ("artheader", "refmeta")


def _is_shown_info(tag: str) -> bool:
    return tag in ("title", "subtitle", "abstract", "refentrytitle")


def _is_block(element: Element, place: _Place) -> bool:
    if element.tag in ("glossterm", "refentrytitle"):
        return place.parent in ("glossentry", "refmeta")
    return element.tag in _BLOCKS and not (element.tag == "member" and place.is_inline)


def _inside(element: Element, place: _Place) -> _Place:
    tag = element.tag
    if tag in _DIVISIONS:
        return _Place(tag, depth=place.depth + 1)
    if _is_info(tag):
        # The title in it is the title of the element above.
        return replace(place, parent="info" if place.parent in _DIVISIONS else "blockinfo")
    is_titled = place.parent in _DIVISIONS or place.parent == "info"
    if tag in ("title", "refentrytitle") and is_titled:
        return _Place(tag, "heading", place.depth, place.depth)
    if tag == "bridgehead":
        return _Place(tag, "heading", place.depth + 1, place.depth)
    if tag in _ITEMS:
        return replace(place, parent=tag, kind="item", level=0)
    return replace(place, parent=tag, is_inline=element.get("type") == "inline")
