"""`parse -` beside another program, which reads each result before it writes the next record."""

import gzip
import json
import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import grammar_parsers as gp

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="select does not take pipes")
COMMAND = [sys.executable, "-m", "grammar_parsers", "parse", "-"]
# Only a result that never comes takes this long.
PATIENCE = 120


def thread(word):
    posts = [{"author": "Ann", "text": f"Any {word}?"}, {"author": "Bo", "text": "Yes, plenty."}]
    return json.dumps({"posts": posts})


def dialogue(word):
    units = [{"speaker": "Ann", "text": f"Any {word}?"}, {"speaker": "Bo", "text": "Yes."}]
    return json.dumps({"edus": units})


def text(word):
    return json.dumps({"id": word, "text": f"We ran out of {word} because it rained."})


class Talk:
    def __init__(self, process):
        self.process = process

    def write(self, *lines):
        self.process.stdin.write("".join(line + "\n" for line in lines).encode())

    def read(self, stream=None):
        stream = stream or self.process.stdout
        assert select.select([stream], [], [], PATIENCE)[0], "the result was held back"
        return stream.readline().decode()

    def end(self):
        self.process.stdin.close()
        return self.process.stdout.read(), self.process.wait(PATIENCE)


@contextmanager
def talking(*options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with subprocess.Popen([*COMMAND, *options], bufsize=0, env=buffered, **pipes) as process:
        try:
            yield Talk(process)
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("record", "options"),
    [
        (thread, "--to jsonl"),
        (thread, "--to passages --from jsonl"),
        (thread, "--to passages -j 2"),
        (dialogue, "--to passages"),
        (dialogue, "--to jsonl --from stac -j 2"),
        (text, "--to jsonl --from documents"),
        (text, "--to passages --from documents -j 2"),
    ],
)
def test_each_result_comes_before_the_next_record_is_written(record, options):
    with talking(*options.split()) as talk:
        for word in ("tea", "café", "milk"):
            talk.write(record(word))
            assert word in str(json.loads(talk.read()))
        assert talk.end() == (b"", 0)


@pytest.mark.parametrize(
    ("is_json", "options"), [(False, ""), (True, ""), (False, "--from tokens -j 2")]
)
def test_each_sentence_is_answered(is_json, options, tmp_path):
    (grammar := tmp_path / "g.pcfg").write_text("S -> N N [1.0]\nN -> 'a' [0.5] | 'b' [0.5]\n")
    with talking("--grammar", str(grammar), "--to", "jsonl", *options.split()) as talk:
        for line in ("a b", "b b", "b a"):
            talk.write(json.dumps({"words": line.split()}) if is_json else line)
            assert json.loads(talk.read())["words"] == line.split()
        assert talk.end() == (b"", 0)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_blank_or_broken_line_holds_nothing_back(jobs):
    with talking("--to", "jsonl", "--skip-bad", "-j", jobs) as talk:
        talk.write(thread("tea"), "", '{"posts": 3}')
        assert "tea" in talk.read()
        assert "line 3" in talk.read(talk.process.stderr)
        talk.write('{"posts": [{"text": "cut')
        assert "line 4" in talk.read(talk.process.stderr)
        talk.write(thread("milk"))
        assert "milk" in talk.read()
        assert talk.end() == (b"", 0)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_broken_line_ends_the_run_while_the_pipe_is_open(jobs):
    with talking("--to", "jsonl", "-j", jobs) as talk:
        talk.write(thread("tea"), '{"posts": [')
        assert "tea" in talk.read()
        assert talk.process.wait(PATIENCE) == 1
        assert "standard input, line 2" in talk.read(talk.process.stderr)


@pytest.mark.usefixtures("signals")
def test_ctrl_c_ends_the_workers_while_the_pipe_is_open():
    with talking("--to", "jsonl", "-j", "2") as talk:
        talk.write(thread("tea"))
        assert "tea" in talk.read()
        talk.process.send_signal(signal.SIGINT)
        assert talk.process.wait(PATIENCE) == 1
        assert talk.process.stderr.read().split() == [b"Aborted!"]


@pytest.mark.parametrize(("pack", "jobs"), [(bytes, "1"), (bytes, "2"), (gzip.compress, "1")])
def test_a_pipe_gives_the_bytes_that_a_file_gives(pack, jobs, tmp_path):
    path = gp.sample_path("threads")
    gp.write(gp.parse_all(path), tmp_path / "file.jsonl")
    data = pack(path.read_bytes())
    piped = subprocess.run([*COMMAND, "-j", jobs], input=data, capture_output=True, check=True)
    assert piped.stdout == (tmp_path / "file.jsonl").read_bytes()
