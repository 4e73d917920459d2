"""Splits what a speaker says at one go into elementary discourse units, by rules for English.

A unit ends with a sentence; after an opening "ok," or "sorry,"; at a comma or dash before a new
clause; before a connective that has a subject after it; and before a closing "sorry" or "thanks".
"""

import re

_SUBJECT = (
    r"(?:i|you|u|we|he|she|they|it|there|that(?=\s?['’]s| is| was| would| will)"
    r"|im|ill|ive|its|thats|youre|theres)\b"
)
_SUBORDINATOR = r"(?:but|because|cause|cos|cuz|so|if|unless|although|though|since|until|when|then)"
_RESPONSE = (
    r"(?:ok|okay|k|yes|yeah|yea|yep|yup|no|nope|nah|sorry|thanks|thank you|alright|all right|right"
    r"|sure|great|good|perfect|cool|nice|awesome|excellent|oops|oh|ah|hm+|haha+|lol|wait|well)"
)
_SMILEY = r"(?:[:;=][-'*]?[()DPpOo/\\|]+|xD|<3)(?!\S)"
_ABBREVIATION = re.compile(
    r"(?:\b(?i:mrs?|ms|dr|prof|st|vs|etc|approx|e\.g|i\.e|[ap]\.m)|(?<!\S)[A-HJ-Z])\.$"
)
_TITLE = re.compile(r"(?:\b(?i:mrs?|ms|dr|prof|vs|e\.g|i\.e)|^[B-HJ-Z])\.$")
_SENTENCE_END = re.compile(r"""(?:[.?!…]["'”’)]?)$""")
_ENDS_IN_SMILEY = re.compile(rf"(?<!\S){_SMILEY}$")
_STARTS_WITH_SMILEY = re.compile(_SMILEY)
_OPENING = re.compile(rf"(?:{_RESPONSE}\b\s*)+,", re.IGNORECASE)
_PAUSE = re.compile(r"(?:[,;—]|\s[-–]+)$")
_AFTER_PAUSE = re.compile(
    rf"{_SUBJECT}|(?:{_SUBORDINATOR}|and then|and now|and {_SUBJECT}|which|sorry|thanks|just|not"
    r"|what|how|why|where|who|do|does|did|can|could|would|is|are|anyone|let|lets|please(?= \w))\b",
    re.IGNORECASE,
)
_CLAUSE = re.compile(
    rf"(?:{_SUBORDINATOR}|and|so that) {_SUBJECT}|(?:but|because|and then)\b", re.IGNORECASE
)
_WORD = re.compile(r"\w")
_GAP = re.compile(r"\s+|(?<=[。？！])(?![\s。？！」』”）])")
_CONTEXT = 40
WIDE_STOPS = "。？！"


def split_units(text: str) -> list[str]:
    """The units, which hold all of the text but the spaces between them."""
    text = text.strip()
    units, start, words = [], 0, 0
    for gap in _GAP.finditer(text):
        words += 1
        before = text[max(start, gap.start() - _CONTEXT) : gap.start()]
        after = text[gap.end() : gap.end() + _CONTEXT]
        if _WORD.search(before) and _WORD.search(after) and _is_boundary(before, after, words):
            units.append(text[start : gap.start()])
            start, words = gap.end(), 0
    return [*units, text[start:]] if text else []


def may_end_a_unit(word: str) -> bool:
    """A title or an initial belongs with the name after it."""
    return not _TITLE.search(word)


def _is_boundary(before: str, after: str, words: int) -> bool:
    """`words` is the length of the unit so far."""
    if _STARTS_WITH_SMILEY.match(after) or after[0] in ".,?!;)":
        return False
    if before[-1] in WIDE_STOPS or _ENDS_IN_SMILEY.search(before):
        return True
    if _SENTENCE_END.search(before):
        return not _ABBREVIATION.search(before)
    if _PAUSE.search(before):
        return bool(_OPENING.fullmatch(before) or _AFTER_PAUSE.match(after))
    return words > 2 and bool(_CLAUSE.match(after))
