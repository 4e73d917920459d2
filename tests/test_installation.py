"""The source folder hides the installed package from a Python that starts in it."""

import os
import shutil
import subprocess
import sys
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers._ext import cyk

PACKAGE = Path(gp.__file__).parent


@pytest.fixture
def in_clone(tmp_path):
    """Runs Python in a copy of the sources with no kernels. -S leaves out an editable install."""
    built = shutil.ignore_patterns(*(f"*{suffix}" for suffix in EXTENSION_SUFFIXES))
    shutil.copytree(PACKAGE, tmp_path / "clone" / PACKAGE.name, ignore=built)

    def run(*arguments, path):
        return subprocess.run(
            [sys.executable, "-S", *arguments],
            cwd=tmp_path / "clone",
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, path))},
            capture_output=True,
            text=True,
        )

    return run


def test_the_sources_use_the_installed_kernels(in_clone, tmp_path):
    path = [Path(cyk.__file__).parents[2], sysconfig.get_path("purelib")]
    done = in_clone("-m", "grammar_parsers.train", "--formalism", "plcfrs", path=path)
    assert done.returncode == 0, done.stderr
    assert gp.load(tmp_path / "clone" / "model.gp").formalism == "plcfrs"


def test_without_kernels_the_remedy_is_given(in_clone):
    done = in_clone("-m", "grammar_parsers.train", "--formalism", "plcfrs", path=[])
    assert done.returncode == 1
    assert "pip install ." in done.stderr
    assert "Traceback" not in done.stderr
