"""Finds where triggers apply in a document: the RST-specific side of the chart.

Within a sentence a marker is sought anywhere in its span, and above that only in the span's first
sentence (Lobin et al., section 3.4.3.8).
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from grammar_parsers.documents.semdok.cascade import Container, Layout
from grammar_parsers.documents.semdok.conditions import Layers
from grammar_parsers.structures.rule_set import GAP, Trigger, marker_words

_QUOTES = frozenset("\"'`“”„‘’‚«»")


class Occurrence(NamedTuple):
    """A marker, by its unit and the position there of its first word."""

    unit: int
    position: int
    words: tuple[str, ...]
    opens_unit: bool


class Match(NamedTuple):
    """A trigger applies at `split` to the spans that start and stop within inclusive bounds."""

    trigger: Trigger
    split: int
    starts: tuple[int, int]
    stops: tuple[int, int]
    occurrence: Occurrence | None


class TriggerIndex:
    def __init__(self, triggers: Iterable[Trigger]) -> None:
        self.plain: dict[str, list[Trigger]] = defaultdict(list)
        self.marked: dict[tuple[str, tuple[str, ...]], list[Trigger]] = defaultdict(list)
        for trigger in dict.fromkeys(triggers):
            for level in dict.fromkeys(trigger.levels):
                if trigger.marker:
                    self.marked[level, marker_words(trigger.marker)].append(trigger)
                else:
                    self.plain[level].append(trigger)
        self.by_first_word: dict[str, list[tuple[str, ...]]] = defaultdict(list)
        for words in sorted({words for _, words in self.marked}, key=lambda w: (-len(w), w)):
            self.by_first_word[words[0]].append(words)


class Matcher:
    """The matches of one document."""

    def __init__(self, index: TriggerIndex, layout: Layout, finds_anaphora: bool = True) -> None:
        self._index, self._layout, self._layers = index, layout, Layers(layout, finds_anaphora)
        self._words = [
            [word for token in tokens for word in marker_words(token.form)]
            for tokens in layout.tokens
        ]
        self._occurrences = [list(self._find(unit)) for unit in range(len(self._words))]

    def _find(self, unit: int) -> Iterator[Occurrence]:
        """The longest marker wins, so "even if" hides "if"."""
        words = self._words[unit]
        opening = next((at for at, word in enumerate(words) if word not in _QUOTES), 0)
        free = 0
        for at, word in enumerate(words):
            for marker in self._index.by_first_word.get(word, ()) if at >= free else ():
                size = marker.index(GAP) if GAP in marker else len(marker)
                if tuple(words[at : at + size]) == marker[:size] and self._follows(
                    marker[size:], unit, at + size
                ):
                    yield Occurrence(unit, at, marker, at <= opening)
                    free = at + size
                    break

    def _follows(self, rest: tuple[str, ...], unit: int, position: int) -> bool:
        """Whether the later parts of a marker come, in order, before the sentence ends."""
        if not rest:
            return True
        later = self._words[unit + 1 : self._layout.sentence_stop[unit]]
        text = " ".join(["", *self._words[unit][position:], *(w for ws in later for w in ws), ""])
        at = 0
        for part in " ".join(rest).split(GAP)[1:]:
            if (at := text.find(f" {part.strip()} ", at)) < 0:
                return False
            at += len(part.strip()) + 1
        return True

    def matches(
        self, container: Container, used: Collection[Occurrence], reach: int
    ) -> Iterator[Match]:
        """Leaves out the `used` markers, and those over `reach` parts from the boundary."""
        bounds, level = container.bounds, container.level
        size = len(bounds) - 1
        for split in range(1, size):
            for trigger in self._index.plain.get(level, ()):
                if self._holds(trigger, bounds, split):
                    yield Match(trigger, split, (0, split - 1), (split + 1, size), None)
        for part in range(size):
            stop = min(bounds[part + 1], self._layout.sentence_stop[bounds[part]])
            for found in (one for row in self._occurrences[bounds[part] : stop] for one in row):
                for trigger in self._index.marked.get((level, found.words), ()):
                    if found not in used:
                        for match in _placings(trigger, found, container, reach):
                            if self._holds(trigger, bounds, match.split):
                                yield match

    def _holds(self, trigger: Trigger, bounds: tuple[int, ...], split: int) -> bool:
        left, right = (bounds[split - 1], bounds[split]), (bounds[split], bounds[split + 1])
        return all(self._layers.holds(one, left, right) for one in trigger.conditions)


def _placings(
    trigger: Trigger, found: Occurrence, container: Container, reach: int
) -> Iterator[Match]:
    bounds = container.bounds
    size, part = len(bounds) - 1, bisect_left(bounds, found.unit + 1) - 1
    opens = found.opens_unit and found.unit == bounds[part]
    # Whether the marker's part may be the first of its span, and whether it may be a later one.
    as_first = trigger.at == "any" or (trigger.at == "start") == opens
    as_later = trigger.at != "start" and container.level == "sentence"
    low, high = (0 if as_later else part), (part if as_first else part - 1)
    if trigger.side == "right":
        for split in range(max(low, 1, part - reach), high + 1):
            yield Match(trigger, split, (0, split - 1), (part + 1, size), found)
    elif low <= high:
        for split in range(part + 1, min(size, part + reach + 1)):
            yield Match(trigger, split, (low, high), (split + 1, size), found)
