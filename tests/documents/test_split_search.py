from collections import Counter
from math import prod

import numpy as np
import pytest

import grammar_parsers as gp
from grammar_parsers.converters.rst_binary import Attachment
from grammar_parsers.documents.chart.features import SplitFeatures, unit_terms
from grammar_parsers.documents.chart.oracle import split_example
from grammar_parsers.documents.chart.search import LABEL_GAIN, Splits, search
from grammar_parsers.documents.chart.windows import WINDOW, windows
from grammar_parsers.documents.layout import clauses_of
from grammar_parsers.text.sentence_ends import with_sentences


def trees(i, j):
    if j - i == 1:
        return [[]]
    return [[(i, k, j), *a, *b] for k in range(i + 1, j) for a in trees(i, k) for b in trees(k, j)]


def random_model(size, seed):
    rng, table = np.random.default_rng(seed), {}
    for i in range(size):
        for j in range(i + 2, size + 1):
            for k, probability in enumerate(rng.dirichlet([0.7] * (j - i - 1)), i + 1):
                table[i, k, j] = probability, rng.random()

    def score(spans):
        splits = [(i, k, j) for i, j in spans.tolist() for k in range(i + 1, j)]
        probabilities, labels = np.array([table[split] for split in splits]).T.copy()
        return Splits(np.array(splits, np.int32), probabilities, labels)

    return table, score


@pytest.mark.parametrize("seed", range(30))
def test_without_a_floor_the_tree_has_the_highest_expected_gain(seed):
    size = 2 + seed % 6
    table, score = random_model(size, seed)
    spans, splits = Counter(), Counter()
    for tree in trees(0, size):
        for i, k, j in tree:
            spans[i, j] += (probability := prod(table[split][0] for split in tree))
            splits[i, k, j] += probability

    def gain(tree):
        return sum(spans[s[0], s[2]] + LABEL_GAIN * splits[s] * table[s][1] for s in tree)

    found, probabilities = search(size, score, floor=0)
    found = list(map(tuple, found.splits.tolist()))
    assert gain(found) == pytest.approx(max(map(gain, trees(0, size))))
    assert probabilities == pytest.approx([splits[split] for split in found])


@pytest.mark.parametrize("floor", [0.1, 0.9])
def test_a_pruned_search_still_gives_a_whole_tree(floor):
    found, _ = search(8, random_model(8, 1)[1], floor)
    assert sorted(map(tuple, found.splits.tolist())) in [sorted(tree) for tree in trees(0, 8)]


def test_a_span_that_leaks_out_of_its_sentence_is_split_where_the_gold_tree_is_highest():
    document = with_sentences(gp.Document.of_units(["It rains.", "We stay,", "and we read."]))
    clauses = clauses_of(document)
    features = SplitFeatures(clauses, 0, {}, list(unit_terms(clauses)), None)
    gold = [Attachment(0, 1, 2, "SN", "cause"), Attachment(0, 2, 3, "NN", "list")]
    example = split_example(
        features, gold, {("SN", "cause"): 0, ("NN", "list"): 1}, np.random.default_rng(0)
    )
    first_units = example.inputs.roles[3]
    assert first_units[example.is_right].tolist() == [1, 2]
    assert example.labels.argmax(axis=1).tolist() == [0, 1]


def test_a_long_document_is_cut_at_its_headings():
    document = gp.Document.of_units(["It rains."] * (2 * WINDOW))
    units = document.units
    blocks = [
        gp.Block(u.start, u.end, *(("heading", 1) if at % 250 == 0 else ()))
        for at, u in enumerate(units)
    ]
    clauses = clauses_of(with_sentences(gp.Document(document.text, units, blocks=tuple(blocks))))
    assert windows(clauses) == (
        [(0, 250), (250, 500), (500, 600)],
        [(0, 250, 600), (250, 500, 600)],
    )
