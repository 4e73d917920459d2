"""Trained choices of where sentences and discourse units start."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from grammar_parsers.documents.analysis.gap_features import gap_features
from grammar_parsers.documents.analysis.gap_model import GapModel
from grammar_parsers.formats.files.schema import Part, Schema, Stored, Value
from grammar_parsers.structures.document import Document, Segment, Token
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.text.sentence_ends import Passage, passages
from grammar_parsers.text.tokens import NOTE_MARK, is_picture, plain, shape

# F1 is highest at a threshold of about half its own value.
THRESHOLD = 0.42
VARIANCE = 0.3
ENCODER_SHARE = 0.5
_CITED = re.compile(r" \[ \d")
_OPENING = ("(", "[", "“", "‘")


@dataclass(frozen=True, slots=True)
class Segmenter(Stored):
    """Each sentence starts a unit, and the model finds those that start inside one."""

    model: GapModel
    uses_syntax: bool

    schema = Schema(uses_syntax=Value(bool), model=Part(GapModel, key=""))

    @classmethod
    def fit(
        cls, documents: Sequence[Document], uses_syntax: bool, progress: Progress = no_progress
    ) -> "Segmenter":
        """From documents with sentences and units."""

        def examples() -> Iterator[tuple[list[str], bool]]:
            for document in progress(documents, "unit boundaries"):
                starts = [unit.start for unit in document.units]
                for sentence in document.sentences if starts else ():
                    answers = (_lies_between(starts, *pair) for pair in pairwise(sentence))
                    yield from zip(gap_features(sentence, uses_syntax), answers, strict=True)

        return cls(GapModel.fit(examples(), VARIANCE), uses_syntax)

    def units(
        self, document: Document, encoder: NDArray[np.float32] | None = None
    ) -> tuple[Segment, ...]:
        """Of a document with sentences. Each token is in one of them.

        `encoder` has a tuned encoder's log-odds for each gap within a sentence.
        """
        rows = (row for s in document.sentences for row in gap_features(s, self.uses_syntax))
        believed = self.model.probabilities(rows)
        if encoder is not None:
            own = logit(believed.clip(1e-6, 1 - 1e-6))
            believed = expit(own + ENCODER_SHARE * (encoder - own))
        probabilities = iter(believed.tolist())
        spans: list[tuple[int, int]] = []
        has_word = False
        for sentence in filter(None, document.sentences):
            cuts = [
                at
                for at, (before, after) in enumerate(pairwise(sentence), 1)
                # The words of a contraction may share their characters.
                if next(probabilities) > THRESHOLD and before.start < before.end <= after.start
            ]
            words = list(accumulate(_are_words(document.text, sentence), initial=0))
            edges = [0]
            for at, following in pairwise([*cuts, len(sentence)]):
                # What has no word stays with the unit before it, unless it opens the next.
                is_wanted = words[following] > words[at] or sentence[following - 1].form in _OPENING
                if is_wanted and words[edges[-1]] < words[at] < words[-1]:
                    edges.append(at)
            found = [
                (sentence[a].start, sentence[b - 1].end)
                for a, b in pairwise([*edges, len(sentence)])
            ]
            if spans and not (words[-1] and has_word):
                found[0] = spans.pop()[0], found[0][1]
            spans += found
            has_word = has_word or words[-1] > 0
        return tuple(Segment(document.text[start:end], start, end) for start, end in spans)


@dataclass(frozen=True, slots=True)
class SentenceFinder(Stored):
    """Chooses the edges of given units at which a sentence starts. The rules miss those after a
    heading or an unfinished utterance, where no block says so."""

    model: GapModel

    schema = Schema(model=Part(GapModel, key=""))

    @classmethod
    def fit(cls, documents: Sequence[Document]) -> "SentenceFinder":
        """From documents with units, and with sentences that no rule made."""

        def examples() -> Iterator[tuple[list[str], bool]]:
            for document in documents:
                tokens = [token for sentence in document.sentences for token in sentence]
                starts = {sentence[0].start for sentence in document.sentences if sentence}
                unbroken = Document(document.text.replace("\n", " "), document.units)
                for passage in passages(unbroken, tokens):
                    answers = (passage.tokens[at].start in starts for at in passage.allowed)
                    yield from zip(_edge_features(passage), answers, strict=True)

        return cls(GapModel.fit(examples(), VARIANCE))

    def sentences(self, passage: Passage) -> list[tuple[Token, ...]]:
        probabilities = self.model.probabilities(_edge_features(passage))
        starts = (
            at
            for at, probability in zip(passage.allowed, probabilities, strict=True)
            if probability > 0.5
        )
        return replace(passage, starts=tuple(starts)).sentences()


def _are_words(text: str, sentence: Sequence[Token]) -> Iterator[bool]:
    """A note's mark is none. But in tokenised corpora, such as GUM, "[ 2 ]" is a unit."""
    mark_end = 0
    for token in sentence:
        mark = NOTE_MARK.match(text, token.start)
        if mark and not _CITED.match(text, max(token.start - 1, 0)):
            mark_end = mark.end()
        yield (
            token.end > mark_end
            and any(map(str.isalnum, token.form))
            and not is_picture(token.form)
        )


def _lies_between(starts: list[int], before: Token, after: Token) -> bool:
    return bisect_left(starts, before.start + 1) != bisect_left(starts, after.start + 1)


def _edge_features(passage: Passage) -> Iterator[list[str]]:
    words = [*(plain(token.form) for token in passage.tokens), ""]
    shapes = [*(shape(token.form) for token in passage.tokens), ""]
    by_rule = {0, *passage.starts}
    edges = (0, *passage.allowed, len(passage.tokens))
    for first, at, stop in zip(edges, edges[1:], edges[2:], strict=False):
        rule, before, after = at in by_rule, shapes[at - 1], shapes[at]
        yield [
            f"r {rule}", f"b {words[at - 1]}", f"c {words[at]}", f"h {before} {after} {rule}",
            f"ch {words[at]} {after}", f"bh {words[at - 1]} {after}", f"hc {before} {words[at]}",
            f"ab {words[at - 2]} {words[at - 1]}", f"cd {words[at]} {words[at + 1]}",
            f"hh {shapes[at - 2]} {before} {after}", f"hhh {before} {after} {shapes[at + 1]}",
            f"left {min(at - first, 6)} {first in by_rule} {before}", f"first {words[first]}",
            f"right {min(stop - at, 6)} {shapes[stop - 1]} {after}", f"after {after}",
        ]  # fmt: skip
