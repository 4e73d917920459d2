"""Chooses links by their log-odds (Afantenos et al. 2015, section 4.4).

The graph decoder is our own: the paper leaves structures with several parents to future work.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext.arborescence import best_arborescence
from grammar_parsers.dialogues.link_scores import ROOT, LinkScores, within_turns

Mask = NDArray[np.bool_]
Links = NDArray[np.intp]

# A link raises F1 when its probability is above half of F1, which is about 0.38 here.
LINK_BONUS = 0.5


def last(scores: LinkScores, allowed: Mask) -> Links:
    """Each unit's nearest earlier head, or the root."""
    links = np.flatnonzero(allowed & (scores.heads < scores.dependents))
    return links[np.diff(scores.dependents[links], append=-1) != 0]


def local(scores: LinkScores, allowed: Mask) -> Links:
    """Every link that is more likely than not."""
    return np.flatnonzero(allowed & (scores.attachment > 0))


def mst(scores: LinkScores, allowed: Mask) -> Links:
    """The best tree under the dummy root, which may take several units."""
    links = np.flatnonzero(allowed | (scores.heads == ROOT))
    heads, dependents = scores.heads[links] + 1, scores.dependents[links] + 1
    chosen = best_arborescence(int(dependents[-1]) + 1, heads, dependents, scores.attachment[links])
    assert chosen is not None
    return links[chosen]


def graph(scores: LinkScores, allowed: Mask) -> Links:
    """The best acyclic graph in which each unit has heads or hangs from the root.

    A backward link may come only from the next unit. A cycle is then a forward link inside a run of
    backward ones, so it is enough to know where the run that a unit belongs to began.
    """
    heads, gains = scores.heads, scores.attachment + LINK_BONUS * (scores.heads != ROOT)
    bounds = [*scores.starts.tolist(), len(heads)]
    size = len(bounds) - 1
    # For each start of the open run: the best total, and its links as a list of (links, rest).
    runs: dict[int, tuple[float, tuple[Links, object] | None]] = {0: (0.0, None)}
    for unit in range(size):
        own = bounds[unit] + 1 + np.flatnonzero(allowed[bounds[unit] + 1 : bounds[unit + 1]])
        backward = own[heads[own] == unit + 1]
        later: dict[int, tuple[float, tuple[Links, object] | None]] = {}
        for start, (total, chain) in runs.items():
            earlier = own[heads[own] < start]
            good = earlier[gains[earlier] > 0]
            options = [(unit + 1, np.array([bounds[unit]]))]
            if len(earlier):
                options.append(
                    (unit + 1, good if len(good) else earlier[[gains[earlier].argmax()]])
                )
            if len(backward):
                options.append((start, np.append(good, backward)))
            for state, links in options:
                if (reached := total + gains[links].sum()) > later.get(state, (-np.inf,))[0]:
                    later[state] = reached, (links, chain)
        # A run that scores no more than a shorter one can never overtake it.
        runs, best = {}, -np.inf
        for start in sorted(later, reverse=True):
            if later[start][0] > best:
                runs[start], best = later[start], later[start][0]
    found, rest = [], runs[size][1]
    while rest is not None:
        found.append(rest[0])
        rest = rest[1]  # type: ignore[assignment]
    return np.sort(np.concatenate(found))


_SIMPLE: dict[str, Callable[[LinkScores, Mask], Links]] = {
    "graph": graph,
    "mst": mst,
    "local": local,
    "last": last,
}
_PAPER = ("last", "local", "mst")
DECODERS = (
    *_SIMPLE,
    *(f"{within}+{between}" for within in _PAPER for between in (*_PAPER, "heads")),
)


def decode(name: str, scores: LinkScores, turns: Sequence[int]) -> Links:
    """The links chosen, without those from the root.

    "last+mst" uses the first decoder within turns. The units that it leaves without a head are the
    turns' heads, and the second attaches each to any unit of an earlier turn. "heads" is "mst" over
    the turns' heads alone.
    """
    is_root = scores.heads == ROOT
    if name in _SIMPLE:
        links = _SIMPLE[name](scores, np.ones(len(is_root), bool))
        return links[~is_root[links]]
    within, between = name.split("+")
    is_within = within_turns(scores.heads, scores.dependents, turns)
    inner = _SIMPLE[within](_with_turn_roots(scores, is_within), is_within)
    inner = inner[~is_root[inner]]
    allowed = ~is_within & ~np.isin(scores.dependents, scores.dependents[inner])
    if between == "heads":
        outer = mst(scores, allowed & ~np.isin(scores.heads, scores.dependents[inner]))
    else:
        outer = _SIMPLE[between](scores, allowed)
    return np.sort(np.concatenate([inner, outer[~is_root[outer]]]))


def _with_turn_roots(scores: LinkScores, is_within: Mask) -> LinkScores:
    """The root stands for each turn's own. Where the model has no score for that, a unit heads its
    turn as well as it attaches anywhere outside it."""
    attachment, turn_heads = scores.attachment.copy(), scores.turn_heads
    if turn_heads is None:
        turn_heads = np.maximum.reduceat(np.where(is_within, -np.inf, attachment), scores.starts)
    attachment[scores.starts] = turn_heads
    return replace(scores, attachment=attachment)
