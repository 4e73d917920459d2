"""PARSEVAL over a treebank, as EVALB counts it, and for discontinuous constituents as well."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from grammar_parsers.converters.treebank import plain_label, without_positions
from grammar_parsers.formats.treebanks.evalb_parameters import EvalbParameters
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.metrics.pairing import paired
from grammar_parsers.metrics.parseval import Bracket, brackets
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Tree


@dataclass(slots=True)
class _Tally:
    counts: Counter[str] = field(default_factory=Counter)
    brackets: MatchCounts = field(default_factory=MatchCounts)
    discontinuous: MatchCounts = field(default_factory=MatchCounts)

    def scores(self) -> dict[str, Any]:
        counts, sentences = self.counts, max(self.counts["sentences"], 1)
        return {
            "sentences": counts["sentences"],
            **self.brackets.scores(),
            "exact_match": 100 * counts["exact"] / sentences,
            "tagging_accuracy": 100 * counts["right_tags"] / max(counts["tags"], 1),
            "average_crossing": counts["crossing"] / sentences,
            "exact_sentences": counts["exact"],
            **_raw(self.brackets, "brackets"),
            **_raw(self.discontinuous, "discontinuous"),
            **{f"discontinuous_{name}": v for name, v in self.discontinuous.scores().items()},
        }


def _raw(counts: MatchCounts, name: str) -> dict[str, int]:
    return {
        f"gold_{name}": counts.gold,
        f"parsed_{name}": counts.predicted,
        f"matched_{name}": counts.matched,
    }


@dataclass(frozen=True, slots=True)
class _Scored:
    """What is left of a sentence after the deletions."""

    words: list[str]
    tags: list[str]
    brackets: Counter[Bracket]
    length: int


def score_sentences(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    parameters: EvalbParameters | None = None,
) -> dict[str, Any]:
    """The sentences are paired in order. "mismatched" names those whose tokens differ."""
    rules = parameters or EvalbParameters()
    everything, short = _Tally(), _Tally()
    by_label: dict[str, MatchCounts] = defaultdict(MatchCounts)
    mismatched = []
    for number, (right, guess) in enumerate(paired(gold, predicted, "sentence"), 1):
        ours, theirs = _prepare(right, rules), _prepare(guess, rules)
        if ours.words != theirs.words:
            pairs = zip_longest(ours.words, theirs.words, fillvalue="")
            wanted, found = next(pair for pair in pairs if pair[0] != pair[1])
            warn(
                f'{guess.place}: sentence {number} is not scored: it has "{found}"'
                f' where {right.place} has "{wanted}".'
            )
            mismatched.append(number)
            continue
        counts = {
            "sentences": 1,
            "exact": int(ours.brackets == theirs.brackets),
            "tags": len(ours.tags),
            "right_tags": sum(map(str.__eq__, ours.tags, theirs.tags)),
            "crossing": _crossing(ours.brackets, theirs.brackets),
        }
        for tally in (everything, short) if ours.length <= rules.cutoff else (everything,):
            tally.counts.update(counts)
            tally.brackets += MatchCounts.of(ours.brackets, theirs.brackets)
            tally.discontinuous += MatchCounts.of(
                *(_gapped(side.brackets) for side in (ours, theirs))
            )
        for bracket in ours.brackets | theirs.brackets:
            both = ours.brackets[bracket], theirs.brackets[bracket]
            by_label[bracket.label] += MatchCounts(*both, min(both))
    if not everything.counts["sentences"]:
        raise InputError(
            "no sentence has the same tokens in both files. Check that they belong together."
        )
    labels = sorted(by_label, key=lambda label: (-by_label[label].gold, label))
    return {
        **everything.scores(),
        "mismatched_sentences": len(mismatched),
        "mismatched": mismatched,
        "short": {"cutoff": rules.cutoff, **short.scores()},
        "labels": {
            name: {**by_label[name].scores(), **_raw(by_label[name], "brackets")} for name in labels
        },
    }


def _prepare(sentence: Sentence, rules: EvalbParameters) -> _Scored:
    if sentence.tree is None:
        raise InputError(f"{sentence.place}: the sentence has no tree. Parse the file first.")
    tags = sentence.tags or [""] * len(sentence.words)
    deleted = {
        at
        for at, (word, tag) in enumerate(zip(sentence.words, tags, strict=True))
        if tag in rules.deleted_labels or word in rules.deleted_words
    }
    tree: Tree | None = without_positions(sentence.tree, deleted)
    found: Counter[Bracket] = Counter()
    for bracket, count in brackets(tree).items() if tree else ():
        label = plain_label(bracket.label)
        if label not in rules.deleted_labels and (bracket.has_gap or not rules.discontinuous_only):
            label = _canonical(label, rules.equal_labels) if rules.labelled else ""
            found[bracket._replace(label=label)] += count
    kept = [at for at in range(len(tags)) if at not in deleted]
    return _Scored(
        [_canonical(sentence.words[at], rules.equal_words) for at in kept],
        [_canonical(tags[at], rules.equal_labels) for at in kept],
        found,
        sum(tag not in rules.uncounted_labels for tag in tags),
    )


def _canonical(name: str, pairs: Sequence[tuple[str, ...]]) -> str:
    for first, second in pairs:
        if name == second:
            name = first
    return name


def _gapped(found: Counter[Bracket]) -> Counter[Bracket]:
    return Counter({bracket: count for bracket, count in found.items() if bracket.has_gap})


def _crossing(gold: Counter[Bracket], predicted: Counter[Bracket]) -> int:
    """The predicted brackets that overlap a gold one with neither inside the other. Gaps aside."""
    spans = {(bracket.first, bracket.last) for bracket in gold if not bracket.has_gap}
    return sum(
        count
        for (_, _, low, high, has_gap), count in predicted.items()
        if not has_gap
        and any(first < low <= last < high or low < first <= high < last for first, last in spans)
    )
