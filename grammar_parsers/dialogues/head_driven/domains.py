"""Where Model 4's domain feature TM comes from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from grammar_parsers.dialogues.act_tagger import ActTagger
from grammar_parsers.dialogues.head_driven.meeting_times import is_about_meetings, time_value
from grammar_parsers.structures.dialogue import Dialogue, Unit
from grammar_parsers.structures.errors import InputError, ModelError

Choice = str | Callable[[Unit], str] | None
SOURCES = ("none", "field", "function", "times", "acts", "times or acts")
# In fewer units than this, or half of all if that is less, the times would teach nothing.
_LEAST_TIMED_UNITS = 200


@dataclass(frozen=True, slots=True)
class Domain:
    """`source` is one of SOURCES. Under "times or acts", talk about meetings gets the times."""

    source: str
    tagger: ActTagger | None = None

    def __post_init__(self) -> None:
        if self.source not in SOURCES or ("acts" in self.source and not self.tagger):
            raise ValueError(f"the domain {self.source!r} is unknown, or lacks its tagger")

    @classmethod
    def fit(
        cls, dialogues: Sequence[Dialogue], choice: Choice, tagger: ActTagger | None
    ) -> tuple["Domain", list[list[str]]]:
        """The domain, and its values in these dialogues. `choice` is the parser's parameter."""
        source = _source(dialogues, choice)
        if "acts" not in source:
            return cls(source), [cls(source).values(dialogue, choice) for dialogue in dialogues]
        if tagger:
            acts = [tagger.tag(dialogue) for dialogue in dialogues]
        else:
            tagger, acts = ActTagger.from_relations(dialogues)
        return cls(source, tagger), [
            _times(dialogue) if _wants_times(source, dialogue) else own
            for dialogue, own in zip(dialogues, acts, strict=True)
        ]

    def values(self, dialogue: Dialogue, choice: Choice) -> list[str]:
        if self.source == "field":
            return [str(unit.extra.get(str(choice), "")) for unit in dialogue.units]
        if self.source == "function":
            if not callable(choice):
                raise ModelError(
                    "the model was trained with a domain function, which a file cannot hold."
                    " In Python, give it again with set_params(domain=...)."
                )
            return [str(choice(unit)) for unit in dialogue.units]
        if _wants_times(self.source, dialogue):
            return _times(dialogue)
        return self.tagger.tag(dialogue) if self.tagger else [""] * len(dialogue.units)


def _source(dialogues: Sequence[Dialogue], choice: Choice) -> str:
    if callable(choice):
        return "function"
    if choice is None:
        units = sum(len(one.units) for one in dialogues)
        timed = sum(len(one.units) for one in dialogues if is_about_meetings(one))
        if timed == units:
            return "times"
        return "times or acts" if timed >= min(_LEAST_TIMED_UNITS, units / 2) else "acts"
    if any(str(unit.extra.get(choice, "")) for one in dialogues for unit in one.units):
        return "field"
    if choice not in ("times", "acts"):
        raise InputError(
            f'{dialogues[0].place}: no unit has "{choice}". Name a key of the units as the domain,'
            ' or "times" or "acts".'
        )
    return choice


def _wants_times(source: str, dialogue: Dialogue) -> bool:
    return source == "times" or (source == "times or acts" and is_about_meetings(dialogue))


def _times(dialogue: Dialogue) -> list[str]:
    return [time_value(unit.text) for unit in dialogue.units]
