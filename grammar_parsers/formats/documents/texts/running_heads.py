"""Finds the lines of printed pages that belong to the page, and not to the text."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import chain, pairwise

from grammar_parsers.formats.documents.texts.page_layout import Line, usual_size
from grammar_parsers.formats.documents.texts.parts import ends_sentence
from grammar_parsers.formats.files.tally import Tally

_PAGE_NUMBER = re.compile(
    r"[-–—|·\[( ]*(?:(?:page|p\.|seite|p[aá]gina) ?)?"
    r"(?:(?:\d\d?-)?\d{1,5}|(?=[ivx])x{0,3}(?:ix|iv|v?i{0,3}))"
    r"(?: ?(?:/|of|von|de|sur|di|van) ?\d{1,5})?[-–—|·\]) ]*(?:P ?a ?g ?e)?",
    re.IGNORECASE,
)
_OUTER_NUMBER = re.compile(r"^\d{1,5}\b|\b\d{1,5}$")
_MOST_ROWS = 3


def without_running_heads(pages: list[list[Line]]) -> list[Line]:
    """A running head stands apart at the top or the foot. It is a page number, or it comes again
    at that height: with the same words, or with a number that keeps step with the pages."""
    lines = list(chain.from_iterable(pages))
    size = usual_size(lines)
    left_out: set[Line] = set()
    alike: dict[Hashable, list[Line]] = defaultdict(list)
    for page in filter(None, pages):
        for line in _margins(page):
            if _PAGE_NUMBER.fullmatch(line.text) and line.size < 1.5 * size:
                left_out.add(line)
            is_small = line.size < 1.1 * size and not line.is_bold
            is_text = line.size > 0.95 * size and (
                ends_sentence(line.text) or line.text[0].islower()
            )
            if is_text and line.text.count(" ") > 5:
                continue
            # "Chapter 1" and "Chapter 2" are headings.
            words = re.sub(r"\d+", "0", line.text) if is_small and not is_text else line.text
            alike[words, line.size].append(line)
            may_be_heading = line.size >= 1.1 * size and len(line.text) < 50
            for number in () if may_be_heading else _OUTER_NUMBER.findall(line.text):
                alike[int(number) - line.page].append(line)
    for group in alike.values():
        for one, other in pairwise(sorted(group, key=lambda line: line.y)):
            is_enough = len(group) > 2 or len(pages) < 7 or one.size < size
            if is_enough and one.page != other.page and other.y - one.y < 3:
                left_out.update((one, other))
    return [line for line in lines if line not in left_out] or lines


def without_line_numbers(words: list[Line], tally: Tally) -> list[Line]:
    """Drafts and court records count their lines, to the left of all the text."""
    edge = min((word.left for word in words if any(map(str.isalpha, word.text))), default=0)
    marks = {w for w in words if w.right < edge and re.fullmatch(r"\d{1,5} ?", w.text)}
    numbers = [int(word.text) for word in sorted(marks, key=lambda word: word.y)]
    if len(numbers) < 10 or any(later != one + 1 for one, later in pairwise(numbers)):
        return words
    tally.skipped("line numbers", len(marks))
    return [word for word in words if word not in marks]


def _margins(page: list[Line]) -> Iterator[Line]:
    """The few lines at the top, and at the foot, that a gap parts from the others, and those that
    stand beside the text."""
    if len(long := [line for line in page if len(line.text) > 40]) > 10:
        left, right = min(line.left for line in long), max(line.right for line in long)
        yield from (line for line in page if line.right < left or line.left > right)
    downwards = sorted(page, key=lambda line: line.y)
    for lines in (downwards, downwards[::-1]):
        rows = reach = 0
        for at, (line, following) in enumerate(pairwise(lines), 1):
            gap = abs(following.y - line.y)
            rows += gap > 1
            if rows > _MOST_ROWS:
                break
            if gap > 1.7 * min(line.size, following.size):
                reach = at
        yield from lines if len(lines) == 1 else lines[:reach]
