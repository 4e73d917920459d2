import json
from pathlib import Path

import pandas as pd
import pytest
from text_files import INPUTS

import grammar_parsers as gp

ONE, TWO = "We stayed in because it rained.", "If you call, we will come."


def converted(run, text, *options, status=0):
    arguments = "convert", "-", "--from", "documents", "--to", "jsonl", *options
    result = run(*arguments, stdin=text, status=status)
    return [
        (r["name"], r["text"]) for r in map(json.loads, result.stdout.splitlines())
    ], result.stderr


@pytest.mark.parametrize("option", [("--to", "rs3"), ("--from", "documents")])
def test_each_text_gets_a_file(run, option):
    run("parse", INPUTS / "03-texts.jsonl", *option, "-o", "out/")
    assert [(one.name, one.text) for one in gp.read("out")] == [("r1", ONE), ("r2", TWO)]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (f'ID;Stars;Review\n1;5;{ONE}\n2;3;"{TWO}"\n', None),
        (f"key\ttext\tsaid\n1\tNo.\t{ONE}\n2\tNo.\t{TWO}\n", "text=said,id=key"),
        (json.dumps([{"doc_id": 1, "body": ONE}, {"doc_id": 2, "body": TWO}], indent=1), None),
        (json.dumps({"data": [{"id": 1, "text": ONE}, {"id": 2, "text": [TWO]}]}), None),
        (json.dumps([{"id": 1, "a": {"b": ONE}}, {"id": 2, "a": {"b": TWO}}]), "text=a.b"),
    ],
)
def test_rows_come_from_a_pipe(run, text, columns):
    options = ["--columns", columns] if columns else []
    assert converted(run, text, *options)[0] == [("1", ONE), ("2", TWO)]


@pytest.mark.parametrize("kind", ["xlsx", "parquet", "frame"])
def test_rows_come_from_any_table(tmp_path, kind):
    given = frame = pd.DataFrame({"id": [1, 2], "text": [ONE, TWO], "stars": [5, 3]})
    if kind != "frame":
        given = tmp_path / f"a.{kind}"
        (frame.to_excel if kind == "xlsx" else frame.to_parquet)(given, index=False)
    found = [(one.name, one.text, one.extra["row"]) for one in gp.read(given, "documents")]
    assert found == [("1", ONE, {"stars": 5}), ("2", TWO, {"stars": 3})]


def test_odd_rows_are_counted(run):
    rows = [
        {"id": "a", "text": ONE},
        {"id": "b", "text": None},
        {"id": "c"},
        {"id": "a", "text": TWO},
    ]
    text = "\n".join(map(json.dumps, rows))
    assert "line 3: it has no text" in converted(run, text, status=1)[1]
    found, notes = converted(run, text, "--skip-bad")
    assert found == [("a", ONE), ("a-2", TWO)]
    assert "rows with no words 1; rows that cannot be read 1" in notes


@pytest.mark.filterwarnings("default::grammar_parsers.InputWarning")
def test_a_guess_at_the_column_is_reported(run):
    found, notes = converted(run, f"label,answer\nyes,{ONE}\n")
    assert found == [(None, ONE)]
    assert 'the texts are taken from "answer"' in notes


def test_a_table_with_no_text_is_refused(run):
    Path("a.csv").write_text("x,y\n1,2\n")
    assert "--columns text=NAME" in run("parse", "a.csv", "--from", "documents", status=1).stderr


def test_a_text_in_html_loses_its_tags(run):
    found, notes = converted(run, f"id,review\na,{ONE}<br /><br /><i>Tea</i> &amp; jam.\n")
    assert found == [("a", f"{ONE}\n\nTea & jam.")]
    assert "texts in HTML" in notes
