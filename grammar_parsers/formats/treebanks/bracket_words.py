"""The tokens of bracketed trees, and how to tell a word's parentheses from the tree's."""

import re

_ATOM = r"[^ \t\n()]+(?:\([^ \t\n()]*\)[^ \t\n()]*)*"
TOKEN = re.compile(
    rf"""[ \t\n]*(?:
      \([ \t\n]*(?P<tag>{_ATOM}|\$\(|[()])[ \t\n]+
        (?:(?P<word>(?:\d+=)?[()]|{_ATOM}(?:[ \t\n]+{_ATOM})*))[ \t\n]*\)
    | \([ \t\n]*(?P<label>[^ \t\n()]*)
    | (?P<close>\))
    | (?P<bare>[^ \t\n()]+))""",
    re.VERBOSE,
)
# Any parenthesis that may be a word's or a tag's. Most lines have none, and need only counting.
_DOUBTFUL = re.compile(
    r"[()](?:(?<=[ \t=].)[ \t]*+\)|(?<=[$\\]\()|"
    r"(?<=\()(?:[ \t]*+(?:\)|\([ \t])|\(|[-'^]?[:;=][ \t]?\)))"
)
_ESCAPES = {"-LRB-": "(", "-RRB-": ")", "#LRB#": "(", "#RRB#": ")", "*LRB*": "(", "*RRB*": ")"}
_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPES)))
_EYES = r"[>}]?[:;=][-'^o*]{0,2}"
_OPENING_FACE = re.compile(
    rf"(?<=[^() \t][ \t])(?:\d{{1,9}}=)?(?:{_EYES}\(++|\([-'^]?[:;=])(?=[ \t]?\))"
)
_LEAF = r"[ \t]++(?:\d{1,9}=)?"
# Each ends before a ")" that may be its word's. The surest kind comes first. A colon that is tagged
# as punctuation ends phrases too often to be taken for eyes.
_CLOSING_WORDS = (
    re.compile(r"\\(?=\)(?:[^\s(]|[ \t]\)))"),
    re.compile(
        rf"\((?:(?![Pp][Uu])[A-Za-z][^\s()]*+{_LEAF}{_EYES}|[^\s()]++{_LEAF}[:;=][-'^])"
        r"(?=\)[ \t]?\))"
    ),
    re.compile(rf"\((?:LS|NFP|SYM|EMO\w*+){_LEAF}[^\s()]++(?=\)[ \t]?\))"),
)


def unescaped(word: str) -> str:
    return _ESCAPE.sub(lambda found: _ESCAPES[found[0]], word) if "RB" in word else word


def escaped(word: str) -> str:
    return word.replace("(", "-LRB-").replace(")", "-RRB-")


def measured(line: str) -> tuple[str, int]:
    """The line with each "(" escaped that can never open a node, as in a sad face or behind a
    backslash, and how many more nodes it opens than it closes."""
    if not _DOUBTFUL.search(line):
        return line, line.count("(") - line.count(")")
    line = _OPENING_FACE.sub(lambda face: escaped(face[0]), line).replace("\\(", "-LRB-")
    tokens = TOKEN.finditer(line.rstrip(" \t\n"))
    return line, sum((one["label"] is not None) - (one["close"] is not None) for one in tokens)


def may_close_words(text: str) -> bool:
    return any(kind.search(text) for kind in _CLOSING_WORDS)


def with_closings_escaped(text: str, excess: int) -> str | None:
    """Give the `excess` of ")" to the words that can end in one. None unless one way fits."""
    ends: set[int] = set()
    for kind in _CLOSING_WORDS:
        ends.update(found.end() for found in kind.finditer(text))
        if len(ends) == 1 and text.startswith(")" * excess, first := min(ends)):
            ends.update(range(first, first + excess))
        if len(ends) == excess:
            cuts = sorted(ends)
            parts = zip([-1, *cuts], cuts, strict=False)
            words = (text[after + 1 : cut].removesuffix("\\") for after, cut in parts)
            return "-RRB-".join([*words, text[cuts[-1] + 1 :]])
    return None
