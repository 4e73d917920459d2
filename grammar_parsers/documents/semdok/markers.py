"""Makes rules from a lexicon's markers, by mapping their senses to relations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from grammar_parsers.structures.rule_set import GAP, Marker, Rule, Trigger

Outcome = tuple[str, str]
_WITHIN, _BLOCK, _ABOVE = ("sentence",), ("block",), ("section", "document")
# Where each kind of marker stands, and how far it is trusted there until a corpus says.
_PLACES: dict[str, list[tuple[tuple[str, ...], str, str, float]]] = {
    "conjunction": [(levels, "right", "start", 0.8) for levels in (_WITHIN, _BLOCK, _ABOVE)],
    "subordinator": [(_WITHIN, "right", "start", 0.8), (_WITHIN, "left", "start", 0.8)],
    "adverb": [
        *((levels, "right", "start", 0.8) for levels in (_WITHIN, _BLOCK, _ABOVE)),
        *((levels, "right", "inside", 0.3) for levels in (_WITHIN, _BLOCK)),
    ],
}
_MIRRORED = {"NS": "SN", "SN": "NS"}


def marker_triggers(marker: Marker) -> Iterator[tuple[Trigger, float]]:
    """A marker in several parts, such as "either ... or", opens the first span."""
    places = [(_WITHIN, "left", "any", 0.8)] if GAP in marker.text else _PLACES[marker.kind]
    for levels, side, at, trust in places:
        yield Trigger("marker", levels, marker.text, side, at), trust


def sense_outcome(sense: str, senses: Mapping[str, Outcome], side: str) -> Outcome | None:
    """By the sense, or the nearest one above it. A marker keeps its span's role when fronted."""
    sense = sense.lower()
    while sense and sense not in senses:
        sense = sense.rpartition(".")[0]
    if not sense:
        return None
    relation, schema = senses[sense]
    return relation, _MIRRORED.get(schema, schema) if side == "left" else schema


def marker_rules(markers: Iterable[Marker], senses: Mapping[str, Outcome]) -> list[Rule]:
    weights: dict[Trigger, dict[Outcome, float]] = defaultdict(lambda: defaultdict(float))
    trusted: dict[Trigger, float] = {}
    for marker in markers:
        for trigger, trust in marker_triggers(marker):
            trusted[trigger] = trust
            for sense, weight in marker.senses:
                if outcome := sense_outcome(sense, senses, trigger.side):
                    weights[trigger][outcome] += weight
    rules = []
    for trigger, found in weights.items():
        for outcome, weight in found.items():
            share = rounded(trusted[trigger] * weight / sum(found.values()))
            rules.append(
                Rule(trigger_name(trigger), trigger, *outcome, share, _scope(trigger, outcome))
            )
    return rules


def _scope(trigger: Trigger, outcome: Outcome) -> tuple[float, float]:
    """A satellite within a sentence tends to be short."""
    within = {"NS": (0.7, 0.8), "SN": (0.7, 0.5)}
    return within.get(outcome[1], (0.5, 0.5)) if trigger.levels == _WITHIN else (0.6, 0.5)


def trigger_name(trigger: Trigger) -> str:
    place = "fronted" if trigger.side == "left" else trigger.at
    return "-".join([*(trigger.marker or "").split(), trigger.levels[0], place])


def named_apart(rules: Iterable[Rule]) -> tuple[Rule, ...]:
    """Number the rules that would repeat a name."""
    named: dict[str, Rule] = {}
    for rule in rules:
        name, number = rule.name, 1
        while name in named:
            name = f"{rule.name}.{(number := number + 1)}"
        named[name] = replace(rule, name=name)
    return tuple(named.values())


def rounded(probability: float) -> float:
    return max(float(f"{probability:.3g}"), 1e-6)
