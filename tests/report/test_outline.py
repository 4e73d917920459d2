"""A long document's outline, in real Chromium."""

from dataclasses import replace

import pytest
from report_samples import MARKUP, document, ranked_document

import grammar_parsers as gp

Keys = pytest.importorskip("selenium.webdriver", reason="selenium is not installed").Keys


def essay(points=20, last="cause"):
    """A list of points. Unit 3n is a nucleus, 3n + 1 its satellite, and 3n + 2 that one's."""
    texts, joined = [], []
    for point in range(points):
        at = 3 * point
        texts += f"Point {point} holds,", f"for reason {point},", f"in detail {point}."
        relation = last if point == points - 1 else "cause"
        joined += (at, at + 1, at + 3, "NS", "evidence"), (at + 1, at + 2, at + 3, "NS", relation)
        joined += [(at, at + 3, 3 * points, "NN", "list")] * (point < points - 1)
    return document(*joined, texts=texts)


def shown(page, state=""):
    return page.each(f".outline-row:not([hidden]){state}", "Number(node.id.slice(5))")


def chosen(page):
    [unit] = shown(page, "[aria-selected=true]")
    assert page.is_within(f"#unit-{unit}", ".outline")
    return unit


def test_a_long_document_opens_as_its_nuclei_and_a_short_one_as_a_drawing(page):
    page.open([essay()])
    assert shown(page) == list(range(0, 60, 3))
    assert page.each(".outline-more") == ["… 2"] * 20
    assert not page.each(".canvas")
    page.open([ranked_document()])
    assert not page.each(".outline")
    page.press("Outline")
    assert page.each(".outline-row", "node.ariaLevel") == ["2", "3", "1"]
    assert page.each(".outline-relation") == ["background", "cause"]


def test_the_slider_goes_from_one_unit_to_all_and_nuclei_come_first(page):
    page.open([essay()])
    page.keys("[type=range]", Keys.HOME)
    assert shown(page) == [0]
    page.keys("[type=range]", *[Keys.RIGHT] * 39)
    assert shown(page) == [unit for unit in range(60) if unit % 3 < 2]
    assert page.text(".outline-amount .dim") == "40 of 60 units"
    page.press("Whole")
    assert " ".join(page.each(".outline-row:not([hidden]) .outline-line")) == essay().text
    page.press("Nuclei")
    assert shown(page) == list(range(0, 60, 3))


def test_it_folds_by_mouse_and_by_keyboard(page):
    page.open([essay()])
    page.click("#unit-3 .outline-fold")
    assert shown(page)[:4] == [0, 3, 4, 6]
    page.click("#unit-0 .outline-more")
    assert shown(page)[:6] == [0, 1, 2, 3, 4, 6]
    page.keys(".outline", Keys.DOWN, Keys.DOWN)
    assert (chosen(page), page.text(".details b")) == (2, "Unit 3: cause")
    page.type(Keys.LEFT, Keys.UP, Keys.LEFT)
    assert (chosen(page), shown(page)[:3]) == (0, [0, 3, 4])
    page.type(Keys.END, Keys.RIGHT, Keys.DOWN, Keys.ENTER, Keys.DOWN)
    assert chosen(page) == 59
    page.press("Nuclei")
    assert chosen(page) == 57


def test_search_opens_the_folds_of_its_matches_until_it_ends(page):
    page.open([essay()])
    page.keys("#search", "detail 1", Keys.ENTER)
    assert len(page.each(".outline-row:not([hidden]) mark")) == 11
    assert chosen(page) == 5
    page.type(Keys.ENTER)
    assert chosen(page) == 32
    page.type(*[Keys.BACKSPACE] * 8, Keys.ENTER)
    assert not page.each(".outline mark")
    assert shown(page) == sorted([*range(0, 60, 3), 32])


def test_a_difference_from_gold_shows_on_its_fold_and_can_be_reached(page):
    page.open([essay()], [essay(last="purpose")])
    assert page.each(".outline-more")[-2:] == ["… 2", "… 2 ≠1"]
    page.press("Next difference")
    assert chosen(page) == 59
    assert page.each(".outline .differs", "node.title") == ["Gold: purpose, nucleus first"]
    page.press("Gold")
    assert (chosen(page), page.text("#unit-59 .outline-relation")) == (59, "purpose")


def test_the_drawing_shares_the_choice_and_back_leaves_it(page):
    page.open([essay()])
    page.keys(".outline", Keys.END)
    page.press("Drawing")
    assert page.text(".canvas [aria-selected] .span") == "58–60"
    assert page.is_within(".canvas [aria-selected] .span", ".canvas")
    page.go("refresh")
    assert page.each("main [aria-pressed=true]") == ["Drawing"]
    page.go("back")
    assert page.each("main [aria-pressed=true]") == ["Outline"]
    assert len(shown(page)) == 20


def test_a_heading_is_the_last_to_fold(page):
    prose = essay()
    start, end = prose.units[4].start, prose.units[4].end
    blocks = gp.Block(0, start - 1), gp.Block(start, end, "heading", 1), gp.Block(end + 1, 9999)
    page.open([replace(prose, blocks=blocks)])
    page.keys("[type=range]", Keys.HOME)
    assert shown(page) == shown(page, ".outline-heading") == [4]


def test_a_deep_outline_of_markup_is_text_that_fits_a_phone(page):
    joined = [(at, at + 1, 200, "NS", MARKUP) for at in range(199)]
    page.open([document(*joined, texts=[MARKUP + "x" * 80] * 200)], width=360)
    page.press("Whole")
    assert page.each(".outline-text") == [MARKUP + "x" * 80] * 200
    assert page.run("return window.hit") is None
    assert page.each("html, .outline", "node.scrollWidth <= node.clientWidth") == [True, True]
    assert min(page.each(".outline-line", "node.offsetWidth")) > 180
