"""The head-driven parser's word feature: a unit's first cue phrase.

The paper takes its list from Oates (2001). This one is ours, and adds the particles of chat.
"""

from grammar_parsers.text.tokens import mood_tokens

_LISTED = (
    "actually, after, again, ah, alright, also, although, and, and then, anyway, as well, because,"
    " before, besides, but, cool, either, else, even, except, finally, first, for example, good,"
    " great, however, i mean, if, in fact, instead, just, like, maybe, me too, neither, next, nice,"
    " no, nope, not, now, oh, ok, okay, once, only, or, otherwise, perfect, please, right, same,"
    " since, so, sorry, still, sure, thanks, then, though, too, unless, until, wait, well, when,"
    " while, yeah, yep, yes, yet"
)
CUE_PHRASES = ("", *_LISTED.split(", "))
_KNOWN = frozenset(CUE_PHRASES)


def first_cue(text: str) -> str:
    """The earliest cue phrase, the longer where two start together, or "" if there is none."""
    tokens = mood_tokens(text)
    for at, token in enumerate(tokens):
        for phrase in (" ".join(tokens[at : at + 2]), token):
            if phrase in _KNOWN:
                return phrase
    return ""
