import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

import grammar_parsers as gp

SAMPLE = gp.sample_path("threads")


def linked(*parents):
    return [{"text": "", "parent": parent} for parent in (None, *parents)]


@pytest.mark.parametrize("formalism", ["pcfg", "plcfrs"])
def test_the_main_job_runs_as_modules(tmp_path, formalism):
    def module(name, *arguments):
        command = [sys.executable, "-m", f"grammar_parsers.{name}", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    assert "packaged sample" in module("train", "--formalism", formalism).stderr
    parsed = module("parse", "-m", "model.gp", "--ignore-links", SAMPLE, "-o", "out.jsonl")
    assert "Parsed 12 threads: 57 links predicted, 0 recorded" in parsed.stderr
    scores = json.loads(module("evaluate", SAMPLE, "out.jsonl", "--json").stdout)
    assert scores["threads"] == 12
    assert scores["attachment"] > 50


@pytest.mark.parametrize("preset", [[], ["--preset", "paper"]])
def test_the_same_seed_gives_the_same_model(run, preset):
    for name in "ab":
        run("train", "--formalism", "plcfrs", SAMPLE, "-o", name, *preset)
    assert Path("a").read_bytes() == Path("b").read_bytes()


@pytest.mark.parametrize("parser", [[], ["--baseline", "rand"]])
def test_any_number_of_jobs_gives_the_same_bytes(run, parser):
    for jobs in "12":
        run(
            "parse", *[SAMPLE] * 15, *parser, "--ignore-links", "-j", jobs, "-o", f"{jobs}.jsonl.gz"
        )
    assert Path("1.jsonl.gz").read_bytes() == Path("2.jsonl.gz").read_bytes()
    assert gzip.decompress(Path("2.jsonl.gz").read_bytes()).count(b"\n") == 15 * 12


def test_a_pipe_gets_json_lines_with_the_links_marked(run):
    thread = {"posts": [{"id": i, "text": "", "parent": {3: 2}.get(i)} for i in (1, 2, 3)]}
    record = json.loads(run("parse", "-", stdin=json.dumps(thread)).stdout)
    assert [(post["parent"], post["link"]) for post in record["posts"]] == [
        (None, "start"),
        (1, "predicted"),
        (2, "recorded"),
    ]


def test_nbest_trees_are_ranked(run):
    record = json.loads(run("parse", "-", "--nbest", 3, stdin=run("sample").stdout).stdout)
    logprobs = [ranked["logprob"] for ranked in record["nbest"]]
    assert logprobs == sorted(logprobs, reverse=True)
    assert len({ranked["tree"] for ranked in record["nbest"]}) == len(logprobs) > 1
    assert record["nbest"][0]["parents"] == [post["parent"] for post in record["posts"]]


def test_parsing_a_parsed_file_changes_nothing(run):
    first = run("parse", SAMPLE, "--ignore-links").stdout
    assert run("parse", "-", stdin=first).stdout == first
    converted = run("convert", "-", stdin=first).stdout
    assert list(map(json.loads, converted.splitlines())) == list(
        map(json.loads, first.splitlines())
    )


def test_a_failure_leaves_the_old_output_whole(run, jsonl):
    Path("out.jsonl").write_text("old")
    broken = jsonl(*[linked(0)] * 80, linked(1))
    result = run("parse", "--baseline", "art", broken, "-o", "out.jsonl", status=1)
    assert 'line 81: post "1" replies to itself' in result.stderr
    assert sorted(path.name for path in Path().iterdir()) == ["in.jsonl", "out.jsonl"]
    assert Path("out.jsonl").read_text() == "old"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["parse", "absent"], 1, "absent: No such file"),
        (["parse", SAMPLE, "-m", SAMPLE], 1, "not a model file"),
        (["parse", SAMPLE, "-m", "absent"], 1, "absent: No such file"),
        (["convert", SAMPLE, "-o", "absent/out.jsonl"], 1, "cannot be written"),
        (["convert", SAMPLE, "-o", "."], 1, "cannot be written"),
        (["convert", SAMPLE, "--encoding", "klingon"], 1, "not a known encoding"),
        (["convert", SAMPLE, "-o", "out.docx"], 2, "--to"),
        (["parse", SAMPLE, "-m", "m", "--baseline", "art"], 2, "only one of"),
        (["train"], 2, "--formalism"),
        (["train", "--formalism", "pcfg", "-o", "absent/m.gp"], 1, "cannot be written"),
        (["train", "--formalism", "pcfg", gp.sample_path("thread")], 1, "links recorded"),
        (["evaluate", SAMPLE, gp.sample_path("thread")], 1, "Parse the file first"),
    ],
)
def test_a_mistake_gets_a_message_and_a_status(run, arguments, status, message):
    assert message in run(*arguments, status=status).stderr


def test_evaluate_breaks_the_scores_down(run, jsonl):
    gold = jsonl(linked(0, 1, 0, 3, 1), linked(*range(15)), name="gold")
    predicted = jsonl(linked(0, 1, 0, 3, 4), linked(*range(15)), name="predicted")
    scores = json.loads(run("evaluate", gold, predicted, "--json").stdout)
    assert (scores["attachment"], scores["exact_match"]) == (100 * 19 / 20, 50)
    groups = scores["groups"]
    assert groups["long"] == groups["projective"] == groups["long_projective"]
    # Of six brackets, those over all the posts, over post 2 and over post 5 match.
    assert groups["short_non_projective"]["labelled_f1"] == 50
    assert groups["short"]["governance_f"] == pytest.approx(4 / (2 + 3 / 2 + 3 / 2 + 7 / 4) * 100)
    assert "short, non-projective" in run("evaluate", gold, predicted).stdout


def test_latent_labels_count_when_both_files_have_them(run, jsonl):
    gold, predicted = (
        jsonl({"posts": linked(0), "tree": f"(S[0] (T[0] 0) (X[{x}] (T[0] 1)))"}, name=str(x))
        for x in (1, 2)
    )
    scores = json.loads(run("evaluate", gold, predicted, "--json").stdout)
    assert (scores["labelled_f1"], scores["unlabelled_f1"]) == (50, 100)


def test_evaluate_matches_threads_by_id(run):
    lines = SAMPLE.read_text().splitlines(keepends=True)
    scores = run("evaluate", SAMPLE, "-", "--json", stdin="".join(reversed(lines))).stdout
    assert json.loads(scores)["exact_match"] == 100
    short = run("evaluate", SAMPLE, "-", stdin="".join(lines[1:]), status=1)
    assert 'line 1: thread "t1" is not in the predicted file' in short.stderr


def test_evaluate_warns_about_recorded_links(run):
    parsed = run("parse", SAMPLE, "--baseline", "art").stdout
    assert "57 of the links" in run("evaluate", SAMPLE, "-", stdin=parsed).stderr


def test_a_workers_warnings_are_shown_as_any_other(run, jsonl):
    path = jsonl({"posts": linked(0), "tree": "mine"})
    one, two = (run("parse", path, "--baseline", "art", "-j", jobs).stderr for jobs in "12")
    assert "Warning: " in one
    assert two == one
