"""The paper's domain feature TM: whether an utterance names a good or a bad time to meet.

Baldridge and Lascarides (2005, section 3) annotated it by hand. These English rules are ours.
"""

import re

from grammar_parsers.structures.dialogue import Dialogue

GOOD, BAD, NEITHER, BOTH = VALUES = ("good time", "bad time", "neither", "both")

_HOUR = r"(?:1[0-2]|[1-9]|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve)"
_ORDINAL = (
    r"(?:\d\d?(?:st|nd|rd|th)|(?:twenty|thirty)[ -]?(?:first|second|third)|first|second|third"
    r"|(?:twenty[ -]?)?(?:four|fif|six|seven|eigh|nin)(?:teen)?th|(?:ten|eleven|twelf|thirteen)th"
    r"|twentieth|thirtieth)"
)
# A bare number is a time only where no noun follows it: "after two", but not "after two blocks".
_NO_NOUN = r"(?= ?$| ?[^\w\s]| (?:on|in|or|and|to|then|is|would|works|suits|through|until|if)\b)"
_TIME = re.compile(
    r"\b(?:(?:mon|tues|wednes|thurs|fri|satur|sun|week)days?|weekends?|today|tonight|tomorrow"
    r"|(?<!good )(?:morning|afternoon|evening)s?|noon|midday|lunch ?time|o'clock"
    r"|january|february|april|june|july|august|september|october|november|december"
    r"|(?:in|of) (?:march|may)|(?:march|may) (?:the )?\d\d?\w*"
    r"|(?:this|next|that|following|all) (?:couple (?:of )?)?(?:day|week|month)s?"
    rf"|\d\d?:[0-5]\d|{_HOUR} ?[ap]\.? ?m|{_HOUR} (?:fifteen|thirty)|half past|the {_ORDINAL}"
    rf"{_NO_NOUN}|(?:at|before|after|until|till|from|about|around) {_HOUR}{_NO_NOUN})\b"
)
_AGAINST = re.compile(
    r"\b(?:busy|booked|away|bad|avoid|impossible|unavailable|tied up|taken|full|tight|gone"
    r"|vacation|holiday|terrible|awful|difficult|problem|conflict|too (?:early|late|soon)"
    r"|out of (?:town|the)|(?:am|is|are|be|'m|'s|'re) out"
    r"|(?:i am|i'm|i'll be|i will be) (?:in|at) (?!the office|town|for|on|all)\w+"
    r"|(?:have|got) (?:an? |another )?(?:\w+ )?"
    r"(?:meeting|class|seminar|lecture|appointment|conference|plan)(?:e?s)?)\b"
)
_FOR = re.compile(r"\b(?:free|good|fine|open|available|works?|suits?|ok|okay|great|clear)\b")
_NEGATION = re.compile(r"n't\b|\b(?:not|no|nothing|never|cannot|cant|neither)\b")
_SUGGESTION = re.compile(
    r"\bwhy (?:do ?n't|not)\b|\bshall we\b|\bcan we\b|\blet ?'?s(?! avoid| not)\b"
)
_CLAUSE_END = re.compile(r"[;?!]|(?<![ap]\.m)\.\s|,|\b(?:but|though|however|so)\b|\b(?=except\b)")
_MEETING = re.compile(
    r"\b(?:meet|meeting|get together|appointment|(?:re)?schedule|calendar|free|busy|available)\b"
)
# The share of its units that name a time, in talk that is about meetings.
_LEAST_TIMED = 0.2


def time_value(text: str) -> str:
    """One of VALUES. A time is a good one unless its clause speaks against it."""
    found: set[bool] = set()
    is_good, is_waiting = True, False
    for clause in _CLAUSE_END.split(_plain(text)):
        is_timed = _TIME.search(clause) or (re.search(r"\bthen\b", clause) and _has_view(clause))
        # A clause with no view of its own, as in a list of days, shares that of the one beside it.
        if clause.startswith("except"):
            is_good = not is_good
        elif _has_view(clause):
            is_good = _is_in_favour(clause)
        elif not found:
            is_waiting = is_waiting or bool(is_timed)
            continue
        if is_timed or is_waiting:
            found.add(is_good)
            is_waiting = False
    if is_waiting:
        found.add(is_good)
    return BOTH if len(found) == 2 else GOOD if True in found else BAD if found else NEITHER


def is_about_meetings(dialogue: Dialogue) -> bool:
    texts = [_plain(unit.text) for unit in dialogue.units]
    if not any(map(_MEETING.search, texts)):
        return False
    return sum(bool(_TIME.search(text)) for text in texts) >= max(2, _LEAST_TIMED * len(texts))


def _plain(text: str) -> str:
    return " ".join(text.lower().replace("\u2019", "'").replace("next,", "next").split())


def _has_view(clause: str) -> bool:
    if clause.strip() in ("ok", "okay", "no", "good", "great"):
        return False
    return any(cue.search(clause) for cue in (_AGAINST, _FOR, _NEGATION, _SUGGESTION))


def _is_in_favour(clause: str) -> bool:
    if _SUGGESTION.search(clause) or re.search(r"\b(?:have|got) (?:nothing|no (?!time))", clause):
        return True
    return bool(_AGAINST.search(clause)) == bool(_NEGATION.search(clause))
