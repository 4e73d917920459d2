"""What the packaged model makes of symbols and of terse text."""

import re

import pytest
from text_files import INPUTS

import grammar_parsers as gp


@pytest.fixture(scope="module")
def parser():
    return gp.packaged("documents")


@pytest.mark.parametrize(
    ("text", "whole"),
    [
        ((INPUTS / "08-marks.txt").read_text("utf-8"), ["😀👍🏽", ":)", "1902.¹", "1950.[2]"]),
        ("🎉\n\nWe won!!! :-D\n\n* * *\n\nThey lost ;) and left.[a][3] 🇩🇪", [":-D", ";)", "🇩🇪"]),
        ("This was shown before [2], and it was doubted later [3, 4].", ["before [2]"]),
        ("It shut.† It fell [citation needed]. <3 Go ^_^ now... (!)", ["shut.†", "<3", "^_^"]),
    ],
)
def test_symbols_stay_whole_in_units_with_words(parser, text, whole):
    units = [unit.text for unit in parser.parse(gp.Document(text)).document.units]
    assert all(re.search("[a-z]{2}|Go", unit) for unit in units)
    assert all(any(part in unit for unit in units) for part in whole)
    assert "".join("".join(units).split()) == "".join(text.split())


@pytest.mark.parametrize(
    ("text", "is_english"),
    [
        ((INPUTS / "13-english.txt").read_text(), True),
        ("Patient afebrile, denies dyspnea. Auscultation reveals bibasilar crackles.", True),
        ("Fix typo. Bump deps. Refactor parser, dedupe configs, rerun linter.", True),
        ("Mince garlic. Add 2 tbsp cumin, 1 tsp paprika, simmer lentils.", True),
        ("Il pleuvait, donc nous sommes restés à la maison toute la journée.", False),
        ("Nos quedamos en casa porque estaba lloviendo mucho ayer.", False),
        ("Мы остались дома, потому что весь день шёл дождь.", False),
    ],
)
def test_rare_words_are_no_other_language(parser, text, is_english):
    assert parser.model_.analyser.knows(gp.Document(text)) == is_english


def test_an_editor_is_offered_every_relation_of_the_model(run, parser):
    written = run("parse", INPUTS / "09-header.txt", "--to", "rs3").stdout
    listed = re.findall(r'<rel name="(.*?)" type="(.*?)"', written)
    labels = parser.model_.trees.labels
    assert sorted(listed) == sorted({(r, "multinuc" if n == "NN" else "rst") for n, r in labels})


def test_an_editor_is_offered_every_relation_of_the_rules(run):
    written = run("parse", INPUTS / "09-header.txt", "--formalism", "rules", "--to", "rs3").stdout
    rules = gp.DocumentParser("rules").rule_model().rules.rules
    assert set(re.findall(r'<rel name="(.*?)"', written)) >= {rule.relation for rule in rules}
