from dataclasses import replace

import pytest

import grammar_parsers as gp
from grammar_parsers.dialogues.act_tagger import ActTagger
from grammar_parsers.dialogues.head_driven.grammar import HeadDrivenGrammar
from grammar_parsers.dialogues.head_driven.meeting_times import is_about_meetings, time_value


def exchange(question, reply, relation):
    return gp.Dialogue([gp.Unit(question, "A"), gp.Unit(reply, "B")], [gp.Relation(relation, 0, 1)])


MEETINGS = [
    exchange("Can we meet on Monday?", "I am busy on Monday", "Plan-Correction"),
    exchange("Can we meet on Friday?", "Friday is free", "Plan-Elab"),
] * 6
TRADES = [
    exchange("any wood?", "I have some", "Answer"),
    exchange("I built a road", "that is clever", "Comment"),
] * 6


def paper(**params):
    return gp.DialogueParser("collins", preset="paper", **params)


def relation(parser, question, reply):
    return parser.parse(exchange(question, reply, "?"), ignore_links=True).relations[0].type


@pytest.mark.parametrize(
    ("text", "value"),
    [
        # The paper's sections 3 and 5 give these five.
        ("I'm free then", "good time"),
        ("Shall we meet at 2pm?", "good time"),
        ("I'm busy then", "bad time"),
        ("Let's avoid meeting at the weekend", "bad time"),
        ("actually, July twenty sixth and twenty seventh looks good,", "good time"),
        ("Monday is bad, but Tuesday works", "both"),
        ("I'm not busy on Friday", "good time"),
        ("no, Friday", "good time"),
        ("let's not meet at noon", "bad time"),
        ("I can't do Monday, Tuesday, or Friday", "bad time"),
        ("On the third, I am in Leeds.", "bad time"),
        ("Good morning! Put it after two blocks, then the third one", "neither"),
        ("", "neither"),
    ],
)
def test_a_time_is_good_or_bad(text, value):
    assert time_value(text) == value


def test_talk_is_about_meetings_if_it_says_so_and_names_times():
    weather = exchange("It rained on Monday", "and on Friday", "Comment")
    found = [is_about_meetings(one) for one in (MEETINGS[0], TRADES[0], weather)]
    assert found == [True, False, False]


def test_times_tell_a_correction_from_an_elaboration_in_model_4_alone():
    replies = ("I'm away all weekend", "The weekend suits me")
    found = {
        level: [relation(paper(level=level).fit(MEETINGS), "Meet on Sunday?", r) for r in replies]
        for level in (3, 4)
    }
    assert found[4] == ["Plan-Correction", "Plan-Elab"]
    assert found[3][0] == found[3][1]


def test_other_talk_gets_acts_that_are_learnt_from_the_relations(tmp_path):
    paper().fit(MEETINGS + TRADES).save(tmp_path / "both.gp")
    parser = gp.load(tmp_path / "both.gp")
    values = [parser.model_.domain.values(one, None) for one in (MEETINGS[0], TRADES[0])]
    assert values == [["good time", "bad time"], ["Opening", "Answer"]]
    replies = ("I have some", "that is clever")
    assert [relation(parser, "any clay?", reply) for reply in replies] == ["Answer", "Comment"]


def test_a_domain_can_be_named_and_a_field_of_that_name_comes_first():
    marked = [replace(d, units=[replace(u, extra={"acts": "x"}) for u in d.units]) for d in TRADES]
    cases = (("times", TRADES), ("acts", MEETINGS), ("acts", marked))
    found = [set(paper(domain=name).fit(corpus).model_.trees.domains) for name, corpus in cases]
    assert found == [{"neither"}, {"Opening", "Plan-Correction", "Plan-Elab"}, {"x"}]


def test_the_acts_to_train_on_are_predicted_from_other_dialogues():
    tagger, acts = ActTagger.from_relations([exchange("hm", "zzz", "Odd"), *TRADES])
    assert "Odd" in tagger.acts
    assert "Odd" not in acts[0]


def test_the_packaged_model_4_is_not_model_3():
    model, (dialogue,) = gp.packaged("dialogues").model_, gp.read(gp.sample_path("dialogue"))
    values, grammar = model.domain.values(dialogue, None), model.trees.grammar
    third = replace(model.trees, grammar=HeadDrivenGrammar(grammar.events, grammar.sizes, 3))
    assert len(set(values) & set(model.trees.domains)) > 3
    assert model.trees.parse(dialogue, domains=values).relations != third.parse(dialogue).relations
