import itertools
from dataclasses import replace

import numpy as np
import pytest

import grammar_parsers as gp
from grammar_parsers._ext.arborescence import best_arborescence
from grammar_parsers.dialogues.candidates import Candidates
from grammar_parsers.dialogues.decoders import LINK_BONUS, decode
from grammar_parsers.dialogues.link_scores import ROOT, LinkScores


def scored(speakers, weigh, ahead=9):
    dialogue = gp.Dialogue([gp.Unit("x", speaker) for speaker in speakers])
    links = Candidates.of(dialogue, 9, ahead)
    pairs = zip(links.heads.tolist(), links.dependents.tolist(), strict=True)
    attachment = np.array([weigh(*pair) for pair in pairs], float)
    labels = np.zeros((len(attachment), 1), np.float32)
    return LinkScores(links.heads, links.dependents, attachment, labels, ("R",)), dialogue.turns


def decoded(name, scores, turns):
    return {(scores.heads[at], scores.dependents[at]) for at in decode(name, scores, turns)}


def is_acyclic(pairs):
    while pairs:
        dependents = {y for _, y in pairs}
        if (rest := {(x, y) for x, y in pairs if x in dependents}) == pairs:
            return False
        pairs = rest
    return True


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("name", ["mst", "graph"])
def test_the_decoder_finds_the_best_structure_that_enumeration_finds(name, seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 6 if name == "mst" else 5)
    scores, turns = scored(
        rng.choice(list("AAAB"), size),
        lambda x, y: rng.integers(-4, 3) + 2 * (x > y),
        ahead=9 if name == "mst" else 2,
    )
    weight = dict(
        zip(zip(scores.heads, scores.dependents, strict=True), scores.attachment, strict=True)
    )
    bonus, most = (0, 1) if name == "mst" else (LINK_BONUS, size)

    def total(pairs):
        roots = set(range(size)) - {y for _, y in pairs}
        return sum(weight[pair] + bonus for pair in pairs) + sum(weight[ROOT, y] for y in roots)

    choices = []
    for unit in range(size):
        own = [
            (x, y) for x, y in weight if y == unit and x != ROOT and (name == "mst" or x <= y + 1)
        ]
        choices.append([c for n in range(most + 1) for c in itertools.combinations(own, n)])
    structures = (set(itertools.chain(*parts)) for parts in itertools.product(*choices))
    found = decoded(name, scores, turns)
    assert is_acyclic(found)
    assert total(found) == pytest.approx(max(total(s) for s in structures if is_acyclic(s)))


def test_an_unreachable_node_gives_no_tree():
    heads, dependents = np.array([[1, 2], [2, 1]], np.int32)
    assert best_arborescence(3, heads, dependents, np.zeros(2)) is None


def test_cycles_may_nest_a_hundred_thousand_deep():
    size = 100_000
    inner = np.arange(1, size - 1, dtype=np.int32)
    heads = np.concatenate([inner, inner + 1, [0]], dtype=np.int32)
    dependents = np.concatenate([inner + 1, inner, [size - 1]], dtype=np.int32)
    weights = np.concatenate([inner * 0.0, inner * 0.0 + 1, [-5]])
    assert heads[best_arborescence(size, heads, dependents, weights)].tolist() == [
        *range(2, size),
        0,
    ]


def test_no_candidate_points_back_across_a_turn():
    scores, _ = scored("AABA", lambda x, y: 0)
    backward = scores.heads > scores.dependents
    assert (scores.heads[backward].tolist(), scores.dependents[backward].tolist()) == ([1], [0])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("last", {(0, 1), (1, 2), (2, 3)}),
        ("local", {(2, 1), (0, 2), (0, 3), (1, 3)}),
        ("mst", {(2, 1), (0, 2), (0, 3)}),
        ("graph", {(2, 1), (0, 2), (0, 3), (1, 3)}),
        ("last+mst", {(0, 1), (1, 2), (0, 3)}),
        ("mst+last", {(2, 1), (0, 2), (2, 3)}),
        ("local+local", {(2, 1), (0, 2), (0, 3), (1, 3)}),
    ],
)
def test_each_decoder_on_a_worked_case(name, expected):
    good = {(ROOT, 0): 5, (2, 1): 2, (0, 2): 2, (0, 3): 3, (1, 3): 1, (0, 1): -1}
    assert decoded(name, *scored("ABBA", lambda x, y: good.get((x, y), -3))) == expected


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("between", ["mst", "heads"])
def test_two_stages_find_the_best_trees_within_turns_and_then_between_them(between, seed):
    rng = np.random.default_rng(seed)
    scores, turns = scored(rng.choice(list("AAB"), 5), lambda x, y: rng.normal())
    scores = replace(scores, turn_heads=rng.normal(size=5))
    weight = dict(
        zip(zip(scores.heads, scores.dependents, strict=True), scores.attachment, strict=True)
    )

    def best(units, is_allowed, from_root):
        choices = [[(x, y) for x in range(-1, 5) if x == ROOT or is_allowed(x, y)] for y in units]
        trees = filter(is_acyclic, map(set, itertools.product(*choices)))
        tree = max(
            trees, key=lambda t: sum(from_root[y] if x == ROOT else weight[x, y] for x, y in t)
        )
        return {(x, y) for x, y in tree if x != ROOT}

    inner = best(range(5), lambda x, y: x != y and turns[x] == turns[y], scores.turn_heads)
    heads = set(range(5)) - {y for _, y in inner}
    outer = best(
        heads,
        lambda x, y: turns[x] < turns[y] and (between == "mst" or x in heads),
        scores.attachment[scores.starts],
    )
    assert decoded(f"mst+{between}", scores, turns) == inner | outer


def test_an_answer_to_the_end_of_a_turn_moves_to_its_head_under_heads():
    scores, turns = scored("AAB", lambda x, y: {(1, 2): 3, (0, 2): 1}.get((x, y), -3))
    assert decoded("last+mst", scores, turns) == {(0, 1), (1, 2)}
    assert decoded("last+heads", scores, turns) == {(0, 1), (0, 2)}
