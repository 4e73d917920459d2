"""The keys of a file's first JSON record, by which an export is known. The head of a file may stop
anywhere in that record, so it is scanned and not parsed."""

import re
from functools import lru_cache

# An API gives an empty page as [], and an item that it lacks as null.
_OPENING = re.compile(r"(?:[\s\[\],]|null){0,10000}\{")
_TOKEN = re.compile(r'"([^"\\]*(?:\\.[^"\\]*)*)(?:"\s*(:)?)?|[{}]')
_MAX_CHARACTERS = 2**20
_MAX_DEPTH = 3
# A record that has one of these is in a format of our own, whatever keys it carries along.
_OWN_KEYS = ("posts", "edus")


def first_keys(head: str) -> frozenset[str]:
    """Paths such as "data.children", which pass through arrays, and "*.key" for any inner key."""
    return _scanned(head[:_MAX_CHARACTERS]) if _OPENING.match(head) else frozenset()


@lru_cache(maxsize=1)
def _scanned(head: str) -> frozenset[str]:
    keys: set[str] = set()
    path: list[str] = []
    for token in _TOKEN.finditer(head):
        if token[0] == "{":
            path.append("")
        elif token[0] == "}":
            path.pop()
            if not path:
                break
        elif token[2]:
            path[-1] = token[1]
            if len(path) > 1:
                keys.add(f"*.{token[1]}")
            elif token[1] in _OWN_KEYS:
                return frozenset()
            if len(path) <= _MAX_DEPTH:
                keys.add(".".join(path))
    return frozenset(keys)
