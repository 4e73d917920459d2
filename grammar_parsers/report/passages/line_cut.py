"""Cuts a sequence into runs of a bounded size, at the least cost."""

from collections import deque
from collections.abc import Sequence

# What a run of under a quarter of the limit costs, so that no stub is left at an end.
SHORT_RUN = 0.9


def cut_line(places: Sequence[int], costs: Sequence[float], limit: int) -> list[int]:
    """The indices of the places to cut at, with the first and the last.

    `places` rise. Two neighbours that are over the limit apart make a run of their own.
    """
    totals, before = [0.0] * len(places), [0] * len(places)
    # The starts within reach, and those of them that are far enough back. In each, totals rise.
    near: deque[int] = deque()
    far: deque[int] = deque()
    entered = 0

    def enter(starts: deque[int], start: int) -> None:
        while starts and totals[starts[-1]] >= totals[start]:
            starts.pop()
        starts.append(start)

    for end in range(1, len(places)):
        enter(near, end - 1)
        while entered < end and 4 * (places[end] - places[entered]) >= limit:
            enter(far, entered)
            entered += 1
        for starts in (near, far):
            while starts and starts[0] < end - 1 and places[end] - places[starts[0]] > limit:
                starts.popleft()
        total, before[end] = totals[near[0]] + SHORT_RUN, near[0]
        if far and totals[far[0]] <= total:
            total, before[end] = totals[far[0]], far[0]
        totals[end] = total + costs[end]
    cuts = [len(places) - 1]
    while cuts[-1]:
        cuts.append(before[cuts[-1]])
    return cuts[::-1]
