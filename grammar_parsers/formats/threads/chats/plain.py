"""Plain text, where a chat model is in use."""

from collections.abc import Iterator

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.chats import irc, whatsapp
from grammar_parsers.structures.chat import ChatLog


def read_plain_chat(source: Source, ignore_links: bool) -> Iterator[ChatLog]:
    read = whatsapp.read_chat if whatsapp.looks_like_chat(source.head) else irc.read_log
    return read(source, ignore_links)
