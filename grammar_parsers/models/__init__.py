"""Loads models, and finds the packaged models and samples."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from grammar_parsers.formats.model_file import read_model
from grammar_parsers.formats.reading import read

if TYPE_CHECKING:
    from grammar_parsers.threads.parser import ThreadParser

_DATA = Path(__file__).parent / "data"
SAMPLES = {"thread": "thread.jsonl", "threads": "threads.jsonl"}


def load(path: str | os.PathLike[str]) -> ThreadParser:
    """The fitted parser that `save` wrote to this file."""
    from grammar_parsers.threads.parser import ThreadParser

    with read_model(os.fspath(path)) as contents:
        if (kind := contents.value("kind", str)) != "threads":
            raise ValueError(f"{kind!r} is not a kind of model")
        return ThreadParser.restore(contents)


def packaged(formalism: str = "plcfrs") -> ThreadParser:
    """A parser fitted on the packaged sample."""
    from grammar_parsers.threads.parser import ThreadParser

    return ThreadParser(formalism).fit(read(sample_path("threads")))


def sample_path(name: str = "thread") -> Path:
    """A packaged sample: "thread" has no links, and "threads" is a tiny corpus with them."""
    if name not in SAMPLES:
        raise ValueError(f"{name!r} is not a sample: use one of {', '.join(SAMPLES)}")
    return _DATA / SAMPLES[name]
