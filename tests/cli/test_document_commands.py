import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

import grammar_parsers as gp

TEXT = "The ferry stays\n\nIf the river freezes, buses will run. Pupils & staff ride free.\n"


@pytest.fixture
def parse(run):
    run("train", "--formalism", "rules", "-o", "m.gp")
    Path("texts").mkdir()
    for name in ("a", "b"):
        Path(f"texts/{name}.txt").write_text(TEXT)
    return lambda *arguments, **more: run("parse", "-m", "m.gp", *arguments, **more)


def test_a_pipe_gets_rs3_with_the_text_and_the_rules(parse):
    result = parse("texts/a.txt")
    segments = list(ElementTree.fromstring(result.stdout).iter("segment"))
    assert " ".join(one.text for one in segments).split() == TEXT.split()
    assert sum("rule" in one.attrib for one in segments) == len(segments) - 1
    assert "as a document" in result.stderr


def test_a_folder_keeps_its_names_and_a_failure_writes_nothing(parse):
    parse("texts", "-o", "out")
    assert sorted(file.name for file in Path("out").iterdir()) == ["a.rs3", "b.rs3"]
    assert "replace an input" in parse("out/a.rs3", "-o", "out/a.rs3", status=1).stderr
    Path("z.rs3").write_text("<rst><body>")
    parse("texts", "z.rs3", "-o", "failed", status=1)
    assert not Path("failed").exists()


def test_ranked_trees_need_a_format_that_holds_them(parse):
    options = "texts/a.txt", "--nbest", 2
    assert len(json.loads(parse(*options).stdout)["nbest"]) == 2
    assert len(ElementTree.fromstring(parse(*options, "--to", "rst-hp").stdout)) == 2
    parse(*options, "-o", "a.rs3", status=2)
    assert "from 0 to 1" in parse("texts/a.txt", "--threshold", 2, status=2).stderr


def test_a_note_beside_a_corpus_is_no_document(run):
    run("convert", gp.sample_path("documents"), "-o", "corpus/")
    Path("corpus/SOURCE.txt").write_text("These texts were written for a test.\n")
    result = run("convert", "corpus")
    assert len(result.stdout.splitlines()) == 5
    assert "SOURCE.txt: skipped" in result.stderr


@pytest.mark.parametrize("output", ["jsonl", "rst-hp", "csv", "rs3"])
def test_a_saved_parse_converts_to_what_parse_would_write(run, output):
    command = "parse", gp.sample_path("article"), "--formalism", "rules"
    run(*command, "--nbest", 2, "-o", "saved.jsonl")
    converted = run("convert", "saved.jsonl", "--to", output)
    nbest = ["--nbest", 2] * (output != "rs3")
    # Only the model knows the relations that it did not use, which an rs3 header lists.
    direct = run(*command, *nbest, "--to", output)
    assert converted.stdout.split("</header>")[-1] == direct.stdout.split("</header>")[-1]
    assert ("holds the best tree alone" in converted.stderr) == (output in ("csv", "rs3"))
