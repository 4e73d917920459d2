"""Rule-based sentences, which keep to a document's blocks and units."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from grammar_parsers.structures.document import Document, Token
from grammar_parsers.text.tokens import NOTE_MARK, TITLES, is_picture, token_pattern, tokens_of

_STOP = re.compile(r"[.!?\u2026\u3002\uff01\uff1f]+")
_ONE_STOP = re.compile(r"\.|[!?]+")
_CLOSERS = frozenset(")]}\u201d\u2019\u300d\u300f\uff09\u300b")
# Each of these opens a quotation in one language or place, and closes it in another.
_QUOTES = frozenset("\"'\u201c\u00ab\u00bb*_")
_CONTINUATIONS = frozenset(",;:\uff0c\uff1b\u3001")
_OPENERS = frozenset(
    "The A An It He She They We I You This That These There In But However".split()  # noqa: SIM905
)
_SAYING = frozenset(
    "said says say asked asks ask cried shouted replied whispered yelled".split()  # noqa: SIM905
)
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n")


@dataclass(frozen=True, slots=True)
class Passage:
    """The tokens of a block. A sentence may start at the positions that are `allowed`, and by the
    rules one does at `starts`. Neither holds 0."""

    tokens: tuple[Token, ...]
    allowed: tuple[int, ...]
    starts: tuple[int, ...]

    def sentences(self) -> list[tuple[Token, ...]]:
        return [self.tokens[a:b] for a, b in pairwise((0, *self.starts, len(self.tokens)))]


def with_sentences(document: Document) -> Document:
    """The document with tokens and sentences, unless it has some."""
    if document.sentences:
        return document
    found = (sentence for passage in passages(document) for sentence in passage.sentences())
    return replace(document, sentences=tuple(found))


def passages(document: Document, tokens: Sequence[Token] | None = None) -> Iterator[Passage]:
    """Without blocks, a blank line ends a passage. Nothing ends inside a unit."""
    text = document.text
    if tokens is None:
        pattern = token_pattern(text)
        tokens = [t for span in _stretches(document) for t in tokens_of(text, *span, pattern)]
    unit_starts = [unit.start for unit in document.units]
    block_starts = [block.start for block in document.blocks]
    first = 0
    allowed: list[int] = []
    for at, (before, after) in enumerate(pairwise(tokens), 1):
        if unit_starts and not _parts(unit_starts, before, after):
            continue
        if (
            _parts(block_starts, before, after)
            if block_starts
            else _BLANK_LINE.search(text, before.end, after.start)
        ):
            yield _passage(text, tokens[first:at], allowed)
            first, allowed = at, []
        else:
            allowed.append(at - first)
    if tokens:
        yield _passage(text, tokens[first:], allowed)


def english_starts(text: str, tokens: Sequence[Token]) -> list[int]:
    """Where a passage's sentences start, after the first. Some writers use no capitals."""
    by_capitals = set(_starts(text, tokens))
    starts = [0, *by_capitals & {1}]
    for at in range(2, len(tokens)):
        word, stop, token = tokens[at - 2 : at + 1]
        if at in by_capitals:
            # Each is one sentence: Wait... I know. "Why?" Ann asked.
            is_pause = stop.form.startswith(("..", "\u2026")) and token.form == "I"
            is_reported = word.form in ("?", "!") and stop.form in "\"'\u201d\u2019"
            is_reported &= any(one.form in _SAYING for one in tokens[at + 1 : at + 3])
            # A dot that opens a word, as in .NET, ends nothing.
            is_opening = stop.form == "." and word.end < stop.start and stop.end == token.start
            if not (is_pause or is_reported or is_opening):
                starts.append(at)
        elif stop.end < token.start and token.form[0].islower() and _ONE_STOP.fullmatch(stop.form):
            # A short word before a full stop may be an abbreviation that no list has.
            is_sure = stop.form == "." and len(word.form) > 4 and word.form.isalpha()
            is_sure |= tokens[starts[-1]].form.islower() and word.form != "."
            if is_sure and at - starts[-1] > 1:
                starts.append(at)
    return starts[1:]


def _parts(starts: list[int], before: Token, after: Token) -> bool:
    return bisect_right(starts, before.start) != bisect_right(starts, after.start)


def _stretches(document: Document) -> Iterator[tuple[int, int]]:
    """The parts of the text that are no markup, cut at the edges of units."""
    blocks = document.blocks
    if not document.units:
        yield from [(block.start, block.end) for block in blocks] or [(0, len(document.text))]
    ends = [block.end for block in blocks]
    for unit in document.units:
        at = first = bisect_right(ends, unit.start)
        while at < len(blocks) and blocks[at].start < unit.end:
            yield max(blocks[at].start, unit.start), min(blocks[at].end, unit.end)
            at += 1
        if at == first:
            yield unit.start, unit.end


def _passage(text: str, tokens: Sequence[Token], allowed: list[int]) -> Passage:
    starts = set(_starts(text, tokens))
    return Passage(tuple(tokens), tuple(allowed), tuple(at for at in allowed if at in starts))


def _starts(text: str, tokens: Sequence[Token]) -> Iterator[int]:
    has_stopped = has_word = in_quotation = False
    citation_end = 0
    for at, token in enumerate(tokens):
        form = token.form
        if has_stopped and (citation := NOTE_MARK.match(text, token.start)):
            citation_end = citation.end()
        is_joined = at > 0 and tokens[at - 1].end == token.start
        is_followed = at + 1 < len(tokens) and tokens[at + 1].start == token.end
        closes = (
            form in _CLOSERS or token.end <= citation_end or (has_stopped and _is_comment(form))
        )
        if form in _QUOTES:
            closes = is_joined if is_joined != is_followed else in_quotation
        if form in ('"', "\u201c", "\u201d", "\u201e", "\u00ab", "\u00bb"):
            in_quotation = not closes and form != "\u201d"
        if _STOP.fullmatch(form):
            has_stopped = has_word
        elif not closes:
            goes_on = form[:1].islower() or form in _CONTINUATIONS
            follows_abbreviation = at > 0 and form in _OPENERS and _may_end(tokens[at - 1].form)
            if (has_stopped and not goes_on) or follows_abbreviation:
                yield at
                has_word = False
            has_stopped = False
            # The number of a list's item is no sentence.
            has_word = has_word or any(map(str.isalpha, form))


def _is_comment(form: str) -> bool:
    """A face after a full stop is about the sentence that has ended. A bullet is not."""
    return is_picture(form) and form[0] not in "©®№■□▪●○►▶"


def _may_end(form: str) -> bool:
    is_abbreviation = len(form) > 2 and form.endswith(".") and form[0].isalpha()
    return is_abbreviation and form[:-1] not in TITLES and form not in ("e.g.", "i.e.")
