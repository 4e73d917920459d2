"""Makes a document from the headings, paragraphs and list items that a reader of a file sees."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.structures.document import Block, Document
from grammar_parsers.structures.errors import InputError

Kind = Literal["paragraph", "item", "heading"]
CODE, TABLES, FORMULAS = "blocks of code", "tables of data", "formulas"
CONTENTS = "tables of contents"
# With the codes that colour text in a terminal.
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]{0,20}m|[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u2060\ufeff\ud800-\udfff]"
)
_STOP = re.compile(r"""[.!?…。！？][\s"'”’»«“)\]」』⁰¹²³⁴-⁹]*$""")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_WORD = re.compile("[\u3040-\u30ff\u3400-\u9fff]{1,2}|\\S+")


@dataclass(frozen=True, slots=True)
class Part:
    """`not_prose` is what it is counted as, if it is to be left out."""

    text: str
    kind: Kind = "paragraph"
    level: int = 0
    not_prose: str = ""
    is_bold: bool = False


def tidy(text: str) -> str:
    return " ".join(_INVISIBLE.sub("", text).split())


def ends_sentence(text: str) -> bool:
    return bool(_STOP.search(text[-20:]))


def count_words(text: str) -> int:
    """Two characters of Chinese or Japanese count as one."""
    return len(_WORD.findall(text))


def raised(text: str) -> str:
    """A raised number stays raised, or a note's mark would run into the year before it."""
    return text.translate(_RAISED) if re.fullmatch(r"[\d,\s]+", text) else text


def table_of(cells: Sequence[Part]) -> list[Part]:
    """A table is data, and no mere frame for prose, if most of its words are outside sentences."""
    sizes = [(count_words(cell.text), ends_sentence(cell.text)) for cell in cells]
    prose = sum(size for size, is_sentence in sizes if size > (3 if is_sentence else 15))
    is_data = len(cells) > 1 and 2 * prose < sum(size for size, _ in sizes)
    if not is_data or any(cell.kind == "heading" for cell in cells):
        return [replace(cell, is_bold=False) for cell in cells]
    return [replace(cell, not_prose=TABLES) for cell in cells]


def prose_of(parts: Sequence[Part], tally: Tally) -> Iterator[Part]:
    """Without code and data, unless they are all that there is. Where nothing is marked as a
    heading, a short bold line is one."""
    has_prose = any(one.text and not one.not_prose and one.kind != "heading" for one in parts)
    has_headings = any(one.kind == "heading" for one in parts)
    last = ""
    for part in parts:
        if part.not_prose and (has_prose or not part.text):
            tally.skipped(part.not_prose, part.not_prose != last)
        elif part.is_bold and not has_headings and _is_title(part.text):
            yield Part(part.text, "heading", 1 if part is parts[0] else 2)
        else:
            yield part
        last = part.not_prose


def _is_title(text: str) -> bool:
    return count_words(text) <= 12 and not text.rstrip().endswith((".", ",", ";"))


def laid_out(parts: Iterable[Part]) -> tuple[str, tuple[Block, ...]]:
    """A blank line stands between the parts."""
    texts, blocks, at = [], [], 0
    for part in parts:
        if any(map(str.isalnum, text := tidy(part.text))):
            blocks.append(Block(at, at + len(text), part.kind, part.level))
            texts.append(text)
            at += len(text) + 2
    return "\n\n".join(texts), tuple(blocks)


def document_of(
    parts: Iterable[Part], source: Source, format: str, lack: str
) -> Iterator[Document]:
    """`lack` is what to say where there is no text."""
    text, blocks = laid_out(parts)
    if blocks:
        yield Document(text, (), None, blocks, (), source.stem, {"format": format}, source.name)
    elif source.is_one_of_several:
        source.tally.skipped(f'files with no prose ("{source.name}")')
    elif source.head.strip():
        raise InputError(f"{source.name}: {lack}")
