import random

from grammar_parsers.converters.dependency_trees import (
    constituency_tree,
    is_dependency_tree,
    projective,
    with_dependencies,
)
from grammar_parsers.structures.document import Token


def sentence(heads):
    return tuple(
        Token("w", at, at + 1, f"T{at}", head, "root" if head < 0 else f"f{at}")
        for at, head in enumerate(heads)
    )


def crosses(heads):
    arcs = [sorted(arc) for arc in enumerate(heads)]
    return any(a < c < b < d for a, b in arcs for c, d in arcs)


def test_links_survive_the_round_trip_unless_they_cross():
    rng = random.Random(0)
    for _ in range(300):
        order = rng.sample(range(size := rng.randint(1, 7)), size)
        heads = [-1] * size
        for rank in range(1, size):
            heads[order[rank]] = rng.choice(order[:rank])
        lifted, tree = projective(heads), constituency_tree(sentence(heads))
        assert tree.is_in_order
        assert not crosses(lifted)
        assert (lifted != heads) == crosses(heads)
        bare = [Token("w", at, at + 1) for at in range(size)]
        assert with_dependencies(bare, tree) == sentence(lifted)


def test_cycles_and_forests_are_no_trees():
    assert is_dependency_tree(sentence([1, -1]))
    for heads in ([-1, 2, 1], [-1, -1], [1, 0], [-1, 5], []):
        assert not is_dependency_tree(sentence(heads))
