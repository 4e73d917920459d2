import json
from pathlib import Path

import pytest

import grammar_parsers as gp

CORPUS = gp.sample_path("threads").with_name("dialogues.jsonl")
TRANSCRIPT = CORPUS.with_name("dialogue.txt")
THREADS = gp.sample_path("threads")
MOOD = ["--baseline", "mood"]
PARSERS = [[], ["--formalism", "collins"], ["--decoder", "mst"], ["--baseline", "last"], MOOD]


def links(record):
    return [(one["x"], one["y"], one["link"]) for one in record["relations"]]


@pytest.mark.parametrize("formalism", ["mst", "collins"])
def test_train_parse_and_evaluate(run, formalism):
    assert "Trained on 10 dialogues" in run("train", "--formalism", formalism).stderr
    parsed = run("parse", "-m", "model.gp", "--ignore-links", CORPUS, "-o", "out.json")
    assert "Parsed 10 dialogues" in parsed.stderr
    records = json.loads(Path("out.json").read_text())
    assert all(("tree" in record) == (formalism == "collins") for record in records)
    assert json.loads(run("evaluate", CORPUS, "out.json", "--json").stdout)["link_f1"] > 50
    other = run("parse", "-m", "model.gp", "--formalism", "collins", TRANSCRIPT).stdout
    assert json.loads(other)["tree"].startswith("(Segment")
    assert "as a transcript" in run("parse", "-m", "model.gp", "-", stdin="Ann: hi").stderr
    assert "the model is for dialogues" in run("parse", "-m", "model.gp", THREADS, status=1).stderr


@pytest.mark.parametrize("parser", PARSERS)
def test_a_transcript_is_parsed_with_no_training(run, parser):
    first = run("parse", TRANSCRIPT, *parser)
    assert f"Reading {TRANSCRIPT} as a transcript." in first.stderr
    assert {y for _, y, _ in links(json.loads(first.stdout))} >= set(range(1, 4))
    again = run("parse", "-", *parser, stdin=first.stdout)
    assert (again.stdout, "transcript" in again.stderr) == (first.stdout, False)


@pytest.mark.parametrize("parser", PARSERS)
def test_recorded_relations_are_kept_unless_ignored(run, parser):
    edus = [{"speaker": speaker, "text": "we need more wood"} for speaker in "abab"]
    given = json.dumps({"edus": edus, "relations": [{"type": "Odd", "x": 0, "y": 3}]})
    kept = run("parse", "-", *parser, stdin=given).stdout
    assert [link for link in links(json.loads(kept)) if link[2] == "recorded"] == [
        (0, 3, "recorded")
    ]
    assert "Odd" not in run("parse", "-", *parser, "--ignore-links", stdin=given).stdout
    Path("gold").write_text(given)
    assert "1 of the links" in run("evaluate", "gold", "-", stdin=kept).stderr


@pytest.mark.parametrize("parser", PARSERS)
def test_one_empty_unit_has_no_relations(run, parser):
    assert (
        links(json.loads(run("parse", "-", *parser, stdin='{"edus": [{"text": ""}]}').stdout)) == []
    )


def test_the_n_best_trees_are_written_and_replaced_by_a_later_parse(run):
    command = ["parse", TRANSCRIPT, "--formalism", "collins", "--nbest", 3]
    record = json.loads(written := run(*command).stdout)
    scores = [one["logprob"] for one in record["nbest"]]
    assert scores == sorted(scores, reverse=True)
    assert record["nbest"][0] == {key: record[key] for key in ("tree", "logprob", "relations")}
    assert len({tuple(map(str, one["relations"])) for one in record["nbest"]}) == 3
    assert "#3, log score" in run(*command, "--to", "tree").stdout
    assert "nbest" not in run("parse", "-", stdin=written).stdout


def test_any_number_of_jobs_gives_the_same_bytes(run):
    one, two = (run("parse", CORPUS, CORPUS, "--ignore-links", "-j", n).stdout for n in "12")
    assert (one, one.count("\n")) == (two, 20)


