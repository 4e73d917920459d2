"""PARSEVAL over a treebank, as EVALB counts it, and for discontinuous constituents as well."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from grammar_parsers.converters.treebank import TRACE, plain_label, without_positions
from grammar_parsers.formats.treebanks.evalb_parameters import EvalbParameters
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.metrics.parseval import Bracket, listed_brackets
from grammar_parsers.metrics.sentence_pairs import FOREST, sentence_pairs
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Tree

# EVALB cannot read these, so their published scores are disco-dop's.
_DISCONTINUOUS_FORMATS = {"discbrackets", "export", "tiger", "alpino"}
_QUOTES = ("'", '"', "/")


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


class _Equals:
    """EQ_LABEL or EQ_WORD. A pair holds both ways. As in EVALB, two pairs make no third, unless
    they are `chained` as in disco-dop."""

    def __init__(self, pairs: Sequence[tuple[str, ...]], chained: bool) -> None:
        self._others: dict[str, set[str]] = {}
        classes: dict[str, list[str]] = {}
        for first, second in pairs:
            self._others.setdefault(first, {first}).add(second)
            self._others.setdefault(second, {second}).add(first)
            ours, theirs = (classes.setdefault(name, [name]) for name in (first, second))
            if ours is not theirs:
                ours += theirs
                classes.update(dict.fromkeys(theirs, ours))
        self._names = {name: members[0] for name, members in classes.items()}
        if chained:
            sets = {name: set(classes[name]) for name in set(self._names.values())}
            self._others = {name: sets[first] for name, first in self._names.items()}

    def of(self, name: str) -> set[str]:
        return self._others.get(name) or {name}

    def hold(self, first: str, second: str) -> bool:
        return first == second or second in self.of(first)

    def row(self, name: str) -> str:
        """The name under which it is listed, with all that it is linked to."""
        return self._names.get(name, name)


class _Side:
    """One of the two analyses of a sentence, and the tokens that are deleted from it."""

    def __init__(self, sentence: Sentence, rules: EvalbParameters) -> None:
        if sentence.tree is None:
            raise InputError(f"{sentence.place}: the sentence has no tree. Parse the file first.")
        self.tree: Tree = sentence.tree
        self.words, self.tags = sentence.words, sentence.tags or _tags(sentence)
        self.deleted = {
            at
            for at, (word, tag) in enumerate(zip(self.words, self.tags, strict=True))
            if tag in rules.deleted_labels or word in rules.deleted_words
        }

    def kept(self, values: Sequence[str]) -> list[str]:
        return [value for at, value in enumerate(values) if at not in self.deleted]

    def brackets(self, rules: EvalbParameters, labels: _Equals) -> list[Bracket]:
        """Of those with one span, the outermost is first."""
        tree = without_positions(self.tree, self.deleted)
        found = []
        for bracket in reversed(listed_brackets(tree)) if tree else ():
            label = plain_label(bracket.label)
            is_wanted = label != FOREST and (bracket.has_gap or not rules.discontinuous_only)
            if is_wanted and rules.deleted_labels.isdisjoint(labels.of(label)):
                found.append(bracket._replace(label=label if rules.labelled else ""))
        return found


def _tags(sentence: Sentence) -> list[str]:
    """Of a tree in which some word has no tag."""
    tags = [""] * len(sentence.words)
    for node in sentence.tree.subtrees() if sentence.tree else ():
        if node.is_preterminal:
            tags[node.head_leaf.position] = node.label
    return tags


def score_sentences(
    gold: Iterable[Sentence],
    predicted: Iterable[Sentence],
    parameters: EvalbParameters | None = None,
) -> dict[str, Any]:
    """The sentences are paired in order. "mismatched" names those whose tokens differ, and
    "skipped" those that have no parse."""
    rules = parameters or EvalbParameters()
    labels = _Equals(rules.equal_labels, rules.is_disco_dop)
    words = _Equals(rules.equal_words, rules.is_disco_dop)
    everything, short = _Tally(), _Tally()
    by_label: dict[str, MatchCounts] = defaultdict(MatchCounts)
    mismatched, skipped = [], []
    for number, (right, guess) in enumerate(sentence_pairs(gold, predicted), 1):
        if not (right.words and guess.words):
            place = right.origin or guess.origin
            lacking = "parse" if right.words else "gold tree"
            warn(f"{place}: sentence {number} is not scored: it has no {lacking}.")
            skipped.append(number)
            continue
        ours, theirs = _Side(right, rules), _Side(guess, rules)
        if rules.is_disco_dop or {right.format, guess.format} & _DISCONTINUOUS_FORMATS:
            _delete_as_gold(ours, theirs, rules, words)
        elif len(theirs.deleted) == len(theirs.words):
            warn(f"{guess.place}: sentence {number} is not scored: all its tokens are deleted.")
            skipped.append(number)
            continue
        elif len(ours.kept(ours.words)) != len(theirs.kept(theirs.words)):
            _restore_quotes(ours, theirs, rules)
        if difference := _difference(ours, theirs, words, right.place):
            warn(f"{guess.place}: sentence {number} is not scored: {difference}.")
            mismatched.append(number)
            continue
        wanted, found = ours.brackets(rules, labels), theirs.brackets(rules, labels)
        sides = wanted, found, _matched(wanted, found, labels)
        tags = ours.kept(ours.tags)
        counts = {
            "sentences": 1,
            "exact": int(len(set(map(len, sides))) == 1),
            "tags": len(tags),
            "right_tags": sum(map(labels.hold, tags, theirs.kept(theirs.tags))),
            "crossing": _crossing(Counter(wanted), Counter(found)),
        }
        length = sum(tag not in rules.uncounted_labels for tag in ours.tags)
        for tally in (everything, short) if length <= rules.cutoff else (everything,):
            tally.counts.update(counts)
            tally.brackets += MatchCounts(*map(len, sides))
            tally.discontinuous += MatchCounts(*(sum(b.has_gap for b in side) for side in sides))
        rows = [Counter(labels.row(bracket.label) for bracket in side) for side in sides]
        for name in rows[0] | rows[1]:
            by_label[name] += MatchCounts(*(row[name] for row in rows))
    if not everything.counts["sentences"]:
        raise InputError(
            "no sentence has a tree with the same tokens in both files. Check that they belong"
            " together."
        )
    names = sorted(by_label, key=lambda label: (-by_label[label].gold, label))
    return {
        **everything.scores(),
        "mismatched_sentences": len(mismatched),
        "mismatched": mismatched,
        "skipped_sentences": len(skipped),
        "skipped": skipped,
        "short": {"cutoff": rules.cutoff, **short.scores()},
        "labels": {
            name: {**by_label[name].scores(), **_raw(by_label[name], "brackets")} for name in names
        },
    }


def _delete_as_gold(ours: _Side, theirs: _Side, rules: EvalbParameters, words: _Equals) -> None:
    """A parsed token goes if its gold token does. The parse may lack some of those already."""
    if rules.deletes_root_tags:
        tokens = (c for c in ours.tree.children if isinstance(c, Tree) and c.is_preterminal)
        ours.deleted.update(token.head_leaf.position for token in tokens)
    gold = (at for at, tag in enumerate(ours.tags) if tag != TRACE or at not in ours.deleted)
    deleted = {at for at in theirs.deleted if theirs.tags[at] == TRACE}
    for at, word in enumerate(theirs.words):
        if at not in deleted:
            if (same := next((i for i in gold if words.hold(ours.words[i], word)), None)) is None:
                return
            if same in ours.deleted:
                deleted.add(at)
    if len(theirs.words) - len(deleted) == len(ours.words) - len(ours.deleted):
        theirs.deleted = deleted


def _restore_quotes(ours: _Side, theirs: _Side, rules: EvalbParameters) -> None:
    """QUOTE_LABEL: a quotation mark that only one side's tag deletes is kept on both."""
    sides, at = (ours, theirs), [0, 0]

    def is_quote(side: _Side, position: int) -> bool:
        return side.words[position] in _QUOTES and side.tags[position] in rules.quote_labels

    while True:
        starts = list(at)
        for i, side in enumerate(sides):
            while at[i] in side.deleted:
                at[i] += 1
        kept = [at[i] < len(side.words) and is_quote(side, at[i]) for i, side in enumerate(sides)]
        for i, side in enumerate(sides):
            quotes = [one for one in range(starts[i], at[i]) if is_quote(side, one)]
            if quotes and kept[1 - i]:
                at[i] = quotes[0]
                side.deleted.remove(at[i])
                break
        if any(at[i] >= len(side.words) for i, side in enumerate(sides)):
            return
        at = [at[0] + 1, at[1] + 1]


