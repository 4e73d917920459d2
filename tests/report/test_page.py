"""What goes into the page. test_page_in_browser.py tests what it does."""

import json
import random
import re
from dataclasses import replace
from itertools import count, islice

import pytest
from report_samples import dialogue, document, forked, hostile, ranked_document, sentence, thread

import grammar_parsers as gp
from grammar_parsers.converters.chat import recorded_threads
from grammar_parsers.formats.threads.jsonl import format_thread
from grammar_parsers.metrics.document_scores import counts_by_document
from grammar_parsers.report.page import format_page


def entries(items, gold=None):
    page = "".join(format_page(items, gold))
    return list(map(json.loads, re.findall('<script type="application/json">(.*?)</script>', page)))


def differences(view):
    return {part["name"]: part["facts"][-1][1] for part in view["parts"] if "differs" in part}


def log(links, name="room"):
    return gp.ChatLog(name, [gp.Post(str(at), f"line {at}", "ann") for at in range(5)], links)


def conversations(links, name="room"):
    return list(recorded_threads(log({at: (at,) for at in range(5)} | links, name)))


def test_the_same_input_gives_the_same_bytes():
    first, second = ("".join(format_page(hostile(), title="<b>")).encode() for _ in range(2))
    assert first == second
    assert first.count(b"</script>") == first.count(b"<script") == 6
    assert b"<!--" not in first
    assert b"<title>&lt;b&gt;</title>" in first


def test_items_stream():
    endless = (thread([-1, 0], id=str(number)) for number in count())
    assert len(list(islice(format_page(endless), 3))) == 3


def test_a_branch_has_its_own_colour_and_words():
    posts = entries([forked()])[0]["posts"]
    assert [post["colour"] for post in posts] == [0, 1, 2, 1, 2, 1]
    assert [post.get("words") for post in posts[:3]] == [None, "driver · version", "jack"]
    assert [post.get("confidence") for post in posts] == [None, None, None, 0.9, 0.3, 0.5]


def test_an_earlier_output_gives_the_page_of_its_parse(tmp_path):
    (tmp_path / "out.jsonl").write_text(format_thread(forked()))
    assert entries(gp.read(tmp_path / "out.jsonl")) == entries([forked()])


def test_latent_topics_label_the_branches_where_there_are_no_other_words():
    parse = replace(forked(), branch_words=None, topic_words={"X": ("latent",)})
    assert [post.get("words") for post in entries([parse])[0]["posts"][:2]] == [None, "latent"]


@pytest.mark.parametrize("odd", [7, "words", {"a": 1}, None])
def test_a_users_own_keys_are_not_taken_for_results(odd):
    extra = dict.fromkeys(("branch_words", "topic_words", "tree", "exact"), odd)
    [entry] = entries([gp.Thread([gp.Post("a", "hi", extra=extra)], extra=extra)])
    assert entry["notes"] == []
    assert "words" not in entry["posts"][0]


def test_threads_meet_their_gold_by_id_and_unknown_links_are_not_judged():
    ours = [thread([-1, 0, 1, 2], id="a"), thread([-1, 0], id="b")]
    first, second = entries(ours, [thread([-1, 0], id="b"), thread([-1, 0, 0, -1], id="a")])
    assert [post.get("gold") for post in first["posts"]] == [None, None, 0, None]
    assert (first["differences"], second["differences"]) == (1, 0)


def test_a_log_is_one_entry_in_the_order_written():
    [entry] = entries(reversed(conversations({2: (0,), 4: (1,)})))
    assert [post["id"] for post in entry["posts"]] == list("01234")
    assert [post["parent"] for post in entry["posts"]] == [-1, -1, 0, -1, 1]


def test_two_logs_with_one_name_lose_no_message():
    assert [len(one["posts"]) for one in entries(conversations({}) * 2)] == [5, 5]


def test_links_edited_across_conversations_are_followed_and_a_circle_is_cut():
    def lone(id_, parent):
        post = gp.Post(id_, link="recorded", extra={"missing_parent": parent})
        return gp.Thread([post], f"room:{id_}", extra={"log": "room"})

    [entry] = entries([lone("1", "2"), lone("2", "1"), lone("3", "4"), lone("4", "2")])
    found = [(post["id"], post["parent"]) for post in entry["posts"]]
    assert found == [("1", -1), ("2", 0), ("4", 1), ("3", 2)]


def test_gold_may_put_a_message_in_another_conversation():
    [entry] = entries(conversations({2: (0,), 4: (3,)}), conversations({2: (1,)}, name="renamed"))
    assert [post.get("gold") for post in entry["posts"]] == [None, None, 1, None, -1]


def test_a_whole_gold_log_judges_only_its_annotated_messages_and_allows_any_parent():
    [entry] = entries(conversations({2: (0,), 4: (3,)}), [log({2: (0, 1)})])
    assert (entry["differences"], entry["notes"]) == (0, ["gold covers 1 post"])


