"""Correcting links in Chromium, and the way from there to a file and an adapted model."""

import json
import re
from dataclasses import replace
from html import escape
from pathlib import Path

import pytest
from report_samples import HOSTILE, forked, thread

import grammar_parsers as gp
from grammar_parsers.report.page import format_page

Keys = pytest.importorskip("selenium.webdriver", reason="selenium is not installed").Keys
CLUB = Path(__file__).parents[1] / "inputs" / "whatsapp-club.txt"


def unsure():
    """As `forked`, where post 4 answers 2 (0.3), or else 3 (0.45) or 0 (0.2)."""
    posts = list(forked().thread.posts)
    posts[4] = replace(posts[4], alternatives=(("p3", 0.45), ("p0", 0.2)))
    return replace(forked().thread, posts=posts)


def links(records):
    threads = (getattr(record, "thread", record) for record in records)
    return {post.id: (post.parent, post.link) for one in threads for post in one.posts}


def test_a_post_offers_its_likeliest_parents_and_moves_to_the_one_picked(page):
    page.open([unsure()])
    page.click("#tree-4")
    assert page.each(".offer .excerpt") == ["post 3", "post 2", "post 0"]
    assert page.each(".offer .odds") == ["45 %", "30 %", "20 %", ""]
    assert page.each(".offer[aria-pressed=true] .excerpt") == ["post 2"]
    page.click(".offer")
    assert (page.rows("tree"), page.text("#tree .edited")) == ([0, 1, 3, 4, 5, 2], "✓ corrected")
    page.press("Undo")
    assert (page.rows("tree"), page.each(".edited")) == ([0, 1, 3, 5, 2, 4], [])
    page.press("Redo")
    assert page.rows("tree") == [0, 1, 3, 4, 5, 2]
    page.press("Reset")
    assert (page.rows("tree"), page.text("#edited")) == ([0, 1, 3, 5, 2, 4], "0 edits")


def test_the_keyboard_leads_through_the_doubtful_links_of_every_thread(page):
    page.open([unsure(), thread([-1, 0]), replace(unsure(), id="u", title="Second")])
    page.type("n")
    assert (page.text("h2"), page.chosen(), page.text("#left")) == ("Forked", 4, "2 left")
    page.type("c", "n")
    assert (page.text("h2"), page.chosen(), page.text("#left")) == ("Second", 4, "1 left")
    page.type("3")
    assert (page.text("#left"), page.each("#index .doubtful")) == ("none left", [])
    assert page.each("#tree-4", "node.ariaLevel") == ["2"]
    page.type("u", "u")
    assert (page.text("h2"), page.text("#left")) == ("Forked", "2 left")


def test_typing_a_search_corrects_nothing(page):
    page.open([unsure()])
    page.click("#tree-4")
    page.keys("#search", "1c0s")
    assert page.text("#edited") == ""


def test_any_earlier_post_can_be_the_parent_and_no_later_one(page):
    page.open([unsure()])
    page.click("#tree-4")
    page.press("Another post…")
    page.click("#tree-5 .whole")
    assert (page.rows("tree", ".barred"), page.text("#edited")) == ([5, 4], "")
    page.click("#tree-1 .whole")
    assert page.each("#tree-4", "node.ariaLevel") == ["3"]
    page.type("p", Keys.UP, Keys.ENTER)
    assert page.text("#edited") == "1 edit"
    page.type(Keys.HOME, Keys.ENTER)
    assert (page.chosen(), page.each("#tree-4", "node.ariaLevel")) == (4, ["2"])


def test_a_correction_regroups_the_conversations_and_answers_a_question(page, run):
    page.report(run, CLUB)
    assert (page.text("#listed"), page.rows("channel", ":has(.open)")) == (
        "8 conversations",
        [7, 10, 14],
    )
    page.click("#index-4")
    page.click("#tree-9")
    page.type("p")
    page.click("#channel-7 .whole")
    assert page.rows("channel", ":has(.open)") == [8, 10, 14]
    assert len(set(page.style(":is(#channel-7, #channel-9) .avatar", "backgroundColor"))) == 1
    page.type(Keys.ENTER)
    assert page.rows("tree") == [7, 9]
    page.type("0")
    assert (page.rows("tree"), page.text("#listed")) == ([9], "9 conversations")


def test_edits_survive_a_reload_and_belong_to_one_page(page):
    path = page.open([unsure()])
    page.type("n", "1")
    page.go("refresh")
    assert (page.rows("tree"), page.text("#edited")) == ([0, 1, 3, 4, 5, 2], "1 edit")
    page.open([unsure()])
    assert page.text("#edited") == ""
    kept = path.read_bytes()
    for text, edits in [(kept.replace(b"post 2", b"another"), ""), (kept, "1 edit")]:
        path.write_bytes(text)
        page.browser.get(path.as_uri())
        page.go("refresh")
        assert page.text("#edited") == edits
    page.press("Undo")
    assert page.rows("tree") == [0, 1, 3, 5, 2, 4]


def test_two_tabs_of_one_page_do_not_overwrite_each_others_edits(page):
    path, first = page.open([unsure()]), page.browser.current_window_handle
    page.browser.switch_to.new_window("tab")
    try:
        page.browser.get(path.as_uri())
        page.type("n", "1")
    finally:
        page.browser.close()
        page.browser.switch_to.window(first)
    page.click("#tree-5")
    page.type("c")
    assert page.text("#edited") == "2 edits"


