import http.server
import os
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from grammar_parsers.corpora import catalogue
from grammar_parsers.corpora.snapshot import Snapshot, locate

STAC = "chuyuanli/Seq2Seq-DDP"
FILES = {f"data/stac/{split}.json": f"{split}\r\n" for split in ("train", "dev", "test")}
FOLDER = Path("corpora/discourse/stac")


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def test_no_name_lists_the_corpora_with_their_licences(run):
    lines = run("download").stdout.splitlines()
    assert len(lines) == 13
    assert any(line.startswith("syntax/alpino") and "LGPL 2.1" in line for line in lines)
    module = [sys.executable, "-m", "grammar_parsers.download"]
    assert subprocess.check_output(module, text=True).splitlines() == lines


def test_the_catalogue_agrees_with_the_manual():
    manual = (Path(__file__).parents[2] / "treebanks/README.md").read_text("utf-8")
    for corpus in catalogue.CORPORA:
        (row,) = (line for line in manual.splitlines() if line.startswith(f"| `{corpus.name}`"))
        assert all(f"{r}, {catalogue.COMMITS[r][:8]}" in row for r in corpus.repositories)


def test_the_pinned_commit_is_taken_with_its_licence_and_without_the_test_split(run, publish):
    publish(STAC, FILES | {".gitattributes": "* -text\n"})
    publish(STAC, {"data/stac/train.json": "later"}, pin=False)
    result = run("download", "stac")
    assert names(FOLDER) == ["SOURCE.txt", "dev.json", "train.json"]
    assert (FOLDER / "train.json").read_bytes() == b"train\r\n"
    for said in (result.stderr, (FOLDER / "SOURCE.txt").read_text()):
        assert all(part in said for part in ("CC BY-NC-SA 4.0", "Asher", catalogue.COMMITS[STAC]))
    assert names(FOLDER.parent) == ["stac"]
    assert FOLDER.stat().st_mode == FOLDER.parent.stat().st_mode


def test_files_that_are_not_asked_for_are_not_fetched(publish, tmp_path):
    origin = publish(STAC, FILES)
    scratch = tmp_path / "scratch"
    snapshot = Snapshot(str(origin), catalogue.COMMITS[STAC], scratch)
    assert snapshot.read(["data/stac/dev.json"]) == {"data/stac/dev.json": b"dev\r\n"}
    listing = ["git", "--git-dir", scratch, "cat-file", "--batch-all-objects", "--batch-check"]
    assert subprocess.check_output(listing, text=True).count(" blob ") == 1


def test_the_folder_is_the_option_or_else_the_variable(run, publish, monkeypatch):
    publish(STAC, FILES)
    monkeypatch.setenv("GRAMMAR_PARSERS_DATA", "my data")
    result = run("download", "STAC")
    assert f"'my data/{FOLDER}/train.json'" in result.stdout
    assert "set GRAMMAR_PARSERS_DATA" not in result.stderr
    assert "set GRAMMAR_PARSERS_DATA" in run("download", "stac", "-o", "other").stderr
    assert names("my data" / FOLDER) == names("other" / FOLDER)


@pytest.mark.parametrize("mirror", ["elsewhere", "elsewhere/chuyuanli", f"elsewhere/{STAC}.git", 0])
def test_a_mirror_is_a_clone_or_a_folder_of_clones_or_a_url(run, publish, tmp_path, mirror):
    publish(STAC, FILES)
    Path("host").rename("elsewhere")
    run("download", "stac", "--mirror", mirror or (tmp_path / "elsewhere").as_uri())
    assert (FOLDER / "dev.json").read_text() == "dev\n"


@pytest.mark.parametrize("host", ["https://example.org/", "git@example.org:", "me@example.org:x/"])
def test_the_repository_follows_a_mirrors_address(host):
    assert locate("a/b", host) == f"{host}a/b.git"


def test_a_second_run_fetches_and_changes_nothing(run, publish):
    publish(STAC, FILES)
    first = run("download", "stac")
    Path("host").rename("gone")
    (FOLDER / "dev.json").write_text("edited")
    second = run("download", "discourse/stac")
    assert "is there already" in second.stderr
    assert second.stdout == first.stdout
    assert (FOLDER / "dev.json").read_text() == "edited"


