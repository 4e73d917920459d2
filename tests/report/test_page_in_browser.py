"""The page in real Chromium, opened from a file."""

from dataclasses import replace

import pytest
from report_samples import (
    HOSTILE,
    MARKUP,
    dialogue,
    document,
    forked,
    hostile,
    ranked_document,
    sentence,
    thread,
)

import grammar_parsers as gp
from grammar_parsers.report.page import format_page

webdriver = pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
Keys = webdriver.Keys


def test_search_reaches_into_folds_and_other_threads(page):
    other = thread([-1, 0], {1: "needle  (deep) again"}, title="Other")
    page.open([forked(), thread([-1, 0]), other])
    page.press("Fold all")
    page.keys("#search", "NEEDLE (deep", Keys.ENTER)
    if page.text("#found") == "2 of 2":  # Typing was slow enough to search before Enter did.
        page.click("#previous")
    assert (page.text("#found"), page.chosen(), page.rows("index")) == ("1 of 2", 5, [0, 2])
    assert page.each("#tree mark") == ["Needle (deep"]
    page.keys("#search", Keys.ENTER)
    assert (page.text("#found"), page.text("h2"), page.chosen()) == ("2 of 2", "Other", 1)
    page.keys("#search", "zzz", Keys.ENTER)
    assert (page.text("#found"), page.rows("index")) == ("No match", [])
    page.keys("#search", Keys.BACKSPACE * 20, Keys.ENTER)
    assert (page.rows("index"), page.each("mark")) == ([0, 1, 2], [])


def test_an_index_of_thousands_draws_few_rows(page):
    sizes = [5 if at == 1234 else 2 for at in range(3000)]
    page.open([thread(range(-1, size - 1), title=f"T{at}") for at, size in enumerate(sizes)])
    assert page.text("#listed") == "3,000 threads"
    assert len(page.rows("index")) < 60
    page.keys("#index", Keys.END)
    assert (page.chosen("index"), page.text("h2")) == (2999, "T2999")
    page.keys("#index", Keys.UP)
    page.click("#index-2999")
    page.go("refresh")
    assert page.text("h2") == "T2999"
    page.keys("#order", "Largest")
    page.keys("#index", Keys.HOME, Keys.ENTER)
    assert (page.text("h2"), page.run("return document.activeElement.id")) == ("T1234", "tree")


def test_a_document_switches_between_its_trees_and_shows_the_evidence(page):
    page.open([ranked_document()])
    assert page.each(".canvas .label") == ["background", "cause"]
    page.keys(".canvas", Keys.RIGHT)
    assert page.each(".facts > *") == [
        "Unit 2: cause", "Role satellite", "Of 1", "Rule because-after", "Marker because",
        "Score 2.50",
    ]  # fmt: skip
    page.press("#2")
    assert page.each(".canvas .label") == ["sequence", "cause", "≠ sequence"]
    assert page.each("[aria-label=Tree] [aria-pressed=true]") == ["#2"]
    assert "log score -2.00" in page.text(".notes")
    assert page.text(".facts b") == "Unit 2: cause"
    page.keys(".canvas", Keys.UP)
    assert page.each(".passage .own sup") == ["1", "2"]


def test_a_document_of_three_hundred_units(page):
    joined = [(at, at + 1, 300, "NS", "elaboration") for at in range(299)]
    page.open([document(*joined, texts=[f"unit {at}." for at in range(1, 301)])])
    page.press("Drawing")
    page.keys("#search", "unit 250.", Keys.ENTER)
    assert page.text(".facts b") == "Unit 250"
    assert page.is_within(".canvas [aria-selected] .said", ".canvas")
    assert page.is_within(".passage .own sup", ".passage")
    page.press("Fit")
    assert page.is_within(".canvas svg", ".canvas")


def test_a_sentence_switches_trees_and_shows_a_phrase_with_a_gap(page):
    best = sentence("(S (VP (V 0=pick) (P 2=up)) (N 1=it))")
    flat = sentence("(S (V pick) (N it) (P up))")
    second = gp.SentenceParse(best, flat.tree, -2.0, True)
    page.open([gp.SentenceParse(best, best.tree, -1.0, True, runners_up=(second,))])
    page.click(".gap .mid")
    assert page.text(".whole") == "pick … up"
    page.press("#2")
    assert page.each(".canvas .gap") == []


def test_differences_from_gold_are_marked_in_every_kind(page):
    ours = [forked(), dialogue(("QAP", 0, 1)), ranked_document(), sentence("(S (A a) (B b))")]
    gold = [
        thread([-1, 0, 0, 1, 1, 3], id="t"),
        dialogue(("QAP", 0, 2)),
        ranked_document().runners_up[0].document,
        sentence("(S (A a) (C b))"),
    ]
    with pytest.warns(gp.InputWarning, match="2 links were recorded"):
        page.open(ours, gold)
    assert page.each("#index .differs") == ["≠ 1", "≠ 2", "≠ 1", "≠ 1"]
    assert page.rows("tree", ":has(.differs)") == [4]
    page.press("Next difference")
    assert page.each(".offer:has(.gold)", "node.dataset.parent") == ["1"]
    marks = [["≠ QAP", "gold: QAP"], ["≠ background"], ["≠ B"]]
    for at, labels in enumerate(marks, 1):
        page.click(f"#index-{at}")
        assert page.each(".canvas .differs :is(.label, .mid):not(.span)") == labels
        page.press("Next difference")
        assert page.each(".facts > *")[-1].startswith("Gold ")
    page.press("Gold")
    assert page.each(".canvas .differs text") == ["≠ C"]


