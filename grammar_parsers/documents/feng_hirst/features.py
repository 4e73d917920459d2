"""The ten feature sets of Feng and Hirst 2014, section 7, for two adjacent constituents.

Departures: the syntax is a dependency tree, so a unit "is a subtree" if one word of it depends on
a word outside. An entity is a noun's form, as there is no coreference. The cue phrases are our own
English list. Of a neighbouring pair, only the features in `PairFeatures.context` are taken.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from grammar_parsers.documents.layout import Clause, word_of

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

    `top` is the unit of its highest word. `depth` is that of the lowest node that covers it in the
    initial tree, when post-editing.
    """

    start: int
    stop: int
    label: int | None
    top: int
    is_bottom: bool
    depth: int | None = None
    parts: tuple[Constituent, Constituent] | None = None


@dataclass(frozen=True, slots=True)
class PairFeatures:
    own: list[str]
    context: list[str]


class FeatureExtractor:
    """Each pair takes a time that does not grow with its units, apart from a sentence's length."""

    def __init__(self, clauses: Sequence[Clause]) -> None:
        self.clauses = clauses
        self._opening = [_edge(one.words[:3], one.tags[:3]) for one in clauses]
        self._closing = [_edge(one.words[:-4:-1], one.tags[:-4:-1]) for one in clauses]
        self._cues = [_cues(one.words) for one in clauses]
        self._grid: list[dict[str, str]] = [{} for _ in range(clauses[-1].sentence + 3)]
        self._entities = [_entities(one) for one in clauses]
        for clause, entities in zip(clauses, self._entities, strict=True):
            self._grid[clause.sentence] = entities | self._grid[clause.sentence]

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
        if is_within and before.head.head is not None:
            context.append(self._dominance(left, right))
            own += self._syntax(left, right)
        own += self._transitions(right.start, is_within)
        if left.depth is not None and right.depth is not None:
            context.append(f"deeper={max(min(left.depth - right.depth, 2), -2)}")
            own += [f"L depth={min(left.depth, 15)}", f"R depth={min(right.depth, 15)}"]
        return PairFeatures(own + context, context)

    def _dominance(self, left: Constituent, right: Constituent) -> str:
        under_left = left.start <= self.clauses[right.top].parent < left.stop
        under_right = right.start <= self.clauses[left.top].parent < right.stop
        return f"dominates={under_left} {under_right}"

    def _syntax(self, left: Constituent, right: Constituent) -> Iterator[str]:
        way = self._dominance(left, right)
        above = [self._ancestors(one.top) for one in (left, right)]
        shared = len(set(above[0]) & set(above[1]))
        for side, one, path in (("L", left, above[0]), ("R", right, above[1])):
            top, inside = self.clauses[one.top], range(one.start, one.stop)
            is_subtree = (
                top.roots == 1 and sum(self.clauses[at].parent not in inside for at in inside) == 1
            )
            yield f"{side} head={word_of(top.head)}"
            yield f"{side} governor={word_of(top.governor)}"
            yield f"{side} {way} head tag={top.head.tag} {top.head.function}"
            yield f"{side} {way} governor tag={top.governor.tag}"
            yield f"{side} subtree={is_subtree and top.head.function}"
            yield f"{side} to ancestor={min(len(path) - shared, 4)}"

    def _ancestors(self, unit: int) -> list[int]:
        path: list[int] = []
        while unit >= 0 and unit not in path and len(path) < 20:
            path.append(unit)
            unit = self.clauses[unit].parent
        return path

    def _transitions(self, boundary: int, is_within: bool) -> list[str]:
        """Bigrams and trigrams of the entity grid across the boundary, with their counts."""
        if is_within:
            rows = [
                self._entities[at] if 0 <= at < len(self.clauses) else {}
                for at in range(boundary - 2, boundary + 2)
            ]
        else:
            sentence = self.clauses[boundary].sentence
            rows = [self._grid[at] for at in range(sentence - 2, sentence + 2)]
        counts: Counter[str] = Counter()
        for name, run in (("", rows[1:3]), ("<", rows[:3]), (">", rows[1:])):
            for entity in sorted({entity for row in run for entity in row}):
                roles = "".join(row.get(entity, "-") for row in run)
                if len(run) == 2 or roles.count("-") < 2:
                    counts[name + roles] += 1
        return [f"entities {kind}={min(count, 3)}" for kind, count in counts.items()]


def _kind(clause: Clause) -> str:
    return clause.block.kind if clause.block else ""


def _edge(words: list[str], tags: list[str]) -> list[str]:
    grams = [f"word {' '.join(words[:n])}" for n in range(1, len(words) + 1)]
    return grams + [f"tag {' '.join(tags[:n])}" for n in range(1, len(tags) + 1) if tags[0]]


def _cues(words: list[str]) -> list[str]:
    phrases = {*words, *map(" ".join, pairwise(words))}
    return sorted(phrases & _CUES)


def _entities(clause: Clause) -> dict[str, str]:
    """Each noun's role: subject, object or other."""
    roles = {"nsubj": "S", "obj": "O", "iobj": "O"}
    return {
        word_of(token).removesuffix("s"): roles.get((token.function or "").partition(":")[0], "X")
        for token in clause.tokens
        if (token.tag or "").startswith(("NN", "NOUN", "PROPN"))
    }
