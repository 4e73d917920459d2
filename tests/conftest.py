import json
import os
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner

import grammar_parsers as gp
from grammar_parsers.cli.main import main


@pytest.fixture(scope="session")
def data():
    """Finds a file under the folder that holds corpora/ and reference/, or skips the test."""

    def find(name):
        root = os.environ.get("GRAMMAR_PARSERS_DATA")
        if not root or not (Path(root) / name).exists():
            pytest.skip(f"{name} is not under $GRAMMAR_PARSERS_DATA (see treebanks/README.md)")
        return Path(root) / name

    return find


@pytest.fixture(scope="session")
def sample_threads():
    return list(gp.read(gp.sample_path("threads")))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return invoke


@pytest.fixture
def jsonl(tmp_path):
    """Writes one thread for each list of posts, and gives the file."""

    def write(*threads, name="in.jsonl"):
        records = [t if isinstance(t, dict) else {"posts": t} for t in threads]
        (tmp_path / name).write_text("".join(json.dumps(record) + "\n" for record in records))
        return tmp_path / name

    return write


@pytest.fixture
def signals():
    """Lets commands get the signals that a suite in the background, or under nohup, ignores."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGHUP") if hasattr(signal, name)]
    ignored = [number for number in numbers if signal.getsignal(number) == signal.SIG_IGN]
    for number in ignored:
        signal.signal(number, signal.default_int_handler)
    yield
    for number in ignored:
        signal.signal(number, signal.SIG_IGN)
