"""English tokens as the Penn Treebank parts them, for the parsers of sentences.

Each token is a slice of the text, so quotation marks, dashes and brackets keep their spelling.
"""

import re
from collections.abc import Iterator
from functools import cache

from grammar_parsers.structures.document import Token
from grammar_parsers.text.tokens import ADDRESS, FACE, LETTER, TITLES, whole_spans

_ABBREVIATIONS = TITLES | set(
    """etc al Inc Ltd Co Corp Bros Jr Sr Esq Messrs Mme Mlle Maj Adm Pres Dept dept Ave Blvd Rd Sep
    Apr Jul Calif Fla Univ Assn Nos viz esp incl eds govt lbs oz
    """.split()  # noqa: SIM905
)
# These are words too, and are abbreviations only before a number.
_NUMBERED = "No|no|Art|art|ch|Ch|Sec|sec|para|fig|Mar|Jun|nos"
# Treebanks that split at hyphens leave these on their word.
_PREFIXES = """e|a|u|x|anti|bi|co|counter|cross|de|eco|ex|extra|inter|intra|macro|mega|micro|mid
    |mini|multi|neo|non|over|pan|para|post|pre|pro|pseudo|quasi|re|semi|sub|super|tri|ultra|un|uni
    |vice|uh|mm"""
_PART = rf"""(?:\d+(?:[.:]\d+|,\d{{3}}(?!\d))+{LETTER}*|(?:[A-Za-z]\.){{2,9}}(?!{LETTER})
    |{LETTER}+(?:(?:['\u2019&]|_+|\.(?=[a-z]{{2}})|(?<=\d)\.(?=\d)){LETTER}+)*)"""
_HYPHEN = r"[-\u2010\u2011]"
_NOT_WORDS = rf"""
    {FACE} | {ADDRESS}
  | -[LR][RSC]B- | `` | '' | Ph\.D\.? | [A-Z]{{1,2}}\$ | [Cc]\+\+ | [CF]\#(?!\w) | [Ww]/o?(?!\w)
  | (?<!\w)[@\#][^\W\d]\w*
  | (?:{"|".join(sorted(_ABBREVIATIONS))})\.(?!\.)
  | (?:[A-HJ-Zcpv]|(?<=[A-Z]\.\ )I)\.(?=\s*[\w,(])(?![A-Za-z]\.|[a-z]{{2}})
  | (?:{_NUMBERED})\.(?=\s?\d)
  | \d+(?:/\d+)+(?!\w) | \d{{3}}-\d{{3}}-\d{{4}} | \d{{4}}-\d\d-\d\d | (?<!\S)\.\d+
  | ['\u2019](?i:s|re|ve|ll|d|m|em|til|cause|\d0s|n['\u2019]|t(?=is\b|was\b))
    (?:(?<=[tT])|(?![\w'\u2019]))
"""
_MARKS = r"\.{2,} | [!?]+ | -+ | ([*=_~\#+$])\1* | [^\s\x00-\x1f\x7f\u200b-\u200f\u2060\ufeff]"
_CLITIC = re.compile(
    r"(?i)(?<=.)(?:n['\u2019]t|['\u2019](?:s|re|ve|ll|d|m)|(?<=^can)not|(?<=^gon|^wan)na"
    r"|(?<=^got|^out)ta|(?<=^lem|^gim)me)$"
)
_MOST_CLITICS = 3


def penn_tokens(text: str, start: int, end: int, splits_hyphens: bool) -> Iterator[Token]:
    """The first Penn Treebank has "well-known" as one token. Later treebanks have three."""
    for first, last in whole_spans(text, _pattern(splits_hyphens).finditer(text, start, end)):
        clitics: list[Token] = []
        while len(clitics) < _MOST_CLITICS and (found := _CLITIC.search(text[first:last])):
            clitics.append(Token(found[0], first + found.start(), last))
            last = first + found.start()
        yield Token(text[first:last], first, last)
        yield from reversed(clitics)


@cache
def _pattern(splits_hyphens: bool) -> re.Pattern[str]:
    word = rf"{_PART}(?:{_HYPHEN}{_PART})*"
    if splits_hyphens:
        word = rf"(?:(?<!\w{_HYPHEN})(?i:{_PREFIXES}){_HYPHEN})?{_PART}"
    return re.compile(f"{_NOT_WORDS} | {word} | {_MARKS}", re.VERBOSE)
