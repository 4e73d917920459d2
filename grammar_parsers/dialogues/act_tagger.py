"""Predicts dialogue acts (Offer, Refusal…), in place of Cadilhac et al.'s (2013) tagger."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.dialogues.unit_cues import FLAG_NAMES, flags, terms, unit_tokens
from grammar_parsers.formats.files.schema import Part, Schema, Stored, Strings, numbered
from grammar_parsers.learning.maximum_entropy import MaximumEntropy
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.errors import InputError
from grammar_parsers.text.words import columns_of, count_matrix, most_frequent

_MAX_TERMS, _MAX_RELATION_TERMS = 10_000, 4_000
# The act of a unit that no relation leads to.
_OPENING = "Opening"
_FOLDS = 3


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
        known, features = _described(dialogues, _MAX_TERMS)
        targets = [acts.index(str(given[at])) for at in rows]
        return cls(acts, known, MaximumEntropy.fit(features[rows], targets, len(acts), 0.5))

    @classmethod
    def from_relations(cls, dialogues: Sequence[Dialogue]) -> tuple["ActTagger", list[list[str]]]:
        """For a corpus without acts: a unit's act is the relation to its nearest head.

        It also gives each dialogue's acts as predicted from other dialogues. Those are as often
        wrong as a new dialogue's will be, so that a model which learns from them knows how far to
        trust them.
        """
        given = [act for dialogue in dialogues for act in _relation_acts(dialogue)]
        acts, targets = np.unique(given, return_inverse=True)
        known, features = _described(dialogues, _MAX_RELATION_TERMS)

        def fitted(rows: NDArray[np.bool_]) -> MaximumEntropy:
            return MaximumEntropy.fit(features[rows], targets[rows], len(acts), 0.2, steps=40)

        sizes = [len(dialogue.units) for dialogue in dialogues]
        folds, guesses = (np.arange(len(sizes)) % _FOLDS).repeat(sizes), targets.copy()
        for fold in np.unique(folds) if folds.any() else ():
            held_out = folds == fold
            guesses[held_out] = fitted(~held_out).log_probabilities(features[held_out]).argmax(1)
        tagger = cls(tuple(acts.tolist()), known, fitted(folds >= 0))
        return tagger, [part.tolist() for part in np.split(acts[guesses], np.cumsum(sizes)[:-1])]

    def probabilities(self, dialogue: Dialogue) -> NDArray[np.float32]:
        """A row for each unit. The units' own acts are not looked at."""
        features = count_matrix(_unit_features(dialogue), self.terms)
        return np.exp(self.model.log_probabilities(features))

    def tag(self, dialogue: Dialogue) -> list[str]:
        return [self.acts[at] for at in self.probabilities(dialogue).argmax(axis=1)]


def _relation_acts(dialogue: Dialogue) -> list[str]:
    acts = [_OPENING] * len(dialogue.units)
    for relation in sorted(as_dependencies(dialogue).relations, key=lambda r: -abs(r.y - r.x)):
        acts[relation.y] = relation.type
    return acts


def _described(dialogues: Sequence[Dialogue], limit: int) -> tuple[dict[str, int], csr_matrix]:
    """The commonest terms, and a row of them for each unit."""
    described = [unit for dialogue in dialogues for unit in _unit_features(dialogue)]
    known = columns_of(most_frequent(Counter(term for unit in described for term in unit), limit))
    return known, count_matrix(described, known)


def _unit_features(dialogue: Dialogue) -> list[list[str]]:
    """Each unit's terms and flags, and the flags of the unit before it."""
    described, before, turns = [], ["<start>"], dialogue.turns
    for at, tokens in enumerate(unit_tokens(dialogue)):
        own = [name for name, is_on in zip(FLAG_NAMES, flags(tokens), strict=True) if is_on]
        whose = "own" if at and turns[at] == turns[at - 1] else "other"
        described.append(sorted({*terms(tokens), *own, *(f"{whose}: {name}" for name in before)}))
        before = [*own, "<unit>"]
    return described
