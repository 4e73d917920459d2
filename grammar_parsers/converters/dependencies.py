"""Replaces complex units by their heads (Afantenos et al. 2015, section 4.1)."""

from dataclasses import replace

from grammar_parsers.structures.dialogue import Dialogue


def recursive_heads(dialogue: Dialogue) -> list[int]:
    """The elementary head of each unit and complex unit.

    It is the first in the text among the heads of the members that no other member links to. Where
    the links form a cycle, all the members count.
    """
    heads = list(range(len(dialogue.units)))
    sources: dict[int, set[int]] = {}
    for relation in dialogue.relations:
        sources.setdefault(relation.y, set()).add(relation.x)
    for members in dialogue.complex_units:
        free = [member for member in members if sources.get(member, set()).isdisjoint(members)]
        heads.append(min(heads[member] for member in free or members))
    return heads


def as_dependencies(dialogue: Dialogue) -> Dialogue:
    """A copy with no complex units. A relation between a complex unit and its own head goes."""
    if not dialogue.complex_units:
        return dialogue
    heads = recursive_heads(dialogue)
    relations = tuple(
        replace(relation, x=heads[relation.x], y=heads[relation.y])
        for relation in dialogue.relations
        if heads[relation.x] != heads[relation.y]
    )
    return replace(dialogue, relations=relations, complex_units=())
