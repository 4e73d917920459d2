"""Passes over a title that somebody has put above a treebank, a tree or a table of rules."""

import re
from collections.abc import Iterator

from grammar_parsers.formats.files.source import Source

_MOST_LINES, _LONGEST = 4, 200
# What a damaged first record has, and a title does not.
_CONTENT = re.compile(
    r"\(\S*\s*\(|\)\s*\)|^\s*\(|^[^(]*\)|\([^)]*$|\t\d+\s*(?:\t|$)|^\d+\t|^\s*[{<\[]"
)


def below_title(head: str, start: re.Pattern[str]) -> str:
    """The head from the first line that `start` matches, if only a title stands above that."""
    lines = head.split("\n")
    written = [(at, line) for at, line in enumerate(lines) if line.strip()]
    for at, line in written[: _MOST_LINES + 1]:
        if start.match(line):
            return "\n".join(lines[at:])
        if len(line) > _LONGEST or _CONTENT.search(line):
            break
    return head


def lines_below_title(source: Source, start: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    """The source's lines, with those of a title blank, and counted as skipped."""
    title = source.head.removesuffix(below_title(source.head, start))
    left = sum(bool(line.strip()) for line in title.split("\n"))
    source.tally.skipped("lines of a title above the content", left)
    lines = source.lines()
    while left:
        number, line = next(lines)
        left -= bool(line.strip())
        yield number, "\n"
    yield from lines
