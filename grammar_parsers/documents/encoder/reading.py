"""A document as the encoder reads it, and what it is taught from one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.documents.chart.model import SplitModel
from grammar_parsers.learning.encoders.lessons import Lesson
from grammar_parsers.learning.ranking import Example
from grammar_parsers.structures.document import Document


@dataclass(frozen=True, slots=True)
class Words:
    """`starts` are places in the text. `gaps` are the words that follow one of their sentence.

    A sentence that ends in a word gets a full stop, or a heading would run on into its text.
    """

    forms: list[str]
    starts: NDArray[np.intp]
    gaps: NDArray[np.intp]

    @classmethod
    def of(cls, document: Document) -> "Words":
        forms: list[str] = []
        starts: list[int] = []
        gaps: list[int] = []
        for sentence in filter(None, document.sentences):
            gaps += range(len(forms) + 1, len(forms) + len(sentence))
            forms += [token.form for token in sentence]
            starts += [token.start for token in sentence]
            if forms[-1][-1:].isalnum():
                forms.append(".")
                starts.append(starts[-1])
        return cls(forms, np.array(starts, np.intp), np.array(gaps, np.intp))

    def of_units(self, document: Document) -> NDArray[np.intp]:
        """The first and the last word of each unit. One that has none gets a neighbour's."""
        edges = self.starts.searchsorted([unit.start for unit in document.units[1:]])
        firsts = np.append(0, edges).clip(max=len(self.forms) - 1)
        return np.stack([firsts, np.maximum(np.append(edges, len(self.forms)) - 1, firsts)], axis=1)


class Target(NamedTuple):
    """The splits of a window, the words of its units, and its `gaps`."""

    example: Example
    units: NDArray[np.intp]
    gaps: NDArray[np.intp]


def lessons(model: SplitModel, documents: Sequence[Document]) -> Iterator[Lesson]:
    """One for each window of the chart."""
    for document in documents:
        words = Words.of(document)
        units = words.of_units(document)
        for start, stop, gold, example in model.teaching(document):
            first, last = units[start, 0], units[stop - 1, 1]
            gaps = words.gaps[(words.gaps > first) & (words.gaps <= last)] - first
            target = partial(_target, example, units[start:stop] - first, gaps)
            answers = repr([units[start:stop].tolist(), gold])
            yield Lesson(words.forms[first : last + 1], target, answers)


def _target(
    example: Callable[[np.random.Generator], Example],
    units: NDArray[np.intp],
    gaps: NDArray[np.intp],
    random: np.random.Generator,
) -> Target:
    return Target(example(random), units, gaps)
