"""The ten feature sets of Feng and Hirst 2014, section 7, for two adjacent constituents.

Departures: the cue phrases are our own English list. The sizes of the two constituents and the kind
of break between them are added.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from grammar_parsers.documents.feng_hirst.entity_grid import EntityGrid, transitions
from grammar_parsers.documents.feng_hirst.syntax import DependencySyntax, PhraseSyntax
from grammar_parsers.documents.layout import Clause

_CUE_WORDS = (
    "accordingly after afterwards also alternatively although and anyway as because before besides"
    " but by consequently despite eventually finally first furthermore hence however if indeed"
    " initially instead later likewise meanwhile moreover nevertheless next nonetheless nor now"
    " once or otherwise overall previously rather second similarly since so specifically still then"
    " therefore though thus to unless until when whenever where whereas which while who without"
    " yet"
)
_CUES = {
    *_CUE_WORDS.split(),
    "as a", "as if", "as well", "even if", "even though", "for example", "for instance",
    "in addition", "in contrast", "in fact", "in order", "in particular", "of course", "so that",
    "such as", "that is",
}  # fmt: skip


@dataclass(frozen=True, slots=True, eq=False)
class Constituent:
    """Units from `start` to `stop`. `label` is its relation's number, or None for a single unit.

    `depth` is that of the lowest node that covers it in the initial tree, when post-editing.
    """

    start: int
    stop: int
    label: int | None
    is_bottom: bool
    depth: int | None = None
    parts: tuple[Constituent, Constituent] | None = None


@dataclass(frozen=True, slots=True)
class PairFeatures:
    """`context` is what the neighbouring pairs in a chain see of this one."""

    own: list[str]
    context: list[str]


class FeatureExtractor:
    """Each pair takes a time that does not grow with its units, apart from a sentence's length.

    With `narrow_context`, a pair shows its neighbours only a few of its features.
    """

    def __init__(
        self,
        clauses: Sequence[Clause],
        syntax: PhraseSyntax | DependencySyntax,
        grid: EntityGrid,
        narrow_context: bool,
    ) -> None:
        self.clauses, self.syntax, self.grid = clauses, syntax, grid
        self._narrow_context = narrow_context
        self._opening = [_edge(one.words[:3], one.tags[:3]) for one in clauses]
        self._closing = [_edge(one.words[:-4:-1], one.tags[:-4:-1]) for one in clauses]
        self._cues = [_cues(one.words) for one in clauses]

    def pair(self, left: Constituent, right: Constituent, scope: tuple[int, int]) -> PairFeatures:
        """`scope` is the sentence's units, or the document's."""
        clauses = self.clauses
        is_within = clauses[scope[0]].sentence == clauses[scope[1] - 1].sentence
        before, after = clauses[right.start - 1], clauses[right.start]
        # Organisation and textual structure.
        context = [
            "pair", f"first={left.start == scope[0]} last={right.stop == scope[1]}",
            f"bottom={left.is_bottom} {right.is_bottom}", f"R opens {after.words[0]}",
            f"break={before.paragraph != after.paragraph} {_kind(before)} {_kind(after)}",
        ]  # fmt: skip
        own = []
        for name in ("sentence", "paragraph"):
            a, b = (
                getattr(clauses[one.stop - 1], name) - getattr(clauses[one.start], name)
                for one in (left, right)
            )
            own += [
                f"more {name}s={(a > b) - (a < b)}",
                f"{name}s={a.bit_length()} {b.bit_length()}",
            ]
        for side, one in (("L", left), ("R", right)):
            first, last = one.start, one.stop - 1
            own += [f"{side} begins {gram}" for gram in self._opening[first]]
            own += [f"{side} ends {gram}" for gram in self._closing[last]]
            own += [f"{side} first cue {cue}" for cue in self._cues[first]]
            own += [f"{side} last cue {cue}" for cue in self._cues[last]]
            own += [f"{side} root={one.label}", f"{side} units={(one.stop - first).bit_length()}"]
            own += [f"{side} part {at}={part.label}" for at, part in enumerate(one.parts or ())]
        own.append(f"roots={left.label} {right.label}")
        if is_within:
            runs = range(left.start, left.stop), range(right.start, right.stop)
            if described := self.syntax.describe(*runs):
                context.append(described[0])
                own += described[1]
            own += transitions(self.grid.units, right.start)
        else:
            own += transitions(self.grid.sentences, after.sentence)
        if left.depth is not None and right.depth is not None:
            context.append(f"deeper={max(min(left.depth - right.depth, 2), -2)}")
            own += [f"L depth={min(left.depth, 15)}", f"R depth={min(right.depth, 15)}"]
        own += context
        return PairFeatures(own, context if self._narrow_context else own)


def _kind(clause: Clause) -> str:
    return clause.block.kind if clause.block else ""


def _edge(words: list[str], tags: list[str]) -> list[str]:
    grams = [f"word {' '.join(words[:n])}" for n in range(1, len(words) + 1)]
    return grams + [f"tag {' '.join(tags[:n])}" for n in range(1, len(tags) + 1) if tags[0]]


def _cues(words: list[str]) -> list[str]:
    phrases = {*words, *map(" ".join, pairwise(words))}
    return sorted(phrases & _CUES)
