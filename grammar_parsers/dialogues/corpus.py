"""Makes dialogues from any mix of corpora ready to train on."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from grammar_parsers.dialogues.recorded import recorded_part
from grammar_parsers.structures.dialogue import Dialogue, relation_key
from grammar_parsers.structures.errors import InputError, warn


def wording(dialogue: Dialogue) -> str:
    """What the copies of a dialogue share, however they are split into units."""
    return "".join("".join(unit.text for unit in dialogue.units).casefold().split())


def unrepeated(dialogues: Iterable[Dialogue], held_out: Iterable[Dialogue]) -> list[Dialogue]:
    """The dialogues that `held_out` does not repeat."""
    seen = {wording(dialogue) for dialogue in held_out}
    return [dialogue for dialogue in dialogues if wording(dialogue) not in seen]


def annotated(dialogues: Iterable[Dialogue]) -> list[Dialogue]:
    """The dialogues with recorded relations, each relation under its commonest spelling."""
    given = [recorded_part(dialogue) for dialogue in dialogues]
    linked = [dialogue for dialogue in given if dialogue.relations]
    if not linked:
        raise InputError(
            f"{given[0].place + ': ' if given else ''}no dialogue has recorded relations."
            ' Train on dialogues with "relations", apart from those held out.'
        )
    # A dialogue of one or two units may well have no relations.
    if bare := [one for one in given if not one.relations and len(one.units) > 3]:
        warn(
            f"{bare[0].place}: the dialogue is left out, as it has no recorded relations."
            + (f" So are {len(bare) - 1:,} more." if bare[1:] else "")
        )
    spelling: dict[str, str] = {}
    for name, _ in Counter(one.type for d in linked for one in d.relations).most_common():
        spelling.setdefault(relation_key(name), name)
    return [
        replace(
            d, relations=tuple(replace(r, type=spelling[relation_key(r.type)]) for r in d.relations)
        )
        for d in linked
    ]


def relation_names(dialogues: Sequence[Dialogue]) -> tuple[str, ...]:
    return tuple(sorted({relation.type for one in dialogues for relation in one.relations}))
