"""The page in real Chromium, opened from a file."""

import json
import os
import shutil
from dataclasses import replace
from itertools import count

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
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not program or not driver:
        pytest.skip("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in FLAGS.split() + ["--no-sandbox"] * (hasattr(os, "geteuid") and not os.geteuid()):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given the driver's path, selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        started.get("about:blank")
        started.get_log("performance")
        yield started


class Page:
    def __init__(self, browser, folder):
        self.browser, self.run = browser, browser.execute_script
        self.paths = (folder / f"{number}.html" for number in count())

    def open(self, items, gold=None, width=1300, scheme="light"):
        self.load("".join(format_page(items, gold, HOSTILE)), width, scheme)

    def load(self, text, width=1300, scheme="light"):
        path = next(self.paths)
        path.write_bytes(text.encode())
        screen = {"width": width, "height": 740, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        media = {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", media)
        self.browser.get(path.as_uri())
        self.settle()

    def settle(self):
        wait = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.browser.execute_async_script(wait)

    def each(self, selector, expression="node.textContent"):
        code = f"return [...document.querySelectorAll(arguments[0])].map((node) => {expression})"
        return self.run(code, selector)

    def text(self, selector):
        [text] = self.each(selector)
        return text

    def click(self, selector):
        self.browser.find_element("css selector", selector).click()
        self.settle()

    def press(self, label):
        self.browser.find_element("xpath", f"//button[.='{label}']").click()
        self.settle()

    def keys(self, selector, *keys):
        self.browser.find_element("css selector", selector).send_keys(*keys)
        self.settle()

    def rows(self, name, state=""):
        return self.each(f"#{name} .row{state}", "Number(node.id.split('-')[1])")

    def chosen(self, name="tree"):
        """The chosen row, which must be in view, and the one that a screen reader follows."""
        [at] = self.rows(name, "[aria-selected=true]")
        assert self.each(f"#{name}", "node.getAttribute('aria-activedescendant')") == [
            f"{name}-{at}"
        ]
        assert self.is_within(f"#{name}-{at}", f"#{name}")
        return at

    def is_within(self, *selectors):
        inner, outer = (self.each(one, "node.getBoundingClientRect()")[0] for one in selectors)
        return all(
            outer[low] - 1 <= inner[low] < inner[high] <= outer[high] + 1
            for low, high in (("top", "bottom"), ("left", "right"))
        )

    def style(self, selector, name):
        return self.each(selector, f"getComputedStyle(node).{name}")


@pytest.fixture
def page(browser, tmp_path):
    """Every test also checks that the console stays empty, and that only the page is loaded."""
    yield Page(browser, tmp_path)
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    assert browser.get_log("browser") == []
    asked = {e["params"]["request"]["url"] for e in events if e["method"].endswith("WillBeSent")}
    assert asked == {path.as_uri() for path in tmp_path.iterdir()}


def test_a_post_is_chosen_in_both_views_and_shown_whole(page):
    long = "word " * 400 + "\n> a quotation\n\nthe end"
    page.open([thread([-1, 0, 0, 1], {3: long})])
    assert (page.rows("timeline"), page.rows("tree")) == ([0, 1, 2, 3], [0, 1, 3, 2])
    page.click("#timeline-3")
    assert page.chosen("tree") == page.chosen("timeline") == 3
    assert page.text(".whole") == long
    assert page.each(".quoted") == ["> a quotation"]
    [height] = page.each(".details", "node.offsetHeight")
    page.press("Reading view")
    assert page.each(".details", "node.offsetHeight")[0] > height
    page.press("#2 u1")
    assert page.chosen("tree") == page.chosen("timeline") == 1


def test_links_are_told_apart_without_colour(page):
    page.open([forked()])
    for name in ("tree", "timeline"):
        assert page.style(f"#{name} path.recorded", "strokeDasharray") == ["none"] * 2
        assert page.style(f"#{name} path.predicted", "strokeDasharray") == ["5px, 3px"] * 3
        assert page.rows(name, ":has(.badge.doubtful)") == [4]
    assert page.each(".legend > span") == ["recorded", "predicted", "?confidence under 0.5"]
    assert page.each("#tree .topic") == ["driver · version", "jack"]
    assert len(set(page.style("#tree .topic", "color"))) == 2
    page.press("Next doubtful")
    assert "predicted, confidence 0.30 (doubtful)" in page.text(".details")


def test_branches_fold(page):
    page.open([forked()])
    page.click("#tree-1 .fold")
    assert page.rows("tree") == [0, 1, 2, 4]
    assert page.rows("tree", "[aria-expanded=false]") == [1]
    assert "+2" in page.text("#tree-1")
    page.click("#timeline-5")
    assert page.rows("tree") == [0, 1, 3, 5, 2, 4]
    page.press("Fold all")
    assert (page.rows("tree"), page.chosen()) == ([0, 1, 2], 1)
    page.press("Unfold all")
    assert len(page.rows("tree")) == 6


def test_the_keyboard_reaches_and_works_the_tree(page):
    page.open([forked()])
    reached = []
    while "tree" not in reached and len(reached) < 12:
        webdriver.ActionChains(page.browser).send_keys(Keys.TAB).perform()
        reached.append(page.run("return document.activeElement.id"))
    assert list(filter(None, reached)) == ["search", "timeline", "tree"]
    assert page.style("#tree-0", "outlineStyle") == ["solid"]
    assert page.each("[role=tree] [role=treeitem]", "node.ariaLevel") == list("123423")
    for key, chosen, shown in [
        (Keys.DOWN, 1, 6), (Keys.LEFT, 1, 4), (Keys.DOWN, 2, 4), (Keys.UP, 1, 4),
        (Keys.RIGHT, 1, 6), (Keys.RIGHT, 3, 6), (Keys.END, 4, 6), (Keys.LEFT, 2, 6),
        (Keys.HOME, 0, 6), (Keys.ENTER, 0, 1),
    ]:  # fmt: skip
        page.keys("#tree", key)
        assert (page.chosen(), len(page.rows("tree"))) == (chosen, shown)
    page.keys("#tree", "/")
    assert page.run("return [document.activeElement.id, document.activeElement.value]") == [
        "search",
        "",
    ]


def test_search_reaches_into_folds_and_other_threads(page):
    other = thread([-1, 0], {1: "needle  (deep) again"}, title="Other")
    page.open([forked(), thread([-1, 0]), other])
    page.press("Fold all")
    page.keys("#search", "NEEDLE (deep", Keys.ENTER)
    if page.text("#found") == "2 of 2":  # Typing was slow enough to search before Enter did.
        page.click("#previous")
    assert (page.text("#found"), page.chosen(), page.rows("index")) == ("1 of 2", 5, [0, 2])
    assert page.each(".details mark") == ["Needle (deep"]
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
    page.browser.refresh()
    assert page.text("h2") == "T2999"
    page.keys("#order", "Largest")
    page.keys("#index", Keys.HOME, Keys.ENTER)
    assert (page.text("h2"), page.run("return document.activeElement.id")) == ("T1234", "tree")


@pytest.mark.parametrize(
    "parent_of",
    [lambda at: at - 1, lambda at: 0, lambda at: 2 * ((at - 1) // 2)],
    ids=["chain", "star", "comb"],
)
def test_five_thousand_posts(page, parent_of):
    page.open([thread([-1, *map(parent_of, range(1, 5000))], {2500: "needle"})])
    page.keys("#tree", Keys.END)
    assert page.chosen("tree") == page.chosen("timeline") == 4999
    assert len(page.each(".row")) < 120
    assert min(page.each("#tree .line-of-text", "node.offsetWidth")) > 300
    page.keys("#tree", Keys.HOME, Keys.ENTER)
    assert page.rows("tree") == [0]
    page.keys("#search", "needle", Keys.ENTER)
    assert page.chosen() == 2500
    page.run("document.getElementById('timeline').scrollTop = 1e6")
    page.settle()
    assert page.is_within("#timeline-4999", "#timeline")


def test_a_real_long_thread(page, data):
    long = next(iter(gp.read(data("corpora/threads/reddit-long/huge.jsonl.gz"))))
    page.open([long])
    page.keys("#timeline", Keys.END)
    assert page.chosen("tree") == len(long.posts) - 1 >= 5000
    assert page.text(".whole") == long.posts[-1].text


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
    assert page.each("[aria-pressed=true]") == ["#2"]
    assert "log score -2.00" in page.text(".notes")
    assert page.text(".facts b") == "Unit 2: cause"
    page.keys(".canvas", Keys.UP)
    assert page.each(".passage .own sup") == ["1", "2"]


def test_a_document_of_three_hundred_units(page):
    joined = [(at, at + 1, 300, "NS", "elaboration") for at in range(299)]
    page.open([document(*joined, texts=[f"unit {at}." for at in range(1, 301)])])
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
    assert len(page.each("#timeline path.missed")) == 1
    page.press("Next difference")
    assert "Gold #2 u1" in page.each(".facts > *")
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
    assert page.text(".whole") == HOSTILE.replace("\ud800", "\ufffd")
    for at in range(4):
        page.click(f"#index-{at}")
        assert MARKUP in page.text(".details")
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
    assert page.each("#timeline", "node.offsetWidth") == [0]
    page.click("#tree-2")
    page.press("Timeline")
    assert page.chosen("timeline") == 2
    for at in range(5):
        page.press("Index")
        page.click(f"#index-{at}")
        assert page.each("html, main", "node.scrollWidth") == [360, 360]
        assert page.is_within(".details", "body")
        assert sum(page.each(".panes, .details", "node.offsetHeight")) > 740 / 2


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_stands_out_in_light_and_dark(page, scheme):
    def luminance(colour):
        parts = (int(part) / 255 for part in colour[4:-1].split(","))
        linear = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts)
        return sum(weight * c for weight, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    page.open([forked(), ranked_document()], scheme=scheme)
    paper = luminance(page.style(".details", "backgroundColor")[0])
    assert (paper > 0.5) == (scheme == "light")
    inks = page.style("main :is(.dim, .topic, .badge, .whole)", "color")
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


def test_a_frame_that_gets_its_size_late_shows_the_start_of_the_diagram(page):
    long = document(*((at - 1, at, 50, "NS", "cause") for at in range(1, 50)), texts=["word"] * 50)
    page.load(long._repr_html_().replace("width:100%;height:640px", "width:0;height:0", 1))
    page.browser.switch_to.frame(0)
    assert page.each(".canvas", "innerWidth") == [0]
    page.browser.switch_to.default_content()
    page.run("document.querySelector('iframe').style = 'width:100%;height:640px'")
    page.settle()
    page.browser.switch_to.frame(0)
    try:
        page.settle()
        assert page.each(".canvas", "[node.scrollLeft, node.scrollTop]") == [[0, 0]]
    finally:
        page.browser.switch_to.default_content()


def test_each_part_has_its_tooltip(page):
    page.open([ranked_document()])
    [tip] = (one for one in page.each(".canvas .part > title") if "because-after" in one)
    assert tip.startswith("Unit 2: cause; ")


def test_an_empty_input_says_so(page):
    page.open([])
    assert page.text("main > p") == "The input is empty."
