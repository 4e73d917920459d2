import re
import subprocess
import sys
from html.parser import HTMLParser
from itertools import combinations, islice, pairwise
from xml.etree import ElementTree

import pytest
from report_samples import MARKUP, dialogue, forked, hostile, ranked_document, sentence, thread

import grammar_parsers as gp
from grammar_parsers.report.drawings.elements import width_of, wrapped
from grammar_parsers.report.svg import draw_svg

SVG = "{http://www.w3.org/2000/svg}"


def drawn(item, tag):
    return list(ElementTree.fromstring(draw_svg(item).encode()).iter(SVG + tag))


def places(item):
    return {one.text: (int(one.get("x")), int(one.get("y"))) for one in drawn(item, "text")}


@pytest.mark.parametrize("item", hostile(), ids=lambda item: type(item).__name__)
def test_hostile_text_stays_text(item):
    root = ElementTree.fromstring(draw_svg(item).encode())
    tags = {one.tag.removeprefix(SVG) for one in root.iter()}
    assert tags <= {"svg", "style", "g", "title", "text", "path", "rect", "circle"}
    said = "".join(root.itertext())
    assert MARKUP in said
    assert "\u202e" not in said


def test_a_thread_is_in_preorder_and_tells_its_links_apart():
    at = places(forked())
    order = ["post 0", "post 1", "post 3", "a Needle (deep) down", "post 2", "post 4"]
    assert sorted(order, key=lambda text: at[text][1]) == order
    assert at["post 0"][0] < at["post 1"][0] == at["post 3"][0] == at["post 2"][0]
    assert {"driver · version", "jack", "#5 ? 0.30", "#6"} <= at.keys()
    links = [one.get("class").split()[1] for one in drawn(forked(), "path")]
    assert links == ["recorded", "predicted", "predicted", "recorded", "predicted"]


def test_a_deep_thread_stays_within_the_picture():
    # Each even post has a lone reply, and then the next even post.
    comb = thread([-1, *(2 * ((at - 1) // 2) for at in range(1, 3001))])
    at = places(comb)
    assert max(x for x, _ in at.values()) < 500
    assert "replies to #2999" in at


def test_a_deep_tree_needs_no_recursion():
    tree = gp.Tree("X", (gp.Leaf(0, "w"),))
    for position in range(1, 3000):
        tree = gp.Tree("X", (tree, gp.Leaf(position, "w")))
    assert len(drawn(tree, "text")) == 6000


def test_crossing_branches_keep_the_words_in_order():
    crossed = sentence("(S (VP (V 0=pick) (P 2=up)) (NP (N 1=it) (A 3=all)))")
    at = places(crossed)
    assert at["pick"][0] < at["it"][0] < at["up"][0] < at["all"][0]
    assert at["S"][1] < min(at["VP"][1], at["NP"][1])
    assert at["VP"][1] != at["NP"][1]
    assert sum("gap" in one.get("class") for one in drawn(crossed, "g")) == 2


def test_an_arc_runs_from_its_head_to_its_dependent():
    relations = [("QAP", 0, 4), ("Contrast", 1, 2), ("Result", 0, 3), ("Comment", 3, 1)]
    item = dialogue(*relations, complex_units=[(1, 2)])
    cards, arcs = {}, {}
    for part in drawn(item, "g"):
        name = part.find(SVG + "text").text
        if "arc" in part.get("class"):
            line, tip = (one.get("d").split() for one in part.iter(SVG + "path"))
            arcs[name] = int(line[2]), int(tip[2])
        else:
            top, height = (int(part.find(SVG + "rect").get(key)) for key in ("y", "height"))
            cards[int(name)] = range(top, top + height)
    for name, x, y in relations:
        assert arcs[name][0] in cards[x]
        assert arcs[name][1] in cards[y]
    assert "Complex unit of 1, 2" in places(item)


def test_a_satellite_points_at_its_nucleus():
    at = places(ranked_document())
    tips = [p.get("d").split() for p in drawn(ranked_document(), "path") if p.get("class") == "tip"]
    for tip, nucleus in zip(tips, "31", strict=True):
        assert abs(int(tip[1]) - at[nucleus][0]) < 20
    assert {"background", "cause", "“because”", "1–2", "1–3"} <= at.keys()


@pytest.mark.parametrize(
    ("item", "text"),
    [
        (gp.Sentence(("no", "tree"), ("DT", "NN")), "NN"),
        (gp.Document("Not yet segmented."), "Not yet segmented."),
        (gp.Document.of_units(["One,", "two."]), "two."),
        (thread([-1, -1, 1]), "post 2"),
        (forked().tree, "5"),
    ],
)
def test_what_has_no_structure_yet_is_drawn(item, text):
    assert text in places(item)


@pytest.mark.parametrize("text", ["some words " * 30, "x" * 500, "漢字" * 80, "e\u0301" * 300])
def test_wrapping_loses_nothing(text):
    lines = wrapped(text, 120)
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert max(map(width_of, lines)) <= 120


def test_no_two_labels_of_a_real_tree_overlap(data):
    for one in islice(gp.read(data("corpora/syntax/alpino/dev.export")), 60):
        labels = [t for t in drawn(one, "text") if t.get("class") == "mid"]
        for a, b in combinations(labels, 2):
            apart = abs(int(a.get("x")) - int(b.get("x")))
            assert a.get("y") != b.get("y") or apart >= (width_of(a.text) + width_of(b.text)) / 2
        bottom = max(int(t.get("y")) for t in labels)
        row = sorted((int(t.get("x")), t.text) for t in labels if int(t.get("y")) == bottom)
        assert tuple(word for _, word in row) == one.words
        assert all(a[0] < b[0] for a, b in pairwise(row))


def test_every_structure_draws_itself_in_a_notebook():
    words = sentence("(S (N it) (V rains))")
    talk = dialogue(("QAP", 0, 1))
    parses = [forked(), gp.DialogueParse(talk), gp.SentenceParse(words, words.tree, -1.0, True)]
    for item in [*parses, forked().thread, talk, ranked_document().document, words, words.tree]:
        assert item._repr_svg_() == draw_svg(item)
        assert draw_svg(item) in item._repr_html_()
        assert not hasattr(item, "__dict__")


@pytest.mark.parametrize("item", [ranked_document(), thread(range(-1, 99))], ids=["nbest", "long"])
def test_a_notebook_gets_the_page_where_a_picture_would_not_do(item):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(item._repr_html_())
    [(tag, attributes)] = tags
    assert (tag, attributes["sandbox"]) == ("iframe", "allow-scripts allow-downloads")
    assert re.fullmatch(r"<!DOCTYPE html>.*</html>\n", attributes["srcdoc"], re.DOTALL)


def test_the_structures_import_no_drawing_until_asked():
    code = "import sys, grammar_parsers; sys.exit('grammar_parsers.report' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_dialogues_cards_are_no_wider_than_its_words_need():
    def width(words):
        return int(
            ElementTree.fromstring(draw_svg(gp.Dialogue([gp.Unit(words, "A")]))).get("width")
        )

    assert width("yes") < 150
    assert 400 < width("yes " * 100) <= 16 + 420 + 16
