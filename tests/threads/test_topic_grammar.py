import math
import random
from dataclasses import replace

import numpy as np
import pytest
from oracles import gap_degree, random_parents, reply_structures
from scipy.sparse import csr_matrix

import grammar_parsers as gp
from grammar_parsers.converters.conversation import binarise, conversation_tree, reply_structure
from grammar_parsers.structures.progress import no_progress
from grammar_parsers.threads.louis_cohen import training
from grammar_parsers.threads.louis_cohen.node_features import node_features


def thread_of(parents, texts=None):
    return gp.Thread(
        [
            gp.Post(
                str(at), texts[at] if texts else "", parent=str(parent) if parent >= 0 else None
            )
            for at, parent in enumerate(parents)
        ]
    )


# Each word is repeated, to outweigh the prior of the unigram models.
WORDED = [
    thread_of([-1, 0, 0, 2], [f"{word} " * 50 for word in ("ask", "sorry", "try", "thanks")]),
    thread_of([-1, 0, 1, 0], [f"{word} " * 50 for word in ("ask", "why", "because", "bump")]),
] * 3


def test_the_nine_node_features():
    tree = binarise(conversation_tree([-1, 0, 0, 1]))
    vectors = csr_matrix([[1.0, 0], [1, 0], [0, 1], [0, 1]])
    nodes = node_features(tree, vectors, [2, 4, 6, 8], [0, 10, None, 40])
    assert nodes.labels == list("TTTXCXTXCS")
    # The X over posts 1 and 3, beside the X over post 2: cos((1, 1), (0, 1)) is 1 / √2.
    counts = [math.log1p(value) for value in (2, 4, 1, 2, 2, 6)]
    assert nodes.features[5] == pytest.approx([*counts, 1 / math.sqrt(2), 1, math.log1p(30)])


@pytest.mark.parametrize("column", range(9))
def test_each_node_feature_changes_the_probabilities_of_threads(
    sample_threads, monkeypatch, column
):
    def logprobs():
        trainer = training.TopicTrainer(sample_threads[:12], "pcfg", 2, 1.0, 0, no_progress)
        model = trainer.fit(dict.fromkeys("SXCT", 4))
        return [model.parse(thread.without_links()).logprob for thread in sample_threads[:3]]

    def blanked(*arguments):
        nodes = node_features(*arguments)
        nodes.features[:, column] = 0
        return nodes

    with_all = logprobs()
    monkeypatch.setattr(training, "node_features", blanked)
    assert logprobs() != pytest.approx(with_all)


@pytest.mark.parametrize("formalism", ["pcfg", "plcfrs"])
def test_topics_let_the_words_choose_the_tree(formalism):
    def predicted(**params):
        return gp.ThreadParser(formalism, preset="paper", **params).fit(WORDED).predict(WORDED[:2])

    assert predicted() == [[-1, 0, 0, 2], [-1, 0, 1, 0]]
    for blind in (predicted(clusters=dict.fromkeys("SXCT", 1)), predicted(text_weight=0)):
        assert blind[0] == blind[1]


def test_only_the_plcfrs_learns_from_crossing_branches_and_makes_them():
    threads = [thread_of([-1, 0, 0, 1])] * 3 + [thread_of([-1, 0, 1, 2])]
    found = {}
    for formalism in ("pcfg", "plcfrs"):
        parser = gp.ThreadParser(formalism, preset="paper").fit(threads)
        found[formalism] = parser.trained_on_["threads"], *parser.predict(threads[:1])
    assert found == {"pcfg": (1, [-1, 0, 1, 2]), "plcfrs": (4, [-1, 0, 0, 1])}


@pytest.mark.parametrize(
    ("parents", "lifted"),
    [([-1, 0, 0, 1, 2, 3], {"max_fan_out": None}), ([-1, 0, 0, 2, 3, 1], {"exact": True})],
    ids=["three runs", "a gap of three"],
)
def test_the_papers_limits_rule_out_a_branch_with(parents, lifted):
    threads = [thread_of(parents)]
    assert gp.ThreadParser(preset="paper").fit(threads).predict(threads) != [parents]
    assert gp.ThreadParser(preset="paper", **lifted).fit(threads).predict(threads) == [parents]


