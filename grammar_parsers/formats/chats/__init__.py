"""The exports of chat services."""

from grammar_parsers.formats.reader import Bundle, Pool, Reader

READERS: dict[str, Reader | Pool] = {}
BUNDLES: dict[str, Bundle] = {}
