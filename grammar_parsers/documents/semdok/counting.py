"""Counts the relations' priors, and their probabilities given each trigger, in a corpus.

Lobin et al. count in a corpus whose markers are annotated. Here a marker counts for the lowest
attachment that a rule could use it for.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from grammar_parsers.converters.rst_binary import Attachment, attachments
from grammar_parsers.documents.semdok.cascade import lay_out
from grammar_parsers.documents.semdok.markers import (
    Outcome,
    marker_triggers,
    named_apart,
    rounded,
    sense_outcome,
    trigger_name,
)
from grammar_parsers.documents.semdok.matching import Match, Matcher, Occurrence, TriggerIndex
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.rule_set import LEVELS, RANKS, SCHEMAS, Rule, RuleSet, Trigger

_SMOOTHING = 3.0  # how many attachments a sense, or a rule's given probability, is worth
_MOST_OUTCOMES, _LEAST_SHARE = 3, 0.08
_TRUSTED = 0.3  # a marker that predicts no relation this well would only silence the lower ranks


@dataclass(slots=True)
class _Tally:
    outcomes: Counter[Outcome] = field(default_factory=Counter)
    single_left: int = 0
    single_right: int = 0

    def scope(self, start: tuple[float, float] | None) -> tuple[float, float]:
        total = self.outcomes.total() + _SMOOTHING
        left, right = (
            round(min(max((count + _SMOOTHING * before) / total, 0.01), 0.99), 2)
            for count, before in zip(
                (self.single_left, self.single_right), start or (0.6, 0.5), strict=True
            )
        )
        return left, right


def count_rules(documents: Sequence[Document], given: RuleSet, keep_relations: bool) -> RuleSet:
    """With `keep_relations` the given rules only get new scores. Without, they are triggers."""
    gold = [(one, attachments(one.tree)) for one in documents if one.tree is not None]
    totals = Counter(_outcome(one) for _, joined in gold for one in joined if one.relation)
    if not totals:
        raise InputError("The corpus has no RST relations. Train on files that hold trees.")
    priors: dict[str, tuple[str, float]] = {}
    for relation, schema in (outcome for outcome, _ in totals.most_common()):
        count = sum(count for outcome, count in totals.items() if outcome[0] == relation)
        priors.setdefault(relation, (schema, rounded(count / totals.total())))
    own = list(given.rules)
    for level in LEVELS:
        covered = any(one.trigger.rank == "default" and level in one.trigger.levels for one in own)
        if not covered and not (keep_relations and given.rules):
            default = Trigger("default", (level,))
            own.append(Rule(f"default-{level}", default, *totals.most_common(1)[0][0]))
    marked = [trigger for one in given.markers for trigger, _ in marker_triggers(one)]
    tallies = _tally(gold, [*(rule.trigger for rule in own), *marked])
    senses, rules = _lexicon_rules(given, tallies, totals)
    if keep_relations and given.rules:
        rules += [_rescored(rule, tallies[rule.trigger]) for rule in own]
    else:
        for rule in {rule.trigger: rule for rule in reversed(own)}.values():
            rules += _relearned(rule, tallies[rule.trigger], totals)
    rules.sort(key=lambda rule: (RANKS.index(rule.trigger.rank), rule.name))
    return RuleSet(named_apart(rules), priors, senses)


def _outcome(one: Attachment) -> Outcome:
    if one.nuclearity != "NN":
        return one.relation, one.nuclearity
    return one.relation, "embed" if one.relation.lower() == "same-unit" else "list"


def _tally(
    gold: Iterable[tuple[Document, list[Attachment]]], triggers: list[Trigger]
) -> dict[Trigger, _Tally]:
    """A gold span that crosses its container's edge counts as far as it lies inside."""
    index = TriggerIndex(triggers)
    tallies: dict[Trigger, _Tally] = defaultdict(_Tally)
    for document, joined in gold:
        layout = lay_out(document)
        matcher = Matcher(index, layout)
        at_split = {one.split: one for one in joined if one.relation}
        used: set[Occurrence] = set()
        for container in layout.containers:
            bounds = container.bounds
            matches: dict[int, list[Match]] = defaultdict(list)
            for match in matcher.matches(container, used, 40):
                if bounds[match.split] in at_split:
                    matches[match.split].append(match)
            for split in sorted(matches, key=lambda at: _width(at_split[bounds[at]])):
                one = at_split[bounds[split]]
                start = max(sum(bound <= one.start for bound in bounds[:split]) - 1, 0)
                stop = split + sum(bound < one.stop for bound in bounds[split:-1])
                applying = [
                    match
                    for match in matches[split]
                    if match.starts[0] <= start <= match.starts[1]
                    and match.stops[0] <= stop <= match.stops[1]
                    and match.occurrence not in used
                ]
                for trigger in _firing([match.trigger for match in applying]):
                    tally = tallies[trigger]
                    tally.outcomes[_outcome(one)] += 1
                    tally.single_left += split - start == 1
                    tally.single_right += stop - split == 1
                used.update(
                    match.occurrence
                    for match in applying
                    if match.occurrence
                    and (match.trigger.side == "right" or one.nuclearity != "NS")
                )
    return tallies


