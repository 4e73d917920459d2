"""The headings, paragraphs and list items that a browser shows of some HTML."""

import re
from dataclasses import dataclass, field
from typing import Any

from grammar_parsers.formats.documents.texts import parts
from grammar_parsers.formats.documents.texts.parts import Kind, Part
from grammar_parsers.formats.threads.html_text import shallow_parts

_BLOCKS = frozenset(
    """address article aside blockquote body caption center dd details dialog div dl dt fieldset
    figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li main menu nav ol p
    pre section summary table td th tr ul""".split()  # noqa: SIM905
)
_UNSEEN = frozenset(
    """annotation annotation-xml audio button canvas datalist head iframe noembed noframes noscript
    object rp rt script select style svg template textarea title video xml""".split()  # noqa: SIM905
)
_EMPTY = re.compile(r"<(script|style|title|iframe|textarea|svg|a)\b[^<>]*/>", re.I)
_NO_TEXT = re.compile(r"<!--.*?(?:-->|\Z)|<(script|style)[\s>].*?(?:</\1[^<>]*>|\Z)", re.I | re.S)
# HTML5 repeats formatting that is left open in every later paragraph.
_FORMATTING = re.compile(
    r"(</?)(?:b|big|em|font|i|nobr|s|small|strike|strong|tt|u)(?=[\s/>])", re.I
)
_HIDING_STYLE = re.compile(
    r"display\s*:\s*none|visibility\s*:\s*hidden|mso-list\s*:\s*ignore", re.I
)
_HIDING_CLASSES = frozenset(
    """sr-only visually-hidden visuallyhidden screen-reader-text mw-editsection headerlink
    mw-cite-backlink footnote-backref footnote-back reversefootnote katex-html""".split()  # noqa: SIM905
)
_NOTE_MARK = re.compile(r"\s*(?:\[[^\[\]]{1,20}\]|[¶§#↩↑^*†]\ufe0e?)\s*")


@dataclass(eq=False, slots=True)
class Box:
    """An element that is shown as a block. It holds the pieces from `first` up to `stop`."""

    tag: str
    attributes: dict[str, str | None]
    parent: "Box | None"
    first: int
    stop: int = 0
    kind: Kind = "paragraph"
    level: int = 0
    holds_table: bool = False


@dataclass(slots=True)
class Piece:
    """`linked` counts the characters in links."""

    part: Part
    box: Box
    linked: int


@dataclass(slots=True)
class Page:
    """Its boxes are in the order in which they open."""

    pieces: list[Piece] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)


def page_of(html: str) -> Page:
    from selectolax.lexbor import LexborHTMLParser

    html = _FORMATTING.sub(r"\1span", _NO_TEXT.sub("", _EMPTY.sub(r"<\1></\1>", html)))
    walk = _Walk()
    for part in shallow_parts(html):
        walk.through(LexborHTMLParser(part).body)
    return walk.page


class _Walk:
    def __init__(self) -> None:
        self.page = Page()
        self._box = Box("", {}, None, 0)
        self._texts: list[str] = []
        self._linked = self._links = self._preformatted = 0
        self._follows_break = False

    def through(self, top: Any) -> None:
        # A name stands for the end of that element.
        waiting = [top] if top else []
        while waiting:
            if isinstance(node := waiting.pop(), str):
                self._end(node)
            elif (tag := node.tag) == "-text":
                self._add(node.text_content or "")
            elif tag and tag not in _UNSEEN and self._start(tag, node):
                waiting += [tag, *reversed(list(node.iter(include_text=True)))]

    def _add(self, text: str) -> None:
        self._texts.append(text)
        if text.strip():
            self._follows_break = False
            self._linked += len(text.strip()) if self._links else 0

    def _start(self, tag: str, node: Any) -> bool:
        """Whether to go into it."""
        attributes = node.attributes
        if tag != "body" and _is_hidden(attributes):
            return False
        if tag in _BLOCKS:
            self._end_piece()
            self._open(tag, attributes)
        elif tag == "br":
            if self._follows_break and not self._preformatted:
                self._end_piece()
            self._texts.append(" ")
            self._follows_break = True
        elif tag == "sup":
            inner = next(node.iter(), None)
            if inner is None:
                self._add(parts.raised(node.text()))
            return inner is not None and not _leads_within(inner)
        elif tag == "a":
            if _leads_within(node) and _is_note_mark(node):
                return False
            self._links += 1 if "href" in attributes or self._links else 0
        return True

    def _open(self, tag: str, attributes: dict[str, str | None]) -> None:
        above = self._box
        box = Box(tag, attributes, above, len(self.page.pieces), 0, above.kind, above.level)
        if tag[0] == "h" and tag[1].isdigit():
            box.kind, box.level = "heading", int(tag[1])
        elif tag in ("li", "dt", "dd"):
            box.kind, box.level = "item", 0
        self._preformatted += tag == "pre"
        self._box = box
        self.page.boxes.append(box)

    def _end(self, tag: str) -> None:
        if tag == "a":
            self._links = max(self._links - 1, 0)
        elif tag in _BLOCKS:
            self._end_piece()
            box, self._box = self._box, self._box.parent or self._box
            box.stop = len(self.page.pieces)
            self._preformatted -= tag == "pre"
            self._box.holds_table |= box.holds_table or tag == "table"
            if tag == "table" and not box.holds_table:
                cells = self.page.pieces[box.first :]
                for cell, part in zip(cells, parts.table_of([c.part for c in cells]), strict=True):
                    cell.part = part

    def _end_piece(self) -> None:
        if text := parts.tidy("".join(self._texts)):
            not_prose = parts.CODE if self._preformatted else ""
            part = Part(text, self._box.kind, self._box.level, not_prose)
            self.page.pieces.append(Piece(part, self._box, self._linked))
        self._texts, self._linked, self._follows_break = [], 0, False


def _is_hidden(attributes: dict[str, str | None]) -> bool:
    return bool(attributes) and (
        attributes.get("hidden", "until-found") != "until-found"
        or bool(_HIDING_STYLE.search(attributes.get("style") or ""))
        or not _HIDING_CLASSES.isdisjoint((attributes.get("class") or "").split())
    )


def _leads_within(node: Any) -> bool:
    return node.tag == "a" and "#" in (node.attributes.get("href") or "")


def _is_note_mark(link: Any) -> bool:
    inner = next(link.iter(), None)
    return (inner is not None and inner.tag == "sup") or bool(_NOTE_MARK.fullmatch(link.text()))
