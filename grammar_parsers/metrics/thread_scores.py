"""Scores predicted threads against gold ones, overall and by kind of thread."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from grammar_parsers.converters.conversation import conversation_tree, post_labels
from grammar_parsers.metrics.governance import GovernanceCounts, count_governance
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.metrics.pairing import check_same_posts, thread_pairs
from grammar_parsers.metrics.parseval import brackets
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.thread import Thread
from grammar_parsers.structures.tree import Leaf, Tree

LONGEST_SHORT = 15
GROUPS = tuple(
    f"{length}{joint}{shape}"
    for length in ("", "short", "long")
    for shape in ("", "projective", "non_projective")
    for joint in ["_" if length and shape else ""]
    if length or shape
)


@dataclass(slots=True)
class _Tally:
    governance: GovernanceCounts = field(default_factory=GovernanceCounts)
    labelled: MatchCounts = field(default_factory=MatchCounts)
    unlabelled: MatchCounts = field(default_factory=MatchCounts)

    def scores(self) -> dict[str, Any]:
        return {
            "threads": self.governance.threads,
            **self.governance.scores(),
            **{f"labelled_{name}": value for name, value in self.labelled.scores().items()},
            **{f"unlabelled_{name}": value for name, value in self.unlabelled.scores().items()},
        }


def score_threads(gold: Iterable[Thread], predicted: Iterable[Thread]) -> dict[str, Any]:
    """The overall scores in percent, and under "groups" those of each kind that occurs.

    Attachment counts every gold link. The other scores need whole gold trees, and are None unless
    those hold most of the links: the threads that happen to be whole are the short and easy ones.
    """
    tallies: dict[str, _Tally] = defaultdict(_Tally)
    noted: Counter[str] = Counter()
    for right, guess in thread_pairs(gold, predicted):
        known = [(post, parent) for post, parent in enumerate(right.parents) if parent >= 0]
        if not known and not right.is_linked:
            noted["unscored_threads"] += 1
            continue
        parents = _aligned_parents(right, guess)
        noted.update(threads=1, links=len(known), right=sum(parents[at] == up for at, up in known))
        noted["recorded_links"] += sum(post.link == "recorded" for post in guess.posts)
        noted["fallback_threads"] += guess.extra.get("fallback") is True
        if not right.is_linked:
            noted["partial_threads"] += 1
            continue
        gold_tree, tree = _trees(right, guess)
        governance = count_governance(right.parents, parents)
        labelled, unlabelled = (
            MatchCounts.of(brackets(gold_tree, keeps_labels), brackets(tree, keeps_labels))
            for keeps_labels in (True, False)
        )
        length = "short" if len(parents) <= LONGEST_SHORT else "long"
        shape = "projective" if gold_tree.is_projective else "non_projective"
        for group in ("all", length, shape, f"{length}_{shape}"):
            tally = tallies[group]
            tally.governance += governance
            tally.labelled += labelled
            tally.unlabelled += unlabelled
    if not noted["links"] and (noted["unscored_threads"] or not tallies):
        raise InputError("no gold thread records a link. Name the gold file first.")
    if noted["recorded_links"]:
        warn(recorded_links_warning(noted["recorded_links"]))
    scores = tallies["all"].scores()
    if 2 * tallies["all"].governance.links < noted["links"]:
        scores, tallies = dict.fromkeys(scores), {}
    counts = "threads links fallback_threads recorded_links partial_threads unscored_threads"
    return {
        **scores,
        "attachment": 100 * noted["right"] / noted["links"] if noted["links"] else 100.0,
        **{name: noted[name] for name in counts.split()},
        "groups": {group: tallies[group].scores() for group in GROUPS if group in tallies},
    }


def recorded_links_warning(count: int) -> str:
    return (
        f"{count:,} of the links being scored were recorded in the parser's input, not predicted,"
        " so the scores are too high. Parse with --ignore-links."
    )


def _aligned_parents(gold: Thread, predicted: Thread) -> list[int]:
    """The predicted parents, in the gold thread's order of posts."""
    position: dict[str | None, int] = {post.id: at for at, post in enumerate(gold.posts)}
    check_same_posts(gold, predicted)
    if not predicted.is_linked:
        raise InputError(f"{predicted.place}: some posts have no parent. Parse the file first.")
    parents = [-1] * len(position)
    for post in predicted.posts:
        parents[position[post.id]] = position.get(post.parent, -1)
    return parents


def _trees(gold: Thread, predicted: Thread) -> tuple[Tree, Tree]:
    """Both trees over the gold positions, with latent labels only if both files have them."""
    found = [post_labels(str(thread.extra.get("tree"))) for thread in (gold, predicted)]
    posts = range(len(gold.posts))
    both = all(labels.keys() == set(posts) for labels in found)
    gold_tree, tree = (
        conversation_tree(thread.parents, [labels[post] for post in posts] if both else None)
        for thread, labels in zip((gold, predicted), found, strict=True)
    )
    position = {post.id: at for at, post in enumerate(gold.posts)}
    moved = [position[post.id] for post in predicted.posts]
    if moved != list(posts):
        tree = tree.map_leaves(lambda leaf: Leaf(moved[leaf.position]))
    return gold_tree, tree
