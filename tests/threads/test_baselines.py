import pytest
from oracles import gap_degree

import grammar_parsers as gp
from grammar_parsers.threads.baselines import BASELINES

CATS, CARS = "cat purr whiskers", "engine brake tyre"


def parents(name, texts, seed=0):
    thread = gp.Thread([gp.Post(str(at), text) for at, text in enumerate(texts)])
    return gp.BaselineParser(name, seed).parse(thread).parents


def test_the_baselines_that_read_nothing():
    assert parents("rbt", "abcd") == [-1, 0, 1, 2]
    assert parents("art", "abcd") == [-1, 0, 0, 0]


def test_rand_draws_every_projective_tree_and_no_other():
    drawn = {tuple(parents("rand", "abcde", seed)) for seed in range(400)}
    assert len(drawn) == 14  # the fourth Catalan number
    assert {gap_degree(tree) for tree in drawn} == {0}


def test_sim_takes_the_most_similar_post_or_else_the_first():
    assert parents("sim", ["hello", CATS, CARS, "purr cat", "brake", "x"]) == [-1, 0, 0, 1, 2, 0]


def test_clus_chains_each_cluster_from_the_first_post():
    assert parents("clus", [CATS, CARS] * 4) == [-1, 0, 0, 1, 2, 3, 4, 5]


def test_lseg_chains_each_segment_from_the_first_post():
    assert parents("lseg", [CATS] * 3 + [CARS] * 5) == [-1, 0, 1, 0, 3, 4, 5, 6]


@pytest.mark.parametrize("name", BASELINES)
@pytest.mark.parametrize("texts", [["one"], [""] * 9, ["same"] * 300])
def test_threads_with_nothing_to_go_on_get_a_tree(name, texts):
    found = parents(name, texts)
    assert len(found) == len(texts)
    assert all(0 <= parent < post for post, parent in enumerate(found) if post)
