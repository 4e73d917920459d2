"""Against a stand-in for the hub, on this machine. No graph is run, so the files are made up."""

import hashlib
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.learning.encoders import pretrained
from grammar_parsers.learning.encoders.embeddings import Embedder, _files

huggingface_hub = pytest.importorskip("huggingface_hub", reason="needs the embeddings extra")
NAME, FIRST, SECOND = "owner/encoder", "a" * 40, "b" * 40
QUICK, FULL = "onnx/model_quantized.onnx", "onnx/model.onnx"


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        name, _, rest = self.path[1:].partition("/resolve/")
        revision, _, file = rest.partition("/")
        revision = self.server.main if revision == "main" else revision
        self.server.asked.append(file)
        content = self.server.files.get(file, 404) if name == NAME else 401
        body = b"" if isinstance(content, int) else content + revision.encode()
        self.send_response(200 if body else content)
        if content in (401, 404):
            self.send_header("X-Error-Code", "EntryNotFound" if content == 404 else "RepoNotFound")
        self.send_header("X-Repo-Commit", revision)
        self.send_header("ETag", f'"{hashlib.sha256(body).hexdigest()}"')
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return body

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(tmp_path, monkeypatch):
    server = HTTPServer(("127.0.0.1", 0), Hub)
    server.main, server.asked = FIRST, []
    server.files = {"tokenizer.json": b"{}", QUICK: b"quick", FULL: b"full"}
    download = huggingface_hub.hf_hub_download
    here = {"endpoint": f"http://127.0.0.1:{server.server_port}", "token": False}
    monkeypatch.setattr(
        huggingface_hub, "hf_hub_download", lambda *args, **more: download(*args, **more, **here)
    )
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    # The client waits between its tries.
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    monkeypatch.chdir(tmp_path)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def reloaded(embedder, **given):
    embedder.store(section := Section())
    return Embedder.restore(section, **given)


def folder(path):
    Path(path).mkdir(parents=True)
    Path(path, "tokenizer.json").write_text("{}")
    Path(path, "model.onnx").write_text("graph")
    return path


def test_a_failing_hub_never_leads_to_another_graph(hub):
    hub.files[QUICK] = 503
    with pytest.raises(gp.ModelError, match=r"download .* failed .*503"):
        Embedder.of(NAME)
    assert FULL not in hub.asked


def test_no_network_is_not_a_missing_file(hub):
    hub.shutdown()
    hub.server_close()
    with pytest.raises(gp.ModelError, match="Check the network"):
        Embedder.of(NAME)


def test_a_command_names_a_missing_network_and_writes_nothing(hub, run, monkeypatch):
    # The client's offline mode would not do: older ones keep it for the rest of the process.
    hub.shutdown()
    hub.server_close()
    monkeypatch.setattr(pretrained, "find_spec", bool)
    said = run("parse", gp.sample_path("article"), "--accurate", "-o", "out.rs3", status=1).stderr
    assert "Check the network and try again, or name a folder with --encoder" in said
    assert not Path("out.rs3").exists()


def test_what_the_hub_lacks_is_named(hub):
    with pytest.raises(gp.ModelError, match="no public model has this name"):
        Embedder.of("owner/other")
    hub.files.clear()
    with pytest.raises(gp.ModelError, match=r"it has no tokenizer\.json"):
        Embedder.of(NAME)


def test_a_model_keeps_its_revision_and_its_graph(hub):
    del hub.files[QUICK]
    embedder = reloaded(Embedder.of(NAME), source=NAME)
    hub.asked.clear()
    assert (_files(embedder).revision, hub.asked) == (FIRST, [])
    shutil.rmtree("cache")
    hub.main, hub.files[QUICK] = SECOND, b"quick"
    assert _files(embedder).graph.read_text() == "full" + FIRST


def test_other_files_are_refused(hub):
    embedder = Embedder.of(NAME)
    with pytest.raises(gp.ModelError, match="checksum differs"):
        _files(reloaded(embedder, source=folder("other")))
    _files(embedder).graph.write_text("damaged")
    with pytest.raises(gp.ModelError, match="checksum differs"):
        _files(embedder)


def test_a_relative_folder_is_found_from_elsewhere_and_never_on_the_hub(hub, monkeypatch):
    embedder = Embedder.of(folder(NAME))
    monkeypatch.chdir(folder("elsewhere"))
    assert _files(reloaded(embedder, source=NAME)).graph.read_text() == "graph"
    shutil.move("../owner", "../moved")
    with pytest.raises(gp.ModelError, match="Say where it is with --embeddings"):
        _files(reloaded(embedder, source=NAME))
    assert _files(reloaded(embedder, source="../moved/encoder")).checksum == embedder.checksum
    assert not hub.asked


@pytest.mark.parametrize("path", ["minilm", "./minilm", "models/minilm", "a/b/c", "/no/such"])
def test_a_path_is_not_asked_of_the_hub(hub, path):
    Path("models").mkdir()
    with pytest.raises(gp.ModelError, match="no such folder"):
        Embedder.of(path)
    assert not hub.asked


def test_a_model_with_no_checksum_opens(hub):
    assert _files(Embedder.restore(Section({"embeddings": NAME}))).graph_name == QUICK
