"""Predicts dialogue acts (Offer, Refusal…), in place of Cadilhac et al.'s (2013) tagger."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, vstack

from grammar_parsers.dialogues.unit_cues import FLAG_NAMES, flags, terms, unit_tokens
from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.errors import InputError
from grammar_parsers.text.words import count_matrix, most_frequent

_MAX_TERMS = 10_000


@dataclass(frozen=True, eq=False)
class ActTagger:
    acts: tuple[str, ...]
    terms: tuple[str, ...]
    model: MaximumEntropy

    @classmethod
    def fit(cls, dialogues: Sequence[Dialogue], name: str) -> "ActTagger":
        """From the units that have an "act". `name` is the corpus's, for messages."""
        given = [unit.extra.get("act") for dialogue in dialogues for unit in dialogue.units]
        rows = [at for at, act in enumerate(given) if isinstance(act, str)]
        if not rows:
            raise InputError(f'{name}: no unit has an "act". Name a corpus with dialogue acts.')
        acts = tuple(sorted({str(given[at]) for at in rows}))
        described = [_described(dialogue) for dialogue in dialogues]
        counts = Counter(term for units in described for unit in units for term in unit)
        known = tuple(most_frequent(counts, _MAX_TERMS))
        column_of = {term: column for column, term in enumerate(known)}
        features: csr_matrix = vstack([count_matrix(one, column_of) for one in described], "csr")
        targets = [acts.index(str(given[at])) for at in rows]
        return cls(acts, known, MaximumEntropy.fit(features[rows], targets, len(acts), 0.5))

    @cached_property
    def _column_of(self) -> dict[str, int]:
        return {term: column for column, term in enumerate(self.terms)}

    def probabilities(self, dialogue: Dialogue) -> NDArray[np.float32]:
        """A row for each unit. The units' own acts are not looked at."""
        features = count_matrix(_described(dialogue), self._column_of)
        return np.exp(self.model.log_probabilities(features))

    def tag(self, dialogue: Dialogue) -> list[str]:
        return [self.acts[at] for at in self.probabilities(dialogue).argmax(axis=1)]

    def store(self, section: Section) -> None:
        section.put(acts=list(self.acts), terms=list(self.terms))
        self.model.store(section)

    @classmethod
    def restore(cls, section: Section) -> "ActTagger":
        acts, known = section.strings("acts"), section.strings("terms")
        if not acts:
            raise ValueError("its tagger has no acts")
        return cls(acts, known, MaximumEntropy.restore(section, len(known), len(acts)))


def _described(dialogue: Dialogue) -> list[list[str]]:
    """Each unit's terms and flags, and the flags of the unit before it."""
    described, before, turns = [], ["<start>"], dialogue.turns
    for at, tokens in enumerate(unit_tokens(dialogue)):
        own = [name for name, is_on in zip(FLAG_NAMES, flags(tokens), strict=True) if is_on]
        whose = "own" if at and turns[at] == turns[at - 1] else "other"
        described.append(sorted({*terms(tokens), *own, *(f"{whose}: {name}" for name in before)}))
        before = [*own, "<unit>"]
    return described
