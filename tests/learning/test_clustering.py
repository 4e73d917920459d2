import numpy as np

from grammar_parsers.learning.clustering import cosine_clusters


def test_vectors_cluster_by_direction_and_not_by_length():
    clusters = cosine_clusters(np.array([[1, 0.1], [100, 0], [0, 1], [2, 90]]), 2, seed=0)
    assert clusters[0] == clusters[1] != clusters[2] == clusters[3]


def test_equal_vectors_leave_no_empty_cluster():
    assert cosine_clusters(np.ones((4, 2)), 10, seed=0).tolist() == [0] * 4