@pytest.mark.parametrize("name", ["train.json", "SOURCE.txt"])
def test_a_users_folder_is_left_alone_and_an_empty_one_is_filled(run, publish, name):
    publish(STAC, FILES)
    FOLDER.mkdir(parents=True)
    (FOLDER / name).write_text("mine")
    assert "left alone" in run("download", "stac", status=1).stderr
    assert [path.read_text() for path in FOLDER.iterdir()] == ["mine"]
    (FOLDER / name).unlink()
    run("download", "stac")
    assert len(names(FOLDER)) == 3


def test_a_failure_to_write_leaves_nothing(run, publish, monkeypatch):
    publish(STAC, FILES)
    write = Path.write_bytes

    def fill_up(path, content):
        if path.name == "dev.json":
            raise OSError(28, "No space left on device")
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert "No space left" in run("download", "stac", status=1).stderr
    assert names(FOLDER.parent) == []


@pytest.mark.parametrize(
    ("dev", "message"),
    [
        (None, "there is no data/stac/dev.json"),
        (Path("../../../../../secret"), "which data/stac/dev.json links to"),
        ("absolute", "which data/stac/dev.json links to"),
        (Path("dev.json"), "no end to the links"),
    ],
)
def test_a_missing_file_or_a_link_out_of_the_commit_is_refused(run, publish, dev, message):
    Path("secret").write_text("mine")
    dev = Path("secret").resolve() if dev == "absolute" else dev
    publish(STAC, {"data/stac/train.json": "x"} | ({"data/stac/dev.json": dev} if dev else {}))
    assert message in run("download", "stac", status=1).stderr
    assert not Path("corpora").exists()


def test_a_missing_commit_clone_or_git_is_named(run, publish, monkeypatch):
    publish(STAC, FILES, pin=False)
    assert "does not have this commit" in run("download", "stac", status=1).stderr
    assert f"no clone of {STAC}" in run("download", "stac", "--mirror", "none", status=1).stderr
    monkeypatch.setenv("PATH", "none")
    assert "Install git" in run("download", "stac", status=1).stderr
    assert not Path("corpora").exists()


@pytest.fixture
def _loopback(monkeypatch):
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "http")
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.mark.usefixtures("publish", "_loopback")
def test_a_host_that_is_down_is_named_without_its_password(run):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        mirror = f"http://me:hush@127.0.0.1:{closed.getsockname()[1]}"
        said = run("download", "stac", "--mirror", mirror, status=1).stderr
    assert "Check the network" in said
    assert "hush" not in said


@pytest.mark.usefixtures("publish", "_loopback")
def test_a_host_that_wants_a_password_gets_no_prompt(run, monkeypatch):
    class Locked(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(401)
            self.send_header("WWW-Authenticate", 'Basic realm="test"')
            self.end_headers()

    monkeypatch.setenv("GIT_ASKPASS", "echo")
    with http.server.HTTPServer(("127.0.0.1", 0), Locked) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        mirror = f"http://127.0.0.1:{server.server_port}"
        said = run("download", "stac", "--mirror", mirror, status=1).stderr
        server.shutdown()
    assert "prompts disabled" in said


def test_the_users_hooks_and_repository_are_not_touched(run, publish, tmp_path, monkeypatch):
    publish(STAC, FILES)
    hook = tmp_path / "hooks/reference-transaction"
    hook.parent.mkdir()
    hook.write_text(f"#!/bin/sh\ntouch '{tmp_path}/ran'\n")
    hook.chmod(0o755)
    Path("settings").write_text(f"[core]\nhooksPath = {hook.parent}\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.path.abspath("settings"))
    for variable in ("GIT_DIR", "GIT_WORK_TREE", "GIT_OBJECT_DIRECTORY"):
        monkeypatch.setenv(variable, str(tmp_path / "mine"))
    run("download", "stac")
    assert names(".") == ["corpora", "hooks", "host", "settings"]


@pytest.mark.parametrize(
    ("name", "message"), [("reddit", "cannot be made again"), ("penn", "syntax/alpino")]
)
def test_other_names_are_explained_before_anything_is_fetched(run, publish, name, message):
    publish(STAC, FILES)
    assert message in run("download", "stac", name, status=2).stderr
    assert not Path("corpora").exists()
