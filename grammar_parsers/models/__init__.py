"""Loads models, and finds the packaged models and samples."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from grammar_parsers.formats.files.model_file import read_model
from grammar_parsers.structures.checks import path_of

if TYPE_CHECKING:
    from grammar_parsers.dialogues.parser import DialogueParser
    from grammar_parsers.documents.parser import DocumentParser
    from grammar_parsers.sentences.parser import SentenceParser
    from grammar_parsers.threads.chat_parser import ChatParser
    from grammar_parsers.threads.parser import ThreadParser

    Fitted = ThreadParser | ChatParser | DialogueParser | DocumentParser | SentenceParser

_DATA = Path(__file__).parent / "data"
SAMPLES = {
    "thread": "thread.jsonl",
    "threads": "threads.jsonl",
    "chat": "chat.log",
    "chats": "chats.jsonl",
    "club": "club.txt",
    "dialogue": "dialogue.txt",
    "dialogues": "dialogues.jsonl",
    "article": "article.txt",
    "documents": "documents.jsonl",
    "treebank": "treebank.mrg",
    "grammar": "grammar.pcfg",
    "rules-en": "rules-en.txt",
    "rules-de": "rules-de.txt",
}
_ESTIMATORS = {
    "threads": "threads.parser:ThreadParser",
    "chat": "threads.chat_parser:ChatParser",
    "dialogues": "dialogues.parser:DialogueParser",
    "documents": "documents.parser:DocumentParser",
    "sentences": "sentences.parser:SentenceParser",
}
PACKAGED = {kind: _DATA / f"{kind}.gp" for kind in _ESTIMATORS}
# Each holds only the tuned encoder that makes the packaged model of its kind the accurate one.
ADAPTERS = {kind: _DATA / f"{kind}.adapters" for kind in ("sentences", "dialogues", "documents")}


def estimator_class(kind: str) -> Any:
    """The class that parses this kind of input. Only that one is imported."""
    if kind not in _ESTIMATORS:
        raise ValueError(f"{kind!r} is not a kind of model")
    module, name = _ESTIMATORS[kind].split(":")
    return getattr(import_module(f"grammar_parsers.{module}"), name)


def load(path: str | os.PathLike[str], *, embeddings: str | None = None) -> Fitted:
    """Read a parser that `save` or the `train` command wrote.

    Parameters
    ----------
    path : path
    embeddings : str, optional
        Where the model's embeddings are, if it has any and they have moved.

    Returns
    -------
    ThreadParser, ChatParser, DialogueParser, DocumentParser or SentenceParser
        Fitted, and of the class that was saved.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.packaged("threads").save("model.gp")
    >>> gp.load("model.gp").kind
    'threads'
    """
    with read_model(path_of(path)) as contents:
        if embeddings and contents.value("params", dict).get("embeddings"):
            contents.values["params"]["embeddings"] = embeddings
        return estimator_class(contents.value("kind", str)).restore(contents)


@overload
def packaged(kind: Literal["threads"] = "threads") -> ThreadParser: ...
@overload
def packaged(kind: Literal["chat"]) -> ChatParser: ...
@overload
def packaged(kind: Literal["dialogues"], *, accurate: bool = False) -> DialogueParser: ...
@overload
def packaged(kind: Literal["documents"], *, accurate: bool = False) -> DocumentParser: ...
@overload
def packaged(kind: Literal["sentences"], *, accurate: bool = False) -> SentenceParser: ...
@overload
def packaged(kind: str, *, accurate: bool = False) -> Fitted: ...
def packaged(kind: str = "threads", *, accurate: bool = False) -> Fitted:
    """Give a fitted parser that comes with the package.

    Parameters
    ----------
    kind : {"threads", "chat", "dialogues", "documents", "sentences"}
    accurate : bool
        For the last three: add a tuned encoder, which is more accurate and much slower. It needs
        the `neural` extra, and the first parse fetches FacebookAI/roberta-base (500 MB).

    Returns
    -------
    ThreadParser, ChatParser, DialogueParser, DocumentParser or SentenceParser
        A new one at each call, so it is safe to change or adapt.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.packaged("threads").predict(gp.read(gp.sample_path("thread")))
    [[-1, 0, 1, 0, 3, 2, 4, 5]]
    >>> gp.packaged("sentences").parse("It didn't rain.").sentence.words
    ('It', 'did', "n't", 'rain', '.')
    """
    if kind not in PACKAGED:
        raise ValueError(f"no model is packaged for {kind!r}: use one of {', '.join(PACKAGED)}")
    if accurate and kind not in ADAPTERS:
        raise ValueError(f"no accurate model is packaged for {kind!r}: use {', '.join(ADAPTERS)}")
    parser: Any = load(PACKAGED[kind])
    if accurate:
        from grammar_parsers.learning.encoders.tuned import Tuned

        with read_model(ADAPTERS[kind]) as contents:
            parser.encoder_ = Tuned.restore(contents)
            parser.encoder_epochs = contents.value("epochs", int)
        parser.encoder = parser.encoder_.pretrained.name
    return parser


def model_path(name: str | os.PathLike[str]) -> str | os.PathLike[str]:
    """A kind, such as "sentences", names its packaged model, unless a file has that name."""
    is_kind = isinstance(name, str) and name in PACKAGED and not os.path.isfile(name)
    return PACKAGED[str(name)] if is_kind else name


def packaged_training(kind: str) -> dict[str, Any]:
    """The `trained_on_` of a packaged model, without the time that loading it takes."""
    with read_model(PACKAGED[kind]) as contents:
        return contents.value("trained_on", dict)


def sample_path(name: str = "thread") -> Path:
    """Give the path of a sample that comes with the package.

    Parameters
    ----------
    name : str
        An input ("thread", "chat", "club", "dialogue", "article"), a corpus ("threads", "chats",
        "dialogues", "documents", "treebank"), or a grammar ("grammar", "rules-en", "rules-de").

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.sample_path("chat").name
    'chat.log'
    """
    if name not in SAMPLES:
        raise ValueError(f"{name!r} is not a sample: use one of {', '.join(SAMPLES)}")
    return _DATA / SAMPLES[name]
