"""Baldridge and Lascarides's (2005) head-driven dialogue parser: Models 1 to 4, and one more.

Departures: the moods come from a tagger's n-best list; a head daughter's width is limited unless
the search is exact; and a dependency model's link scores may be added to the chart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.converters.headed_tree import (
    PASS,
    SEGMENT,
    TAGS,
    from_headed_tree,
    to_headed_tree,
)
from grammar_parsers.dialogues.baselines import MoodBaseline
from grammar_parsers.dialogues.corpus import relation_names
from grammar_parsers.dialogues.head_driven.chart import ChartResult, best_trees
from grammar_parsers.dialogues.head_driven.cue_phrases import CUE_PHRASES, first_cue
from grammar_parsers.dialogues.head_driven.events import COLUMNS, tree_events
from grammar_parsers.dialogues.head_driven.grammar import HeadDrivenGrammar, column_sizes
from grammar_parsers.dialogues.head_driven.mood_tagger import MoodTagger
from grammar_parsers.dialogues.head_driven.scores import (
    DialogueScores,
    chart_bytes,
    link_table,
    longest_favourite,
)
from grammar_parsers.dialogues.link_scores import LinkScores
from grammar_parsers.formats.files.schema import Arrays, Part, Schema, Stored, Strings, Value
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Tree
from grammar_parsers.text.moods import dialogue_moods
from grammar_parsers.text.words import columns_of

WIDTH = 40
GRAMMAR_WEIGHT = 0.1
MEMORY = 800 * 2**20
MAX_DOMAINS = 64


def _stored_grammar(columns: Mapping[str, NDArray[np.int32]], model: Any) -> HeadDrivenGrammar:
    sizes = column_sizes(len(model.labels), len(model.cues), len(model.domains) + 1)
    events = {kind: table.T for kind, table in columns.items()}
    for kind, names in COLUMNS.items():
        if (events[kind][:, :-1] >= [sizes[name] for name in names]).any():
            raise ValueError(f"the head-driven model's {kind} are out of range")
    return HeadDrivenGrammar(events, sizes, model.level)


@dataclass(frozen=True, slots=True)
class HeadDrivenModel(Stored):
    """`labels` are the relations and then Segment. Values of TM outside `domains` count as one."""

    labels: tuple[str, ...]
    cues: tuple[str, ...]
    domains: tuple[str, ...]
    grammar: HeadDrivenGrammar
    tagger: MoodTagger
    baseline: MoodBaseline

    schema = Schema(
        level=Value(int, within=(1, 4), encode=lambda model: model.grammar.level),
        labels=Strings(
            key="relations",
            unique=True,
            valid=lambda names, _: not {SEGMENT, PASS} & set(names),
            encode=lambda model: model.labels[:-1],
            decode=lambda names, _: (*names, SEGMENT),
        ),
        cues=Strings(may_be_empty=False),
        domains=Strings(),
        baseline=Value(
            dict,
            valid=lambda of, m: all(tag in TAGS and of[tag] in m.labels[:-1] for tag in of),
            encode=lambda model: model.baseline.relations,
            decode=lambda relations, _: MoodBaseline(relations),
        ),
        # Sorted events compress far better by column.
        grammar=Arrays(
            np.int32,
            lambda _: {kind: [len(names) + 1, None] for kind, names in COLUMNS.items()},
            key="",
            within=(0, 2**31),
            encode=lambda m: {kind: rows.T.copy() for kind, rows in m.grammar.events.items()},
            decode=_stored_grammar,
        ),
        tagger=Part(MoodTagger),
    )

    @classmethod
    def fit(
        cls,
        dialogues: Iterable[Dialogue],
        *,
        level: int = 4,
        domains: Sequence[Sequence[str]] | None = None,
        seed: int = 0,
    ) -> HeadDrivenModel:
        """`domains` has TM for each unit of each dialogue. Nothing is random, whatever the seed."""
        if level not in (1, 2, 3, 4):
            raise ValueError(f"level must be 1, 2, 3 or 4, not {level!r}")
        dialogues = list(dialogues)
        if not (names := relation_names(dialogues)):
            raise InputError(
                "The dialogues have no relations to learn from. Train on annotated ones."
            )
        labels = (*names, SEGMENT)
        values = Counter(value for row in domains or () for value in row if level == 4)
        known = tuple(value for value, _ in values.most_common(MAX_DOMAINS))
        moods = [dialogue_moods(dialogue) for dialogue in dialogues]
        counts: dict[str, Counter[tuple[int, ...]]] = {kind: Counter() for kind in COLUMNS}
        rows = [None] * len(dialogues) if domains is None else domains
        for dialogue, tags, row in zip(dialogues, moods, rows, strict=True):
            words = unit_words(dialogue, CUE_PHRASES, known, row, level)
            tree = to_headed_tree(dialogue, tags)
            for kind, event in tree_events(tree, labels, words, dialogue.turns):
                counts[kind][event] += 1
        events = {
            kind: np.array([(*event, count) for event, count in sorted(table.items())], np.int32)
            for kind, table in counts.items()
        }
        sizes = column_sizes(len(labels), len(CUE_PHRASES), len(known) + 1)
        tagger = MoodTagger.fit(
            [unit.text for dialogue in dialogues for unit in dialogue.units],
            [tag for tags in moods for tag in tags],
        )
        grammar = HeadDrivenGrammar(events, sizes, level)
        return cls(labels, CUE_PHRASES, known, grammar, tagger, MoodBaseline.fit(dialogues))

    def parse(
        self,
        dialogue: Dialogue,
        *,
        domains: Sequence[str] | None = None,
        links: LinkScores | None = None,
        beam: int | None = 500,
        width: int = WIDTH,
        weight: float = GRAMMAR_WEIGHT,
        memory: int = MEMORY,
        nbest: int | None = None,
    ) -> DialogueParse:
        """The best tree over the tagger's n-best tags.

        A cell keeps `beam` edges, and a head daughter spans at most `width` units, or as many as
        the longest link that `links` favours, memory allowing. `beam=None` lifts both limits.
        Beside `links`, the grammar counts `weight` times. The mood baseline is the fallback where
        there is no tree, or where the chart would take over `memory` bytes.

        The runners-up keep the moods of the best tree. Otherwise most would differ from it in a
        mood alone, and have the same relations.
        """
        if (beam is not None and beam < 1) or width < 1 or not weight > 0:
            raise ValueError("beam, width and weight must be above 0")
        size = len(dialogue.units)
        tags, tag_scores = self.tagger.nbest(dialogue)
        words = unit_words(dialogue, self.cues, self.domains, domains, self.grammar.level)
        units = np.dstack([tags, np.repeat(np.array(words)[:, None], tags.shape[1], axis=1)])
        # A tag that is ruled out needs no tables of its own.
        units = np.where(np.isfinite(tag_scores)[..., None], units, units[:, :1])
        if links is not None:
            wanted = longest_favourite(links)
            while wanted > width and chart_bytes(self.grammar, units, wanted) > memory:
                wanted = wanted * 3 // 4
            width = max(width, wanted)
        width = size if beam is None else min(width, size)
        if chart_bytes(self.grammar, units, width) > memory:
            return self._fallback(dialogue, nbest)
        table = None if links is None else link_table(links, self.labels, size, width)

        def search(units: NDArray[np.intp], tag_scores: NDArray[Any], count: int) -> ChartResult:
            scores = DialogueScores(
                self.grammar, units, tag_scores, dialogue.turns, width, table,
                1.0 if links is None else weight,
            )  # fmt: skip
            return best_trees(
                scores.arrays, self.labels, scores.tag_names, scores.ignorable_tag, beam, count
            )

        found = search(units, tag_scores, 1)
        if not found.trees:
            return self._fallback(dialogue, nbest)
        ranked, exact = found.trees, width == size and not found.pruned
        if nbest is not None and nbest > 1:
            first = ranked[0][0]
            moods = [[TAGS.index(one.label)] for one in first.subtrees() if one.is_preterminal]
            chosen = np.arange(size)[:, None], (tags == moods).argmax(axis=1)[:, None]
            more = search(units[chosen], tag_scores[chosen], nbest)
            ranked += [(tree, score) for tree, score in more.trees if tree != first]
            # A beam can let the second search beat the first. A tie must not.
            ranked.sort(key=lambda one: -one[1] - 1e-9 * (one[0] is first))
        best, *others = (_parse_of(*one, dialogue, exact) for one in ranked[:nbest])
        return best if nbest is None else replace(best, runners_up=tuple(others))

    def _fallback(self, dialogue: Dialogue, nbest: int | None) -> DialogueParse:
        others = None if nbest is None else ()
        return replace(self.baseline.parse(dialogue), exact=False, fallback=True, runners_up=others)


def _parse_of(tree: Tree, score: float, dialogue: Dialogue, exact: bool) -> DialogueParse:
    parsed = from_headed_tree(tree, dialogue, implicit_scope=False)
    relations = tuple(replace(relation, link="predicted") for relation in parsed.relations)
    return DialogueParse(replace(parsed, relations=relations), tree, score, exact)


def unit_words(
    dialogue: Dialogue,
    cues: Sequence[str],
    known: Sequence[str],
    domains: Sequence[str] | None,
    level: int,
) -> list[tuple[int, int, int]]:
    """Each unit's w, ST and TM."""
    size, turns = len(dialogue.units), dialogue.turns
    if domains is not None and len(domains) != size:
        raise ValueError(f"{dialogue.place} has {size} units, but {len(domains)} domain values")
    cue_numbers = columns_of(cues)
    numbers: dict[str | None, int] = {value: at for at, value in enumerate(known)}
    return [
        (
            cue_numbers.get(first_cue(unit.text), 0),
            int(level > 1 and (at == 0 or turns[at] != turns[at - 1])),
            numbers.get(None if domains is None else domains[at], len(known)),
        )
        for at, unit in enumerate(dialogue.units)
    ]
