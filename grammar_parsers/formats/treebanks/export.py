"""The NEGRA export format, versions 3 and 4 (Brants 1997). Version 4 adds a column of lemmas."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from grammar_parsers.formats.files.limits import MAX_TREE, RecordSize
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.titles import lines_below_title
from grammar_parsers.formats.treebanks.brackets import comment_lines
from grammar_parsers.formats.treebanks.gaps import gap, skip
from grammar_parsers.formats.treebanks.parent_links import Node, build_tree
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Leaf, Note, Tree

FIRST_PHRASE = 500
_TOP_LABELS = ("", "ROOT", "VROOT", "TOP")
_NUMBER = re.compile(r"[0-9]{1,9}")
_PHRASE = re.compile(r"#([5-9][0-9]{2}|[0-9]{4,9})")
_COMMENT = re.compile(r"(?<![ \t])[ \t]+%%")
_START = re.compile(r"\s*(?:#(?:BOS|EOS|FORMAT|BOT)\s|%%)")
# A table's rows are kept among the comments, behind this mark.
_TABLE = "%%\t"


def looks_like_export(head: str) -> bool:
    return bool(re.search(r"^[ \t]*#(?:BOS|FORMAT|BOT)\s", head, re.MULTILINE))


def read_export(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    held = None
    comments: list[str] = []
    # From the #BOS line on, or from the line that stands in its place.
    rows: list[tuple[int, str]] = []
    in_table = False
    size = RecordSize(source.name, "sentence", MAX_TREE)
    for number, text in size.watch(lines_below_title(source, _START)):
        line = text.strip(" \t\n")
        keyword = line.split(None, 1)[0] if line.startswith("#") else ""
        if not line or keyword == "#FORMAT":
            continue
        if not rows and (in_table or keyword == "#BOT"):
            comments.append(_TABLE + line)
            in_table = keyword != "#EOT"
        elif line.startswith("%%") and (not rows or _fields(line) is None):
            comments.append(line)
        elif (is_end := keyword == "#EOS" and _fields(line) is None) or (
            rows and keyword == "#BOS" and len(line.split("\t")) < 5
        ):
            for sentence in _sentence(rows or [(number, line)], is_end, comments, source):
                if held:
                    yield held
                held = sentence
            comments, rows = [], [] if is_end else [(number, line)]
            size.restart()
        else:
            rows.append((number, line))
    last = _sentence(rows, False, comments, source) if rows else []
    if held:
        yield replace(held, closing_comments=tuple(comments))
    yield from last


def _sentence(
    rows: list[tuple[int, str]], has_end: bool, comments: list[str], source: Source
) -> list[Sentence]:
    """The sentence, or what stands in for it if it is skipped."""
    place = source.place(rows[0][0])
    keyword, id_, header, *_ = *rows[0][1].split(None, 2), "", "", ""
    if keyword != "#BOS" or not id_:
        source.reading.skip(InputError(f'{place}: start a sentence with "#BOS number".'))
        return gap(source, place) if has_end else []
    try:
        if not has_end:
            raise InputError(f'{place}: the sentence has no end. Add its "#EOS".')
        tree = build_tree(_nodes(rows[1:], source), place)
    except InputError as error:
        return skip(source, place, error)
    return [
        Sentence.of_tree(
            tree, id=id_, header=header, comments=tuple(comments), origin=place, format="export"
        )
    ]


def _fields(line: str) -> tuple[list[str], str] | None:
    """A row's columns as in version 4, and its comment. Secondary edges come in pairs, so the
    number of columns tells the version."""
    body, *comment = _COMMENT.split(line, maxsplit=1)
    for fields in (re.split(r"(?<! ) *\t[ \t]*", body), re.split(r"[ \t]+", body)):
        if len(fields) % 2:
            fields.insert(1, "")
        if len(fields) >= 6 and all(map(_NUMBER.fullmatch, fields[5::2])):
            return fields, "".join(comment).strip()
    # The lemma of the word %% is no comment.
    return _fields(line.replace("\t%%\t", "\t--\t", 1)) if line.startswith("%%\t%%\t") else None


def _nodes(rows: list[tuple[int, str]], source: Source) -> list[Node]:
    parsed = []
    for number, line in rows:
        if (row := _fields(line)) is None:
            raise InputError(
                f"{source.place(number)}: a row needs a word, a lemma (in version 4), a tag,"
                " morphology, an edge label and its parent's number. Part them with tabs."
            )
        parsed.append(row)
    # The word "#500" is told from the node by this: a node is some row's parent, and comes last.
    unclaimed = {int(fields[5]) for fields, _ in parsed}
    nodes = []
    for (word, lemma, label, morph, function, parent, *secondary), comment in reversed(parsed):
        phrase = _PHRASE.fullmatch(word)
        key = int(phrase[1]) if phrase and int(phrase[1]) in unclaimed else None
        unclaimed.discard(key)
        edges = tuple(zip(secondary[::2], map(int, secondary[1::2]), strict=True))
        note = Note(function, morph, lemma or None, key, edges, comment)
        nodes.append(Node(key, label, int(parent) or None, note, None if key else word))
    return nodes[::-1]


class ExportWriter:
    """Gives each sentence a number of its own, and states the version when it changes."""

    def __init__(self) -> None:
        self._version = self._sentences = 0
        # The numbers that are written, as the sorted bounds of their runs.
        self._bounds: list[int] = []

    def _number(self, id_: str | None) -> str:
        """The id, if that is a number and is free."""
        self._sentences += 1
        own = id_ if id_ and _NUMBER.fullmatch(id_) else None
        number = int(own or self._sentences)
        if (at := bisect_right(self._bounds, number)) % 2:
            own, number, at = None, self._bounds[-1], len(self._bounds)
        low = at - (at > 0 and self._bounds[at - 1] == number)
        high = at + (self._bounds[at : at + 1] == [number + 1])
        self._bounds[low:high] = [number] * (low == at) + [number + 1] * (high == at)
        return own or str(number)

    def format(self, sentence: Sentence, tree: Tree) -> str:
        has_lemmas = any(node.note and node.note.lemma is not None for node in tree.subtrees())
        version = 4 if has_lemmas else self._version or 3
        opening = "" if version == self._version else f"#FORMAT {version}\n"
        self._version = version
        number = self._number(sentence.id)
        remarks = [_cell(sentence.id)] if sentence.id not in (None, number) else []
        if sentence.offsets:
            remarks += ["offsets", *(f"{start}-{end}" for start, end in sentence.offsets)]
        header = sentence.header or (f"%% {' '.join(remarks)}" if remarks else "")
        lines = [f"#BOS {number} {header}".rstrip(), *_rows(tree, version), f"#EOS {number}\n"]
        before, after = (
            comment_lines(comments, ("%%",)).replace("\n" + _TABLE, "\n").removeprefix(_TABLE)
            for comments in (sentence.comments, sentence.closing_comments)
        )
        return opening + before + "\n".join(lines) + after


def _cell(text: str | None) -> str:
    return re.sub(r"[ \t\r\n]+", " ", text or "").strip() or "--"


def _rows(tree: Tree, version: int) -> list[str]:
    taken = {node.note.number for node in tree.subtrees() if node.note}
    free = (number for number in count(FIRST_PHRASE) if number not in taken)
    is_virtual = tree.label in _TOP_LABELS and tree.note is None and not tree.is_preterminal
    rows: list[tuple[tuple[int, int], str]] = []
    Row = tuple[tuple[int, int], str, str, Note]

    def attach(children: list[Row], parent: int) -> None:
        for order, word, label, note in children:
            lemma = [note.lemma] if version == 4 else []
            cells = [*map(_cell, [word, *lemma, label, note.morph, note.function]), str(parent)]
            cells += [
                cell for function, to in note.secondary for cell in (_cell(function), str(to))
            ]
            rows.append((order, "\t".join(cells + [f"%% {note.comment}"] * bool(note.comment))))

    def token(leaf: Leaf) -> Row:
        return (0, leaf.position), leaf.word or "", "", Note()

    def phrase(node: Tree, children: list[Row]) -> Row:
        note = node.note or Note()
        if node.is_preterminal:
            return *children[0][:2], node.label, note
        number = 0 if node is tree and is_virtual else note.number or next(free)
        attach(children, number)
        return (1, number), f"#{number}", node.label, note

    top = tree.fold(token, phrase)
    attach([] if is_virtual else [top], 0)
    return [row for _, row in sorted(rows)]
