"""Cuts a tree into connected pieces of a bounded size, keeping the greatest weight of links.

It is a knapsack over each node's children, from the leaves up.
"""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import Any

Link = tuple[int, int, float]
# One way to cut below a node: the size of the node's own piece, the weight of the links that are
# lost, and the members of that piece as nested pairs. Along a list, sizes rise and losses fall.
_Way = tuple[int, float, Any]
# A list holds at most one way for each size, so the cut is the best for any limit under this.
MOST_WAYS = 512


def spanning_forest(size: int, links: Iterable[Link]) -> tuple[list[int], list[int], list[float]]:
    """The heaviest forest among the links, each tree hanging from its first node.

    Gives the nodes with parents before children, each one's parent or -1, and that link's weight.
    """
    leaders = list(range(size))

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    around: list[list[tuple[int, float]]] = [[] for _ in range(size)]
    for one, other, weight in sorted(links, key=itemgetter(2), reverse=True):
        if (first := leader(one)) != (second := leader(other)):
            leaders[second] = first
            around[one].append((other, weight))
            around[other].append((one, weight))
    order, parents, weights = [], [-1] * size, [0.0] * size
    for root in range(size):
        waiting = [root] if parents[root] < 0 else []
        while waiting:
            order.append(node := waiting.pop())
            for child, weight in sorted(around[node], reverse=True):
                if child != parents[node]:
                    parents[child], weights[child] = node, weight
                    waiting.append(child)
    return order, parents, weights


def cut_tree(sizes: Sequence[int], links: Iterable[Link], limit: int) -> list[list[int]]:
    """The nodes of each passage, in order. A node over the limit stands alone.

    Pieces that hang from the same piece share a passage where they fit, as do whole trees. Else a
    post with a hundred short replies would leave a passage for each.
    """
    order, parents, weights = spanning_forest(len(sizes), links)
    tops = _tops(sizes, order, parents, weights, limit)
    pieces: dict[int, list[int]] = {}
    for node, top in enumerate(tops):
        pieces.setdefault(top, []).append(node)
    passages: list[list[int]] = []
    last: dict[int, tuple[list[int], int]] = {}
    for top, piece in pieces.items():
        above = tops[parents[top]] if parents[top] >= 0 else -1
        size = sum(sizes[node] for node in piece)
        passage, used = last.get(above, ([], 0))
        if not passage or used + size > limit:
            passage, used = [], 0
            passages.append(passage)
        passage += piece
        last[above] = passage, used + size
    return [sorted(passage) for passage in passages]


def _tops(
    sizes: Sequence[int], order: list[int], parents: list[int], weights: list[float], limit: int
) -> list[int]:
    """For each node, the highest node of its piece."""
    totals = list(sizes)
    for node in reversed(order):
        if parents[node] >= 0:
            totals[parents[node]] += totals[node]
    tops = list(range(len(sizes)))
    is_whole = [False] * len(sizes)
    for node in order:
        above = parents[node]
        is_whole[node] = is_whole[above] if above >= 0 else totals[node] <= limit
        if is_whole[node] and above >= 0:
            tops[node] = tops[above]

    # A subtree's least loss is the same in every way above it, so each list counts from that.
    ways: dict[int, list[_Way]] = {}
    best: dict[int, Any] = {}
    for node in reversed(order):
        if is_whole[node]:
            continue
        own = ways.pop(node, None) or [(sizes[node], 0.0, node)]
        _, least, best[node] = own[-1]
        if (above := parents[node]) >= 0 and sizes[above] + own[0][0] <= limit:
            kept = [(s, loss - least, m) for s, loss, m in own if loss - least < weights[node]]
            so_far = ways.get(above) or [(sizes[above], 0.0, above)]
            ways[above] = _joined(so_far, kept, weights[node], limit)

    for node in order:
        waiting = [best[node]] if node in best and tops[node] == node else []
        while waiting:
            if isinstance(members := waiting.pop(), tuple):
                waiting += members
            else:
                tops[members] = node
    return tops


def _joined(above: list[_Way], below: list[_Way], weight: float, limit: int) -> list[_Way]:
    """A node's ways with one more child, whose link is either lost or kept."""
    by_size = {size: (size, loss + weight, members) for size, loss, members in above}
    for added, more_loss, more_members in below:
        for size, loss, members in above:
            if (size := size + added) > limit:
                break
            if size not in by_size or loss + more_loss < by_size[size][1]:
                by_size[size] = size, loss + more_loss, (members, more_members)
    ways: list[_Way] = []
    for size in sorted(by_size):
        if not ways or by_size[size][1] < ways[-1][1]:
            ways.append(by_size[size])
    return ways if len(ways) <= MOST_WAYS else [*ways[:-1:2], ways[-1]]