def _firing(triggers: list[Trigger]) -> list[Trigger]:
    """A rule is counted only where no higher rank silences it."""
    first = min((one.rank for one in triggers), key=RANKS.index, default=None)
    return [one for one in dict.fromkeys(triggers) if one.rank == first]


def _width(one: Attachment) -> int:
    return one.stop - one.start


def _lexicon_rules(
    given: RuleSet, tallies: dict[Trigger, _Tally], totals: Counter[Outcome]
) -> tuple[dict[str, Outcome], list[Rule]]:
    """A sense stands for what its markers do in the corpus. A rare marker follows its senses."""
    shares: dict[Trigger, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for marker in given.markers:
        for trigger, _ in marker_triggers(marker):
            for sense, weight in marker.senses:
                shares[trigger][sense.lower()] += weight
    pooled: dict[tuple[str, Trigger], dict[Outcome, float]] = defaultdict(
        lambda: defaultdict(float)
    )
    for trigger, weights in shares.items():
        for sense, weight in weights.items():
            pool = pooled[sense, replace(trigger, marker=None)]
            start = sense_outcome(sense, given.senses, trigger.side)
            if not pool and start and start in totals:
                pool[start] = 1.0
            seen = tallies[trigger].outcomes
            for outcome, count in seen.items():
                # A frequent marker must not speak for the whole sense.
                pool[outcome] += count * weight / sum(weights.values()) / seen.total() ** 0.5
    rules = []
    for trigger, weights in shares.items():
        counts: dict[Outcome, float] = defaultdict(float, tallies[trigger].outcomes)
        for sense, weight in weights.items():
            pool = pooled[sense, replace(trigger, marker=None)]
            for outcome, mass in pool.items():
                share = weight / sum(weights.values()) * mass / (sum(pool.values()) + 0.5)
                counts[outcome] += _SMOOTHING * share
        total = tallies[trigger].outcomes.total() + _SMOOTHING
        if max(counts.values(), default=0) >= _TRUSTED * total:
            scope = tallies[trigger].scope(None)
            rules += _likeliest(trigger_name(trigger), trigger, counts, total, scope)
    by_sense: dict[str, dict[Outcome, float]] = defaultdict(lambda: defaultdict(float))
    for (sense, place), pool in pooled.items():
        for outcome, mass in pool.items() if (place.side, place.at) == ("right", "start") else ():
            by_sense[sense][outcome] += mass
    senses = {sense: outcome for sense, outcome in given.senses.items() if outcome in totals}
    for sense, found in by_sense.items():
        senses.setdefault(sense, max(found, key=found.__getitem__))
    return senses, rules


def _likeliest(
    name: str,
    trigger: Trigger,
    counts: dict[Outcome, float],
    total: float,
    scope: tuple[float, float],
) -> list[Rule]:
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))[:_MOST_OUTCOMES]
    return [
        Rule(name, trigger, *outcome, rounded(count / total), scope)
        for at, (outcome, count) in enumerate(ranked)
        if at == 0 or count >= _LEAST_SHARE * total
    ]


def _relearned(rule: Rule, tally: _Tally, totals: Counter[Outcome]) -> list[Rule]:
    counts: dict[Outcome, float] = defaultdict(float, tally.outcomes)
    if (rule.relation, rule.schema) in totals:
        counts[rule.relation, rule.schema] += _SMOOTHING * rule.probability
    if rule.trigger.rank == "default":
        # An embedding needs a satellite before it, so it cannot be the last resort.
        counts = {outcome: count for outcome, count in counts.items() if outcome[1] != "embed"}
        counts = counts or {next(o for o, _ in totals.most_common() if o[1] != "embed"): 1.0}
    total = tally.outcomes.total() + _SMOOTHING
    return _likeliest(rule.name, rule.trigger, counts, total, tally.scope(rule.scope))


def _rescored(rule: Rule, tally: _Tally) -> Rule:
    hits = sum(
        count
        for (relation, schema), count in tally.outcomes.items()
        if relation == rule.relation and SCHEMAS[schema] == SCHEMAS[rule.schema]
    )
    share = (hits + _SMOOTHING * rule.probability) / (tally.outcomes.total() + _SMOOTHING)
    return replace(rule, probability=rounded(share), scope=tally.scope(rule.scope))
