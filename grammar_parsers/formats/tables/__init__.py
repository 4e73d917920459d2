"""Tables of posts, and ConvoKit corpora."""

from grammar_parsers.formats.reader import Bundle, Reader

READERS: dict[str, Reader] = {}
BUNDLES: dict[str, Bundle] = {}
