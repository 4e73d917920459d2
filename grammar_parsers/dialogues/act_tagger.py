"""Predicts dialogue acts (Offer, Refusal…), in place of Cadilhac et al.'s (2013) tagger."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, vstack

from grammar_parsers.dialogues.unit_cues import FLAG_NAMES, flags, terms, unit_tokens
from grammar_parsers.formats.files.schema import Part, Schema, Stored, Strings, numbered
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.errors import InputError
from grammar_parsers.text.words import columns_of, count_matrix, most_frequent

_MAX_TERMS = 10_000


@dataclass(frozen=True, eq=False)
class ActTagger(Stored):
    acts: tuple[str, ...]
    terms: Mapping[str, int]
    model: MaximumEntropy

    schema = Schema(
        acts=Strings(may_be_empty=False),
        terms=numbered(),
        model=Part(MaximumEntropy, lambda m: {"shape": (len(m.terms), len(m.acts))}, key=""),
    )

    @classmethod
    def fit(cls, dialogues: Sequence[Dialogue], name: str) -> "ActTagger":
        """From the units that have an "act". `name` is the corpus's, for messages."""
        given = [unit.extra.get("act") for dialogue in dialogues for unit in dialogue.units]
        rows = [at for at, act in enumerate(given) if isinstance(act, str)]
        if not rows:
            raise InputError(f'{name}: no unit has an "act". Name a corpus with dialogue acts.')
        acts = tuple(sorted({str(given[at]) for at in rows}))
        described = [_unit_features(dialogue) for dialogue in dialogues]
        counts = Counter(term for units in described for unit in units for term in unit)
        known = columns_of(most_frequent(counts, _MAX_TERMS))
        features: csr_matrix = vstack([count_matrix(one, known) for one in described], "csr")
        targets = [acts.index(str(given[at])) for at in rows]
        return cls(acts, known, MaximumEntropy.fit(features[rows], targets, len(acts), 0.5))

    def probabilities(self, dialogue: Dialogue) -> NDArray[np.float32]:
        """A row for each unit. The units' own acts are not looked at."""
        features = count_matrix(_unit_features(dialogue), self.terms)
        return np.exp(self.model.log_probabilities(features))

    def tag(self, dialogue: Dialogue) -> list[str]:
        return [self.acts[at] for at in self.probabilities(dialogue).argmax(axis=1)]


def _unit_features(dialogue: Dialogue) -> list[list[str]]:
    """Each unit's terms and flags, and the flags of the unit before it."""
    described, before, turns = [], ["<start>"], dialogue.turns
    for at, tokens in enumerate(unit_tokens(dialogue)):
        own = [name for name, is_on in zip(FLAG_NAMES, flags(tokens), strict=True) if is_on]
        whose = "own" if at and turns[at] == turns[at - 1] else "other"
        described.append(sorted({*terms(tokens), *own, *(f"{whose}: {name}" for name in before)}))
        before = [*own, "<unit>"]
    return described