@pytest.mark.parametrize("stored", ["{", "7", "[[0, 1, 4], [5, 1, 0], [0, 99, 0]]"])
def test_stored_edits_that_make_no_sense_are_passed_over(page, stored):
    path = page.open([unsure()])
    page.type("n", "1")
    code = "localStorage[Object.keys(localStorage).find((key) => key.endsWith(arguments[0]))] = "
    page.run(code + "arguments[1]", str(path), stored)
    page.go("refresh")
    assert (page.rows("tree"), page.text("#edited")) == ([0, 1, 3, 5, 2, 4], "")


def test_correcting_works_in_a_frame_that_is_refused_storage(page):
    frame = thread(range(-1, 50))._repr_html_()
    inner = escape("".join(format_page([unsure()])))
    page.load(re.sub('srcdoc=".*"', lambda _: f'srcdoc="{inner}"', frame, flags=re.S))
    page.browser.switch_to.frame(0)
    try:
        page.press("Next doubtful")
        page.click(".offer")
        page.press("Timeline")
        assert page.text("#edited") == "1 edit, lost on leaving unless saved"
        assert links(gp.read(page.saved()))["p4"] == ("p3", "recorded")
    finally:
        page.browser.switch_to.default_content()


def test_a_saved_thread_has_its_edits_recorded_and_a_start_is_a_thread_of_its_own(page):
    page.open([unsure()])
    page.type("n", "c")
    page.click("#tree-3")
    page.type("0")
    first, second = saved = list(gp.read(page.saved()))
    assert [(one.id, one.title) for one in saved] == [("t", "Forked"), ("t:p3", None)]
    assert links([first])["p4"] == ("p2", "recorded")
    assert links([second]) == {"p3": (None, "start"), "p5": ("p3", "predicted")}
    assert not any(one.unchecked for one in saved)
    assert links(gp.parse_all(saved)) == links(saved)


def test_saving_keeps_ids_texts_and_the_users_own_fields(page, run):
    big, text = 2**63 + 1, HOSTILE.replace("\ud800", "")
    posts = [
        {"id": big, "author": 7, "time": "2025-03-24T10:00:00Z", "text": text, "votes": [big]},
        {"id": big + 2, "text": "Yes.", "__proto__": {"a": None}},
    ]
    Path("own.jsonl").write_text(json.dumps({"id": 5, "forum": "x", "posts": posts}))
    page.report(run, "own.jsonl")
    path = page.saved()
    [saved] = map(json.loads, path.read_text().splitlines())
    assert (path.name, saved["id"], saved["forum"]) == ("own-corrected.jsonl", 5, "x")
    for post, found in zip(posts, saved["posts"], strict=True):
        assert {key: found[key] for key in post} == post
    assert saved["posts"][1]["parent"] == big


def test_parse_keeps_what_was_corrected_and_confirmed_in_a_chat(page, run):
    page.report(run, CLUB)
    for message, key in [(3, "0"), (5, "c"), (8, "c"), (14, "p")]:
        page.click(f"#channel-{message} .whole")
        page.type(key)
    page.click("#channel-12 .whole")
    path = page.saved()
    [log] = gp.as_logs(gp.read(path))
    assert dict(log.links) == {3: (3,), 5: (1,), 8: (8,), 14: (12,)}
    again = links(gp.parse_all(path))
    assert [again[id_] for id_ in ("3", "5", "14")] == [
        (None, "start"), ("1", "recorded"), ("12", "recorded"),
    ]  # fmt: skip
    assert len(again) == 17


def test_a_log_that_was_not_parsed_is_saved_with_only_what_is_known(page, run):
    page.load(run("convert", CLUB, "--to", "html").stdout)
    page.click("#channel-3 .whole")
    page.type("1", Keys.DOWN, "0")
    [log] = gp.as_logs(gp.read(page.saved()))
    assert (dict(log.links), len(list(log.messages))) == ({3: (2,), 4: (4,)}, 17)


@pytest.mark.parametrize(("sample", "size"), [("threads", None), ("chats", 3)])
def test_the_whole_way_from_corrections_to_an_adapted_model(page, run, sample, size):
    gold = Path("gold.jsonl")
    gold.write_text("".join(gp.sample_path(sample).read_text().splitlines(True)[:size]))
    page.report(run, gold, "--ignore-links", "--gold", gold)
    wrong = sum(differences(page))
    assert wrong > 0
    for _ in range(wrong):
        page.type("d")
        page.click(".offer:has(.gold)")
    page.type(Keys.HOME)
    for _ in range(12):
        page.type(Keys.DOWN, "c")
    edits = int(page.text("#edited").split()[0])
    path = page.saved()
    with pytest.warns(gp.InputWarning, match="recorded"):
        assert gp.score(gold, path)["attachment"] == 100
    said = run("train", "--adapt", path, "-o", "own.gp")
    report = gp.load("own.gp").trained_on_["adapted"]
    # The chats also label their conversations, and adapting learns from those too.
    assert wrong < edits <= report["held_out"]
    assert f"Right of {report['held_out']} links held out" in said.stdout + said.stderr
    known = {id_: link for id_, link in links(gp.read(path)).items() if link[1] == "recorded"}
    assert known.items() <= links(gp.parse_all(path, model="own.gp")).items()


def differences(page):
    records = page.each("script[type='application/json']:not([id])")
    return (json.loads(record)["differences"] for record in records)
