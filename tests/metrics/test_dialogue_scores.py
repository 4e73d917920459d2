from dataclasses import replace

import pytest

import grammar_parsers as gp
from grammar_parsers.metrics.dialogue_scores import score_dialogues
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation, Unit


def dialogue(speakers, *relations, groups=()):
    units = tuple(Unit(str(at), speaker) for at, speaker in enumerate(speakers))
    return Dialogue(units, tuple(Relation(*one) for one in relations), groups)


def test_a_worked_case():
    gold = dialogue(
        "aabc",
        *[("Elaboration", 0, 1)] * 2,
        ("Question-answer_pair", 0, 2),
        ("Contrast", 0, 2),
        ("Comment", 3, 2),
        ("Comment", 1, 3),
    )
    guess = dialogue("aabc", ("Result", 0, 1), ("QAP", 0, 2), ("Comment", 2, 3))
    scores = score_dialogues([gold], [DialogueParse(guess, fallback=True)])
    # Four gold pairs with five labels; three predicted, of which two pairs and one label match.
    assert (scores["link_precision"], scores["link_recall"]) == (pytest.approx(200 / 3), 50)
    assert (scores["labelled_recall"], scores["labelled_f1"]) == (20, 25)
    undirected = scores["undirected"]
    assert (undirected["link_precision"], undirected["labelled_f1"]) == (100, 50)
    within, between = scores["within_turns"], scores["between_turns"]
    assert (within["link_f1"], within["labelled_f1"], between["link_f1"]) == (100, 0, 40)
    assert {name: one["f1"] for name, one in scores["relations"].items()} == {
        "Comment": 0,
        "Contrast": 0,
        "Elaboration": 0,
        "Question-answer_pair": 100,
        "Result": 0,
    }
    assert scores["fallback_dialogues"] == 1


def test_by_segment_a_complex_unit_is_not_its_head():
    gold = dialogue("abb", ("QAP", 0, 3), ("Contrast", 1, 2), groups=[(1, 2)])
    scores = score_dialogues([gold], [dialogue("abb", ("QAP", 0, 1), ("Contrast", 1, 2))])
    assert (scores["labelled_f1"], scores["segments"]["link_f1"]) == (100, 50)


def test_parseval_compares_the_headed_trees():
    gold = dialogue("abc", ("QAP", 0, 1), ("Comment", 1, 2))
    guess = dialogue("abc", ("Question_answer_pair", 0, 1), ("Comment", 0, 2))
    # Segment 0-2, QAP 1-2, Comment 2, against Segment 0-2, Pass 0-1, QAP 1, Comment 2.
    scores = score_dialogues([gold], [guess])["parseval"]
    assert (scores["labelled_precision"], scores["labelled_recall"]) == (50, pytest.approx(200 / 3))


@pytest.mark.parametrize(
    ("speakers", "message"),
    [
        ([], "not in the predicted file"),
        (["ab", "ab"], "not in the gold file"),
        (["abc"], "unit 2 is not"),
    ],
)
def test_the_files_must_agree(speakers, message):
    with pytest.raises(gp.InputError, match=message):
        score_dialogues([dialogue("ab", ("QAP", 0, 1))], map(dialogue, speakers))


def test_last_scores_55_on_stac(data):
    gold = list(gp.read(data("corpora/discourse/stac/dev.json")))
    chains = [
        replace(one, relations=[Relation("R", y - 1, y) for y in range(1, len(one.units))])
        for one in gold
    ]
    assert round(score_dialogues(gold, chains)["link_f1"], 1) == 55.0
