"""The right-branching mood baseline (Baldridge and Lascarides 2005, section 6)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.converters.headed_tree import IGNORABLE, TAGS, to_headed_tree
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation
from grammar_parsers.text.moods import dialogue_moods

# The commonest relation into a unit of each mood, in the training split of STAC.
_COMMONEST = {
    "ind": "Question_answer_pair",
    "int": "Q_Elab",
    "imp": "Continuation",
    "irr": "Comment",
    "pause": "Acknowledgement",
    "pls": "Comment",
}


@dataclass(frozen=True, slots=True)
class MoodBaseline:
    """Links each unit to the one before it, by the relation that `relations` gives its mood.

    Units of a mood that it lacks are passed over, as the paper's ignorable utterances are.
    """

    relations: Mapping[str, str] = field(default_factory=_COMMONEST.copy)

    @classmethod
    def fit(cls, dialogues: Iterable[Dialogue]) -> MoodBaseline:
        """Take each mood's commonest relation. Ignore irr, pause or pls if most have no head."""
        counts: dict[str, Counter[str]] = {tag: Counter() for tag in TAGS}
        headless: Counter[str] = Counter()
        for dialogue in map(as_dependencies, dialogues):
            moods = dialogue_moods(dialogue)
            for relation in dialogue.relations:
                counts[moods[relation.y]][relation.type] += 1
            linked = {0, *(relation.y for relation in dialogue.relations)}
            headless.update(mood for at, mood in enumerate(moods) if at not in linked)
        overall = sum(counts.values(), Counter[str]())
        return cls(
            {
                tag: (counts[tag] or overall or Counter([_COMMONEST[tag]])).most_common(1)[0][0]
                for tag in TAGS
                if tag not in IGNORABLE or counts[tag].total() >= headless[tag]
            }
        )

    def parse(self, dialogue: Dialogue) -> DialogueParse:
        moods = dialogue_moods(dialogue)
        kept = [at for at, mood in enumerate(moods) if mood in self.relations]
        relations = tuple(
            Relation(self.relations[moods[y]], x, y, "predicted") for x, y in pairwise(kept)
        )
        parsed = replace(dialogue, relations=relations, complex_units=())
        return DialogueParse(parsed, to_headed_tree(parsed, moods), exact=True)