def test_a_thread_is_the_same_as_gold_only_as_far_as_gold_goes():
    ours = [thread([-1, 0, 1], id=id_) for id_ in "abc"]
    gold = [thread([-1, 0, 1], id="a"), thread([-1, 0, -1], id="b"), thread([-1] * 3, id="c")]
    found = [(one["differences"], *one["notes"]) for one in entries(ours, gold)]
    assert found == [(0,), (0, "gold covers 1 post"), (None, "no gold links")]


@pytest.mark.parametrize("tag", ["<script>", "</SCRIPT ", "<!--", "<img src=x>", "<textarea>"])
def test_only_the_drawings_own_tags_go_unescaped(tag):
    words = gp.Sentence((tag,))
    line = list(format_page([words]))[1].removeprefix('<script type="application/json">')
    assert set(re.findall(r"</?([^\s>]*)", line.removesuffix("</script>\n"))) == {
        "g",
        "rect",
        "text",
    }
    assert entries([words])[0]["units"] == [tag]


def test_a_gold_log_that_records_only_some_replies_judges_only_those():
    found = entries(conversations({2: (0,), 4: (3,)}), recorded_threads(log({2: (1,)})))
    assert [post["id"] for one in found for post in one["posts"] if "gold" in post] == ["2"]


def test_a_dialogue_is_compared_head_to_head():
    ours = dialogue(("QAP", 0, 1), ("Comment", 1, 2), ("Result", 2, 3))
    right = [("Question-answer_pair", 0, 4), ("Contrast", 1, 2), ("Result", 0, 3)]
    [entry] = entries([ours], [dialogue(*right, complex_units=[(1, 2)])])
    assert differences(entry["views"][0]) == {
        "Comment, 1 → 2": "Contrast",
        "Result, 2 → 3": "no such link",
        "Result, 0 → 3": "only gold has this relation",
    }


def test_a_document_is_compared_by_coarse_relation_and_each_way():
    gold = document((0, 1, 2, "NS", "result"), (0, 2, 3, "NN", "sequence"))
    best, second, right = entries([ranked_document()], [gold])[0]["views"]
    assert differences(best) == {"Units 1–2: background": "sequence, multinuclear"}
    assert differences(second) == {}
    assert differences(right) == {"Unit 3: sequence": "background, satellite first"}


def test_without_gold_a_runner_up_is_compared_with_the_best():
    best, second = entries([ranked_document()])[0]["views"]
    assert (differences(best), list(differences(second))) == ({}, ["Unit 3: sequence"])


def test_a_documents_marks_are_the_errors_that_evaluate_counts():
    rng = random.Random(0)

    def random_document():
        cuts, joined = list(range(9)), []
        while len(cuts) > 2:
            at = rng.randrange(1, len(cuts) - 1)
            joined.append(
                (*cuts[at - 1 : at + 2], rng.choice(["NS", "SN", "NN"]), rng.choice("ab"))
            )
            del cuts[at]
        return document(*joined, texts="abcdefgh")

    for _ in range(100):
        ours, gold = random_document(), random_document()
        [counts] = counts_by_document([gold], [ours])["full"]
        assert entries([ours], [gold])[0]["differences"] == counts.predicted - counts.matched


def test_a_sentence_is_compared_without_traces_and_function_tags():
    ours = sentence("(S (NP (N it)) (XP (V rains) (Q (N hard))))")
    gold = sentence("(S (NP-SBJ (N it)) (VP (V rains) (NP (-NONE- *)) (A hard)))")
    predicted, right = entries([ours], [gold])[0]["views"]
    assert differences(predicted) == {"XP": "VP", "Q": "no such phrase", "N": "A"}
    assert differences(right) == {"VP": "XP", "A": "N"}


def test_a_tree_that_only_lacks_a_phrase_is_not_called_the_same():
    ours, gold = sentence("(S (N it) (V rains))"), sentence("(S (NP (N it)) (V rains))")
    assert entries([ours], [gold])[0]["differences"] == 1


@pytest.mark.parametrize(
    ("ours", "gold", "message"),
    [
        ([thread([-1], id="a")], [thread([-1], id="b")], "is not in the"),
        (
            [thread([-1], id="a")],
            [thread([-1], id=id_) for id_ in "ab"],
            "not in the predicted file",
        ),
        ([thread([-1])], [thread([-1, 0])], 'post "p1" is in only one'),
        ([thread([-1])], [], "the gold holds none"),
        ([thread([-1])], [dialogue()], "this is a thread, and the gold holds none"),
        ([dialogue()], [dialogue(size=3)], "unit 3 is not that of the gold"),
        ([document(texts=["a"])], [document(texts=["b"])], "not that of the gold document"),
        ([sentence("(S a)")], [sentence("(S b)")], "not those of the gold sentence"),
        ([sentence("(S a)")], [gp.Sentence(("a",))], "has no tree"),
        ([sentence("(S a)")] * 2, [sentence("(S a)")], "not in the gold file"),
        (conversations({}), [log({}, "x"), log({}, "y")], "not in the gold"),
        (conversations({})[:2], [log({4: (3,)})], "4 is not in the input"),
    ],
)
def test_the_wrong_gold_is_refused_before_anything_is_written(ours, gold, message):
    with pytest.raises(gp.InputError, match=message):
        next(format_page(ours, gold))
