"""Reading threads, channels and the overview in Chromium."""

from pathlib import Path

import pytest
from report_samples import HOSTILE, MARKUP, forked, thread

import grammar_parsers as gp
from grammar_parsers.converters.chat import recorded_threads

Keys = pytest.importorskip("selenium.webdriver", reason="selenium is not installed").Keys
CLUB = Path(__file__).parents[1] / "inputs" / "whatsapp-club.txt"
DAY = 86400


def chat(parents, name="room", step=60, texts=()):
    """A parent of -1 is a start. The first message is written on 14 November 2023."""
    posts = [
        gp.Post(str(at), dict(texts).get(at, f"line {at}"), f"u{at % 3}", 1.7e9 + step * at)
        for at in range(len(parents))
    ]
    links = {at: (at if parent < 0 else parent,) for at, parent in enumerate(parents)}
    return list(recorded_threads(gp.ChatLog(name, posts, links)))


def test_a_thread_opens_nested_with_each_post_whole_and_once(page):
    long = "word " * 150 + "\n> a quotation\n\nthe end"
    page.open([thread([-1, 0, 0, 1], {3: long})])
    assert page.each(".whole") == ["post 0", "post 1", long, "post 2"]
    assert page.each(".quoted") == ["> a quotation"]
    root, reply, inner, sibling = page.each(".whole", "node.getBoundingClientRect().left")
    assert root < reply == sibling < inner
    assert page.is_within("#tree-3 .whole", "#tree")
    assert page.each("#tree-3 .whole", "node.scrollHeight - node.clientHeight") == [0]


def test_a_long_quotation_is_folded_until_it_is_asked_for_or_searched(page):
    text = "Yes.\n" + "".join(f"> line {n}\n" for n in range(20)) + "Bye."
    page.open([thread([-1, 0, 0], {1: text, 2: text.replace("19", "needle")})])
    assert page.text("#tree-1 .whole") == text
    [folded] = page.each("#tree-1", "node.offsetHeight")
    page.click("#tree-1 .clipped button")
    assert page.each("#tree-1", "node.offsetHeight")[0] > 2 * folded
    assert page.rows("tree", ":has(.clipped)") == [2]
    page.keys("#search", "needle", Keys.ENTER)
    assert (page.each(".clipped"), page.is_within("#tree mark", "#tree")) == ([], True)


def test_a_day_is_named_once_though_a_notice_has_no_time(page):
    posts = [gp.Post("0", "a", "u", 1.7e9), gp.Post("1", "joined"), gp.Post("2", "b", "u", 1.7e9)]
    page.open(recorded_threads(gp.ChatLog("room", posts)))
    assert page.each(".day") == ["Tue 14 Nov 2023"]


def test_the_timeline_is_a_second_view_of_the_same_place(page):
    page.open([thread([-1, 0, 0, 1])])
    page.click("#tree-3")
    page.press("Timeline")
    assert (page.rows("timeline"), page.chosen("timeline")) == ([0, 1, 2, 3], 3)
    page.click("#timeline-3 .parent")
    assert page.chosen("timeline") == 1


def test_links_are_told_apart_without_colour(page):
    page.open([forked()])
    assert page.each("#tree :is(.how, .doubtful)") == [
        "recorded", "predicted 90 %", "predicted 50 %", "recorded", "? predicted 30 %",
    ]  # fmt: skip
    assert page.each("#tree .topic") == ["driver · version", "jack"]
    assert len(set(page.style("#tree .topic", "color"))) == 2


def test_branches_fold(page):
    page.open([forked()])
    page.click("#tree-1 .fold")
    assert (page.rows("tree"), page.rows("tree", "[aria-expanded=false]")) == ([0, 1, 2, 4], [1])
    page.press("2 replies")
    assert page.rows("tree") == [0, 1, 3, 5, 2, 4]
    page.click("#tree-5")
    page.press("Fold all")
    assert (page.rows("tree"), page.chosen()) == ([0, 1, 2], 1)
    page.press("Unfold all")
    assert len(page.rows("tree")) == 6


