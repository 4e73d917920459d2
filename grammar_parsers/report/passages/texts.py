"""Cuts a text into stretches: at its headings, and then where its tree is loosest.

A paragraph, a sentence or a unit is cut only if it is over the limit by itself.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from grammar_parsers.converters.rst_binary import attachments
from grammar_parsers.report.passages.line_cut import cut_line
from grammar_parsers.report.passages.words import word_spans
from grammar_parsers.structures.document import Block, Document, DocumentParse
from grammar_parsers.structures.records import record_of
from grammar_parsers.text.sentence_ends import with_sentences

Span = tuple[int, int]
# What a cut costs. The tree adds up to _TIGHTEST, and so chooses among cuts of one kind.
_BEFORE_HEADING, _PARAGRAPH, _ITEM, _SENTENCE, _LINE, _CLAUSE, _WORD = -3, 1, 2, 4, 12, 16, 48
_AFTER_HEADING, _TIGHTEST = 8, 2
_PAUSES = frozenset(",;:，、；：")
# The rules for sentences want a capital next, which chats and many scripts do not have.
_STOPS = frozenset(".!?…。！？।؟")
_RUN = re.compile(r"\S[^\n]*(?:\n[^\S\n]*\S[^\n]*)*")
_MARKER = re.compile(r"[\W\d_]*")
_CLOSING_MARKS = re.compile(r"[ \t]*\n?[-=~^*#+]+[ \t]*$", re.MULTILINE)


def stretches(item: Document | DocumentParse, limit: int) -> list[Span]:
    """Offsets that cover all of the text but the white space between them."""
    document: Document = record_of(item)
    words = _Words(document.text)
    if not words.size:
        return []
    blocks = list(_blocks(document, words))
    sentences = with_sentences(document).sentences
    edges = [0, *(words.at(one[0].start) for one in sentences if one), words.size]
    costs = words.costs()
    for unit in document.units:
        costs[words.at(unit.start)] = min(costs[words.at(unit.start)], _CLAUSE)
    for gap in edges:
        costs[gap] = _SENTENCE
    for (_, stop), _ in blocks:
        costs[stop] = _PARAGRAPH
    for (first, _), block in blocks:
        costs[first] = _ITEM if block.kind == "item" else _PARAGRAPH
    for gap, tightness in _tightness(item, words, limit):
        costs[gap] += _TIGHTEST * tightness
    _keep_sections(costs, blocks)

    paragraphs = list(pairwise(sorted({0, words.size, *(at for span, _ in blocks for at in span)})))
    edges = sorted({*edges, *(first for first, _ in paragraphs)})
    units = sorted({*edges, *(words.at(unit.start) for unit in document.units)})
    gaps = _open_gaps([*paragraphs, *pairwise(edges), *pairwise(units)], words.size, limit)
    cuts = [gaps[at] for at in cut_line(gaps, [costs[gap] for gap in gaps], limit)]
    return [(words.starts[first], words.ends[stop - 1]) for first, stop in pairwise(cuts)]


def headings_above(document: Document, spans: Iterable[Span]) -> Iterator[list[str]]:
    """For each stretch in turn, the headings over its first paragraph, outermost first."""
    above: list[Block] = []
    blocks, at = document.blocks, 0
    for start, end in spans:
        while at < len(blocks) and blocks[at].start < end:
            if (block := blocks[at]).kind == "heading":
                above = [*(one for one in above if one.level < block.level), block]
            elif block.end > start:
                break
            at += 1
        yield [" ".join(document.text[one.start : one.end].split()) for one in above]


class _Words:
    """Gap n lies before word n."""

    def __init__(self, text: str) -> None:
        spans = word_spans(text)
        self.text, self.size = text, len(spans)
        self.starts, self.ends = [span[0] for span in spans], [span[1] for span in spans]

    def at(self, offset: int) -> int:
        """The gap before the word that holds this character, or before the next word."""
        return bisect_right(self.ends, offset)

    def after(self, end: int) -> int:
        return bisect_left(self.starts, end)

    def costs(self) -> list[float]:
        """Of each gap, by white space and punctuation alone."""
        costs: list[float] = [0] * (self.size + 1)
        for gap, (end, start) in enumerate(zip(self.ends, self.starts[1:], strict=False), 1):
            lines, last = self.text.count("\n", end, start), self.text[end - 1]
            if lines:
                costs[gap] = _SENTENCE if lines > 1 else _LINE
            else:
                costs[gap] = _LINE if last in _STOPS else _CLAUSE if last in _PAUSES else _WORD
        return costs


def _blocks(document: Document, words: _Words) -> Iterator[tuple[Span, Block]]:
    """Each with its words, among which are its bullet or its heading's marks."""
    text, reached = document.text, 0
    for block in document.blocks or (Block(*run.span()) for run in _RUN.finditer(text)):
        line = max(text.rfind("\n", reached, block.start) + 1, reached)
        start = line if _MARKER.fullmatch(text, line, block.start) else block.start
        marks = _CLOSING_MARKS.match(text, block.end) if block.kind == "heading" else None
        reached = marks.end() if marks else block.end
        if (first := words.at(start)) < (stop := words.after(reached)):
            yield (first, stop), block


def _tightness(
    item: Document | DocumentParse, words: _Words, limit: int
) -> Iterator[tuple[int, float]]:
    """From 0 to 1, for each gap between units: high where a sure relation joins a short span."""
    document = record_of(item)
    evidence = item.evidence if isinstance(item, DocumentParse) else {}
    gaps = [*(words.at(unit.start) for unit in document.units), words.size]
    for one in attachments(document.tree) if document.tree and document.units else ():
        why = evidence.get(one.bearer)
        # A rule's score is a weight, and not the chance that it is right.
        chance = 1.0 if not why or why.rule or why.score is None else min(max(why.score, 0), 1)
        share = limit / max(gaps[one.stop] - gaps[one.start], limit)
        yield gaps[one.split], bool(one.relation) * (1 + chance) / 2 * share**0.5


def _keep_sections(costs: list[float], blocks: list[tuple[Span, Block]]) -> None:
    """A heading starts a passage, and stays with what it heads."""
    headed = -1
    for (first, stop), block in blocks:
        if block.kind == "heading":
            if first > headed:
                costs[first] = _BEFORE_HEADING
            costs[headed := stop] += _AFTER_HEADING


def _open_gaps(spans: Iterable[Span], size: int, limit: int) -> list[int]:
    """The gaps that lie inside no span that fits."""
    changes = [0] * (size + 2)
    for first, stop in spans:
        if 1 < stop - first <= limit:
            changes[first + 1] += 1
            changes[stop] -= 1
    return [gap for gap, depth in enumerate(accumulate(changes[:-1])) if not depth]
