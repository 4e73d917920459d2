"""Small git repositories that stand in for the corpora's own. No test here reaches a real host."""

import os
import shutil
import subprocess
from pathlib import PurePath

import pytest

from grammar_parsers.corpora import catalogue, snapshot


@pytest.fixture(autouse=True)
def _offline(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshot, "HOST", (tmp_path / "host").as_uri())
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "file")
    monkeypatch.delenv("GRAMMAR_PARSERS_DATA", raising=False)


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Commits files to a repository on the stand-in host, and pins the catalogue to that commit.
    A path for a content makes a symbolic link."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")

    def commit(repository, files, pin=True):
        folder = tmp_path / "host" / f"{repository}.git"
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, PurePath):
                (folder / name).symlink_to(content)
            else:
                (folder / name).write_bytes(content.encode() if type(content) is str else content)
        git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in ("init -q", "add .", "commit -qm files", "rev-parse HEAD"):
            said = subprocess.check_output(git + step.split(), text=True)
        if pin:
            monkeypatch.setitem(catalogue.COMMITS, repository, said.strip())
        return folder

    return commit
