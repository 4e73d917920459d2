from dataclasses import replace

import pytest

from grammar_parsers.converters.rst_binary import Attachment, from_attachments
from grammar_parsers.metrics.document_scores import MEASURES, score_documents
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError


def document(text, *joined, name=None):
    units = text.split("|")
    tree = from_attachments(len(units), [Attachment(*one) for one in joined])
    return replace(Document.of_units(units, name=name), tree=tree)


def four(scores):
    return pytest.approx([scores[measure] for measure in MEASURES])


GOLD = document(
    "a b|c|d|e",
    (0, 1, 2, "NS", "causal-cause"), (2, 3, 4, "SN", "attribution-positive"),
    (0, 2, 4, "NN", "joint-list"),
)  # fmt: skip
GUESS = document(
    "a b|c|d|e",
    (0, 1, 2, "NS", "causal-result"), (0, 2, 3, "NS", "attribution-positive"),
    (0, 3, 4, "NN", "adversative-contrast"),
)  # fmt: skip


def test_the_original_parseval_counts_attachments():
    # Units 1-2 and 1-4 match in span and nuclearity; only 1-2 in its class, and none in its label.
    scores = score_documents([GOLD], [GUESS])
    assert scores["gold_spans"] == 3
    assert four(scores) == [200 / 3, 200 / 3, 100 / 3, 100 / 3]
    assert four(score_documents([GOLD], [GUESS], "fine")) == [200 / 3, 200 / 3, 0, 0]


def test_rst_parseval_counts_the_nodes_below_the_root():
    # Gold:  1 N span, 2 S causal, 3 S attribution, 4 N span,        1-2 N joint, 3-4 N joint.
    # Guess: 1 N span, 2 S causal, 3 S attribution, 4 N adversative, 1-2 N span,  1-3 N adversative.
    scores = score_documents([GOLD], [GUESS])["rst_parseval"]
    assert scores["gold_spans"] == 6
    assert four(scores) == [500 / 6, 500 / 6, 50, 50]


def test_the_macro_average_is_over_the_gold_relations():
    scores = score_documents([GOLD], [GUESS])
    assert {name: one["f1"] for name, one in scores["relations"].items()} == {
        "causal": 100, "attribution": 0, "joint": 0, "adversative": 0,
    }  # fmt: skip
    assert scores["macro_f1"] == pytest.approx(100 / 3)


def test_trees_over_other_units_are_compared_by_their_text():
    guess = document("a|b  c|de", (0, 1, 2, "NS", "causal"), (0, 2, 3, "NN", "joint"))
    scores = score_documents([GOLD], [guess])
    # Both of its spans, abc and abcde, are among the three gold ones.
    assert (scores["precision"]["full"], scores["recall"]["full"]) == pytest.approx((100, 200 / 3))
    assert four(scores) == [80] * 4
    # Of the nodes a, bc, abc and de, the last two are among the six gold ones.
    assert scores["rst_parseval"]["span"] == pytest.approx(100 * 2 * 2 / (4 + 6))
    # It has the boundary before d, adds one before b, and lacks those before c and e.
    assert scores["segmentation"] == pytest.approx(
        {"gold": 3, "predicted": 2, "precision": 50, "recall": 100 / 3, "f1": 40}
    )
    assert scores["documents_with_other_units"] == 1


def test_a_guess_of_one_unit_scores_nothing():
    scores = score_documents([GOLD], [document("a b c d e")])
    assert four(scores) == [0] * 4
    assert scores["segmentation"]["f1"] == 0


def test_documents_pair_by_name_and_their_counts_are_pooled():
    short = document("x|y", (0, 1, 2, "NS", "purpose"), name="short")
    gold, guess = replace(GOLD, name="long"), replace(GUESS, name="long")
    scores = score_documents([gold, short], [short, guess])
    assert scores["span"] == pytest.approx(100 * (2 + 1) / (3 + 1))
    assert scores["document_means"]["span"] == pytest.approx((200 / 3 + 100) / 2)


@pytest.mark.parametrize(
    ("guesses", "message"),
    [
        ([], "not in the predicted file"),
        ([GUESS.without_links()], "no tree to score"),
        ([document("v w x y z")], "not that of the gold"),
    ],
)
def test_sides_that_do_not_match_are_refused(guesses, message):
    with pytest.raises(InputError, match=message):
        score_documents([GOLD], guesses)
