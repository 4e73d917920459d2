import pytest

from grammar_parsers.structures.dialogue import Dialogue, Unit
from grammar_parsers.structures.errors import InputError
from grammar_parsers.text.moods import dialogue_moods, rule_mood

EXAMPLES = {
    "ind": ["I am out of town", "no", "when I get home", "thanks for the map", "我明天来"],
    "int": ["wood?", "ok ? :)", "so can you come", "is n't it late", "anyone got clay"],
    "imp": ["let me know your schedule", "now put it down", "do the same", "do n't move"],
    "irr": ["", ":D", "hahaha", "lol!", "..."],
    "pause": ["okay, let me see.", "um", "oh well"],
    "pls": ["hello everyone", "ok thanks", "Thank you very much!"],
}


@pytest.mark.parametrize(("tag", "texts"), EXAMPLES.items())
def test_the_rules_give_each_tag(tag, texts):
    assert [rule_mood(text) for text in texts] == [tag] * len(texts)


def test_a_unit_keeps_its_own_mood():
    units = [Unit("wood?", extra={"mood": "imp"}), Unit("wood?")]
    assert dialogue_moods(Dialogue(units)) == ["imp", "int"]


@pytest.mark.parametrize("mood", ["happy", 3, ["ind"]])
def test_an_unknown_mood_is_refused(mood):
    with pytest.raises(InputError, match="unit 0: its mood"):
        dialogue_moods(Dialogue([Unit("hi", extra={"mood": mood})]))
