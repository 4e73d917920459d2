"""What the network sees of a token."""

import re
from functools import lru_cache

from grammar_parsers.text.tokens import STRAIGHT_QUOTES, shape

_SAME = {
    "``": '"', "''": '"', "`": "'", "\u2014": "--", "\u2013": "-", "\u2026": "...",
    "-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}",
}  # fmt: skip
_DIGIT = re.compile(r"\d")
WORD, TAG, EDGES = "word ", "tag ", ("start", "stop")
# A token has this many features: its word first, and its tag last.
SLOTS = 11


def plain(word: str) -> str:
    """One spelling for each quotation mark, dash and bracket, since treebanks differ in those."""
    return _SAME.get(word) or word.translate(STRAIGHT_QUOTES)


def word_feature(word: str) -> str:
    return WORD + _DIGIT.sub("0", word.lower())


@lru_cache(2**15)
def features(word: str) -> tuple[str, ...]:
    """All but the tag."""
    lower = _DIGIT.sub("0", word.lower())
    case = "upper" if word.isupper() else "title" if word[:1].isupper() else "other"
    return (
        WORD + lower,
        "shape " + shape(word, 6),
        f"case {case} {min(len(word), 4)}",
        *(f"ends {lower[-n:]}" if len(lower) > n else "" for n in (1, 2, 3, 4)),
        *(f"begins {lower[:n]}" if len(lower) > n else "" for n in (2, 3, 4)),
    )
