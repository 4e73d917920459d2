"""Scores one dialogue for the chart: the grammar, the tagger and any dependency model, summed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.converters.headed_tree import IGNORABLE, TAGS
from grammar_parsers.dialogues.head_driven.chart import ChartScores
from grammar_parsers.dialogues.head_driven.events import NO_UNIT
from grammar_parsers.dialogues.head_driven.grammar import HeadDrivenGrammar
from grammar_parsers.dialogues.link_scores import ROOT, LinkScores
from grammar_parsers.structures.dialogue import relation_key

Floats = NDArray[np.float64]
_BLOCK = 64


@dataclass(frozen=True, slots=True)
class LinkTable:
    """`forward[head, distance - 1, label]` scores a link, and `headless[unit]` the lack of one."""

    forward: Floats
    headless: Floats


def link_table(links: LinkScores, labels: Sequence[str], size: int, width: int) -> LinkTable:
    """A label's score is relative to the link's best, so that doubt about it costs no link."""
    if not np.array_equal(links.dependents[links.starts], np.arange(size)):
        raise ValueError(f"the link scores are not those of a dialogue of {size} units")
    headless = links.attachment[links.starts]
    forward = np.full((size, width, len(labels)), -np.inf)
    distances = links.dependents - links.heads
    near = (links.heads != ROOT) & (distances > 0) & (distances <= width)
    relative = links.labels[near] - links.labels[near].max(axis=1, keepdims=True, initial=-1e30)
    scores = links.attachment[near, None] + relative
    columns = {relation_key(name): at for at, name in enumerate(links.names)}
    for at, key in enumerate(map(relation_key, labels[:-1])):
        if key in columns:
            forward[links.heads[near], distances[near] - 1, at] = scores[:, columns[key]]
    forward[:, :, -1] = headless[_following(size, width)]
    return LinkTable(forward, headless)


def longest_favourite(links: LinkScores) -> int:
    """The length of the longest forward link that is its dependent's best."""
    best = np.maximum.reduceat(links.attachment, links.starts)
    favourite = (links.attachment == best[links.dependents]) & (links.heads != ROOT)
    return int((links.dependents - links.heads)[favourite].max(initial=0))


def chart_bytes(grammar: HeadDrivenGrammar, units: NDArray[np.intp], width: int) -> int:
    size, choices, _ = units.shape
    labels, heads = grammar.labels, grammar.heads
    kinds = len(np.unique(units.reshape(-1, 4), axis=0))
    cell = choices * (labels + heads + choices * labels + 2) + labels
    return 8 * (
        size * (width + 1) * cell + kinds * grammar.turn_classes * (labels + 1) ** 2 * heads
    )


def _following(size: int, width: int) -> NDArray[np.intp]:
    """The units after each unit. The chart does not read those past the end."""
    return np.minimum(np.arange(size)[:, None] + np.arange(1, width + 1), size - 1)


def _features(units: NDArray[np.intp]) -> tuple[Any, ...]:
    """Only t varies with the tag, and leaving the others narrow saves most of the look-ups."""
    return units[..., 0], *np.moveaxis(units[..., :1, 1:], -1, 0)


class DialogueScores:
    """`units[unit, tag]` is t, w, ST and TM, and `tags[unit, tag]` the tagger's log probability.

    The grammar and the tagger count `weight` times.
    """

    def __init__(
        self,
        grammar: HeadDrivenGrammar,
        units: NDArray[np.intp],
        tags: Floats,
        turns: Sequence[int],
        width: int,
        links: LinkTable | None = None,
        weight: float = 1.0,
    ) -> None:
        size, choices = tags.shape
        labels = grammar.labels
        self.tag_names = [[TAGS[tag] for tag in row] for row in units[..., 0]]
        headless = np.zeros(size) if links is None else links.headless
        ignorable = np.where(np.isin(self.tag_names, IGNORABLE), weight * tags, -np.inf)
        ignorable += headless[:, None]

        following = _following(size, width)
        pairs = np.empty((size, width, choices, choices, labels))
        skips = np.empty((size, width, choices, choices))
        steps = np.append(np.arange(labels), labels + 1)
        for first in range(0, size, _BLOCK):
            block = slice(first, first + _BLOCK)
            both = weight * grammar.dependent_logprob(
                [column[:, None, :, None, None] for column in _features(units[block])],
                steps,
                [column[:, :, None, :, None] for column in _features(units[following[block]])],
            )
            pairs[block] = both[..., :-1]
            skips[block] = both[..., -1] + ignorable[following[block], None]
        if links is not None:
            pairs += links.forward[:, :, None, None]
        self._skipped_tags = skips.argmax(axis=3)

        stop, more = grammar.opening_logprobs()
        opening, starts = (
            weight * (logprob + grammar.dependent_logprob(NO_UNIT, step, _features(units)))
            for logprob, step in ((more, labels + 2), (stop, labels))
        )
        opening += ignorable
        self._opening_tags = opening.argmax(axis=1)
        before = np.append(0, np.cumsum(opening.max(axis=1))[:-1])

        distinct, kinds = np.unique(units.reshape(-1, 4), axis=0, return_inverse=True)
        tables = [grammar.unit_tables(*unit) for unit in distinct.tolist()]
        rules, repeats, priors = map(np.array, zip(*tables, strict=True))
        for table in (rules, repeats, priors):
            table *= weight
        self.arrays = ChartScores(
            rules=rules,
            repeats=repeats,
            priors=priors,
            kinds=kinds.reshape(size, choices).astype(np.int32),
            tags=np.ascontiguousarray(weight * tags),
            pairs=pairs,
            skips=skips.max(axis=3),
            starts=np.ascontiguousarray(starts + (before + headless)[:, None]),
            turns=np.array(turns, np.int32),
        )

    def ignorable_tag(self, head: int | None, tag: int, unit: int) -> str:
        if head is None:
            return self.tag_names[unit][self._opening_tags[unit]]
        return self.tag_names[unit][self._skipped_tags[head, unit - head - 1, tag]]
