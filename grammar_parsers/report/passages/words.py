"""What counts as a word against a passage's limit.

Whatever stands between spaces is at least one word. A text that is cut between two words has as
many as its parts have together.
"""

import re
import unicodedata

from grammar_parsers.text.tokens import HAN

# Thai, Lao, Tibetan, Burmese and Khmer, whose words have some four letters.
_UNSPACED = "\u0e00-\u109f\u1780-\u17ff"
_MARKS = "".join(
    chr(code)
    for code in (*range(0xE00, 0x10A0), *range(0x1780, 0x1800))
    if unicodedata.category(chr(code))[0] == "M"
)
_OPENING = "“‘「『（《〈【"
_CLOSING = "”’」』）》〉】。、，；：！？…,.;:!?)"
_LONGEST = 50
_WORD = re.compile(
    f"[{_OPENING}]{{0,3}}[{HAN}][{_CLOSING}]{{0,6}}"
    f"|(?:[{_UNSPACED}][{_MARKS}]{{0,4}}){{1,4}}"
    rf"|[^\s{HAN}{_UNSPACED}]{{1,{_LONGEST}}}"
)


def count_words(text: str) -> int:
    return len(_WORD.findall(text))


def word_spans(text: str) -> list[tuple[int, int]]:
    return [word.span() for word in _WORD.finditer(text)]
