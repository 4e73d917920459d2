"""Reads CoNLL-U as documents with syntax and paragraphs but no units, or as tagged sentences."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from grammar_parsers.formats.files.limits import RecordSize
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.titles import below_title, lines_below_title
from grammar_parsers.structures.document import Block, Document, Token
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence

_ID = re.compile(r"(\d{1,9})(?:([-.])(\d{1,9}))?")
_START = re.compile(r"\s*(?:#|\d+(?:[-.]\d+)?\t)")
_ROW = re.compile(r"\s*(?:#.*\n\s*)*\d+(?:[-.]\d+)?(?:\t[^\t\n]+){9}[ \t]*$", re.MULTILINE)


@dataclass(slots=True)
class _Sentence:
    comments: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[str, list[str]]] = field(default_factory=list)


def looks_like_conllu(head: str) -> bool:
    head = below_title(head, _START)
    return bool(_ROW.match(head) or re.match(r"\s*# ?(?:newdoc|sent_id|global.columns)\b", head))


def read_conllu(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    """One document for each `# newdoc`."""
    run: list[_Sentence] = []
    is_alone = True
    size = RecordSize(source.name, "document")
    for sentence in _sentences(source, size.watch(lines_below_title(source, _START))):
        if run and sentence.comments.keys() & {"newdoc", "newdoc id", "newdoc_id"}:
            is_alone = False
            yield _document(run, None)
            run = []
            size.restart()
        run.append(sentence)
    if run:
        yield _document(run, source.stem if is_alone else None)


def read_conllu_sentences(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    """The tags are XPOS, if every word has one. Offsets count from the sentence's own start."""
    size = RecordSize(source.name, "sentence")
    for sentence in _sentences(source, size.watch(lines_below_title(source, _START))):
        size.restart()
        try:
            text, tokens = _tokens(sentence, 0)
        except InputError as error:
            source.reading.skip(error, "sentences")
            continue
        tags = tuple(row[4] for _, row in sentence.rows if "-" not in row[0])
        yield Sentence(
            tuple(token.form for token in tokens),
            None if "_" in tags or "" in tags else tags,
            id=sentence.comments.get("sent_id") or None,
            origin=sentence.rows[0][0],
            format="conllu",
            text=text.rstrip(),
            offsets=tuple((token.start, token.end) for token in tokens),
        )


def _sentences(source: Source, lines: Iterator[tuple[int, str]]) -> Iterator[_Sentence]:
    sentence = _Sentence()
    for number, line in lines:
        if line.lstrip().startswith("#"):
            key, _, value = line.lstrip()[1:].partition("=")
            sentence.comments.setdefault(key.strip(), value.strip())
        elif line.strip():
            row = [cell.strip() for cell in line.strip().split("\t")]
            if len(row) != 10 or not _ID.fullmatch(row[0]) or not row[1]:
                raise InputError(
                    f"{source.place(number)}: this is not a CoNLL-U word. Give it a number, a form"
                    " and eight more columns, with tabs between."
                )
            if "." not in row[0]:
                sentence.rows.append((source.place(number), row))
        elif sentence.rows:
            yield sentence
            sentence = _Sentence()
    if sentence.rows:
        yield sentence


def _document(run: list[_Sentence], name: str | None) -> Document:
    pieces: list[str] = []
    sentences: list[tuple[Token, ...]] = []
    blocks: list[Block] = []
    size, has_blocks = 0, False
    for sentence in run:
        opens = any(key.startswith("newpar") for key in sentence.comments)
        has_blocks |= opens
        if opens and pieces:
            pieces.append("\n\n")
            size += 2
        text, tokens = _tokens(sentence, size)
        if opens or not blocks:
            blocks.append(_block(size, sentence.comments.get("newpar_block", "")))
        blocks[-1] = replace(blocks[-1], end=tokens[-1].end)
        pieces.append(text)
        sentences.append(tokens)
        size += len(text)
    comments = run[0].comments
    return Document(
        "".join(pieces).rstrip(),
        blocks=tuple(blocks) if has_blocks else (),
        sentences=tuple(sentences),
        name=name or comments.get("newdoc id") or comments.get("newdoc_id") or None,
        extra={key[6:]: value for key, value in comments.items() if key.startswith("meta::")},
        origin=run[0].rows[0][0],
    )


def _block(start: int, markup: str) -> Block:
    elements = {part.split()[0] for part in markup.split("|") if part.split()}
    if "head" in elements:
        return Block(start, start, "heading", 1)
    return Block(start, start, "item" if "item" in elements else "paragraph")


def _tokens(sentence: _Sentence, offset: int) -> tuple[str, tuple[Token, ...]]:
    """The sentence as it is written, and its words. Those of a contraction share its letters."""
    words = [(place, row) for place, row in sentence.rows if "-" not in row[0]]
    ranges = {row[0].split("-")[0]: row for _, row in sentence.rows if "-" in row[0]}
    speaker = {key: sentence.comments[key] for key in ("speaker",) if key in sentence.comments}
    if not words:
        raise InputError(f"{sentence.rows[0][0]}: the range has no words. Add them below it.")
    text, tokens, last, end = "", [], 0, 0
    for number, (place, row) in enumerate(words, 1):
        is_head = row[6] == "_" or (row[6].isdecimal() and int(row[6][:9]) <= len(words))
        if int(row[0]) != number or not is_head or row[6] == row[0]:
            raise InputError(
                f"{place}: the word's number or head is wrong. Number each sentence's words from 1,"
                " with a blank line after it, and give another of them, 0 or _ as the head."
            )
        if number > last:
            written = ranges.get(row[0], row)
            last, start = int(written[0].split("-")[-1]), len(text)
            end = start + len(written[1])
            text += written[1] + ("" if "SpaceAfter=No" in written[9] else " ")
        stop = end if number == last else min(start + len(row[1]), end - (last - number))
        stop = max(stop, start)
        lemma, upos, xpos, _, head, function = (None if c == "_" else c for c in row[2:8])
        pairs = (pair.partition("=") for cell in (row[5], row[9]) for pair in cell.split("|"))
        layers = {key: value for key, _, value in pairs if key not in ("_", "", "SpaceAfter")}
        layers |= speaker | ({"upos": upos} if upos else {})
        parent = int(head) - 1 if head else None
        where = offset + start, offset + stop
        tokens.append(Token(row[1], *where, xpos or upos, parent, function, lemma, layers))
        start = stop
    return text, tuple(tokens)
