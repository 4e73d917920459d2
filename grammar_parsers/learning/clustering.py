"""Spherical k-means: clusters of vectors that point the same way."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray


def cosine_clusters(vectors: Any, count: int, seed: int, rounds: int = 30) -> NDArray[np.intp]:
    """Each row's cluster, numbered from 0 with none empty. There may be fewer than `count`."""
    # Importing scikit-learn's clustering takes longer than most parses.
    from sklearn.cluster import kmeans_plusplus
    from sklearn.preprocessing import normalize

    rows = vectors.shape[0]
    if min(count, rows) < 2 or not vectors.shape[1]:
        return np.zeros(rows, np.intp)
    vectors = normalize(vectors)
    centres, _ = kmeans_plusplus(vectors, min(count, rows), random_state=seed)
    clusters = np.full(rows, -1)
    for _ in range(rounds):
        nearest = np.concatenate(
            [(vectors[at : at + 4096] @ centres.T).argmax(axis=1) for at in range(0, rows, 4096)]
        )
        if (nearest == clusters).all():
            break
        clusters = nearest
        members = scipy.sparse.csr_matrix(
            (np.ones(rows), (clusters, np.arange(rows))), (len(centres), rows)
        )
        sums = members @ vectors
        centres = normalize(sums.toarray() if scipy.sparse.issparse(sums) else sums)
    return np.unique(clusters, return_inverse=True)[1]


def standardise(features: NDArray[np.float64]) -> NDArray[np.float64]:
    """Give each column mean 0 and variance 1, so that no unit of measure decides the angles."""
    return (features - features.mean(axis=0)) / np.maximum(features.std(axis=0), 1e-9)
