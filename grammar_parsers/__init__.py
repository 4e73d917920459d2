"""Recover the structure of conversations and texts with probabilistic grammars."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError, InputWarning, ModelError
from grammar_parsers.structures.thread import Post, Thread, ThreadParse
from grammar_parsers.structures.tree import Leaf, Tree
from grammar_parsers.structures.version import VERSION as __version__

if TYPE_CHECKING:
    from grammar_parsers.formats.reading import read
    from grammar_parsers.models import load, packaged, sample_path
    from grammar_parsers.threads.baselines import BaselineParser
    from grammar_parsers.threads.chat_parser import ChatParser
    from grammar_parsers.threads.parser import ThreadParser

# These load on first use, because scikit-learn and NLTK each take about a second to import.
_HOMES = {
    "BaselineParser": "threads.baselines",
    "ChatParser": "threads.chat_parser",
    "ThreadParser": "threads.parser",
    "load": "models",
    "packaged": "models",
    "read": "formats.reading",
    "sample_path": "models",
}

__all__ = [
    "BaselineParser",
    "ChatLog",
    "ChatParser",
    "InputError",
    "InputWarning",
    "Leaf",
    "ModelError",
    "Post",
    "Thread",
    "ThreadParse",
    "ThreadParser",
    "Tree",
    "__version__",
    "load",
    "packaged",
    "read",
    "sample_path",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
