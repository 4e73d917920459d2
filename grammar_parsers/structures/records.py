"""The records that are read and parsed, of every kind, and their parses."""

from typing import Any

from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.sentence import Sentence, SentenceParse
from grammar_parsers.structures.thread import Thread, ThreadParse

Record = Thread | ChatLog | Dialogue | Document | Sentence
Parse = ThreadParse | DialogueParse | DocumentParse | SentenceParse


def record_of(item: Any) -> Any:
    """What was parsed, or the item itself if it is no parse."""
    if isinstance(item, ThreadParse):
        return item.thread
    if isinstance(item, DialogueParse):
        return item.dialogue
    if isinstance(item, DocumentParse):
        return item.document
    return item.sentence if isinstance(item, SentenceParse) else item
