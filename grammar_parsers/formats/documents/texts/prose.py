"""Plain text as a document: running prose, or one discourse unit a line."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from grammar_parsers.formats.files.limits import RecordSize
from grammar_parsers.formats.files.source import PDF_START, Source
from grammar_parsers.structures.document import Block, Document, Segment
from grammar_parsers.structures.errors import InputError, warn

Span = tuple[int, int]
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_MARKUP = re.compile(
    r"""\s*(?:<[?!]|<[\w:-]+(?:\s*/?>\s*(?:<|$)|\s+[\w:-]+=)|\[\s*[\[{"]|%PDF|\{)"""
)
_PAGE = re.compile(r"\s*<(?:!doctype html|html)", re.IGNORECASE)
_LINE = re.compile(r"\S(?:[^\n]*\S)?")
_ITEM = re.compile(r"(?:[-*•–]|\d{1,3}[.)])[ \t]+\S")
_ENDS_SENTENCE = re.compile(r"""[.!?:…。！？：][\s"'”’»«“)\]」』]*$""")
# A line that underlines a heading, or parts two sections.
RULE = re.compile(r"([-=~^*#_+\"'`])(?: ?\1){2,}")
_WIDEST_WRAP = 120


def looks_like_prose(head: str) -> bool:
    """Words, and not the start of a binary file, XML, JSON or a table."""
    lines = [line.strip() for line in head.split("\n") if line.strip()]
    letters = sum(map(str.isalpha, head))
    is_table = 2 * sum(line.count("\t") > 1 for line in lines) > len(lines)
    is_other = is_table or _CONTROL.search(head) or _MARKUP.match(head)
    return 2 * letters > len("".join(head.split())) and not is_other


def whole_text(source: Source, lines: Iterable[tuple[int, str]] | None = None) -> str:
    """The text of all the source's lines, or of these that stand for them."""
    if source.zipped or source.head == PDF_START.decode():
        raise InputError(f"{source.name}: this is a PDF or a zip, not text. Leave out --from.")
    watched = RecordSize(source.name, "document").watch(lines or source.lines())
    text = "".join(line for _, line in watched).removesuffix("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source.place(line)}: this is binary, not text. Save it as UTF-8 text.")
    return text


def read_text(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    text = whole_text(source)
    if _PAGE.match(text):
        warn(f"{source.name}: this is a web page, and its tags are read as text. Leave out --from.")
    if text.strip():
        blocks, extra = find_blocks(text), {"format": "text"}
        yield Document(text, blocks=blocks, name=source.stem, extra=extra, origin=source.name)


def read_units(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    """Blank lines, if there are any, part the paragraphs."""
    text = whole_text(source)
    if runs := _runs_of_lines(text):
        units = tuple(Segment(text[start:end], start, end) for run in runs for start, end in run)
        blocks = tuple(Block(run[0][0], run[-1][1]) for run in runs) if runs[1:] else ()
        yield Document(text, units, blocks=blocks, name=source.stem, origin=source.name)


def find_blocks(text: str) -> tuple[Block, ...]:
    """Paragraphs end at blank lines, and at every line end unless the text is hard-wrapped."""
    runs, underlined = _without_rules(text, _runs_of_lines(text))
    is_wrapped = _is_wrapped(text, runs)
    blocks: list[Block] = []
    for run in runs:
        openers = _openers(text, run)
        for start, end in run:
            is_first = start == run[0][0]
            # In wrapped prose, a line may start with a dash or a number by chance.
            may_be_item = is_first or not is_wrapped or blocks[-1].kind == "item"
            if _ITEM.match(text, start) and (may_be_item or text[blocks[-1].end - 1] == ":"):
                blocks.append(Block(start, end, "item"))
            elif is_wrapped and not is_first and (start not in openers or may_be_item):
                blocks[-1] = replace(blocks[-1], end=end)
            else:
                blocks.append(Block(start, end))
    for at, block in enumerate(blocks[:-1]):
        if level := underlined.get((block.start, block.end)):
            blocks[at] = replace(block, kind="heading", level=level)
        elif block.kind == "paragraph" and _is_heading(text[block.start : block.end]):
            blocks[at] = replace(block, kind="heading", level=2 if at else 1)
    return tuple(blocks)


def _runs_of_lines(text: str) -> list[list[Span]]:
    runs: list[list[Span]] = []
    for line in _LINE.finditer(text):
        if not runs or text.count("\n", runs[-1][-1][1], line.start()) > 1:
            runs.append([])
        runs[-1].append(line.span())
    return runs


def _without_rules(text: str, runs: list[list[Span]]) -> tuple[list[list[Span]], dict[Span, int]]:
    """A rule parts its run. A single line above it is a heading, whose level is given too."""
    parted: list[list[Span]] = []
    underlined: dict[Span, int] = {}
    levels: dict[str, int] = {}
    for run in runs:
        parted.append([])
        for span in run:
            if not RULE.fullmatch(text, *span):
                parted[-1].append(span)
                continue
            if len(above := parted[-1]) == 1 and text[above[0][1] - 1] != ".":
                underlined[above[0]] = levels.setdefault(text[span[0]], len(levels) + 1)
            parted.append([])
    return list(filter(None, parted)), underlined


def _openers(text: str, run: list[Span]) -> set[int]:
    """Where wrapped text starts a paragraph with no blank line: below a heading, or indented."""
    lines = [text[start:end] for start, end in run]
    indents = [start - text.rfind("\n", 0, start) for start, _ in run]
    margin = min(indents)
    found = {
        run[at][0]
        for at in range(1, len(run))
        if min(indents[0], indents[at]) > margin and _ENDS_SENTENCE.search(lines[at - 1][-20:])
    }
    # Where the next word would have fitted with room to spare, the break was meant.
    is_short = lines[1:] and 3 * len(lines[0] + lines[1].split()[0]) < 2 * len(lines[1])
    if is_short and _is_heading(lines[0]) and lines[1][0].isupper():
        found.add(run[1][0])
    return found


def _is_wrapped(text: str, runs: list[list[Span]]) -> bool:
    """Whether lines often break in mid-sentence, or hold a sentence each between blank lines."""
    inner = [text[start:end] for run in runs for (start, end), _ in pairwise(run)]
    if 4 * sum(len(line) > _WIDEST_WRAP for line in inner) > len(inner):
        return False
    is_broken = [
        not _ENDS_SENTENCE.search(line[-20:]) and not _ITEM.match(line)
        for line in inner
        if len(line) > 30
    ]
    return sum(len(run) > 1 for run in runs) > 1 or 2 * sum(is_broken) > len(is_broken)


def _is_heading(text: str) -> bool:
    is_short = len(text) <= 100 and len(text.split()) <= 12 and "\n" not in text
    return is_short and not _ENDS_SENTENCE.search(text) and text[-1] not in ",;，；"
