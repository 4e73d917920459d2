"""Loads models, and finds the packaged models and samples."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from grammar_parsers.formats.files.model_file import read_model

_DATA = Path(__file__).parent / "data"
SAMPLES = {
    "thread": "thread.jsonl",
    "threads": "threads.jsonl",
    "chat": "chat.log",
    "chats": "chats.jsonl",
    "dialogue": "dialogue.txt",
    "dialogues": "dialogues.jsonl",
    "article": "article.txt",
    "documents": "documents.jsonl",
    "treebank": "treebank.mrg",
    "grammar": "grammar.pcfg",
    "rules-en": "rules-en.txt",
    "rules-de": "rules-de.txt",
}
PACKAGED = {kind: _DATA / f"{kind}.gp" for kind in ("threads", "chat", "dialogues", "documents")}
_ESTIMATORS = {
    "threads": "threads.parser:ThreadParser",
    "chat": "threads.chat_parser:ChatParser",
    "dialogues": "dialogues.parser:DialogueParser",
    "documents": "documents.parser:DocumentParser",
    "sentences": "sentences.parser:SentenceParser",
}


def estimator_class(kind: str) -> Any:
    """The class that parses this kind of input. Only that one is imported."""
    if kind not in _ESTIMATORS:
        raise ValueError(f"{kind!r} is not a kind of model")
    module, name = _ESTIMATORS[kind].split(":")
    return getattr(import_module(f"grammar_parsers.{module}"), name)


def load(path: str | os.PathLike[str], *, embeddings: str | None = None) -> Any:
    """The fitted parser that `save` wrote to this file. `embeddings` says where its embeddings
    are, if it has any and they have moved."""
    with read_model(os.fspath(path)) as contents:
        if embeddings and contents.value("params", dict).get("embeddings"):
            contents.values["params"]["embeddings"] = embeddings
        return estimator_class(contents.value("kind", str)).restore(contents)


def packaged(kind: str = "threads") -> Any:
    """The fitted parser that comes with the package, for "threads", "chat", "dialogues" or
    "documents"."""
    if kind not in PACKAGED:
        raise ValueError(f"no model is packaged for {kind!r}: use one of {', '.join(PACKAGED)}")
    return load(PACKAGED[kind])


def sample_path(name: str = "thread") -> Path:
    """A packaged sample: "thread", "chat", "dialogue", "article", "grammar", "rules-en",
    "rules-de", or the tiny corpora "threads", "chats", "dialogues", "documents" and "treebank"."""
    if name not in SAMPLES:
        raise ValueError(f"{name!r} is not a sample: use one of {', '.join(SAMPLES)}")
    return _DATA / SAMPLES[name]
