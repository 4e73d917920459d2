import csv
import json
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.text.questions import asks

CLUB = Path(__file__).parent.parent / "inputs" / "whatsapp-club.txt"


def parsed(*conversations):
    """A parsed log, from (id, author, time, text, parent, confidence, alternatives)."""

    def post(id_, author, time, text, parent=None, confidence=1.0, alternatives=()):
        link = "start" if parent is None else "recorded" if confidence == 1 else "predicted"
        return gp.Post(id_, text, author, time, parent, link, confidence, {}, alternatives)

    return [
        gp.Thread([post(*row) for row in rows], f"log:{rows[0][0]}", extra={"log": "log"})
        for rows in conversations
    ]


LOG = parsed(
    [
        ("a", "ann", 0, "Who has a ladder?"),
        ("b", "ann", 10, "A long one, please.", "a"),
        ("d", "bo", 70, "Have you asked Cy?", "b", 0.7, (("c", 0.2),)),
        ("e", "ann", 100, "Thanks!", "d", 0.9, (("c", 0.1),)),
    ],
    [("c", "cy", 40, "Is the gate open?")],
    [("f", "di", 900, "My hose leaks.")],
    [("g", "di", 930, "Any ideas?")],
    [("h", "di", 950, "What would you do?")],
)


def test_a_conversation_has_its_size_its_people_and_its_wait():
    first, second, *_ = gp.summarise(LOG)
    assert first == {
        "conversation": "log:a", "channel": "log", "author": "ann", "opening": "Who has a ladder?",
        "start": 0, "end": 100, "size": 4, "people": 2, "words": "", "word_count": 13,
        "seconds_to_first_reply": 70,
    }  # fmt: skip
    assert second["seconds_to_first_reply"] is None


def test_a_question_counts_once_and_an_answer_is_no_question():
    rows = gp.summarise(LOG, by="unanswered")
    # Two messages may be replies to "c": (1 - 0.2) * (1 - 0.1).
    assert [(row["id"], row["probability"]) for row in rows] == [("g", 1), ("c", 0.72)]
    assert rows[0]["text"] == "My hose leaks.\nAny ideas?\nWhat would you do?"


def test_people_count_replies_to_others():
    rows = {row.pop("author"): list(row.values()) for row in gp.summarise(LOG, by="people")}
    assert rows == {
        "ann": [3, 1, 1, 1, 30], "di": [3, 3, 0, 0, None], "bo": [1, 0, 1, 1, 60],
        "cy": [1, 1, 0, 0, None],
    }  # fmt: skip


def test_pairs_expect_what_the_probabilities_add_up_to():
    assert [tuple(row.values()) for row in gp.summarise(LOG, by="pairs")] == [
        ("ann", "bo", 0, 1, 0.9), ("bo", "ann", 0, 1, 0.7), ("bo", "cy", 0, 0, 0.2),
        ("ann", "cy", 0, 0, 0.1),
    ]  # fmt: skip


def test_a_links_probabilities_add_up_to_one():
    posts = [post for one in gp.parse_all(CLUB) for post in one.thread.posts]
    assert any(post.alternatives for post in posts)
    for post in posts:
        assert 0.95 < post.confidence + sum(p for _, p in post.alternatives) < 1.0001


@pytest.mark.parametrize(
    "text",
    [
        "does anyone have a ladder", "Can someone send me the minutes.", "¿Hay agua", "水开了吗",
        "Подскажите, как настроить отчёт", "هل الباب مفتوح؟", "Πού είναι η σκάλα;",
        "鍵はどこですか",
        "Weiß jemand, wo die Leiter ist", "Ready?I am",
        "Is it at https://example.org/a?",
    ],
)  # fmt: skip
def test_questions_and_requests_are_found(text):
    assert asks(text)


@pytest.mark.parametrize(
    "text",
    [
        "Thanks!", "See https://example.org/?q=1 for it.", "> Who has it?\nI have it.", "???",
        "Use `a ? b : c` there.", "That is how I do it.", "Done.\n-- \nGot bees? Call us",
    ],
)  # fmt: skip
def test_other_texts_ask_nothing(text):
    assert not asks(text)


@pytest.mark.parametrize("suffix", ["jsonl", "csv"])
@pytest.mark.parametrize("by", ["conversations", "unanswered", "people", "pairs"])
def test_the_output_of_parse_has_the_summary_of_its_input(run, by, suffix):
    run("parse", CLUB, "-o", f"parsed.{suffix}")
    direct, saved = (
        [json.loads(line) for line in run("summary", path, "--by", by).stdout.splitlines()]
        for path in (CLUB, f"parsed.{suffix}")
    )
    assert direct
    if (by, suffix) == ("conversations", "csv"):
        # A table of links holds no keywords.
        direct = [{**row, "words": ""} for row in direct]
    assert saved == [pytest.approx(row, abs=0.011) for row in direct]


def test_the_club_has_three_open_questions(run):
    shown = run("summary", CLUB, "--by", "unanswered", "--to", "table").stdout
    assert [line.split()[4] for line in shown.splitlines()[1:]] == ["Ian", "Gus", "Eve"]


def test_users_text_stays_text(run):
    networkx = pytest.importorskip("networkx")
    log = parsed([("a", "=1+1", 0, "@x \x1b[2J?"), ("b", "<b>&", 5, "No.", "a")])
    gp.write(gp.summarise(log), "c.csv")
    [row] = csv.DictReader(Path("c.csv").read_text("utf-8-sig").splitlines())
    assert (row["author"], row["start"]) == ("'=1+1", "1970-01-01T00:00:00Z")
    gp.write(gp.summarise(log), "c.txt")
    assert "\x1b" not in Path("c.txt").read_text()
    gp.write(gp.summarise(log, by="pairs"), "p.graphml")
    graph = networkx.read_graphml("p.graphml")
    [(source, target, weight)] = graph.edges(data="weight")
    assert (graph.nodes[source]["label"], graph.nodes[target]["label"]) == ("<b>&", "=1+1")
    assert weight == 1


def test_parquet_has_the_columns_types(run):
    parquet = pytest.importorskip("pyarrow.parquet")
    run("summary", CLUB, "-o", "c.parquet")
    table = parquet.read_table("c.parquet")
    assert table["size"].to_pylist()[:3] == [3, 3, 1]
    assert str(table.schema.field("start").type) == "timestamp[us, tz=UTC]"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([gp.sample_path("article")], 1, "a summary is of threads or chat logs"),
        ([CLUB, "-o", "p.graphml"], 2, "--by pairs"),
        ([CLUB, "-o", "p.html"], 2, "a summary is written as"),
    ],
)
def test_a_mistake_gets_a_remedy(run, arguments, status, message):
    assert message in run("summary", *arguments, status=status).stderr
