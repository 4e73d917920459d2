"""Word's .docx files (ECMA-376, part 1, section 17), as they read with every change accepted."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from grammar_parsers.formats.documents.texts import parts
from grammar_parsers.formats.documents.texts.parts import Part
from grammar_parsers.formats.files.limits import too_large
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError

MAX_PART = 2**27
_MAIN = re.compile(r"word/document\d*\.xml")
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError, ValueError,
    LookupError,
)  # fmt: skip
# "Fallback" repeats a drawing for older programs, and "rt" is a gloss above a word.
_UNSEEN = frozenset({"del", "moveFrom", "Fallback", "rt", "pPr", "rPr", "sdtPr", "instrText"})
_SIGNS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_HEADING = re.compile(r"heading ?([1-9])|title")
_CONTENTS = re.compile(r"toc ?(?:\d|heading)|contents \d|table of figures|index \d")
_CODE = re.compile(r"(?:source |html )?(?:code|preformatted)(?: block| text)?")


@dataclass(frozen=True, slots=True)
class _Style:
    """`level` is 0 for what is no heading. `not_prose` is what it is counted as, if so."""

    level: int = 0
    is_item: bool = False
    not_prose: str = ""


def is_word_file(names: Iterable[object]) -> bool:
    return any(_MAIN.fullmatch(str(name)) for name in names)


def read_word(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    """The notes follow the text. Heads and feet of pages are no part of it."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.whole_bytes())) as archive:
            main = next(filter(_MAIN.fullmatch, archive.namelist()), "")
            names = main, "word/footnotes.xml", "word/endnotes.xml"
            texts = [_part(archive, name, source) for name in names]
            styles = _styles(_part(archive, "word/styles.xml", source))
            comments = len(_part(archive, "word/comments.xml", source))
        found = [one for text in texts for one in _paragraphs(text, styles)] if main else None
    except _DAMAGE:
        found = None
    if found is None:
        raise InputError(
            f"{source.name}: this is not a .docx file, or it is damaged or has a password. Open it"
            " in a word processor, and save it as .docx with no password."
        )
    source.tally.skipped("comments in the margin", comments)
    embedded = sum(one.tag == "altChunk" for one in texts[0].iter())
    source.tally.skipped("embedded files, which Word merges when it saves the document", embedded)
    lack = (
        "the document has no text. If it holds pictures of text, run OCR on them. If a program"
        " made it, save it again from Word."
    )
    yield from parts.document_of(parts.prose_of(found, source.tally), source, "docx", lack)


def _part(archive: zipfile.ZipFile, name: str, source: Source) -> Element:
    """Without namespaces, in which alone the strict and the usual format differ."""
    from defusedxml.ElementTree import fromstring

    if name not in archive.namelist():
        return Element("")
    # zipfile never gives more of a part than the size that it declares.
    if archive.getinfo(name).file_size > MAX_PART:
        raise too_large(source.name, "document", f"{MAX_PART:,} bytes of XML")
    root: Element = fromstring(archive.read(name))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
    return root


def _value(element: Element, path: str) -> str | None:
    found = element.find(path)
    return None if found is None else found.get("val", "true")


def _is_on(element: Element, path: str) -> bool:
    return _value(element, path) in ("true", "1", "on")


def _styles(root: Element) -> dict[str | None, _Style]:
    """A style's id is in the author's language, but the name of a built-in one is in English."""
    elements = {one.get("styleId"): one for one in root.findall("style")}
    styles: dict[str | None, _Style] = {}
    for name in elements:
        chain = []
        while name in elements and name not in styles:
            styles[name] = _Style()
            chain.append(name)
            name = _value(elements[name], "basedOn")
        style = styles.get(name, _Style())
        for one in reversed(chain):
            style = styles[one] = _styled(elements[one], _value(elements[one], "name"), style)
    return styles


def _styled(element: Element, name: str | None, inherited: _Style) -> _Style:
    name, level = (name or "").lower(), inherited.level
    if heading := _HEADING.fullmatch(name):
        level = int(heading[1] or 1)
    elif (outline := _value(element, "pPr/outlineLvl") or "").isdecimal():
        level = int(outline) + 1 if int(outline) < 9 else 0
    numbering = _value(element, "pPr/numPr/numId")
    is_item = inherited.is_item if numbering is None else numbering != "0"
    not_prose = parts.CODE if _CODE.fullmatch(name) else inherited.not_prose
    return _Style(level, is_item, parts.CONTENTS if _CONTENTS.fullmatch(name) else not_prose)


def _paragraphs(root: Element, styles: dict[str | None, _Style]) -> list[Part]:
    found: list[Part] = []
    # A number stands for the end of the table whose first paragraph has that position.
    waiting: list[Element | int] = [root]
    inner_end, held = 0, ""
    while waiting:
        if isinstance(element := waiting.pop(), int):
            if inner_end <= element:
                found[element:] = parts.table_of(found[element:])
            inner_end = len(found)
        elif element.tag == "p":
            text, boxes, is_bold = _text(element)
            waiting += reversed(boxes)
            if element.find("pPr/rPr/del") is not None:
                held += text
                continue
            found += _parts_of(element, held + text, is_bold, styles)
            held = ""
        elif element.tag not in _UNSEEN and element.find("trPr/del") is None:
            waiting += [len(found)] if element.tag == "tbl" else []
            waiting += reversed(element)
    return [*found, Part(held)] if held else found


def _parts_of(
    paragraph: Element, text: str, is_bold: bool, styles: dict[str | None, _Style]
) -> Iterator[Part]:
    name = _value(paragraph, "pPr/pStyle")
    style = _styled(paragraph, None if name in styles else name, styles.get(name, _Style()))
    if paragraph.find("oMathPara") is not None:
        yield Part("", not_prose=parts.FORMULAS)
    for passage in filter(str.strip, re.split(r"\n[^\S\n]*\n", text)):
        if style.level:
            yield Part(passage, "heading", style.level, style.not_prose)
        elif style.is_item:
            yield Part(passage, "item", 0, style.not_prose)
        else:
            yield Part(passage, not_prose=style.not_prose, is_bold=is_bold)


def _text(paragraph: Element) -> tuple[str, list[Element], bool]:
    """Also the text boxes that are anchored in it, and whether all of it is bold."""
    texts, boxes, is_bold = [], [], True
    waiting = [(child, paragraph) for child in reversed(paragraph)]
    while waiting:
        element, run = waiting.pop()
        if element.tag == "t":
            text = element.text or ""
            is_raised = _value(run, "rPr/vertAlign") == "superscript"
            texts.append(parts.raised(text) if is_raised else text)
            is_bold &= _is_on(run, "rPr/b") or not text.strip()
        elif element.tag in _SIGNS:
            texts.append(_SIGNS[element.tag])
        elif element.tag == "txbxContent":
            boxes.append(element)
        elif element.tag not in (*_UNSEEN, "oMathPara") and not _is_on(element, "rPr/vanish"):
            waiting += ((child, element) for child in reversed(element))
    return "".join(texts), boxes, is_bold