def test_the_keyboard_reaches_and_works_the_tree(page):
    page.open([forked()])
    reached = []
    while "tree" not in reached and len(reached) < 15:
        page.type(Keys.TAB)
        reached.append(page.run("return document.activeElement.id"))
    assert list(filter(None, reached)) == ["overview", "save", "search", "tree"]
    assert page.each("[role=tree] [role=treeitem]", "node.ariaLevel") == list("123423")
    for key, chosen, shown in [
        (Keys.DOWN, 0, 6), (Keys.DOWN, 1, 6), (Keys.LEFT, 1, 4), (Keys.DOWN, 2, 4),
        (Keys.UP, 1, 4), (Keys.RIGHT, 1, 6), (Keys.RIGHT, 3, 6), (Keys.END, 4, 6),
        (Keys.LEFT, 2, 6), (Keys.HOME, 0, 6), (Keys.ENTER, 0, 1),
    ]:  # fmt: skip
        page.type(key)
        assert (page.chosen(), len(page.rows("tree"))) == (chosen, shown)
    assert page.style("#tree-0", "outlineStyle") == ["solid"]
    page.type("/")
    assert page.each("#search:focus", "node.value") == [""]


@pytest.mark.parametrize(
    ("size", "parent_of"),
    [(100_000, lambda at: at - 1), (5000, lambda at: 0), (5000, lambda at: 2 * ((at - 1) // 2))],
    ids=["chain", "star", "comb"],
)
def test_a_huge_thread_draws_few_rows(page, size, parent_of):
    page.open([thread([-1, *map(parent_of, range(1, size))], {2500: "needle"})])
    page.keys("#tree", Keys.END)
    assert page.chosen() == size - 1
    assert len(page.rows("tree")) < 60
    assert min(page.each(".whole", "node.offsetWidth")) > 300
    page.type(Keys.HOME, Keys.ENTER)
    assert page.rows("tree") == [0]
    page.keys("#search", "needle", Keys.ENTER)
    assert page.chosen() == 2500
    page.run("document.getElementById('tree').scrollTop = 1e8")
    page.settle()
    assert page.is_within(f"#tree-{size - 1}", "#tree")


def test_scrolling_up_through_posts_of_any_height_does_not_jump(page):
    texts = {at: "a line\n" * (at % 7) + "end" for at in range(400)}
    page.open([thread([-1] + [0] * 399, texts)])
    page.run("document.getElementById('tree').scrollTop = 1e8")
    page.settle()
    for _ in range(30):
        top = "node.getBoundingClientRect().top"
        row = next(at for at in page.rows("tree") if page.each(f"#tree-{at}", top)[0] > 0)
        [before] = page.each(f"#tree-{row}", top)
        page.run("document.getElementById('tree').scrollTop -= 300")
        page.settle()
        assert page.each(f"#tree-{row}", top)[0] == pytest.approx(before + 300, abs=1)


def test_a_real_long_thread(page, data):
    long = next(iter(gp.read(data("corpora/threads/reddit-long/huge.jsonl.gz"))))
    page.open([long])
    page.press("Timeline")
    page.keys("#timeline", Keys.END)
    assert page.chosen("timeline") == len(long.posts) - 1 >= 5000
    assert page.each(".whole")[-1] == long.posts[-1].text


def test_a_chat_opens_whole_with_a_colour_and_a_lane_for_each_conversation(page):
    page.open(chat([-1, -1, 0, -1, 1, 2]))
    assert page.each(".whole") == [f"line {at}" for at in range(6)]
    assert page.each(".post", "node.dataset.lane") == list("121021")
    colours = page.style(".avatar", "backgroundColor")
    assert [colours.index(colour) for colour in colours] == [0, 1, 0, 3, 1, 0]
    assert page.each("#index .about")[1:] == ["14 Nov 2023 · u0, u2", "14 Nov 2023 · u1"]


def test_a_conversation_is_shown_alone_and_back_returns_to_the_same_place(page):
    page.open(chat([-1, -1, *range(398)]))
    page.keys("#search", "line 301", Keys.ENTER)
    place = page.each("#channel-301", "node.getBoundingClientRect().top")
    page.click("#channel-301 .topic")
    assert (page.text("h2"), page.chosen()) == ("line 1", 301)
    assert {at % 2 for at in page.rows("tree")} == {1}
    page.go("back")
    assert page.each("#channel-301", "node.getBoundingClientRect().top") == place
    page.go("forward")
    page.go("refresh")
    assert (page.text("h2"), page.chosen()) == ("line 1", 301)
    page.click("#index-1")
    assert page.rows("tree")[:2] == [0, 2]
    page.press("← Whole channel")
    assert page.rows("channel")[:2] == [0, 1]


def test_the_index_has_dates_people_and_channels(page):
    page.open(chat([-1, -1, 0, 1, -1, 4], step=DAY) + chat([-1, 0], "other"))
    page.press("Dates")
    assert page.each("#index .line-of-text")[:2] == ["Tue 14 Nov 2023", "Wed 15 Nov 2023"]
    page.click("#index-4")
    assert page.chosen("channel") == 4
    page.press("People")
    assert page.each("#index .line-of-text") == ["u0", "u1", "u2"]
    page.click("#index-2")
    assert page.rows("channel") == [0, 2, 4, 5]
    page.press("All")
    assert page.each("#index .line-of-text") == ["# room", "line 0", "line 4"]
    page.click("#filter")
    assert len(page.rows("channel")) == 6
    page.press("Channels")
    page.click("#index-1")
    assert (page.text("h2"), page.rows("channel")) == ("# other", [0, 1])


def test_twenty_thousand_messages_draw_few_rows(page):
    parents = [-1 if at % 100 < 20 else at - 20 for at in range(20_000)]
    page.open(chat(parents, texts={12_345: "needle"}))
    assert page.text("#listed") == "4,000 conversations"
    page.keys("#channel", Keys.END)
    assert page.chosen("channel") == 19_999
    assert len(page.each(".row, .post")) < 120
    page.keys("#search", "needle", Keys.ENTER)
    assert (page.chosen("channel"), len(page.rows("index"))) == (12_345, 2)


@pytest.mark.parametrize("path", [CLUB, gp.sample_path("chats"), gp.sample_path("threads")])
def test_the_overview_has_the_questions_and_pairs_of_the_summary(page, run, path):
    page.report(run, path)
    page.press("Overview")
    while any(page.each(".card > .link", "!node.hidden")):
        page.click(".card > .link:not([hidden])")
    unanswered = [str(row["id"]) for row in gp.summarise(path, "unanswered")]
    assert sorted(page.each(".question", "node.dataset.id")) == sorted(unanswered)
    rows = page.each(".pairs tbody tr", "[...node.children].map((cell) => cell.textContent)")
    shown = {(who, whom): list(map(float, counts)) for who, whom, *counts in rows}
    assert shown == {
        (row["author"], row["replies_to"]): pytest.approx(
            [row["recorded"], row["predicted"], row["expected"]], abs=0.06
        )
        for row in gp.summarise(path, "pairs")
    }


def test_the_overview_leads_to_a_question_and_to_a_time(page, run):
    page.report(run, CLUB)
    page.press("Overview")
    assert page.each(".estimate") == []
    # The file has 16 messages and a notice, on five days.
    bars = [title.split(": ")[1] for title in page.each(".bars button", "node.title")]
    assert bars == ["9 messages", "2 messages", "2 messages", "1 message", "2 messages"]
    page.click(".question[data-id='7']")
    assert "grey cat" in page.text(f"#channel-{page.chosen('channel')}")
    page.go("back")
    page.click(".bars button:last-child")
    assert page.chosen("channel") == 15


def test_the_overview_has_the_estimate_of_accuracy(page, run):
    scores = gp.score(gp.sample_path("threads"))
    page.report(run, gp.sample_path("threads"))
    page.press("Overview")
    assert page.each(".estimate b")[0] == f"{scores['attachment']:.1f} %"
    assert f"{scores['links']} recorded links" in page.text(".estimate")


def test_hostile_text_stays_text_in_a_chat_on_a_phone(page):
    times = [1.7e9, 1e300, None, -1e10]
    posts = [gp.Post(f"{HOSTILE}{at}", f"{HOSTILE}?", HOSTILE, times[at]) for at in range(4)]
    page.open(recorded_threads(gp.ChatLog(HOSTILE, posts, {0: (0,), 1: (0,)})), width=360)
    steps = ["#channel-3 .whole", "#menu", *(f"#tabs :nth-child({n})" for n in (3, 4, 1))]
    for selector in [*steps, "#index-1", "#overview"]:
        page.click(selector)
        assert MARKUP in page.text("body > main")
        assert page.each("html", "node.scrollWidth") == [360]
        assert page.each("img, main script") == []
    assert page.run("return window.hit") is None
