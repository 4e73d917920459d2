"""Tunes a trained grammar to a user's links, and checks on links held out that this helps."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from typing import Any

from grammar_parsers.grammar.anchored import Search
from grammar_parsers.structures.errors import InputError
from grammar_parsers.threads.anchored.grammar import AnchoredGrammar
from grammar_parsers.threads.anchored.instances import Instance
from grammar_parsers.threads.anchored.training import AnchoredTrainer

FOLDS = 4
# Neighbours are held out together, since one link says much about the next.
RUN = 8
# No further fold is tried once so many links have been scored.
ENOUGH = 1000
# A few hundred links come from few people and days, and those held out share them. So only a part
# of the change is kept, unless the whole gets clearly more of the links right.
PART, CLEARLY_MORE = 0.6, 0.03
_MOST_SCORED = 5000


def adapted(
    model: AnchoredGrammar, instances: Sequence[Instance], trainer: AnchoredTrainer
) -> tuple[AnchoredGrammar, dict[str, Any]]:
    """The tuned model, or the given one if tuning gets no more held-out links right.

    With it come the number of those links, and the percentage right `before` and `after`.
    """
    known = [instance.key(at) for instance in instances for at in instance.scored]
    if len(set(known)) < 2:
        raise InputError(
            "adapting needs two known links at the least, and a few hundred to help much."
            " Give more posts their parent."
        )
    guesses = [blind_parents(model, instance) for instance in trainer.progress(instances, "parsed")]

    def tuned(held_out: Collection[Hashable]) -> AnchoredGrammar:
        taught = map(with_starts, (instance.without(held_out) for instance in instances), guesses)
        return trainer.tune(
            model, [one for one in taught if one.is_supervised(0, one.passage.stop)]
        )

    run = min(max(len(known) // (4 * FOLDS), 1), RUN)
    folds = max(FOLDS, len(known) // _MOST_SCORED)
    fold_of = {post: at // run % folds for at, post in enumerate(dict.fromkeys(known))}
    links = before = after = after_whole = 0
    for fold in sorted(set(fold_of.values())):
        held_out = {post for post, own in fold_of.items() if own == fold}
        whole = tuned(held_out)
        trial = _partly(model, whole)
        for instance, guess in zip(instances, guesses, strict=True):
            if posts := [at for at in instance.scored if instance.key(at) in held_out]:
                links += len(posts)
                before += instance.count_right(posts, guess)
                after += instance.count_right(posts, blind_parents(trial, instance))
                after_whole += instance.count_right(posts, blind_parents(whole, instance))
        if links >= ENOUGH:
            break
    if keeps_whole := after_whole > after + CLEARLY_MORE * links:
        after = after_whole
    report = {"held_out": links, "before": 100 * before / links, "after": 100 * after / links}
    if after <= before:
        return model, report
    return tuned(()) if keeps_whole else _partly(model, tuned(())), report


def _partly(model: AnchoredGrammar, tuned: AnchoredGrammar) -> AnchoredGrammar:
    weights = {
        name: old + PART * (tuned.weights[name] - old) for name, old in model.weights.items()
    }
    return replace(model, weights=weights)


def blind_parents(model: AnchoredGrammar, instance: Instance) -> list[int]:
    return model.analyse(instance.hidden, Search(max_items=0)).ranked[0].parents


def with_starts(instance: Instance, guess: Sequence[int]) -> Instance:
    """A file that says nothing of starts would leave them to drift. So where a parent is not
    known, another model's guess says whether it is post 0."""
    if instance.recording.root:
        return instance
    passage = instance.passage
    parents = list(passage.parents)
    for post in range(passage.first, passage.stop):
        if parents[post] < 0 and guess[post] == 0:
            parents[post] = 0
    groups = [-1] + [0] * (len(parents) - 1)
    recording = replace(instance.recording, root=1)
    return Instance(replace(passage, parents=parents), instance.right, groups, recording)
