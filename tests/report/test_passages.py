"""Passages: within the limit, with nothing lost or doubled, and cut where it costs least."""

import io
import json
import random
from dataclasses import replace
from itertools import combinations, pairwise, product

import pytest
from click.testing import CliRunner
from report_samples import HOSTILE, document, hostile, sentence, thread

import grammar_parsers as gp
from grammar_parsers.cli.main import main
from grammar_parsers.converters.rst_binary import Attachment, from_attachments
from grammar_parsers.formats.documents.texts.prose import find_blocks
from grammar_parsers.report.passages.line_cut import SHORT_RUN, cut_line
from grammar_parsers.report.passages.tree_cut import cut_tree
from grammar_parsers.report.passages.words import count_words

PIECES = (
    "tea", "Milk", "so,", "end.", "Why?", "e.g.", "\n", "\n\n", "\n- ", "\u00a0", "「雨が降る。」",
    "ภาษาไทยไม่มีช่องว่าง", "x" * 120, "***", "\u2028", "שלום",
)  # fmt: skip


def passages(items, limit):
    gp.write(items, stream := io.StringIO(), "passages", max_words=limit)
    found = list(map(json.loads, stream.getvalue().splitlines()))
    for one in found:
        assert len(one["text"].split()) <= count_words(one["text"]) == one["words"] <= limit
    assert len({one["id"] for one in found}) == len(found)
    return found


def random_text(rng, most):
    return "".join(rng.choice(PIECES) + " " * rng.randrange(3) for _ in range(rng.randrange(most)))


def bare(text):
    return "".join(text.split())


def assert_covers(found, text):
    assert all(one["end"] <= later["start"] for one, later in pairwise(found))
    assert all(one["text"].endswith(text[one["start"] : one["end"]]) for one in found)
    assert bare("".join(text[one["start"] : one["end"]] for one in found)) == bare(text)


def assert_each_once(found, texts):
    for id_, text in texts.items():
        holders = [one for one in found if id_ in one["posts"]]
        if "start" in holders[0]:
            assert all(one["posts"] == [id_] for one in holders)
            assert_covers(holders, text)
        else:
            [holder] = holders
            assert holder["posts"].count(id_) == 1
            assert text.strip() in holder["text"]


@pytest.mark.parametrize("seed", range(60))
def test_nothing_of_a_conversation_is_lost_or_doubled(seed):
    rng = random.Random(seed)
    limit, size = rng.choice([1, 2, 5, 12, 40]), rng.randint(1, 25)
    texts = [random_text(rng, 20) for _ in range(size)]
    names = [rng.choice([None, "Ann", "Bo de la Mare"]) for _ in texts]
    parents = [rng.choice([None, *range(at)]) for at in range(size)]
    posts = map(gp.Post, range(size), texts, names, [None] * size, parents)
    assert_each_once(passages(gp.Thread(list(posts)), limit), dict(enumerate(texts)))
    links = [gp.Relation("Comment", *rng.sample(range(size), 2)) for _ in range(2 * size - 2)]
    talk = gp.Dialogue(list(map(gp.Unit, texts, names)), links)
    assert_each_once(passages(talk, limit), dict(enumerate(texts)))


@pytest.mark.parametrize("seed", range(60))
def test_nothing_of_a_document_is_lost_and_what_fits_stays_whole(seed):
    rng = random.Random(seed)
    limit = rng.choice([1, 3, 10, 40])
    texts = [f"A {random_text(rng, 12)}".strip() for _ in range(rng.randint(2, 20))]
    joined, spans = [], [(0, len(texts))]
    for start, stop in spans:
        if stop - start > 1:
            split = rng.randrange(start + 1, stop)
            joined.append(Attachment(start, split, stop, rng.choice(["NS", "SN", "NN"]), "list"))
            spans += (start, split), (split, stop)
    prose = gp.Document.of_units(texts, tree=from_attachments(len(texts), joined))
    prose = replace(prose, blocks=find_blocks(prose.text))
    assert_covers(found := passages(prose, limit), prose.text)
    for block in prose.blocks:
        if count_words(prose.text[block.start : block.end]) <= limit:
            assert any(one["start"] <= block.start < block.end <= one["end"] for one in found)


