"""The exports of chat services."""

from collections.abc import Iterator

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.reader import Bundle, Pool, Reader, never
from grammar_parsers.formats.threads.chats import discord, irc, slack, telegram, whatsapp
from grammar_parsers.structures.chat import ChatLog


def _read_plain_chat(source: Source, ignore_links: bool) -> Iterator[ChatLog]:
    """Plain text, where a chat model is in use."""
    read = whatsapp.read_chat if whatsapp.looks_like_chat(source.head) else irc.read_log
    return read(source, ignore_links)


READERS: dict[str, Reader | Pool] = {
    "slack": Pool(slack.looks_like_day, slack.read_days),
    "discord": Pool(discord.looks_like_export, discord.read_export),
    "telegram": Reader(telegram.looks_like_export, telegram.read_export),
    "whatsapp": Reader(whatsapp.looks_like_chat, whatsapp.read_chat, True),
    "chat": Reader(never, _read_plain_chat),
}
BUNDLES: dict[str, Bundle] = {
    "slack": Bundle(slack.looks_like_export, slack.read_export),
    "telegram": Bundle(telegram.looks_like_folder, telegram.read_folder),
    "whatsapp": Bundle(whatsapp.looks_like_export, whatsapp.read_export),
}
