"""Dialogues with their discourse structure (an SDRS), and what a parser says about one."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal

from grammar_parsers.structures.drawn import Drawn
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Tree

_ABBREVIATIONS = {
    "qap": "questionanswerpair",
    "questionelaboration": "qelab",
    "clarificationq": "clarificationquestion",
    "confirmationq": "confirmationquestion",
    "acknowledgment": "acknowledgement",
}


@lru_cache(1024)
def relation_key(name: str) -> str:
    """What the spellings of one relation have in common: QAP is Question-answer_pair."""
    letters = re.sub(r"[\W_]", "", name.casefold()) or name
    return _ABBREVIATIONS.get(letters, letters)


@dataclass(frozen=True, slots=True)
class Unit:
    """An elementary discourse unit. `extra` holds the input's other keys, such as "act"."""

    text: str
    speaker: str | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Relation:
    """`x` is the head and `y` the dependent. `link` and `confidence` are set by a parser."""

    type: str
    x: int
    y: int
    link: Literal["recorded", "predicted"] | None = None
    confidence: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Dialogue(Drawn):
    """Units in the order said, and the relations among them, which may form any graph.

    The units are numbered from 0, and the complex units after them. A complex unit lists the
    numbers of its members, which are units or earlier complex units.
    """

    units: tuple[Unit, ...]
    relations: tuple[Relation, ...] = ()
    complex_units: tuple[tuple[int, ...], ...] = ()
    id: str | int | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    origin: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", tuple(self.units))
        object.__setattr__(self, "relations", tuple(self.relations))
        object.__setattr__(self, "complex_units", tuple(map(tuple, self.complex_units)))
        if not self.units:
            raise InputError(f"{self.place}: the dialogue has no units. Add one, or remove it.")
        for number, members in enumerate(self.complex_units, len(self.units)):
            if not members or not all(0 <= member < number for member in members):
                raise InputError(
                    f"{self.place}: complex unit {number} has the members {list(members)}."
                    f" Give it at least one, each numbered from 0 to {number - 1}."
                )
        size = len(self.units) + len(self.complex_units)
        for count, relation in enumerate(self.relations, 1):
            x, y = relation.x, relation.y
            if x == y or not (0 <= x < size and 0 <= y < size):
                raise InputError(
                    f"{self.place}, relation {count}: it links {x} to {y}. Link two different"
                    f" units, numbered from 0 to {size - 1}, or pass --ignore-links."
                )

    @property
    def place(self) -> str:
        return self.origin or ("a dialogue" if self.id is None else f'dialogue "{self.id}"')

    @property
    def turns(self) -> list[int]:
        """Each unit's turn, from 0: a run of units by one speaker, or one unit with no speaker."""
        turns = [0]
        for before, unit in zip(self.units, self.units[1:], strict=False):
            turns.append(turns[-1] + (unit.speaker is None or unit.speaker != before.speaker))
        return turns

    def without_links(self) -> Dialogue:
        return replace(self, relations=(), complex_units=())


@dataclass(frozen=True, slots=True)
class DialogueParse(Drawn):
    """A dialogue with its predicted relations, and the headed tree if the parser built one.

    `exact` says that the structure is proved the model's best. A `fallback` stands in where the
    search found none.
    """

    dialogue: Dialogue
    tree: Tree | None = None
    logprob: float | None = None
    exact: bool = False
    fallback: bool = False

    @property
    def relations(self) -> tuple[Relation, ...]:
        return self.dialogue.relations
