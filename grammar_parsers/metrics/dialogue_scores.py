"""Scores predicted dialogue relations against gold ones.

Directed and undirected scores, within and between turns, follow Afantenos et al. (2015, section
5). Scores by segment and PARSEVAL follow Baldridge and Lascarides (2005, section 6). Counts are
summed over the corpus, and every gold link counts, whether or not a tree could hold it.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.converters.headed_tree import to_headed_tree
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.metrics.pairing import dialogue_pairs
from grammar_parsers.metrics.parseval import brackets
from grammar_parsers.metrics.thread_scores import recorded_links_warning
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation, relation_key
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.records import record_of

VIEWS = ("undirected", "segments", "within_turns", "between_turns")
Link = tuple[Hashable, Hashable, str]


@dataclass(frozen=True, slots=True)
class Counts:
    unlabelled: MatchCounts = field(default_factory=MatchCounts)
    labelled: MatchCounts = field(default_factory=MatchCounts)

    @classmethod
    def of(cls, gold: set[Link], predicted: set[Link]) -> "Counts":
        """A pair counts once as a link, and once for each of its labels."""
        pairs = ({link[:2] for link in links} for links in (gold, predicted))
        return cls(_matches(*pairs), _matches(gold, predicted))

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.unlabelled + other.unlabelled, self.labelled + other.labelled)

    def scores(self, prefix: str = "link", noun: str = "links") -> dict[str, Any]:
        return {
            f"gold_{noun}": self.unlabelled.gold,
            f"predicted_{noun}": self.unlabelled.predicted,
            **{f"{prefix}_{name}": value for name, value in self.unlabelled.scores().items()},
            **{f"labelled_{name}": value for name, value in self.labelled.scores().items()},
        }


def score_dialogues(
    gold: Iterable[Dialogue], predicted: Iterable[Dialogue | DialogueParse]
) -> dict[str, Any]:
    """In percent. The top level is directed and head to head. The same keys are under each of
    `VIEWS`, and "parseval" and "relations" hold the rest."""
    totals: dict[str, Counts] = defaultdict(Counts)
    by_relation: dict[str, MatchCounts] = defaultdict(MatchCounts)
    spellings: dict[str, str] = {}
    predicted_spellings: dict[str, str] = {}
    noted: Counter[str] = Counter()
    for right, item in dialogue_pairs(gold, predicted):
        guess = record_of(item)
        heads = _head_links(right), _head_links(guess)
        for view, links in _views(right, guess, *heads).items():
            totals[view] += Counts.of(*links)
        totals["parseval"] += _bracket_counts(right, guess)
        for key in {link[2] for links in heads for link in links}:
            by_relation[key] += _matches(
                *({one for one in ones if one[2] == key} for ones in heads)
            )
        for names, dialogue in ((spellings, right), (predicted_spellings, guess)):
            for relation in dialogue.relations:
                names.setdefault(relation_key(relation.type), relation.type)
        noted["dialogues"] += 1
        noted["recorded_links"] += sum(one.link == "recorded" for one in guess.relations)
        noted["fallback_dialogues"] += (
            guess.extra.get("fallback") is True if isinstance(item, Dialogue) else item.fallback
        )
    if not totals["all"].unlabelled.gold:
        raise InputError("no gold dialogue has a relation. Name the gold file first.")
    if noted["recorded_links"]:
        warn(recorded_links_warning(noted["recorded_links"]))
    return {
        "dialogues": noted["dialogues"],
        **totals["all"].scores(),
        "fallback_dialogues": noted["fallback_dialogues"],
        "recorded_links": noted["recorded_links"],
        **{view: totals[view].scores() for view in VIEWS},
        "parseval": totals["parseval"].scores("unlabelled", "brackets"),
        "relations": _relation_scores(by_relation, predicted_spellings | spellings),
    }


def counts_by_dialogue(
    gold: Iterable[Dialogue], predicted: Iterable[Dialogue | DialogueParse]
) -> dict[str, list[MatchCounts]]:
    """The counts behind "link_f1" and "labelled_f1", for a significance test."""
    counts = [
        Counts.of(_head_links(right), _head_links(record_of(item)))
        for right, item in dialogue_pairs(gold, predicted)
    ]
    return {
        "link_f1": [one.unlabelled for one in counts],
        "labelled_f1": [one.labelled for one in counts],
    }


def _matches(gold: set[Any], predicted: set[Any]) -> MatchCounts:
    return MatchCounts(len(gold), len(predicted), len(gold & predicted))


def _head_links(dialogue: Dialogue) -> set[Any]:
    return {(one.x, one.y, relation_key(one.type)) for one in as_dependencies(dialogue).relations}


def _segment_links(dialogue: Dialogue) -> set[Link]:
    """Each argument is the set of the elementary units in it."""
    covered = [frozenset([number]) for number in range(len(dialogue.units))]
    for members in dialogue.complex_units:
        covered.append(frozenset().union(*(covered[member] for member in members)))
    return {(covered[one.x], covered[one.y], relation_key(one.type)) for one in dialogue.relations}


def _views(gold: Dialogue, guess: Dialogue, *heads: set[Any]) -> dict[str, list[set[Link]]]:
    turns = gold.turns
    within = [{link for link in links if turns[link[0]] == turns[link[1]]} for links in heads]
    return {
        "all": list(heads),
        "undirected": [{(min(x, y), max(x, y), key) for x, y, key in links} for links in heads],
        "segments": [_segment_links(gold), _segment_links(guess)],
        "within_turns": within,
        "between_turns": [links - inner for links, inner in zip(heads, within, strict=True)],
    }


def _bracket_counts(gold: Dialogue, guess: Dialogue) -> Counts:
    """Both trees are built from the relations, so that parsers with and without trees compare.
    Tags are not brackets, and with one tag for all no unit is ignorable."""
    trees = []
    for dialogue in (gold, guess):
        # Sorted, so that which of a pair's labels the tree takes does not depend on the file.
        keyed = sorted({(relation_key(one.type), one.x, one.y) for one in dialogue.relations})
        relations = tuple(Relation(*one) for one in keyed)
        tags = ["ind"] * len(dialogue.units)
        trees.append(to_headed_tree(replace(dialogue, relations=relations), tags))
    unlabelled, labelled = (
        MatchCounts.of(brackets(trees[0], keeps_labels), brackets(trees[1], keeps_labels))
        for keeps_labels in (False, True)
    )
    return Counts(unlabelled, labelled)


def _relation_scores(counts: Mapping[str, MatchCounts], names: Mapping[str, str]) -> dict[str, Any]:
    return {
        names[key]: {"gold": one.gold, "predicted": one.predicted, **one.scores()}
        for key, one in sorted(counts.items(), key=lambda item: (-item[1].gold, item[0]))
    }
