"""Tells English from German, which are the languages that rules ship for."""

import re

from grammar_parsers.structures.document import Document

LANGUAGES = ("en", "de")
_FUNCTION_WORDS = {
    "en": re.compile("the|and|of|to|is|that|it|for|with|not|are|this|we|you|he|she|they"),
    "de": re.compile("der|die|das|und|ist|nicht|ein|eine|zu|den|mit|sich|es|wir|sie|ich|weil"),
}


def guess_language(document: Document) -> str:
    """The nearer of the two, by function words. English wins a tie."""
    words = re.findall(r"\w+", document.text[:20_000].lower())
    return max(LANGUAGES, key=lambda code: len([*filter(_FUNCTION_WORDS[code].fullmatch, words)]))
