import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import grammar_parsers as gp

THREADS = gp.sample_path("threads")


@pytest.mark.parametrize("sample", ["thread", "chat", "dialogue", "article"])
def test_report_writes_the_page_that_parse_does(run, sample):
    assert "Parsed" in run("report", gp.sample_path(sample)).stderr
    run("parse", gp.sample_path(sample), "-o", "parsed.html")
    assert Path("report.html").read_bytes() == Path("parsed.html").read_bytes()


@pytest.mark.parametrize(
    ("sample", "options"),
    [
        ("threads", ["--ignore-links", "--baseline", "art"]),
        ("dialogue", ["--formalism", "collins"]),
        ("article", ["--formalism", "rules", "--nbest", 3]),
    ],
)
def test_saved_results_are_drawn_as_they_are(run, sample, options):
    live = run("parse", gp.sample_path(sample), *options, "--to", "html").stdout
    run("parse", gp.sample_path(sample), *options, "-o", "saved.jsonl")
    saved = run("report", "saved.jsonl", "-o", "-")
    assert "Parsed" not in saved.stderr
    # A saved confidence is rounded twice, which can change its last figure.
    pages = live, saved.stdout.replace("saved.jsonl", gp.sample_path(sample).name)
    assert len({re.sub(r"(onfidence\W+)[\d.]+", r"\1", page) for page in pages}) == 1


def test_gold_marks_a_page_and_nothing_else(run):
    plain = run("report", THREADS, "--ignore-links", "-o", "-").stdout
    assert run("report", THREADS, "--ignore-links", "--gold", THREADS, "-o", "-").stdout != plain
    assert "-o page.html" in run("parse", THREADS, "--gold", THREADS, status=2).stderr


def test_each_drawing_needs_a_file(run):
    assert "-o drawings/" in run("convert", THREADS, "-o", "all.svg", status=2).stderr
    assert list(Path().iterdir()) == []
    run("convert", THREADS, "--to", "svg", "-o", "drawings/")
    drawings = {path.stem: ElementTree.parse(path) for path in Path("drawings").iterdir()}
    assert drawings.keys() == {f"t{number}" for number in range(1, 13)}


@pytest.mark.parametrize("command", ["parse", "convert", "report"])
def test_no_output_replaces_its_input(run, command):
    Path("a.csv").write_text("author,text,likes\nann,hello,3\n")
    assert "replace an input" in run(command, "a.csv", "-o", "./a.csv", status=1).stderr
    assert Path("a.csv").read_text() == "author,text,likes\nann,hello,3\n"


def test_a_table_of_strange_names_needs_only_its_columns(run):
    Path("a.tsv").write_text("wer\twas\nann\thello\n")
    assert "--columns" in run("convert", "a.tsv", status=1).stderr
    table = run("convert", "a.tsv", "--columns", "author=wer,text=was", "--to", "csv").stdout
    [row] = csv.DictReader(table.splitlines())
    assert (row["author"], row["text"]) == ("ann", "hello")


def test_every_real_export_parses_to_every_output(run, data):
    folder = data("corpora/exports")
    expected = json.loads((folder / "expected.json").read_text())
    inputs = [folder / name for name in expected]
    posts = sum(one["messages"] for one in expected.values())
    run("parse", *inputs, "-o", "all.jsonl")
    assert sum(len(thread.posts) for thread in gp.read("all.jsonl")) == posts
    for name in ("a.html", "a.csv", "a.dot", "a.graphml"):
        run("convert", "all.jsonl", "-o", name)
    assert len(ElementTree.parse("a.graphml").findall(".//{*}node")) == posts


@pytest.mark.parametrize("output", [["-o", "a.csv"], ["--to", "convokit", "-o", "corpus"]])
def test_a_deep_key_of_the_users_own_is_written_whole(run, output):
    deep = "[" * 5000 + "1" + "]" * 5000
    Path("in.jsonl").write_text(f'{{"posts": [{{"text": "\\u00e9", "deep": {deep}}}]}}')
    run("convert", "in.jsonl", *output)
    written = run("convert", output[-1]).stdout
    assert deep in written
    assert '"text": "é"' in written


@pytest.mark.parametrize(
    ("sample", "options", "warning"),
    [
        ("threads", [], "57 links were recorded"),
        ("dialogues", ["--formalism", "mst"], "links were recorded"),
        ("dialogues", [], "compared with itself"),
    ],
)
def test_a_page_that_was_given_the_gold_links_says_so(run, sample, options, warning):
    command = "report", gp.sample_path(sample), "--gold", gp.sample_path(sample), *options
    assert warning in run(*command).stderr
    assert "Warning" not in run(*command, "--ignore-links").stderr


@pytest.mark.parametrize("name", ["out.svg", "out.rs3", "out.csv.gz"])
def test_a_page_is_not_written_under_another_formats_name(run, name):
    assert "report writes a page" in run("report", THREADS, "-o", name, status=2).stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("output", ["csv", "tsv", "dot", "graphml", "svg"])
def test_a_format_for_one_tree_says_that_it_drops_the_others(run, output):
    command = "parse", gp.sample_path("thread"), "--ignore-links", "--to", output
    assert "holds the best tree alone" in run(*command, "--nbest", 2).stderr
    assert "Warning" not in run(*command).stderr


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.dot", "out.graphml"])
def test_a_text_with_no_units_is_not_written_as_an_empty_graph(run, name):
    assert (
        "Parse it first" in run("convert", gp.sample_path("article"), "-o", name, status=1).stderr
    )
    assert list(Path().iterdir()) == []


@pytest.mark.skipif(os.name != "posix", reason="it needs a POSIX shell")
def test_a_command_works_with_its_streams_closed(tmp_path):
    command = sys.executable, "-m", "grammar_parsers.convert", THREADS, "-o", tmp_path / "out.jsonl"
    subprocess.run(["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *command], check=True)
    assert list(gp.read(tmp_path / "out.jsonl")) == list(gp.read(THREADS))


def test_a_saved_sentence_keeps_its_score_and_runners_up_on_the_page(run):
    Path("g.pcfg").write_text("S -> S S [0.4] | 'a' [0.6]\n")
    command = "parse", "-", "--grammar", "g.pcfg", "--nbest", 2
    live = run(*command, "--to", "html", stdin="a a a\n").stdout
    saved = run("report", "-", "-o", "-", stdin=run(*command, stdin="a a a\n").stdout).stdout
    # log(0.4 ** 2 * 0.6 ** 3), for both trees
    assert saved.count("log score -3.37") == 2
    assert saved == live


def test_a_saved_rs3_keeps_its_evidence_on_the_page(run):
    command = "parse", gp.sample_path("article"), "--formalism", "rules"
    run(*command, "-o", "saved.rs3")
    pages = run(*command, "--to", "html").stdout, run("report", "saved.rs3", "-o", "-").stdout
    live, saved = (re.findall(r'\["(?:Rule|Marker)",".*?"\]', page) for page in pages)
    assert live
    assert saved == live


def test_a_row_of_data_is_not_taken_for_the_header(run):
    Path("a.csv").write_text("wer,wann,was\nann,1,Hello\nuser,2,Comment\nbo,3,Bye\n")
    assert 'columns are "wer", "wann", "was"' in run("convert", "a.csv", status=1).stderr
