"""Recover the structure of conversations and texts with probabilistic grammars."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from grammar_parsers import _ext  # noqa: F401 (it says so if the kernels are not built)
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation, Unit
from grammar_parsers.structures.document import (
    Annotation,
    Block,
    Document,
    DocumentParse,
    Evidence,
    Segment,
    Token,
)
from grammar_parsers.structures.errors import InputError, InputWarning, ModelError, UsageError
from grammar_parsers.structures.sentence import Marginals, Sentence, SentenceParse
from grammar_parsers.structures.thread import Post, Thread, ThreadParse
from grammar_parsers.structures.tree import Leaf, Note, Tree
from grammar_parsers.structures.version import VERSION as __version__

if TYPE_CHECKING:
    from grammar_parsers.dialogues.parser import DialogueParser
    from grammar_parsers.documents.parser import DocumentParser
    from grammar_parsers.formats.documents.xml_layers import with_layers
    from grammar_parsers.formats.graphs.networks import to_networkx
    from grammar_parsers.formats.reading import read
    from grammar_parsers.formats.threads.chats.logs import as_logs
    from grammar_parsers.formats.threads.tables.frames import to_frame
    from grammar_parsers.learning.cross_validation import cross_parse
    from grammar_parsers.models import load, packaged, sample_path
    from grammar_parsers.pipeline.frames import links
    from grammar_parsers.pipeline.outputs import write
    from grammar_parsers.pipeline.parsing import parse_all
    from grammar_parsers.pipeline.scoring import score
    from grammar_parsers.pipeline.summaries import summarise
    from grammar_parsers.sentences.given_grammar import GrammarParser
    from grammar_parsers.sentences.parser import SentenceParser
    from grammar_parsers.sentences.viterbi import ViterbiParser
    from grammar_parsers.threads.baselines import BaselineParser
    from grammar_parsers.threads.chat_parser import ChatParser
    from grammar_parsers.threads.parser import ThreadParser

# These load on first use, because scikit-learn and NLTK each take about a second to import.
_HOMES = {
    "BaselineParser": "threads.baselines",
    "ChatParser": "threads.chat_parser",
    "DialogueParser": "dialogues.parser",
    "DocumentParser": "documents.parser",
    "GrammarParser": "sentences.given_grammar",
    "SentenceParser": "sentences.parser",
    "ViterbiParser": "sentences.viterbi",
    "ThreadParser": "threads.parser",
    "as_logs": "formats.threads.chats.logs",
    "cross_parse": "learning.cross_validation",
    "links": "pipeline.frames",
    "load": "models",
    "packaged": "models",
    "parse_all": "pipeline.parsing",
    "read": "formats.reading",
    "sample_path": "models",
    "score": "pipeline.scoring",
    "summarise": "pipeline.summaries",
    "to_frame": "formats.threads.tables.frames",
    "to_networkx": "formats.graphs.networks",
    "with_layers": "formats.documents.xml_layers",
    "write": "pipeline.outputs",
}

__all__ = [
    "Annotation",
    "BaselineParser",
    "Block",
    "ChatLog",
    "ChatParser",
    "Dialogue",
    "DialogueParse",
    "DialogueParser",
    "Document",
    "DocumentParse",
    "DocumentParser",
    "Evidence",
    "GrammarParser",
    "InputError",
    "InputWarning",
    "Leaf",
    "Marginals",
    "ModelError",
    "Note",
    "Post",
    "Relation",
    "Segment",
    "Sentence",
    "SentenceParse",
    "SentenceParser",
    "Thread",
    "ThreadParse",
    "ThreadParser",
    "Token",
    "Tree",
    "Unit",
    "UsageError",
    "ViterbiParser",
    "__version__",
    "as_logs",
    "cross_parse",
    "links",
    "load",
    "packaged",
    "parse_all",
    "read",
    "sample_path",
    "score",
    "summarise",
    "to_frame",
    "to_networkx",
    "with_layers",
    "write",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
