"""However a run ends, it leaves no worker and no partial file, and loses no input."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import grammar_parsers as gp

pytestmark = pytest.mark.usefixtures("signals")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
PARSE = [sys.executable, "-m", "grammar_parsers", "parse"]


def soon(is_done):
    deadline = time.monotonic() + 120
    while not (found := is_done()) and time.monotonic() < deadline:
        time.sleep(0.01)
    return found


class Run:
    """`parse -j 2` on a pipe that stays open, in a folder that is its TMPDIR too."""

    def __init__(self, folder, output):
        self.folder, self.errors = folder / "work", folder / "errors"
        self.folder.mkdir()
        with self.errors.open("w") as errors:
            self.process = subprocess.Popen(
                [*PARSE, "-", "-j", "2", "--ignore-links", *output],
                stdin=subprocess.PIPE,
                stderr=errors,
                cwd=self.folder,
                env={**os.environ, "TMPDIR": str(self.folder)},
                start_new_session=True,
            )
        self.process.stdin.write(gp.sample_path("threads").read_bytes() * 12)
        self.process.stdin.flush()

    def processes(self, part=b""):
        """Those that it started, which are known by their folder."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                is_ours = (process / "cwd").resolve(True) == self.folder.resolve()
                if is_ours and part in (process / "cmdline").read_bytes():
                    found.append(int(process.name))
        return found

    def assert_nothing_is_left(self):
        with suppress(BrokenPipeError):
            self.process.stdin.close()
        assert self.process.wait(120) != 0
        assert soon(lambda: not self.processes())
        assert list(self.folder.iterdir()) == []


@on_linux
@pytest.mark.parametrize("output", [["-o", "out.jsonl"], ["--to", "convokit", "-o", "out/"]])
@pytest.mark.parametrize("name", ["SIGKILL", "SIGHUP"])
def test_a_killed_command_leaves_nothing(tmp_path, name, output):
    run = Run(tmp_path, output)
    assert soon(lambda: run.processes(b"LokyProcess"))
    run.process.send_signal(getattr(signal, name))
    run.assert_nothing_is_left()


@on_linux
def test_ctrl_c_while_workers_start_gives_no_traceback(tmp_path):
    run = Run(tmp_path, ["-o", "out.jsonl"])
    assert soon(lambda: run.processes(b"LokyProcess"))
    os.killpg(run.process.pid, signal.SIGINT)
    run.assert_nothing_is_left()
    assert run.errors.read_text().split() == ["Aborted!"]


@on_linux
def test_a_worker_that_dies_as_it_starts_is_reported(tmp_path):
    run = Run(tmp_path, ["-o", "out.jsonl"])
    os.kill(soon(lambda: run.processes(b"LokyProcess"))[0], signal.SIGKILL)
    run.assert_nothing_is_left()
    assert run.errors.read_text().startswith("Error: a worker died")


@pytest.mark.parametrize("command", ["parse", "convert", "report"])
def test_a_file_in_an_input_folder_is_not_replaced(run, command):
    Path("slack/help").mkdir(parents=True)
    text = json.dumps([{"type": "message", "user": "U1", "ts": "1742806800.0", "text": "Hi"}])
    (day := Path("slack/help/2025-03-24.json")).write_text(text)
    assert "would replace an input" in run(command, "slack", "-o", day, status=1).stderr
    assert day.read_text() == text


def test_the_file_of_standard_input_is_not_replaced(tmp_path):
    (path := tmp_path / "in.jsonl").write_bytes(text := gp.sample_path().read_bytes())
    with path.open() as file:
        done = subprocess.run([*PARSE, "-", "-o", path], stdin=file, capture_output=True)
    assert (done.returncode, path.read_bytes()) == (1, text)
    assert b"would replace an input" in done.stderr


def test_a_file_that_is_read_beside_an_input_is_not_replaced(run):
    Path("a.edus").write_text("Bees swarm\nwhen it is warm.\n")
    Path("a.txt").write_text("Bees swarm when it is warm.\n")
    assert "replace" in run("parse", "a.edus", "--to", "tree", "-o", "a.txt", status=1).stderr
    assert Path("a.txt").read_text() == "Bees swarm when it is warm.\n"


def test_a_model_is_not_replaced_by_its_parses(run):
    gp.packaged().save("m.gp")
    run("parse", gp.sample_path(), "-m", "m.gp", "--to", "jsonl", "-o", "m.gp", status=1)
    assert gp.load("m.gp").kind == "threads"


@pytest.mark.parametrize("name", ["parse", "train", "evaluate", "convert", "report", "sample"])
def test_each_command_is_a_module(name):
    command = [sys.executable, "-m", f"grammar_parsers.{name}", "--help"]
    assert subprocess.run(command, capture_output=True).stdout.startswith(b"Usage:")


def test_a_corpus_is_not_replaced_by_its_model(run):
    Path("corpus").write_text(text := "(S (NP owls) (VP sleep))\n")
    run("train", "--formalism", "pcfg", "corpus", "-o", "corpus", status=1)
    assert Path("corpus").read_text() == text
