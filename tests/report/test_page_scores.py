"""The estimate of accuracy on a page, which is that of `evaluate FILE` or of a sample."""

import io
import json
import re

import pytest
from report_samples import thread

import grammar_parsers as gp
from grammar_parsers.pipeline import page_scores


def findings(page):
    return json.loads(re.search('id="findings">(.*?)</script>', page)[1])


def written(items, **options):
    gp.write(items, stream := io.StringIO(), "html", **options)
    return findings(stream.getvalue())


@pytest.mark.parametrize("sample", ["threads", "chats"])
@pytest.mark.parametrize("is_saved", [False, True])
def test_the_estimate_is_what_evaluate_gives(run, sample, is_saved):
    path = gp.sample_path(sample)
    expected = json.loads(run("evaluate", path, "--json").stdout)
    run("parse", path, "-o", "saved.jsonl")
    page = run("report", "saved.jsonl" if is_saved else path, "-o", "-").stdout
    [estimate] = findings(page)["estimates"]
    assert {key: estimate[key] for key in expected} == expected
    assert (estimate["sampled"], estimate["packaged"]) == (False, True)


def test_the_estimate_is_of_the_model_that_is_named(run):
    path = gp.sample_path("threads")
    run("train", path, "--formalism", "pcfg", "--preset", "paper", "-o", "own.gp")
    expected = json.loads(run("evaluate", path, "-m", "own.gp", "--json").stdout)
    [estimate] = findings(run("report", path, "-m", "own.gp", "-o", "-").stdout)["estimates"]
    assert (estimate["attachment"], estimate["packaged"]) == (expected["attachment"], False)


@pytest.mark.parametrize("sample", ["thread", "chat"])
def test_a_file_with_no_links_has_no_estimate(sample):
    assert written(gp.parse_all(gp.sample_path(sample)))["estimates"] == []


@pytest.mark.parametrize("shape", ["many threads", "one thread", "one log"])
def test_a_large_input_is_sampled(monkeypatch, shape):
    monkeypatch.setattr(page_scores, "MOST_POSTS", 30)
    monkeypatch.setattr(page_scores, "STRETCH", 10)
    chain = thread(range(-1, 99))
    records, posts = {
        "many threads": ([thread(range(-1, 9), id=str(at)) for at in range(10)], 30),
        "one thread": ([chain], 10),
        "one log": ([gp.ChatLog("room", chain.posts, {n: (n - 1,) for n in range(1, 100)})], 30),
    }[shape]
    parses = gp.parse_all(records)
    [estimate] = written(parses)["estimates"]
    # The first post of each ten has no parent among them.
    assert (estimate["sampled"], estimate["posts"]) == (True, posts)
    assert estimate["links"] == posts * 9 // 10
    assert written(parses)["estimates"] == [estimate]


def test_a_gold_that_cannot_be_scored_still_gives_a_page():
    bare = thread([-1, -1, -1], id="a")
    [scores] = written(gp.parse_all([bare]), gold=[bare])["scores"]
    assert scores["figures"] == []
    assert scores["table"].startswith("Not scored. ")