@pytest.mark.parametrize("seed", range(150))
def test_the_cut_of_a_tree_keeps_as_much_as_any(seed):
    rng = random.Random(seed)
    sizes, limit = [rng.randrange(8) for _ in range(rng.randint(1, 9))], rng.randint(5, 14)
    links = [(rng.randrange(at), at, rng.random()) for at in range(1, len(sizes))]

    def weight_if_it_fits(are_kept):
        tops, totals = list(range(len(sizes))), list(sizes)
        kept = [link for link, is_kept in zip(links, are_kept, strict=True) if is_kept]
        for up, at, _ in kept:
            tops[at] = tops[up]
            totals[tops[at]] += sizes[at]
        return sum(link[2] for link in kept) * all(totals[tops[at]] <= limit for _, at, _ in kept)

    pieces = cut_tree(sizes, links, limit)
    assert sorted(at for piece in pieces for at in piece) == list(range(len(sizes)))
    assert all(len(piece) == 1 or sum(sizes[at] for at in piece) <= limit for piece in pieces)
    kept = sum(weight for *ends, weight in links if any({*ends} <= {*piece} for piece in pieces))
    best = max(map(weight_if_it_fits, product([False, True], repeat=len(links))))
    assert kept == pytest.approx(best)


@pytest.mark.parametrize("seed", range(100))
def test_the_cut_of_a_line_costs_as_little_as_any(seed):
    rng = random.Random(seed)
    places, limit = sorted(rng.sample(range(40), rng.randint(2, 9))), rng.randint(4, 30)
    costs, last = [rng.uniform(-1, 3) for _ in places], len(places) - 1

    def cost(cuts):
        runs = [(places[b] - places[a], b - a, costs[b]) for a, b in pairwise(cuts)]
        if any(size > limit and steps > 1 for size, steps, _ in runs):
            return float("inf")
        return sum(own + SHORT_RUN * (4 * size < limit) for size, _, own in runs)

    ways = ((0, *inner, last) for n in range(last) for inner in combinations(range(1, last), n))
    assert cost(cut_line(places, costs, limit)) == pytest.approx(min(map(cost, ways)))


@pytest.mark.parametrize(
    ("confidences", "expected"),
    [([1, 0.9, 0.2], [["p0", "p1"], ["p2"]]), ([1, 0.2, 0.9], [["p0"], ["p1", "p2"]])],
)
def test_the_doubtful_link_is_the_one_that_is_cut(confidences, expected):
    found = passages(thread([-1] * 3, title="Tea").with_links([-1, 0, 1], confidences), 6)
    assert [one["posts"] for one in found] == expected
    assert {one["context"] for one in found} == {"Tea\nu0: post 0"}
    assert found[1]["replies_to"] == [expected[0][-1]]
    assert [(one["part"], one["parts"]) for one in found] == [(1, 2), (2, 2)]


def test_short_replies_to_one_post_share_passages():
    assert [len(one["posts"]) for one in passages(thread([-1] + [0] * 29), 30)] == [10, 10, 10]


def test_a_long_post_is_cut_at_the_ends_of_its_sentences():
    post = gp.Post("a", "Dr. Lee came at noon. She left soon after that. We had tea.", "Ann")
    found = passages(gp.Thread([post]), 8)
    texts = ["Ann: Dr. Lee came at noon.", "Ann: She left soon after that.", "Ann: We had tea."]
    assert [one["text"] for one in found] == texts
    assert {one["context"] for one in found} == {texts[0]}


def test_text_without_spaces_is_counted_and_cut_by_its_characters():
    texts = "今天下雨了。", "我用Python写", "ภาษาไทยง่าย", "a" * 120, "don't re-use it!"
    assert list(map(count_words, texts)) == [5, 4, 3, 3, 3]
    found = passages(gp.Document("今天下雨了。我们在家里喝茶。明天再去。"), 8)
    assert [one["text"] for one in found] == ["今天下雨了。", "我们在家里喝茶。", "明天再去。"]


