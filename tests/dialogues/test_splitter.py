import json
import random
from itertools import accumulate, groupby
from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit

import grammar_parsers as gp
from grammar_parsers.dialogues.splitter.model import SHAPES, TOKEN, Splitter, log_odds
from grammar_parsers.dialogues.splitter.spelling import token_features
from grammar_parsers.dialogues.splitter.training import adapted
from grammar_parsers.formats.files.model_file import Section

RELEASED = Path(__file__).parents[1] / "compatibility/0.1.0/models/dialogues-mst.gp"
RUN_ON = ["i have no ladder", "do you want the old one"]


@pytest.fixture(scope="module")
def packaged():
    return gp.packaged("dialogues")


def units(parser, *texts):
    return [unit.text for unit in parser.split(gp.Dialogue(list(map(gp.Unit, texts)))).units]


@pytest.mark.parametrize(
    "expected",
    [
        RUN_ON,
        ["How tall does it need to be?"],
        ["Ask Dr. Lee about the wheat, ore and clay.", "She will know."],
        ["Ich habe leider keine Leiter mehr zu Hause.", "Frag doch bitte morgen meinen Bruder"],
        ["你好。", "你在哪里？"],
        [""],
    ],
)
def test_the_packaged_splitter(packaged, expected):
    assert units(packaged, " ".join(expected)) == expected


def test_no_text_is_lost(packaged):
    rng = random.Random(0)
    pieces = [*" ,.?-。\ud800", " ", "ok ", " but ", " if i ", ":)", "\n", "x" * 50, "a/" * 20]
    texts = ["".join(rng.choices(pieces, k=12)) for _ in range(100)]
    assert "".join("".join(units(packaged, *texts)).split()) == "".join("".join(texts).split())


def test_a_long_passage_is_scored_in_windows_as_it_would_be_whole(packaged, monkeypatch):
    words, splitter = (
        random.Random(0).choices(" ".join(RUN_ON).split(), k=301),
        packaged.model_.splitter,
    )
    whole = splitter.cut_odds(words)
    monkeypatch.setattr("grammar_parsers.dialogues.splitter.model._WINDOW", 100)
    # A window lacks only far context. One that was out of place would differ as neighbours do.
    assert abs(splitter.cut_odds(words) - whole).max() < abs(np.diff(whole)).mean() / 2


def test_tokenised_text_looks_the_same():
    def seen(text):
        return [token for word in text.split() for token in token_features(word)]

    assert seen("Well, I don't know!") == seen("Well , I do n't know !")


def test_a_command_splits_a_transcript_with_its_model_and_leaves_given_units(run):
    def texts(*arguments, **given):
        return [one["text"] for one in json.loads(run(*arguments, **given).stdout)["edus"]]

    turn = " ".join(RUN_ON)
    Path("talk.txt").write_text(f"Ann: can I use your\n\nladder?\nBo: {turn}\n")
    opening = ["can I use your", "ladder?"]
    for command in (["parse"], ["parse", "--baseline", "mood"], ["convert"]):
        assert texts(*command, "talk.txt") == [*opening, *RUN_ON]
    assert texts("parse", "-m", RELEASED, "talk.txt") == [*opening, turn]
    assert texts("parse", "-", stdin=json.dumps({"edus": [{"text": turn}]})) == [turn]


def test_units_keep_their_speaker_and_line_and_only_split_changes_them(packaged, tmp_path):
    (path := tmp_path / "talk.txt").write_text(f"Ann: any ladder?\nBo: {' '.join(RUN_ON)}\n")
    (read,) = gp.read(path)
    found = [(unit.speaker, unit.extra["line"]) for unit in packaged.split(read).units]
    assert found == [("Ann", 1), ("Bo", 2), ("Bo", 2)]
    parsed = packaged.parse(read).dialogue
    assert parsed.units == read.units
    with pytest.raises(gp.InputError, match="without_links"):
        packaged.split(parsed)


def test_training_learns_the_units_of_its_corpus(packaged):
    rng, colours = random.Random(0), ["red", "green", "blue", "black"]

    def dialogue():
        said = [f"{rng.choice(colours)} block the" for _ in range(300)]
        speakers = [str(at // 10) for at in range(300)]
        return gp.Dialogue(list(map(gp.Unit, said, speakers)))

    own = adapted([dialogue() for _ in range(4)], 0, lambda items, name: items)
    own.store(section := Section())
    expected = ["red block the", "blue block the"]
    assert Splitter.restore(section).split([[" ".join(expected)]]) == [expected]
    assert units(packaged, " ".join(expected)) != expected


def test_the_gradient_is_that_of_the_cross_entropy():
    rng = np.random.default_rng(0)
    weights = {name: rng.normal(0, 0.2, shape).astype("f") for name, shape in SHAPES.items()}
    weights["values"] = rng.normal(size=(7, TOKEN)).astype("f")
    # No hidden unit is near its kink, where differences would mislead.
    weights["gap_bias"] = np.resize(np.float32([8, -8]), SHAPES["gap_bias"])
    weights["cut"] /= 20
    gaps, cuts = np.array([0, 1, 3, 5]), np.float32([1, 0, 0, 1])

    def loss(weights):
        odds = log_odds(weights, weights["values"], [3, 4], gaps)[0].astype(float)
        return (np.logaddexp(0, odds) - cuts * odds).sum()

    odds, back = log_odds(weights, weights["values"], [3, 4], gaps)
    to_values, found = back(expit(odds) - cuts)
    for name, gradient in {**found, "values": to_values}.items():
        step = gradient / np.linalg.norm(gradient) / 200
        up, down = (loss(weights | {name: weights[name] + sign * step}) for sign in (1, -1))
        assert up - down == pytest.approx(2 * np.vdot(gradient, step), rel=0.02), name


@pytest.mark.parametrize(("corpus", "step", "least"), [("stac", 1, 67), ("msdc", 5, 84)])
def test_the_packaged_splitter_agrees_with_the_corpora(data, packaged, corpus, step, least):
    def cuts(texts):
        return set(accumulate(len("".join(text.split())) for text in texts))

    matched = total = 0
    for dialogue in list(gp.read(data(f"corpora/discourse/{corpus}/dev.json")))[::step]:
        runs = groupby(dialogue.units, lambda unit: unit.speaker)
        turns = [" ".join(unit.text for unit in run) for _, run in runs]
        right = cuts(unit.text for unit in dialogue.units) - cuts(turns)
        ours = cuts(units(packaged, *turns)) - cuts(turns)
        matched, total = matched + len(right & ours), total + len(right) + len(ours)
    assert 200 * matched / total > least
