"""Python's functions give what the commands give."""

import gzip
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

import grammar_parsers as gp

POSTS = [
    {"id": 10, "author": "Ann", "text": "Which kettle boils fastest?"},
    {"id": 20, "author": "Bo", "text": "The steel kettle boils fastest."},
    {"id": 30, "author": "Ann", "text": "Thanks, Bo.", "parent": 20},
]


@pytest.fixture
def pandas():
    return pytest.importorskip("pandas")


@pytest.mark.parametrize(
    ("sample", "suffix"),
    [
        ("thread", "jsonl"), ("thread", "csv"), ("thread", "svg"), ("chat", "jsonl"),
        ("chat", "tsv"), ("dialogue", "json"), ("dialogue", "graphml"), ("article", "rs3"),
    ],
)  # fmt: skip
def test_parse_all_and_write_give_the_bytes_of_parse(run, sample, suffix):
    run("parse", gp.sample_path(sample), "-o", f"command.{suffix}")
    gp.write(gp.parse_all(gp.sample_path(sample)), f"python.{suffix}")
    assert Path(f"python.{suffix}").read_bytes() == Path(f"command.{suffix}").read_bytes()


def test_options_have_the_names_of_the_flags(run):
    path, text = gp.sample_path("thread"), io.StringIO()
    gp.write(gp.parse_all(path, formalism="pcfg", nbest=2, ignore_links=True), text, "jsonl")
    flags = "--formalism", "pcfg", "--nbest", 2, "--ignore-links"
    assert text.getvalue() == run("parse", path, *flags).stdout


def test_jobs_need_no_guard_in_the_script(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import grammar_parsers as gp\n"
        "found = (gp.parse_all(gp.sample_path('threads'), jobs=n, ignore_links=True)"
        " for n in (1, 2))\n"
        "one, two = ([result.parents for result in results] for results in found)\n"
        "print(len(one) > 1, one == two)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert done.stdout == "True True\n", done.stderr


def test_a_stream_is_parsed_as_it_is_taken(sample_threads):
    waiting = iter(sample_threads)
    next(gp.parse_all(waiting, stream=True))
    assert len(list(waiting)) == len(sample_threads) - 1


def test_a_given_parser_is_left_as_it_was():
    parser = gp.packaged()
    gp.parse_all(gp.sample_path("thread"), model=parser, exact=True)
    assert parser.get_params() == gp.packaged().get_params()


def test_score_gives_what_evaluate_prints(run):
    gold = gp.sample_path("threads")
    run("parse", gold, "--ignore-links", "-o", "found.jsonl")
    printed = json.loads(run("evaluate", gold, "found.jsonl", "--json").stdout)
    assert gp.score(gold, gp.parse_all(gold, ignore_links=True)) == printed
    assert gp.score(gp.read(gold), "found.jsonl") == printed
    assert gp.score(gold) == json.loads(run("evaluate", gold, "--json").stdout)


@pytest.mark.parametrize(
    "source",
    [
        lambda text: POSTS,
        lambda text: iter(POSTS),
        lambda text: [{"posts": POSTS}],
        io.StringIO,
        lambda text: io.BytesIO(text.encode("utf-16")),
        lambda text: io.BytesIO(gzip.compress(text.encode())),
    ],
)
def test_read_takes_dicts_and_open_files(source):
    [thread] = gp.read(source(json.dumps(POSTS)))
    assert [post.author for post in thread.posts] == ["Ann", "Bo", "Ann"]
    assert thread.parents == [-1, -1, 1]


def test_links_lie_on_the_frames_own_index(pandas):
    frame = pandas.DataFrame(POSTS, index=["z", "a", "m"]).assign(time=[1, 2, 3]).iloc[[2, 0, 1]]
    found = gp.links(frame)
    assert list(found.index) == ["m", "z", "a"]
    assert found["parent"].dtype == "Int64"
    assert found["parent"].fillna(0).tolist() == [20, 0, 10]
    assert found["link"].tolist() == ["recorded", "start", "predicted"]
    assert found["conversation"].tolist() == [0, 0, 0]


def test_links_name_a_parent_by_its_label_where_there_are_no_ids(pandas):
    frame = pandas.DataFrame(POSTS[:2] * 2, index=list("abcd")).drop(columns="id")
    found = gp.links(frame.assign(thread=["x", "x", "y", "y"]))
    assert found["parent"].fillna("").tolist() == ["", "a", "", "c"]
    assert found["conversation"].tolist() == ["x", "x", "y", "y"]


def test_a_graph_has_an_edge_from_each_parent():
    pytest.importorskip("networkx")
    graph = gp.to_networkx(gp.parse_all(POSTS))
    assert {(x, y): link for x, y, link in graph.edges(data="link")} == {
        (10, 20): "predicted",
        (20, 30): "recorded",
    }


def test_a_graph_keeps_apart_threads_whose_ids_repeat():
    pytest.importorskip("networkx")
    graph = gp.to_networkx(gp.parse_all([{"posts": POSTS}] * 2))
    assert (graph.number_of_nodes(), graph.number_of_edges()) == (6, 4)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: gp.parse_all(POSTS, nbets=2), TypeError, "Try 'nbest'"),
        (lambda: gp.parse_all(POSTS, jobs=0), gp.UsageError, "whole number from 1"),
        (lambda: gp.parse_all(POSTS, formalism="mst"), gp.UsageError, "plcfrs or pcfg"),
        (lambda: gp.parse_all(POSTS, model=3), TypeError, "fitted parser"),
        (lambda: gp.parse_all(3), TypeError, "Give a path"),
        (lambda: gp.write("out.csv", []), TypeError, "results first"),
        (lambda: gp.write([3], "out.csv"), TypeError, "no record or parse"),
        (lambda: gp.write([], "out.xyz"), gp.UsageError, "no output format"),
        (lambda: gp.links(POSTS), TypeError, "DataFrame"),
    ],
)
def test_a_wrong_argument_says_what_to_give(run, call, error, message):
    with pytest.raises(error, match=message):
        call()
    assert not list(Path().iterdir())


@pytest.mark.parametrize("format", ["jsonl", "csv", "tree", "svg", "html", "dot", "graphml"])
def test_integer_ids_are_written(format):
    thread = gp.Thread([gp.Post(71, ""), gp.Post(82, "Yes.")], 9345)
    gp.write(gp.parse_all(thread), text := io.StringIO(), format)
    assert "9345" in text.getvalue()
