"""Each feature of the paper's table 2, and each of its models, decides some result."""

from dataclasses import replace

import pytest

import grammar_parsers as gp
from grammar_parsers.converters.dependencies import as_dependencies
from grammar_parsers.dialogues.act_tagger import ActTagger
from grammar_parsers.dialogues.afantenos.model import PaperLinks

NAMES = ("with", "without")


def talk(speakers, texts=(), relations=()):
    texts = texts or ["x"] * len(speakers)
    return gp.Dialogue(list(map(gp.Unit, texts, speakers)), [gp.Relation(*r) for r in relations])


def reply(text):
    return talk(["Ann Lee", "bob92"], ["x", text]), (0, 1)


def trained(cases, tagger=None, without=()):
    """On two dialogues, each with one link. The first is labelled "with"."""
    corpus = [
        replace(dialogue, relations=[gp.Relation(name, *link)])
        for name, (dialogue, link) in zip(NAMES, cases, strict=True)
    ]
    return PaperLinks.fit(corpus * 2, NAMES, tagger, without)


def label(model, dialogue, link):
    scores = model.scores(dialogue)
    is_link = (scores.heads == link[0]) & (scores.dependents == link[1])
    return NAMES[scores.labels[is_link].argmax()]


def assert_told_apart(train, test, category, tagger=None):
    assert tuple(label(trained(train, tagger), *case) for case in test) == NAMES
    blind = trained(train, tagger, category)
    assert label(blind, *test[0]) == label(blind, *test[1])


# In each pair, the two links differ in that feature alone.
POSITIONAL = {
    "initiator": [("ABCA", 2, 3), ("ABCB", 2, 3)],
    "first utterance": [("ABCD", 2, 3), ("ABCB", 2, 3)],
    "position": [("ABCBC", 3, 4), ("ABCBCBCBC", 7, 8)],
    "distance": [("ABC" * 5, 8, 13), ("ABC" * 5, 11, 13)],
    "same speaker": [("ABCB", 1, 3), ("ABCC", 1, 3)],
}
# A text with the feature, one without, and another with it that shares no other cue.
WORDED = {
    "exclamation mark": ("x ! x !", "x ! x", "y ! y !"),
    "question mark": ("x ? x ?", "x ? x", "y ? y ?"),
    "possessive": ("x my x", "x y x", "x their x"),
    "modal": ("x might x", "x y x", "x must x"),
    "opinion lexicon": ("x great x", "x y x", "x lovely x"),
    "quantifier lexicon": ("x several x", "x y x", "x many x"),
    "question word": ("x where x", "x y x", "x why x"),
    "player's name": ("x bob x", "x y x", "x ann x"),
    "emoticon": ("x :) x", "x y x", "x ;p x"),
    "first word": ("wood x x", "x wood x", "wood y x"),
    "last word": ("x x wood", "x wood x", "x y wood"),
}


@pytest.mark.parametrize("feature", POSITIONAL)
def test_a_positional_feature_decides_a_label(feature):
    cases = [(talk(speakers), link) for speakers, *link in POSITIONAL[feature]]
    assert_told_apart(cases, cases, ["positional", "pair", "conjoined"])


@pytest.mark.parametrize("feature", WORDED)
def test_a_lexical_feature_decides_a_label(feature):
    seen, plain, unseen = map(reply, WORDED[feature])
    assert_told_apart([seen, plain], [unseen, plain], ["lexical"])


def test_the_subject_decides_a_label_in_either_number():
    seen, other, unseen = map(reply, ["x roads are x", "x cards are x", "x road is x"])
    assert_told_apart([seen, other], [unseen, other], ["parsing"])


def test_the_predicted_act_decides_a_label():
    acts = {"x swap x": "Offer", "x barter x": "Offer", "x y x": "Other", "x z x": "Other"}
    tagged = [gp.Dialogue([gp.Unit(text, "A", {"act": act})]) for text, act in acts.items()]
    seen, unseen, other, _ = map(reply, acts)
    assert_told_apart([seen, other], [unseen, other], ["parsing"], ActTagger.fit(tagged, "acts"))


def test_conjunctions_let_a_word_count_differently_for_the_same_speaker():
    cases = {("ABA", "wood"): 0, ("ABC", "wood"): 1, ("ABA", "clay"): 1, ("ABC", "clay"): 0}
    corpus = [talk(who, ["x", "x", word], [(NAMES[n], 0, 2)]) for (who, word), n in cases.items()]
    for without, is_learned in (([], True), (["conjoined"], False)):
        model = PaperLinks.fit(corpus * 10, NAMES, None, without)
        found = [NAMES.index(label(model, dialogue, (0, 2))) for dialogue in corpus]
        assert (found == list(cases.values())) == is_learned


def test_links_within_a_turn_have_their_own_models_and_may_point_backward(tmp_path):
    texts = ["if x", "then y"]
    corpus = [talk("AA", texts, [("Conditional", 1, 0)]), talk("AB", texts, [("Result", 0, 1)])]
    gp.DialogueParser(preset="paper", decoder="mst+mst").fit(corpus * 10).save(tmp_path / "a.gp")
    found = [one.relations for one in gp.load(tmp_path / "a.gp").predict(corpus)]
    assert [(r.type, r.x, r.y) for (r,) in found] == [("Conditional", 1, 0), ("Result", 0, 1)]


def test_the_head_of_a_turn_is_learned(tmp_path):
    corpus = [
        talk("AA", ["if x", "y"], [("Conditional", 1, 0)]),
        talk("AA", ["y", "if x"], [("Conditional", 0, 1)]),
    ]
    gp.DialogueParser(preset="paper").fit(corpus * 20).save(tmp_path / "a.gp")
    parser = gp.load(tmp_path / "a.gp")
    is_head = [(parser.link_scores(one).turn_heads > 0).tolist() for one in corpus]
    assert is_head == [[False, True], [True, False]]


def test_a_link_to_a_complex_unit_goes_to_its_recursive_head():
    # Unit 5 holds 1, 2 and 3, of which 2 is the first with no link in. Unit 6 holds 5 and 4.
    relations = [gp.Relation("R", *pair) for pair in [(0, 6), (2, 1), (5, 4)]]
    nested = gp.Dialogue(talk("ABBBB").units, relations, [(1, 2, 3), (4, 5)])
    assert [(r.x, r.y) for r in as_dependencies(nested).relations] == [(0, 2), (2, 1), (2, 4)]
