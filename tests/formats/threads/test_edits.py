"""A parent that a person changes in the parser's output is kept."""

import csv
import json
from pathlib import Path

import pytest

import grammar_parsers as gp

RELEASED = Path(__file__).parents[2] / "released"
THREAD, CHAT = gp.sample_path("thread"), gp.sample_path("chat")


def edit(name, post, parent):
    if name.endswith(".csv"):
        rows = list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))
        next(row for row in rows if row["id"] == post)["parent"] = parent
        with open(name, "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([rows[0], *map(dict.values, rows)])
    else:
        records = list(map(json.loads, Path(name).read_text().splitlines()))
        next(p for one in records for p in one["posts"] if p["id"] == post)["parent"] = parent
        Path(name).write_text("".join(json.dumps(record) + "\n" for record in records))


def links(name):
    return {post.id: (post.parent, post.link) for one in gp.read(name) for post in one.posts}


@pytest.fixture(params=["out.jsonl", "out.csv"])
def out(request):
    return request.param


@pytest.mark.parametrize("source", [THREAD, CHAT])
def test_output_that_nobody_edited_parses_to_itself(run, out, source):
    run("parse", source, "-o", out)
    run("parse", out, "-o", f"again-{out}")
    assert links(f"again-{out}") == links(out)
    assert "recorded" not in {link for _, link in links(out).values()}


def test_an_edited_parent_is_recorded_from_then_on(run, out):
    run("parse", THREAD, "-o", out)
    edit(out, "p7", "p1")
    run("parse", out, "-o", f"2-{out}")
    run("convert", f"2-{out}", "-o", "3.jsonl")
    run("parse", "3.jsonl", "-o", "4.csv")
    recorded = {id_: up for id_, (up, link) in links("4.csv").items() if link == "recorded"}
    assert recorded == {"p7": "p1"}
    assert json.loads(run("evaluate", out, "--json").stdout)["links"] == 1


def test_in_a_chat_an_edit_joins_or_parts_conversations(run, out):
    run("parse", CHAT, "-o", out)
    assert links(out)["3"] == (None, "start")
    edit(out, "3", "2")
    edit(out, "10", None)
    for number in "12":
        result = run("parse", out, "-o", out := f"{number}{out}")
        assert "Warning" not in result.stderr
        assert (links(out)["3"], links(out)["10"]) == (("2", "recorded"), (None, "start"))


def test_a_table_may_be_sorted_and_respelt_before_it_is_edited(run):
    run("parse", CHAT, "-o", "out.csv")
    before = links("out.csv")
    edit("out.csv", "11", "5")
    header, *rows = Path("out.csv").read_text().replace(",predicted,", ",Predicted ,").splitlines()
    Path("out.csv").write_text("\n".join([header.upper(), *sorted(rows, reverse=True)]))
    run("parse", "out.csv", "-o", "again.csv")
    assert links("again.csv") == {**before, "11": ("5", "recorded")}


def test_an_edit_in_a_frame_is_kept():
    parser = gp.packaged()
    frame = gp.to_frame(parser.parse(next(gp.read(THREAD))))
    frame.loc[7, "parent"] = "p1"
    assert parser.parse(next(gp.read(frame))).thread.posts[7].parent == "p1"


def test_an_edit_in_a_table_of_the_first_release_is_found_by_its_confidence(run):
    result = run("parse", RELEASED / "corrected-links.csv", "-o", "out.csv")
    assert 'post "p3" seems to have been edited' in result.stderr
    recorded = {id_: up for id_, (up, link) in links("out.csv").items() if link == "recorded"}
    assert recorded == {"p3": "p2"}


def test_ignore_links_undoes_an_edit(run, out):
    run("parse", THREAD, "-o", out)
    before = links(out)
    edit(out, "p7", "p1")
    run("parse", out, "--ignore-links", "-o", "again.jsonl")
    assert links("again.jsonl") == before
