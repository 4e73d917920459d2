"""Features of a link from the first pass's beliefs about the links around it.

They let a model of single links know that a question has been answered, that a unit lies on the
right frontier, or that two units share a head.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, diags

from grammar_parsers.dialogues.candidates import Candidates
from grammar_parsers.dialogues.link_scores import ROOT
from grammar_parsers.learning.pair_network import Floats


def context(
    links: Candidates, speakers: NDArray[np.integer], attached: Floats, labels: Floats
) -> tuple[Floats, Floats]:
    """Features of the units and of the links, from probabilities of links and of their labels."""
    size, unit = len(links.starts) - 1, links.dependents
    is_real, head = links.heads != ROOT, np.maximum(links.heads, 0)
    belief = attached * is_real
    typed = labels * belief[:, None]
    incoming = np.add.reduceat(typed, links.starts[:-1])
    outgoing = np.zeros_like(incoming)
    np.add.at(outgoing, head, typed)

    def earlier_sum(groups: NDArray[np.integer], values: Floats) -> Floats:
        """Each link's sum of the values of the links before it in its group."""
        order = groups.argsort(kind="stable")
        totals = values[order].cumsum(axis=0, dtype=np.float64) - values[order]
        found = np.empty_like(values)
        found[order] = totals - totals[groups[order].searchsorted(groups[order])]
        return np.maximum(found, 0)

    def look_up(
        matrix: csr_matrix, rows: NDArray[np.integer], columns: NDArray[np.integer]
    ) -> Floats:
        return np.asarray(matrix[rows, columns], np.float32).ravel()

    siblings = earlier_sum(head, typed)
    own = earlier_sum(head.astype(np.int64) * size + speakers[unit], belief)
    parents = csr_matrix((belief, (unit, head)), (size, size))
    grandparents = parents @ parents
    ancestors = parents + grandparents + grandparents @ parents
    before, after = np.maximum(unit - 1, 0), np.minimum(unit + 1, size - 1)
    same_speaker = np.bincount(unit, belief * (speakers[head] == speakers[unit]), size)
    to_speaker = csr_matrix((belief, (unit, speakers[head])), (size, size))
    best = np.maximum.reduceat(attached, links.starts[:-1])[unit]
    columns = [
        own, siblings.sum(axis=1), outgoing.sum(axis=1)[head] - siblings.sum(axis=1) - belief,
        look_up(parents, before, head), look_up(ancestors, before, head),
        look_up(parents, after, head), look_up(parents, head, unit),
        look_up(grandparents, unit, head), look_up(ancestors, unit, head) - belief,
        look_up(parents @ parents.T, unit, head), look_up(to_speaker, head, speakers[unit]),
        look_up(to_speaker, after, speakers[head]), look_up(to_speaker, before, speakers[head]),
        look_up(diags(np.ones(size - 1), 1, (size, size)) @ parents, unit, unit),
        same_speaker[head],
    ]  # fmt: skip
    around = np.concatenate([np.array(columns).T, siblings, incoming[head]], 1) * is_real[:, None]
    itself = [attached, np.log(attached + 1e-4), best - attached, attached == best]
    return (
        np.concatenate([incoming, outgoing], 1, dtype=np.float32),
        np.concatenate([np.array(itself).T, typed, around], 1, dtype=np.float32),
    )
