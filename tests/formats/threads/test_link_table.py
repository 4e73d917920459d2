import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.threads.tables.link_table import format_links

AWKWARD = [
    "=1+1", " +x", "-1", "@ann", "\t=x", "'=x", "'tis", 'a;"b"\n=c,', " é ", "1736478514.897649",
    "793448246935945258", "007", "1e5", "12.0", "1.23E+17", '"No" she said', 'a\t"b" c', "NA",
]  # fmt: skip


def rows_of(items, delimiter=","):
    text = "".join(format_links(items, delimiter))
    assert text.startswith("\ufeff")
    return list(csv.DictReader(io.StringIO(text[1:]), delimiter=delimiter))


def awkward_threads():
    ids = [cell for cell in AWKWARD if cell == cell.strip() and cell != "NA"]
    named = [gp.Post(id_, "x", id_, at + 0.25, extra={"n": id_}) for at, id_ in enumerate(ids)]
    worded = [gp.Post(str(at), text, extra={"tags": [at]}) for at, text in enumerate(AWKWARD)]
    worded[1] = replace(worded[1], parent="0")
    threads = gp.Thread(named, "=t", "+title"), gp.Thread(worded, "1e5")
    return [t.with_links(range(-1, len(t.posts)), [0.5] * len(t.posts)) for t in threads]


@pytest.mark.parametrize("delimiter", ",\t")
def test_threads_come_back_the_same(tmp_path, delimiter):
    threads = awkward_threads()
    (tmp_path / "a").write_text("".join(format_links(threads, delimiter)), "utf-8")
    assert list(gp.read(tmp_path / "a")) == threads


def test_no_cell_is_a_formula_and_no_id_is_a_long_number():
    rows = rows_of(awkward_threads())
    cells = [cell for row in rows for name, cell in row.items() if (name, cell) != ("n", "-1")]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
    assert {"'1736478514.897649", "'793448246935945258", "'007"} < {row["id"] for row in rows}


def test_threads_with_no_id_stay_apart():
    thread = gp.Thread([gp.Post("a", "x", time=60)])
    found = [(row["thread"], row["time"]) for row in rows_of([thread, thread])]
    assert found == [("#1", "1970-01-01T00:01:00Z"), ("#2", "1970-01-01T00:01:00Z")]


def test_a_dialogue_has_a_row_for_each_relation():
    units = gp.Unit("wood?", "ann"), gp.Unit("no", "bo"), gp.Unit("sorry", "bo")
    dialogue = gp.Dialogue(units, [gp.Relation("QAP", 0, 3, "predicted", 0.5)], [(1, 2)], "d")
    assert [list(row.values()) for row in rows_of([dialogue])] == [
        ["d", "0", "3", "QAP", "predicted", "0.5", "ann", "bo", "wood?", "no sorry"]
    ]


def test_a_document_has_a_row_for_each_relation():
    def unit(label, at):
        return gp.Tree(label, (gp.Leaf(at),))

    run = gp.Tree("N=span", (unit("N=list", 1), unit("N=list", 2)))
    tree = gp.Tree("ROOT", (unit("S=condition", 0), run), 1)
    rows = rows_of([gp.Document.of_units(["If so", "sit", "and wait"], tree=tree, name="d")])
    assert [[*list(row.values())[1:7], row["dependent_text"]] for row in rows] == [
        ["2", "1", "condition", "S", "2..3", "1..1", "If so"],
        ["2", "3", "list", "N", "2..2", "3..3", "and wait"],
    ]


def test_the_words_of_a_branch_come_back_as_a_list_and_give_way_to_a_new_parse(run):
    posts = [{"id": "a", "text": "No sound.", "link": "start", "branch_words": ["old", "words"]}]
    Path("old.jsonl").write_text(json.dumps({"posts": posts}))
    run("convert", "old.jsonl", "-o", "old.csv")
    assert next(gp.read("old.csv")).posts[0].extra == {"branch_words": ["old", "words"]}
    again = run("parse", "old.csv", "--to", "jsonl")
    assert "words" not in json.loads(again.stdout)["posts"][0].get("branch_words", ())
    assert "input_branch_words" not in again.stdout
