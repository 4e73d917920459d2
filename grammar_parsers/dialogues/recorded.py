"""Keeps the relations that an input records, and lets them constrain the rest."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.dialogues.link_scores import LinkScores
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation

# Beyond the log-odds of any model.
_CERTAIN = 100.0


def recorded_part(dialogue: Dialogue) -> Dialogue:
    """The dialogue without what an earlier parse predicted."""
    kept = [replace(one, link="recorded") for one in dialogue.relations if one.link != "predicted"]
    return replace(dialogue, relations=tuple(kept)) if kept else dialogue.without_links()


def constrained(scores: LinkScores, recorded: Dialogue) -> LinkScores:
    """Scores under which a unit with recorded heads takes those and no others."""
    pairs = np.array([(r.x, r.y) for r in as_dependencies(recorded).relations], int).reshape(-1, 2)
    size = np.int64(len(recorded.units) + 1)
    is_kept = np.isin(scores.heads * size + scores.dependents, pairs @ [size, 1])
    others = np.where(np.isin(scores.dependents, pairs[:, 1]), -_CERTAIN, scores.attachment)
    return replace(scores, attachment=np.where(is_kept, _CERTAIN, others))


def merged(result: DialogueParse, recorded: Dialogue) -> DialogueParse:
    """The recorded relations, and the predicted ones that give a head to a unit with none and
    close no cycle. A tree or a score would describe other relations, so neither is kept."""
    if not recorded.relations:
        return result
    given = as_dependencies(recorded).relations
    attached = {relation.y for relation in given}
    wanted = [one for one in as_dependencies(result.dialogue).relations if one.y not in attached]
    added = _acyclic(wanted, given) if any(one.x > one.y for one in (*given, *wanted)) else wanted
    dialogue = replace(recorded, relations=(*recorded.relations, *added))
    if result.runners_up is None:
        return DialogueParse(dialogue, fallback=result.fallback)
    # Trees that differed only where the input has the answer are now the same.
    others = {one.relations: one for one in (merged(up, recorded) for up in result.runners_up)}
    others.pop(dialogue.relations, None)
    return DialogueParse(dialogue, fallback=result.fallback, runners_up=tuple(others.values()))


def _acyclic(wanted: Iterable[Relation], given: Iterable[Relation]) -> list[Relation]:
    dependents: dict[int, list[int]] = defaultdict(list)
    for relation in given:
        dependents[relation.x].append(relation.y)
    kept = []
    for relation in wanted:
        below, waiting = {relation.y}, [relation.y]
        while waiting:
            new = set(dependents[waiting.pop()]) - below
            below |= new
            waiting += new
        if relation.x not in below:
            kept.append(relation)
            dependents[relation.x].append(relation.y)
    return kept
