"""The nine features by which nodes are clustered (Louis and Cohen 2015, section 6.1).

They are taken on the binarised tree, where the C nodes are, and a first child is its own leftmost
sibling. The paper does not say how they are scaled. Here counts and times are logged, since raw
seconds would decide every cosine.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from grammar_parsers.structures.tree import Tree

# The columns are depth, height, siblings, children, posts, mean post length, mean similarity to the
# siblings, similarity to the first sibling, and elapsed time.
_SIMILARITIES = slice(6, 8)


@dataclass(frozen=True, slots=True)
class Nodes:
    """A tree's nodes in postorder: labels, features, and which posts each covers."""

    labels: list[str]
    features: NDArray[np.float64]
    covers: NDArray[np.bool_]


def node_features(
    tree: Tree, vectors: csr_matrix, lengths: Sequence[int], times: Sequence[float | None]
) -> Nodes:
    """`vectors` has a row of word weights for each post."""
    labels: list[str] = []
    children_of: list[list[int]] = []
    covers: list[NDArray[np.bool_]] = []
    heights: list[int] = []
    alone = np.eye(len(lengths), dtype=bool)

    def visit(node: Tree, children: list[int]) -> int:
        labels.append(node.label)
        if node.is_preterminal:
            covers.append(alone[children.pop()])
        else:
            covers.append(covers[children[0]] | covers[children[-1]])
        children_of.append(children)
        heights.append(1 + max((heights[child] for child in children), default=0))
        return len(labels) - 1

    tree.fold(lambda leaf: leaf.position, visit)
    cover = np.array(covers)
    depth, siblings = np.zeros((2, len(labels)))
    first, other = np.arange(len(labels)), np.arange(len(labels))
    for node, children in reversed(list(enumerate(children_of))):
        for child, sibling in zip(children, reversed(children), strict=True):
            depth[child], siblings[child] = depth[node] + 1, len(children) - 1
            first[child], other[child] = children[0], sibling

    weighted = cover @ (vectors @ vectors.T).toarray()
    norms = np.sqrt(np.maximum((weighted * cover).sum(axis=1), 1e-12))

    def cosine(partner: NDArray[np.intp]) -> NDArray[np.float64]:
        return (weighted * cover[partner]).sum(axis=1) / (norms * norms[partner])

    known = np.array(times, np.float64)
    timed = cover & ~np.isnan(known)
    elapsed = np.where(timed, known, -np.inf).max(axis=1) - np.where(timed, known, np.inf).min(
        axis=1
    )
    posts = cover.sum(axis=1)
    columns = [
        depth, heights, siblings, [len(children) or 1 for children in children_of], posts,
        cover @ np.array(lengths) / posts, cosine(other) * siblings, cosine(first),
        np.maximum(elapsed, 0),
    ]  # fmt: skip
    raw = np.array(columns, np.float64).T
    features = np.log1p(raw)
    features[:, _SIMILARITIES] = raw[:, _SIMILARITIES]
    return Nodes(labels, features, cover)
