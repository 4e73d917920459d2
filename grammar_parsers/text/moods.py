"""Rules that give a unit of English one of Baldridge and Lascarides's (2005) six tags."""

import re

from grammar_parsers.converters.headed_tree import TAGS
from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.structures.errors import InputError
from grammar_parsers.text.tokens import mood_tokens


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_NOISE = re.compile(r"(?:a?h[ae])+h?|l+o+l+z?|lmao|rofl|xd|emoji|oo+ps|whoops|ugh|argh|geez|wow")
_FILLER = re.compile(r"o?k+(?:ay)?|u+[hm]+|e+r+m*|h*m+|a+h+|o+h+|well|so|alright|right|let|me|see")
_COURTESIES = _words(
    "hi hello hey hiya howdy bye goodbye thanks thank thx ty cheers sorry welcome np gg congrats"
    " congratulations luck morning evening night"
)
_COURTESY_PADDING = _words(
    "you all everyone guys there good very much a lot so again anyway you're"
)
_OPENERS = _words("and but or so then now ok okay well oh also just first next yes no yeah um uh")
_WH = _words("what who whom whose which where when why how what's who's where's how's whats")
_AUXILIARIES = _words(
    "am is are was were do does did can could will would shall should may has have isn't aren't"
    " doesn't didn't can't won't wouldn't"
)
_PERSONS = _words("i you u we he she they anyone anybody someone somebody")
_SUBJECTS = _PERSONS | _words("it that this there these those the your my")
_VERBS = _words(
    "add ask avoid be bring build call change check choose click come connect consider continue"
    " copy create cut delete do don't dont draw edit extend fill find finish follow get give go"
    " hold imagine install keep learn leave let let's lets listen look make mix move note open pick"
    " place play press put read remember remove repeat replace roll run see send set show skip"
    " stack stand start stay stop take talk tell think try turn type use wait watch write"
)


def rule_mood(text: str) -> str:
    """The tag of the first rule that applies; docs/how-it-works/head-driven.md lists them."""
    tokens = mood_tokens(text)
    if "?" in tokens[-3:]:
        return "int"
    words = [token for token in tokens if token not in "?!" and not _NOISE.fullmatch(token)]
    if not words:
        return "irr"
    content = {word for word in words if not _FILLER.fullmatch(word)}
    if not content:
        return "pause"
    if content & _COURTESIES and content <= _COURTESIES | _COURTESY_PADDING:
        return "pls"
    start = next((at for at, word in enumerate(words) if word not in _OPENERS), 0)
    first, second = [*words[start : start + 2], ""][:2]
    if first in _WH and (second in _AUXILIARIES or second in ("about", "many", "much")):
        return "int"
    if first in _AUXILIARIES and second in (_PERSONS if first in ("do", "have") else _SUBJECTS):
        return "int"
    if first in ("anyone", "anybody") and not text.rstrip().endswith("."):
        return "int"
    return "imp" if first in _VERBS or first in ("please", "pls", "plz") else "ind"


def given_moods(dialogue: Dialogue) -> list[str | None]:
    """The tag in each unit's "mood" field, where it has one."""
    moods = [unit.extra.get("mood") for unit in dialogue.units]
    for at, mood in enumerate(moods):
        if mood is not None and mood not in TAGS:
            raise InputError(
                f"{dialogue.place}, unit {at}: its mood is {mood!r}."
                f" Use one of {', '.join(TAGS)}, or remove the field."
            )
    return moods


def dialogue_moods(dialogue: Dialogue) -> list[str]:
    """Each unit's own tag, or else that of the rules."""
    pairs = zip(given_moods(dialogue), dialogue.units, strict=True)
    return [mood or rule_mood(unit.text) for mood, unit in pairs]