def test_hostile_text_stays_text(page):
    page.open(hostile())
    assert page.browser.title.startswith(MARKUP)
    assert page.text("#tree-0 .whole") == HOSTILE.replace("\ud800", "\ufffd")
    page.click("#tree-1")
    for at in range(4):
        page.click(f"#index-{at}" if at else "#tree-1")
        assert MARKUP in page.text(".details, #chooser")
        assert MARKUP in page.text(".panes")
        assert page.each("img, parsererror, main script") == []
    page.keys("#search", "</script><!--", Keys.ENTER)
    assert page.rows("index") == [0, 1, 2, 3]
    assert page.run("return window.hit") is None


def test_the_policy_stops_a_script_that_is_not_the_pages_own(page):
    page.load("".join(format_page([forked()])).replace("<main>", "<script>hit = 1</script><main>"))
    assert page.run("return window.hit") is None
    [complaint] = page.browser.get_log("browser")
    assert "Content Security Policy" in complaint["message"]


def test_a_phone_never_scrolls_sideways(page):
    wide = replace(thread([-1, 0, 0], {0: "x" * 900}), title="y" * 300, id="z" * 300)
    page.open([wide, *hostile()], width=360)
    assert page.is_within("#tree", "body")
    page.click("#tree-2")
    assert page.is_within("#chooser", "body")
    page.press("Timeline")
    assert page.chosen("timeline") == 2
    for at in range(5):
        page.press("Index")
        page.click(f"#index-{at}")
        assert page.each("html, main", "node.scrollWidth") == [360, 360]
        assert page.is_within(".details, #tree, #timeline", "body")
        assert sum(page.each(".panes, .details", "node.offsetHeight")) > 740 / 2


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_stands_out_in_light_and_dark(page, scheme):
    def luminance(colour):
        parts = (int(part) / 255 for part in colour[4:-1].split(","))
        linear = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts)
        return sum(weight * c for weight, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    page.open([forked(), ranked_document()], scheme=scheme)
    paper = luminance(page.style(".pane", "backgroundColor")[0])
    assert (paper > 0.5) == (scheme == "light")
    page.press("Next doubtful")
    inks = page.style("main :is(.dim, .topic, .badge, .whole, .how, time, b, kbd)", "color")
    page.click("#index-1")
    for ink in {*inks, *page.style(".canvas text", "fill")}:
        dark, light = sorted((paper, luminance(ink)))
        assert (light + 0.05) / (dark + 0.05) >= 4.5  # WCAG 2, level AA


def test_the_page_works_in_a_notebooks_frame(page):
    page.load(ranked_document()._repr_html_())
    page.browser.switch_to.frame(0)
    try:
        page.press("#2")
        assert "≠ sequence" in page.each(".canvas .label")
    finally:
        page.browser.switch_to.default_content()


def test_a_frame_that_gets_its_size_late_shows_the_start_of_the_document(page):
    long = document(*((at - 1, at, 50, "NS", "cause") for at in range(1, 50)), texts=["word"] * 50)
    page.load(long._repr_html_().replace("width:100%;height:640px", "width:0;height:0", 1))
    page.browser.switch_to.frame(0)
    assert page.each(".outline", "innerWidth") == [0]
    page.browser.switch_to.default_content()
    page.run("document.querySelector('iframe').style = 'width:100%;height:640px'")
    page.settle()
    page.browser.switch_to.frame(0)
    try:
        page.settle()
        assert page.each(".outline", "[node.scrollLeft, node.scrollTop]") == [[0, 0]]
    finally:
        page.browser.switch_to.default_content()


def test_each_part_has_its_tooltip(page):
    page.open([ranked_document()])
    [tip] = (one for one in page.each(".canvas .part > title") if "because-after" in one)
    assert tip.startswith("Unit 2: cause; ")


def test_an_empty_input_says_so(page):
    page.open([])
    assert page.text("main > p") == "The input is empty."


def test_back_and_forward_lead_through_records_and_views(page):
    page.open([forked(), ranked_document(), thread([-1, 0], title="Last")])
    page.press("Timeline")
    page.click("#index-1")
    page.click("#index-2")
    page.press("Overview")
    seen = []
    for way in ["back"] * 4 + ["forward"] * 4:
        page.go(way)
        seen.append((page.text("h2"), *page.each(".flow", "node.id")))
    places = [("Forked", "tree"), ("Forked", "timeline"), ("rain",), ("Last", "timeline")]
    assert seen == [*reversed(places), *places[1:], ("Overview",)]


@pytest.mark.parametrize("address", ["99", "x?post=-3&person=nobody", "1?conversation=7&post=2.5"])
def test_an_address_that_leads_nowhere_opens_the_first_record(page, address):
    path = page.open([forked(), thread([-1])])
    page.browser.get(f"{path.as_uri()}#{address}")
    page.go("refresh")
    assert (page.text("h2"), len(page.rows("tree")), page.rows("index")) == ("Forked", 6, [0, 1])


@pytest.mark.parametrize("sample", ["threads", "chats", "dialogues", "documents", "treebank"])
def test_with_gold_it_shows_the_scores_that_evaluate_prints(page, run, sample):
    gold = gp.sample_path(sample)
    parser = ["--formalism", "pcfg"] if sample == "treebank" else []
    if parser:
        run("train", gold, *parser, "-o", "model.gp")
        parser = ["-m", "model.gp"]
    run("parse", gold, *parser, "--ignore-links", "-o", "parsed.jsonl")
    table = run("evaluate", gold, "parsed.jsonl").stdout.rstrip("\n")
    page.report(run, "parsed.jsonl", "--gold", gold)
    figures = page.each(".scores b")
    page.press("All scores")
    assert page.text(".card.gold pre") == table
    assert page.each(".card.gold .tile b") == figures
    assert len(figures) >= 2