@pytest.mark.parametrize("formalism", ["pcfg", "plcfrs"])
def test_recorded_links_leave_exactly_the_trees_that_have_them(formalism):
    parser = gp.ThreadParser(
        formalism, preset="paper", clusters=dict.fromkeys("SXCT", 1), max_fan_out=None, exact=True
    ).fit(map(thread_of, reply_structures(5)))
    rng = random.Random(0)
    for _ in range(40):
        recorded = [p if rng.random() < 0.5 else -1 for p in random_parents(rng, 5)]
        expected = [
            parents
            for parents in reply_structures(5)
            if all(link in (-1, parent) for link, parent in zip(recorded, parents, strict=True))
            and (formalism == "plcfrs" or gap_degree(parents) == 0)
        ]
        best = parser.parse(thread_of(recorded), nbest=1000)
        assert best.fallback == (not expected)
        assert all(link in (-1, p) for link, p in zip(recorded, best.parents, strict=True))
        if expected:
            assert sorted(reply_structure(p.tree) for p in (best, *best.runners_up)) == expected


def test_topics_have_unigram_models_and_labels_without_stop_words():
    filler = " ".join(f"stop{number}" for number in range(100)) + " "
    rare = " ".join(f"rare{number}" for number in range(1000))
    threads = [thread_of([-1, 0], [filler * 3 + "why " * 3, filler * 3 + "because " * 2])] * 20
    threads.append(thread_of([-1, 0], [rare, rare]))
    parser = gp.ThreadParser(preset="paper", clusters={"S": 1, "X": 1, "C": 1, "T": 2}).fit(threads)
    result = parser.parse(threads[0], ignore_links=True)
    first, reply = (node.label for node in result.tree.subtrees() if node.is_preterminal)
    assert [result.topic_words[label][0] for label in (first, reply)] == ["why", "because"]
    assert {len(words) for words in result.topic_words.values()} == {5}
    each_word = thread_of([-1] * len(parser.model_.words), list(parser.model_.words))
    assert np.exp(parser.model_.leaf_scores(each_word)).sum(axis=0) == pytest.approx([1, 1])
    assert not parser.model_.leaf_scores(thread_of([-1], ["stop7 unseen"])).any()


def test_the_grid_search_keeps_the_best_counts(sample_threads, monkeypatch):
    grid = {"S": (1,), "X": (1, 6), "C": (1, 6), "T": (1, 30)}
    monkeypatch.setattr(training, "CLUSTER_GRID", grid)
    monkeypatch.setitem(training.PAPER_CLUSTERS, "plcfrs", dict.fromkeys("SXCT", 1))
    train, dev = sample_threads[::2], sample_threads[1::2]
    tuned = gp.ThreadParser(preset="paper").fit(train, dev=dev)
    scores = [
        gp.ThreadParser(preset="paper", clusters={"S": 1, "X": x, "C": c, "T": t})
        .fit(train)
        .score(dev)
        for x in grid["X"]
        for c in grid["C"]
        for t in grid["T"]
    ]
    assert tuned.score(dev) == max(scores) > min(scores)


def test_the_grid_search_also_tries_the_papers_counts(monkeypatch):
    monkeypatch.setattr(training, "CLUSTER_GRID", dict.fromkeys("SXCT", (1,)))
    tuned = gp.ThreadParser("pcfg", preset="paper").fit(WORDED, dev=WORDED)
    assert tuned.trained_on_["clusters"] == {"S": 40, "X": 100, "C": 20, "T": 80}


@pytest.mark.parametrize("formalism", ["pcfg", "plcfrs"])
def test_a_thread_over_the_budget_gets_a_marked_fallback(sample_threads, formalism):
    parser = gp.ThreadParser(formalism, preset="paper", max_bytes=1).fit(sample_threads)
    thread = sample_threads[0].without_links()
    posts = [*thread.posts[:2], replace(thread.posts[2], parent="p1"), thread.posts[3]]
    result = parser.parse(gp.Thread(posts))
    assert (result.fallback, result.exact, result.logprob) == (True, False, None)
    assert result.parents == [-1, 0, 1, 0]
