import csv
import sys
from dataclasses import replace

import pytest

import grammar_parsers as gp

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

POSTS = [
    gp.Post("007", "'=1+1 ", "@ann", 1742850900.5, extra={"likes": 2}),
    gp.Post("b", "=SUM(A1)\nok", "bo", 1742850960, "007", extra={"likes": 3}),
]


@pytest.mark.parametrize("sample", ["thread", "dialogue", "article"])
def test_the_rows_are_those_of_csv(tmp_path, sample):
    parses = list(gp.parse_all(gp.sample_path(sample)))
    for name in ("links.csv", "links.parquet"):
        gp.write(parses, tmp_path / name)
    with open(tmp_path / "links.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    table = pq.read_table(tmp_path / "links.parquet")
    assert table.column_names == list(rows[0])
    name = "id" if sample == "thread" else "head"
    assert list(map(str, table[name].to_pylist())) == [row[name] for row in rows]


def test_columns_have_types_and_read_back_exactly(tmp_path):
    thread = gp.Thread(POSTS, "t", "Tea")
    gp.write(thread, tmp_path / "links.parquet")
    table = pq.read_table(tmp_path / "links.parquet")
    types = [str(table[name].type) for name in ("id", "confidence", "time", "likes")]
    assert types == ["string", "double", "timestamp[us, tz=UTC]", "int64"]
    assert table["text"].to_pylist() == [post.text for post in POSTS]
    assert list(gp.read(tmp_path / "links.parquet")) == [thread]


def test_a_column_takes_the_type_that_holds_all_its_values(tmp_path):
    later = [replace(post, extra={"likes": "many"}) for post in POSTS]
    gp.write([gp.Thread(POSTS), gp.Thread(later)], tmp_path / "links.parquet")
    found = pq.read_table(tmp_path / "links.parquet")["likes"].to_pylist()
    assert found == ["2", "3", "many", "many"]


def test_a_failed_run_leaves_no_file(tmp_path):
    def failing():
        yield gp.Thread(POSTS)
        raise gp.InputError("stop")

    with pytest.raises(gp.InputError, match="stop"):
        gp.write(failing(), tmp_path / "links.parquet")
    assert not list(tmp_path.iterdir())


def test_a_row_may_hold_a_conversation(tmp_path):
    turns = [{"role": "user", "content": "Tea?"}, {"role": "assistant", "content": "Yes."}]
    pq.write_table(pa.table({"prompt": ["Tea?"] * 2, "messages": [turns] * 2}), tmp_path / "data")
    found = [[post.author for post in thread.posts] for thread in gp.read(tmp_path / "data")]
    assert found == [["user", "assistant"]] * 2


def test_a_row_may_be_a_document(tmp_path):
    pq.write_table(pa.table({"text": ["It rained.", "We left."]}), tmp_path / "a.parquet")
    assert [one.text for one in gp.read(tmp_path / "a.parquet", "documents")] == [
        "It rained.",
        "We left.",
    ]


def test_a_cut_file_and_a_missing_library_are_named(tmp_path, monkeypatch):
    gp.write(gp.Thread(POSTS), path := tmp_path / "links.parquet")
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(gp.InputError, match="cut short"):
        list(gp.read(path))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(gp.InputError, match=r"\[parquet\]"):
        list(gp.read(path))