def _difference(ours: _Side, theirs: _Side, words: _Equals, gold_place: str) -> str | None:
    pairs = zip_longest(ours.kept(ours.words), theirs.kept(theirs.words), fillvalue="")
    if (pair := next((pair for pair in pairs if not words.hold(*pair)), None)) is None:
        return None
    ats = [[at for at, tag in enumerate(side.tags) if tag != TRACE] for side in (ours, theirs)]
    if [ours.words[at] for at in ats[0]] == [theirs.words[at] for at in ats[1]]:
        for i, j in zip(*ats, strict=True):
            if (i in ours.deleted) != (j in theirs.deleted):
                return (
                    f'it tags "{ours.words[i]}" as {theirs.tags[j]} where {gold_place} has'
                    f" {ours.tags[i]}, and the parameters delete only one of those"
                )
    return f'it has "{pair[1]}" where {gold_place} has "{pair[0]}"'


def _matched(gold: list[Bracket], predicted: list[Bracket], labels: _Equals) -> list[Bracket]:
    """Each gold bracket takes the first predicted one that fits it and is free."""
    free: dict[tuple[int, str], deque[int]] = defaultdict(deque)
    for order, bracket in enumerate(predicted):
        free[bracket.positions, bracket.label].append(order)
    matched = []
    for bracket in gold:
        queues = (free.get((bracket.positions, label)) for label in labels.of(bracket.label))
        if first := min(filter(None, queues), key=lambda queue: queue[0], default=None):
            first.popleft()
            matched.append(bracket)
    return matched


def _crossing(gold: Counter[Bracket], predicted: Counter[Bracket]) -> int:
    """The predicted brackets that overlap a gold one with neither inside the other. Gaps aside."""
    spans = {(bracket.first, bracket.last) for bracket in gold if not bracket.has_gap}
    return sum(
        count
        for (_, _, low, high, has_gap), count in predicted.items()
        if not has_gap
        and any(first < low <= last < high or low < first <= high < last for first, last in spans)
    )
