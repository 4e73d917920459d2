"""Dialogues with their discourse structure (an SDRS), and what a parser says about one."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal

from grammar_parsers.structures.checks import as_speaker, expect, set_tuple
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
    """An elementary discourse unit of a dialogue: a clause or so, by one speaker.

    Parameters
    ----------
    text : str
    speaker : str, optional
    extra : dict
        The input's other keys, such as "act".
    passage : int, optional
        Where a reader cut the unit out of running speech by rule, the number of that passage.
        `DialogueParser.split` may cut the passage elsewhere.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Unit("Is the shop open?", "Ann").speaker
    'Ann'
    """

    text: str
    speaker: str | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    passage: int | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        expect(self.text, str, "Unit.text", "a str")
        if self.speaker is not None and type(self.speaker) is not str:
            object.__setattr__(self, "speaker", as_speaker(self.speaker, "Unit.speaker"))


@dataclass(frozen=True, slots=True)
class Relation:
    """A discourse relation between two units of a dialogue.

    Parameters
    ----------
    type : str
        The relation's name.
    x, y : int
        The numbers of the head and of the dependent.
    link : {"recorded", "predicted"}, optional
        Where it came from. A parser sets it.
    confidence : float, optional
        The probability that the link is right. A parser sets it.
    extra : dict
        The input's other keys.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Relation("Question-answer_pair", 0, 1).y
    1
    """

    type: str
    x: int
    y: int
    link: Literal["recorded", "predicted"] | None = None
    confidence: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Dialogue(Drawn):
    """The units of a dialogue, and the relations among them, which may form any graph.

    Parameters
    ----------
    units : list of Unit
        In the order said. They are numbered from 0.
    relations : list of Relation
    complex_units : list of list of int
        The members of each, which are units or earlier complex units. They are numbered after the
        units.
    id : str or int, optional
    extra : dict
        The input's other keys.
    origin : str, optional
        Where it was read, for messages.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Dialogue([gp.Unit("Hello.", "Ann"), gp.Unit("Tea?", "Ann"), gp.Unit("Yes.", "Bo")]).turns
    [0, 0, 1]
    """

    units: tuple[Unit, ...]
    relations: tuple[Relation, ...] = ()
    complex_units: tuple[tuple[int, ...], ...] = ()
    id: str | int | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    origin: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        set_tuple(self, "units", Unit, "gp.Unit(text, speaker)")
        set_tuple(self, "relations", Relation, "gp.Relation(type, x, y)")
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
        """What messages call this dialogue."""
        return self.origin or ("a dialogue" if self.id is None else f'dialogue "{self.id}"')

    @property
    def turns(self) -> list[int]:
        """Each unit's turn, from 0: a run of units by one speaker, or one unit with no speaker."""
        turns = [0]
        for before, unit in zip(self.units, self.units[1:], strict=False):
            turns.append(turns[-1] + (unit.speaker is None or unit.speaker != before.speaker))
        return turns

    def without_links(self) -> Dialogue:
        """A copy with no relations and no complex units."""
        return replace(self, relations=(), complex_units=())


@dataclass(frozen=True, slots=True)
class DialogueParse(Drawn):
    """What a parser says about a dialogue.

    Parameters
    ----------
    dialogue : Dialogue
        With its predicted relations.
    tree : Tree, optional
        The headed tree, if the parser built one.
    logprob : float, optional
    exact : bool
        Whether the structure is proved the model's best.
    fallback : bool
        Whether it stands in where the search found none.
    runners_up : tuple of DialogueParse, optional
        The next best parses, where `nbest` asked for them.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> talk = gp.Dialogue([gp.Unit("Is the shop open?", "Ann"), gp.Unit("Yes.", "Bo")])
    >>> [(one.x, one.y, one.link) for one in gp.packaged("dialogues").parse(talk).relations]
    [(0, 1, 'predicted')]
    """

    dialogue: Dialogue
    tree: Tree | None = None
    logprob: float | None = None
    exact: bool = False
    fallback: bool = False
    runners_up: tuple[DialogueParse, ...] | None = None

    @property
    def relations(self) -> tuple[Relation, ...]:
        """The relations of `dialogue`."""
        return self.dialogue.relations
