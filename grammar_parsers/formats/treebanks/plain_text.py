"""Plain text for a parser of sentences: which lines run on, and which are tokenised already.

A line that ends a sentence is settled without a look at the next, so a file of any size streams,
and a program at the other end of a pipe gets its answer.
"""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from grammar_parsers.formats.files.limits import MAX_TREE, too_large
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.treebanks.gaps import skip
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence

# The signs of tokenised text, and of raw text. Dots with spaces between are an ellipsis.
_APART = re.compile(
    r"(?<!\S)(?:[,;]|[?!]+|(?<!\. )\.(?! \.)|n['\u2019]t|['\u2019](?:s|m|d|re|ve|ll)|-[LR]RB-|``"
    r"|'')(?!\S)"
)
_JOINED = re.compile(
    r"""(?x) [\w%)"\u201d](?:[,;]|[?!]+)(?!\S) | [a-z]{5}\.(?!\S) | \w\w[)"\u201d]?\.\s*\Z
    | \b(?!etc|vs|al|cf|pp)[a-z]{2,4}\.\s+[A-Z] | \w(?:n['\u2019]t|['\u2019](?:s|m|d|re|ve|ll))\b
    | (?<!\S)[("\u201c]\w\w | \w\w[.?!]?[)"\u201d](?!\S)"""
)
_STOP = r"""[.!?\u2026]["'\u201d\u2019)\]]*"""
_ENDED = re.compile(rf"{_STOP}$")
_HAS_STOP = re.compile(rf"{_STOP}(?!\S)|:$")
# An abbreviation, or a quotation whose speaker may follow.
_MAY_GO_ON = re.compile(
    r"""\b(?:[A-Z][a-z]{0,3}|\w\.\w|vs?|etc|al|cf|pp?)\.$|(?:[?!]["'\u201d\u2019]|\.\.|\u2026)$"""
)
_LEFT_OPEN = re.compile(r"(?:,|\b(?:the|an?|of|and|or|to|in|by|with|for|from|that|as|at))$")
_ITEM = re.compile(r"(?:[-*\u2022]|\d{1,3}[.)])[ \t]+\S")
_WORD = re.compile(r"\S+")
_NARROWEST_WRAP, _WIDEST_WRAP = 30, 130
# How many lines are kept in mind, and may wait for the end of their sentence.
_LINES = 40
# A writer that is silent for this many seconds in mid-sentence is waiting for a result.
_PAUSE = 0.5


@dataclass(frozen=True, slots=True)
class Passage:
    """Text that no sentence runs out of. It is one sentence if it is tokenised. `start` is its
    offset, and `line` its first line's number."""

    text: str
    start: int
    line: int
    is_tokenised: bool

    def as_sentence(self, origin: str | None = None, document: str | None = None) -> Sentence:
        words = list(_WORD.finditer(self.text))
        return Sentence(
            tuple(word[0] for word in words),
            origin=origin,
            text=self.text.strip(),
            offsets=tuple((self.start + word.start(), self.start + word.end()) for word in words),
            document=document,
        )


def is_tokenised(text: str, follows_tokens: bool = False) -> bool:
    """Where the text leaves it open, it is as the text before it was."""
    apart, joined = len(_APART.findall(text)), len(_JOINED.findall(text))
    return apart >= joined if follows_tokens else apart > 2 * joined


def untokenised_words(words: Sequence[str]) -> list[str]:
    """Those that seem to hold two tokens, if the sentence as a whole looks raw."""
    text = " ".join(words)
    if not _JOINED.search(text) or is_tokenised(text, follows_tokens=True):
        return []
    ends = (found.end() for found in _JOINED.finditer(text))
    return [text[:end].rpartition(" ")[2] + text[end:].partition(" ")[0] for end in ends]


def read_passages(source: Source, ignore_links: bool = False) -> Iterator[Sentence | Document]:
    """A tokenised line is a sentence. Raw text is a document, whose `start` is its offset."""
    name = source.stem
    for passage in passages(source.lines(), lambda: source.has_paused(_PAUSE)):
        place = source.place(passage.line)
        if "\0" in passage.text:
            raise InputError(f"{place}: this is binary, not text. Save it as UTF-8 text.")
        if len(passage.text) > MAX_TREE:
            yield from skip(source, place, too_large(place, "line", f"{MAX_TREE:,} characters"))
        elif passage.is_tokenised:
            yield passage.as_sentence(place, name)
        else:
            extra = {"format": "passage", "start": passage.start}
            yield Document(passage.text, name=name, extra=extra, origin=place)


def passages(
    lines: Iterable[tuple[int, str]], has_paused: Callable[[], bool] = lambda: False
) -> Iterator[Passage]:
    """From numbered lines with their line ends."""
    widths: deque[int] = deque(maxlen=_LINES)
    has_tokens = False
    for start, number, run in _runs(lines, has_paused):
        widths.extend(len(line.rstrip()) for line in run)
        text = "".join(run)
        has_tokens = is_tokenised(text, has_tokens)
        cuts: Iterable[int] = range(1, len(run))
        if run[1:] and not has_tokens and _is_prose(run):
            # A long address may stick out of wrapped text.
            width = sorted(widths)[9 * len(widths) // 10]
            cuts = [at for at in cuts if not _runs_on(run[at - 1], run[at], width)]
        for first, stop in pairwise((0, *cuts, len(run))):
            text = "".join(run[first:stop])
            yield Passage(text, start, number + first, has_tokens)
            start += len(text)


def _runs(
    lines: Iterable[tuple[int, str]], has_paused: Callable[[], bool]
) -> Iterator[tuple[int, int, list[str]]]:
    """The lines up to each sure end of a sentence, with the first one's offset and number."""
    run: list[str] = []
    start = offset = first = 0
    for number, line in lines:
        if not run:
            start, first = offset, number
        offset += len(line)
        if end := line.rstrip()[-20:]:
            run.append(line)
        is_over = not end or (_ENDED.search(end) and not _MAY_GO_ON.search(end))
        if run and (is_over or len(run) == _LINES or has_paused()):
            yield start, first, run
            run = []
    if run:
        yield start, first, run


def _is_prose(run: list[str]) -> bool:
    """Lines with no stop are a list, however even they are, unless they go on from the first."""
    in_lower_case = [line.lstrip()[0].islower() for line in run]
    goes_on = not in_lower_case[0] and any(in_lower_case) and len(run[0]) > _NARROWEST_WRAP
    return goes_on or any(map(_HAS_STOP.search, run))


def _runs_on(above: str, below: str, width: int) -> bool:
    """Whether the break between two lines is there only because the text is wrapped."""
    above, below = above.rstrip(), below.strip()
    # A line is full if the next word would hardly have fitted.
    is_full = len(above) + 1 + len(below.split(None, 1)[0]) > max(0.85 * width, _NARROWEST_WRAP)
    if len(above) > _WIDEST_WRAP or not any(map(str.isalnum, above)):
        return False
    if _ITEM.match(below):
        return is_full and bool(_LEFT_OPEN.search(above))
    if width > _WIDEST_WRAP:
        return bool(_LEFT_OPEN.search(above)) and below[0].islower()
    goes_on = below[0].islower() and not above.islower() and not _ENDED.search(above)
    return is_full or goes_on or bool(_LEFT_OPEN.search(above))
