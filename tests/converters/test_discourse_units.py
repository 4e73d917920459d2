import random
from itertools import accumulate, groupby

import pytest

import grammar_parsers as gp
from grammar_parsers.converters.discourse_units import split_units


@pytest.mark.parametrize(
    "units",
    [
        ["Sorry,", "no sheep.", "Anyone else?"],
        ["I can come", "if you drive,", "but not before six"],
        ["Ask Dr. Lee or J. Doe, e.g. about 3.5 kg of wheat, ore and clay"],
        ["Done! :)", "Your turn"],
        ["is this right ?", "yes ,", "it is ."],
        ["你好。", "你在哪里？"],
        ["?"],
        [],
    ],
)
def test_boundaries(units):
    assert split_units(" ".join(units)) == units


def test_no_text_is_lost():
    rng = random.Random(0)
    pieces = [*" ,.?-。", " ", "ok", " but ", " if i ", ":)", "\n", "x" * 50]
    for _ in range(500):
        text = "".join(rng.choices(pieces, k=12))
        units = split_units(text)
        assert all(unit and unit == unit.strip() for unit in units)
        assert "".join("".join(units).split()) == "".join(text.split())


@pytest.mark.parametrize(("corpus", "scores"), [("stac", (77, 51)), ("msdc", (94, 32))])
def test_the_documented_agreement_with_the_corpora(data, corpus, scores):
    def cuts(texts):
        return set(accumulate(len("".join(text.split())) for text in texts[:-1]))

    gold = found = matched = 0
    for dialogue in gp.read(data(f"corpora/discourse/{corpus}/dev.json")):
        for _, units in groupby(dialogue.units, lambda unit: unit.speaker):
            texts = [unit.text for unit in units]
            right, ours = cuts(texts), cuts(split_units(" ".join(texts)))
            gold, found, matched = gold + len(right), found + len(ours), matched + len(right & ours)
    assert (round(100 * matched / found), round(100 * matched / gold)) == scores