def test_folds_print_pooled_scores_and_write_no_model(run):
    result = run("train", "--formalism", "collins", "--preset", "paper", "--folds", 2, "--json")
    scores = json.loads(result.stdout)
    assert (scores["dialogues"], scores["recorded_links"], list(Path().iterdir())) == (10, 0, [])
    assert 0 < scores["labelled_f1"] < 100


def test_two_outputs_are_compared(run):
    run("parse", CORPUS, *MOOD, "--ignore-links", "-o", "mood.jsonl")
    command = ["evaluate", CORPUS, CORPUS, "--against", "mood.jsonl"]
    found = json.loads(run(*command, "--json").stdout)["against"]["labelled_f1"]
    # The gold file wins on all ten dialogues, so only no swap and all swaps match its lead.
    assert (found["predicted"], found["p"]["randomisation"]) == (100, 2 / 2**10)
    assert "randomisation" in run(*command).stdout


def test_the_suffix_chooses_the_format(run):
    for name in ("a.json", "a.jsonl", "a.dot", "a.txt"):
        run("convert", CORPUS, "-o", name)
    records = list(map(json.loads, CORPUS.read_text().splitlines()))
    assert json.loads(Path("a.json").read_text()) == records
    assert Path("a.jsonl").read_text() == CORPUS.read_text() == run("convert", "a.json").stdout
    assert Path("a.dot").read_text().count("digraph") == 10
    assert "Question-answer pair ← 0" in Path("a.txt").read_text("utf-8")


def test_dependencies_replace_complex_units(run):
    relations = [{"type": "QAP", "x": 0, "y": 3}]
    given = json.dumps({"edus": [{"text": ""}] * 3, "relations": relations, "cdus": [[1, 2]]})
    record = json.loads(run("convert", "-", "--dependencies", stdin=given).stdout)
    assert (record["relations"], "cdus" in record) == ([{"type": "QAP", "x": 0, "y": 1}], False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["parse", CORPUS, "--formalism", "pcfg"], "Use mst or collins"),
        (["parse", THREADS, "--formalism", "mst"], "Use plcfrs or pcfg"),
        (["parse", CORPUS, "--baseline", "art"], "Use last or mood"),
        (["parse", THREADS, "--decoder", "mst"], "--decoder is for dialogues"),
        (["parse", CORPUS, "--formalism", "collins", "--decoder", "mst"], "not for collins"),
        (["parse", CORPUS, "--nbest", 2], "--nbest is for --formalism collins"),
        (["parse", CORPUS, *MOOD, "--decoder", "mst"], "needs a model"),
        (["train", "--formalism", "mst", THREADS], "not for threads"),
        (["train", "--formalism", "mst", "--level", 2], "for --formalism collins"),
        (["train", "--formalism", "collins", "--decoder", "mst"], "for --formalism mst"),
        (["train", "--formalism", "collins", "--level", 2, "--domain", "act"], "--level 4"),
        (["train", "--formalism", "pcfg", "--folds", 2], "--folds is for dialogues"),
        (["train", "--formalism", "mst", "--folds", 1], "from 2"),
        (["train", "--formalism", "mst", "--folds", "loo", "-o", "m"], "writes no model"),
        (["train", "--formalism", "mst", "--json"], "--folds"),
        (["evaluate", THREADS, THREADS, "--against", THREADS], "--against is for dialogues"),
        (["evaluate", CORPUS, "-", "--against", "-"], "standard input"),
        (["convert", THREADS, "--dependencies"], "is for dialogues"),
        (["convert", CORPUS, "--to", "export"], "export holds sentences"),
        (["convert", CORPUS, THREADS, "-o", "both.json"], "stac holds dialogues"),
    ],
)
def test_a_wrong_combination_is_a_usage_error(run, arguments, message):
    assert message in run(*arguments, status=2).stderr
