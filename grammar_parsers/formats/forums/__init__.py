"""Mail, and the exports of forums."""

from grammar_parsers.formats.reader import Bundle, Reader

READERS: dict[str, Reader] = {}
BUNDLES: dict[str, Bundle] = {}
