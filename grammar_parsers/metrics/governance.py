"""Governance and attachment (Louis and Cohen 2015, section 8).

docs/reference/evaluation.md defines them.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from math import comb
from statistics import harmonic_mean

from grammar_parsers.converters.conversation import replies_of


@dataclass(frozen=True, slots=True)
class GovernanceCounts:
    """Counts that add up over threads."""

    threads: int = 0
    right_threads: int = 0
    links: int = 0
    right_links: int = 0
    pairs: int = 0
    gold_governing: int = 0
    predicted_governing: int = 0
    right_governing: int = 0
    right_non_governing: int = 0

    def __add__(self, other: "GovernanceCounts") -> "GovernanceCounts":
        return GovernanceCounts(
            *(getattr(self, count.name) + getattr(other, count.name) for count in fields(self))
        )

    def scores(self) -> dict[str, float]:
        """In percent."""
        rates = {
            "governing_precision": _rate(self.right_governing, self.predicted_governing),
            "governing_recall": _rate(self.right_governing, self.gold_governing),
            "non_governing_precision": _rate(
                self.right_non_governing, self.pairs - self.predicted_governing
            ),
            "non_governing_recall": _rate(
                self.right_non_governing, self.pairs - self.gold_governing
            ),
        }
        return {
            "attachment": _rate(self.right_links, self.links),
            **rates,
            "governance_f": float(harmonic_mean(list(rates.values()))),
            "exact_match": _rate(self.right_threads, self.threads),
        }


def _rate(right: int, total: int) -> float:
    return 100 * right / total if total else 100.0


def governance_scores(
    gold: Iterable[Sequence[int]], predicted: Iterable[Sequence[int]]
) -> dict[str, float]:
    """Corpus scores, from each thread's parents as positions."""
    counts = (count_governance(*pair) for pair in zip(gold, predicted, strict=True))
    return sum(counts, GovernanceCounts()).scores()


def count_governance(gold: Sequence[int], predicted: Sequence[int]) -> GovernanceCounts:
    """Compare two reply structures in O(n log² n), where going through the pairs would take n².

    The predicted parents may lie in any order, and may have another root.
    """
    if len(gold) != len(predicted):
        raise ValueError(f"the threads have {len(gold)} and {len(predicted)} posts")
    ours, theirs = _Layout(gold), _Layout(predicted)
    shared = _shared_descendants(ours, theirs)
    # Pairs with the first post do not count. It is below no post of the gold tree.
    below_first = theirs.size[0] - 1
    right_links = sum(a == b for a, b in zip(gold[1:], predicted[1:], strict=True))
    return GovernanceCounts(
        threads=1,
        right_threads=int(right_links == len(gold) - 1),
        links=len(gold) - 1,
        right_links=right_links,
        pairs=comb(len(gold) - 1, 2),
        gold_governing=sum(ours.size[1:]) - (len(gold) - 1),
        predicted_governing=sum(theirs.size) - len(gold) - below_first - theirs.depth_of_first,
        right_governing=sum(shared[1:]),
        right_non_governing=sum(
            _parted_pairs(post, ours, theirs, shared[post])
            for post in range(len(gold))
            if len(ours.replies[post]) > 1 and len(theirs.replies[post]) > 1
        ),
    )


class _Layout:
    """A reply tree in preorder, in which a post's descendants are one run."""

    def __init__(self, parents: Sequence[int]) -> None:
        self.replies = replies_of(parents)
        self.order: list[int] = []
        stack = [post for post, parent in enumerate(parents) if parent < 0][:1]
        while stack:
            self.order.append(post := stack.pop())
            stack.extend(reversed(self.replies[post]))
        if len(self.order) != len(parents):
            raise ValueError("the parents do not form one tree")
        self.rank, self.size = [0] * len(parents), [1] * len(parents)
        for rank, post in reversed(list(enumerate(self.order))):
            self.rank[post] = rank
            if rank:
                self.size[parents[post]] += self.size[post]
        self.depth_of_first = sum(self.is_below(0, post) for post in self.order)

    def is_below(self, post: int, ancestor: int) -> bool:
        return 0 < self.rank[post] - self.rank[ancestor] < self.size[ancestor]

    def branch_of(self, post: int, ancestor: int) -> int:
        """The reply to `ancestor` under which `post` lies."""
        replies = self.replies[ancestor]
        return replies[bisect_right(replies, self.rank[post], key=self.rank.__getitem__) - 1]

    def largest_branch(self, post: int) -> int:
        return max(self.replies[post], key=self.size.__getitem__)

    def outside_largest_branch(self, post: int) -> list[int]:
        largest = self.largest_branch(post)
        start, end = self.rank[largest], self.rank[largest] + self.size[largest]
        return (
            self.order[self.rank[post] + 1 : start]
            + self.order[end : self.rank[post] + self.size[post]]
        )


def _shared_descendants(ours: _Layout, theirs: _Layout) -> list[int]:
    """For each post, how many lie below it in both trees: a sweep with a Fenwick tree."""
    total = len(ours.order)
    sums = [0] * (total + 1)
    shared = [0] * total

    def seen_below(post: int) -> int:
        count = 0
        low, high = theirs.rank[post] + 1, theirs.rank[post] + theirs.size[post]
        while high > low:
            count += sums[high]
            high &= high - 1
        while low > high:
            count -= sums[low]
            low &= low - 1
        return count

    open_posts: list[int] = []
    for rank, post in enumerate(ours.order):
        at = theirs.rank[post] + 1
        while at <= total:
            sums[at] += 1
            at += at & -at
        shared[post] = -seen_below(post)
        open_posts.append(post)
        while open_posts and ours.rank[open_posts[-1]] + ours.size[open_posts[-1]] == rank + 1:
            closed = open_posts.pop()
            shared[closed] += seen_below(closed)
    return shared


def _parted_pairs(post: int, ours: _Layout, theirs: _Layout, shared: int) -> int:
    """The pairs that lie in different branches under this post, in both trees.

    Only the smaller branches are walked. What remains lies in the largest branch of both.
    """
    listed = {*ours.outside_largest_branch(post), *theirs.outside_largest_branch(post)}
    cells = Counter(
        (ours.branch_of(other, post), theirs.branch_of(other, post))
        for other in listed
        if ours.is_below(other, post) and theirs.is_below(other, post)
    )
    cells[ours.largest_branch(post), theirs.largest_branch(post)] = shared - cells.total()
    rows: Counter[int] = Counter()
    columns: Counter[int] = Counter()
    for (row, column), count in cells.items():
        rows[row] += count
        columns[column] += count

    def pairs(counts: Iterable[int]) -> int:
        return sum(comb(count, 2) for count in counts)

    return comb(shared, 2) - pairs(rows.values()) - pairs(columns.values()) + pairs(cells.values())
