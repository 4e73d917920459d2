"""Cuts a file of bracketed trees into comments, blank lines and runs of whole trees."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from grammar_parsers.formats.files.limits import MAX_PARTS, MAX_TREE, too_large
from grammar_parsers.formats.files.source import Lines, Source
from grammar_parsers.formats.treebanks.bracket_words import (
    may_close_words,
    measured,
    with_closings_escaped,
)

COMMENT_MARKS = ("#", "%%", "*x*", ";")
# What parsers write for a sentence that they fail on: a tree with no word, or one of these words.
NO_PARSE = re.compile(
    r"(?:\(\s*+[^\s()]*+\s*+){1,3}\)(?:\s*+\)){0,2}"
    r"|SENTENCE_SKIPPED_OR_UNPARSABLE|(?i:no[ _]?parse|null|none|(?:parse[ _])?fail(?:ed|ure)?)"
)
# CorpusSearch's comments.
_BLOCK_ENDS = {"/*": "*/", "/~*": "*~/", "<+": "+>", "//": "\n"}
BLOCK_STARTS = tuple(_BLOCK_ENDS)
_ROOT = re.compile(r"\((?:ROOT|TOP|VROOT|S1)\b|\( ?\(")
_REMARK = re.compile(r"\) ?\t[ \t]*+(?=[^\s()])")
_MOST_LINES_AFTER_END = 1000


class Chunk(NamedTuple):
    """`remark` is what follows a tree and a tab."""

    kind: Literal["trees", "comment", "blank", "failure"]
    line: int
    text: str
    remark: str = ""


@dataclass(slots=True)
class _Run:
    """The lines of the trees that are being read."""

    lines: list[tuple[int, str]] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    remark: str = ""
    depth: int = 0
    size: int = 0

    def add(self, number: int, line: str) -> None:
        self.lines.append((number, line))
        self.size += len(line)
        tab = "\t" in line and _REMARK.search(line)
        if tab and self.depth + measured(tree := line[: tab.start() + 1])[1] <= 0:
            line, self.remark = tree + "\n", line[tab.end() :].strip()
        text, depth = measured(line)
        self.texts.append(text)
        self.depth += depth

    def indent_of(self, line: str) -> int:
        """Relative to the first line."""
        ours, theirs = (one.expandtabs() for one in (self.texts[0][:200], line[:200]))
        return len(theirs) - len(theirs.lstrip()) - len(ours) + len(ours.lstrip())

    def ends_before(self, line: str, trusts_margin: bool) -> bool:
        if self.depth <= 0:
            # A smile may seem to close a tree early. The rest of the tree is then indented.
            goes_on = line.strip() and (self.indent_of(line) > 1 or line.lstrip()[0] == ")")
            is_short = len(self.lines) < _MOST_LINES_AFTER_END
            return not (goes_on and is_short and may_close_words("".join(self.texts)))
        if trusts_margin:
            return bool(line.strip()) and line.lstrip()[0] != ")" and self.indent_of(line) <= 0
        root = _ROOT.match(line)
        return bool(root and self.texts[0].startswith(root[0]))

    def chunk(self, source: Source) -> Chunk:
        text = "".join(self.texts)
        if self.depth < 0 and (balanced := with_closings_escaped(text, -self.depth)):
            source.tally.repaired('trees in which a spare ")" is read as part of a word')
            text = balanced
        return Chunk("trees", self.lines[0][0], text, self.remark)


def chunks(lines: Lines, source: Source) -> Iterator[Chunk]:
    """Trees may be laid out in any way. But where one never closes, the lines that it has taken
    are read again, and each that is not indented starts a tree."""
    again: deque[tuple[int, str]] = deque()
    run, reread_to = _Run(), 0
    while True:
        number, line = again.popleft() if again else next(lines, (0, ""))
        is_large = run.size + len(line) > MAX_TREE or len(run.lines) >= MAX_PARTS
        # Most lines are indented ones in the middle of a tree.
        if run.depth > 0 and line[:1] == " " and number > reread_to and not is_large:
            run.add(number, line)
            continue
        trusts_margin = bool(run.lines) and run.lines[0][0] < reread_to
        if run.lines and (run.ends_before(line, trusts_margin) if line else run.depth <= 0):
            yield run.chunk(source)
            run, is_large = _Run(), len(line) > MAX_TREE
        if (is_large or not line) and len(run.lines) > 1 and not trusts_margin:
            again.extendleft(reversed(run.lines + [(number, line)] * bool(line)))
            run, reread_to = _Run(), run.lines[-1][0]
        elif is_large:
            place = source.place(run.lines[0][0] if run.lines else number)
            raise too_large(place, "tree", f"{MAX_TREE:,} characters or {MAX_PARTS:,} lines")
        elif not line:
            yield from [run.chunk(source)] if run.lines else []
            return
        elif run.lines:
            run.add(number, line)
        elif not (text := line.strip()):
            yield Chunk("blank", number, "")
        elif text.startswith(COMMENT_MARKS):
            yield Chunk("comment", number, text)
        elif text.startswith(BLOCK_STARTS):
            end = next(end for start, end in _BLOCK_ENDS.items() if text.startswith(start))
            while line and end not in line:
                _, line = again.popleft() if again else next(lines, (0, ""))
            if line or end == "\n":
                source.tally.skipped("CorpusSearch comments")
            else:
                yield Chunk("trees", number, text)
        elif NO_PARSE.fullmatch(text) and text.count("(") == text.count(")"):
            yield Chunk("failure", number, text)
        else:
            run.add(number, line)