def test_a_document_is_cut_where_its_tree_is_loosest():
    texts = ["It rained all day.", "The roads were wet.", "Tea was then served."]
    left = document((0, 1, 2, "NS", "result"), (0, 2, 3, "NN", "list"), texts=texts)
    right = document((1, 2, 3, "NS", "result"), (0, 1, 3, "NN", "list"), texts=texts)
    assert [one["words"] for one in passages(left, 8)] == [8, 4]
    assert [one["words"] for one in passages(right, 8)] == [4, 8]


def test_a_section_has_the_headings_above_it(tmp_path):
    (path := tmp_path / "tea.md").write_text(
        "# Tea\n\n## Green\n\nUse cool water.\n\nWait a minute.\n\n## Black\n\nBoil it.\n\n"
        "# Milk\n\nKeep it cold.\n"
    )
    assert [(one["context"], one["text"]) for one in passages(gp.parse_all(path), 6)] == [
        ("Tea > Green", "Tea\n\nGreen\n\nUse cool water."),
        ("Tea > Green", "Wait a minute."),
        ("Tea > Black", "Black\n\nBoil it."),
        ("Milk", "Milk\n\nKeep it cold."),
    ]


def test_files_of_one_name_give_different_ids():
    assert [one["id"] for one in passages([gp.Document("Tea.", name="a")] * 2, 5)] == ["a#1", "a#2"]


def test_a_row_keeps_its_other_cells():
    rows = [{"id": "a", "text": "Tea is served.", "url": "/tea", "tags": ["hot"]}]
    [one] = passages(gp.read(rows, "documents"), 5)
    assert (one["source"], one["fields"]) == ("a", {"url": "/tea", "tags": ["hot"]})


def test_a_chat_gives_its_conversations_and_gathers_its_notices(tmp_path):
    lines = gp.sample_path("chat").read_text().splitlines(keepends=True)
    (path := tmp_path / "help.log").write_text("".join([*lines, lines[1], lines[1]]))
    found = passages(gp.parse_all(path), 200)
    assert sorted(int(id_) for one in found for id_ in one["posts"]) == list(range(14))
    assert [one["posts"] for one in found if one.get("notices")] == [["1", "12", "13"]]
    assert {one["channel"] for one in found} == {"help"}


def test_a_tree_may_be_very_deep():
    size = 100_000
    pieces = cut_tree([1] * size, [(at - 1, at, 1.0) for at in range(1, size)], 100)
    assert list(map(len, pieces)) == [100] * 1000
    joined = ((at - 1, at, 5000, "NS", "cause") for at in range(1, 5000))
    assert len(passages(document(*joined, texts=["Tea."] * 5000), 100)) == 50


def test_any_text_survives():
    for item in hostile()[:3]:
        assert HOSTILE in passages(item, 500)[0]["text"]


@pytest.mark.parametrize("command", ["parse", "convert"])
def test_the_commands_write_what_python_does(command, tmp_path):
    path, out = gp.sample_path("thread"), tmp_path / "out.jsonl"
    arguments = [command, str(path), "--to", "passages", "--max-words", "50", "-o", str(out)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    expected = passages((gp.parse_all if command == "parse" else gp.read)(path), 50)
    assert list(map(json.loads, out.read_text().splitlines())) == expected


@pytest.mark.parametrize(
    ("item", "format", "limit", "message"),
    [
        (thread([-1]), "jsonl", 5, "Add --to passages"),
        (thread([-1]), "passages", 0, "from 1 up"),
        (thread([-1]), "passages", "5", "from 1 up"),
        (sentence("(S (A a))"), "passages", 5, "holds threads, dialogues and documents"),
    ],
)
def test_wrong_use_says_what_to_do(item, format, limit, message):
    with pytest.raises(gp.UsageError, match=message):
        gp.write(item, io.StringIO(), format, max_words=limit)
