"""What one unit shows by itself: the features of Afantenos et al. 2015, table 2, and its words.

The word lists are our own. The paper takes subjects from a dependency parser. Here the subject is
the first subject pronoun, or failing that the word before the first auxiliary.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from grammar_parsers.structures.dialogue import Dialogue
from grammar_parsers.text.tokens import CHAT_TOKEN, EMOTICON

_LISTS = {
    "possessive": "my your his her its our their mine yours ours theirs ur",
    "modal": "can could may might must shall should will would 'll 'd maybe perhaps probably",
    "question": "what which who whom whose where when why how anyone anybody any1",
    "auxiliary": "am is are was were do does did have has had can could will would should 's 'm",
    "quantifier": "all any some none every each few many much more less lots several both enough",
    "negation": "no not n't nope nah never nothing none neither nor cant dont sorry sry afraid",
    "assent": "yes yeah yep yup yea ya sure ok okay k kk alright fine deal right correct exactly",
    "positive": "good great nice cool perfect awesome excellent love well lovely yay",
    "negative": "bad wrong damn ugh oops argh hate awful sadly unfortunately terrible grr",
    "thanks": "thanks thank thx ty cheers ta",
    "greeting": "hi hello hey bye goodbye welcome",
    "laughter": "lol haha hehe ha hah heh lmao",
    "surprise": "oh ah ooh wow hmm hm huh wait",
    "addition": "and also too either plus another again",
    "contrast": "but though although however instead only except",
    "cause": "because cause cos coz since as",
    "result": "so then now next therefore",
    "condition": "if unless otherwise",
    "choice": "or",
    "first": "i me we us im",
    "second": "you u",
    "anaphor": "it that this they them those these there he she",
    "wish": "want need needs wants like give trade offer please",
}
_LISTED = {name: frozenset(words.split()) for name, words in _LISTS.items()}
_SUBJECTS = frozenset(["i", "you", "u", "he", "she", "it", "we", "they", "anyone", "there"])
_MARKS = ("?", "!", ".", "..", ",", "*", "(", "<name>", "<emoticon>", "<number>")
# Bounds the work that one unit can cause. Its end says more than its middle.
_EDGE_CHARACTERS = 400
FLAG_NAMES = (
    *(f"{place} {name}" for name in (*_LISTS, *_MARKS) for place in ("has", "opens")),
    *(f"ends {mark}" for mark in _MARKS),
)


def unit_tokens(dialogue: Dialogue) -> list[list[str]]:
    """Lower-case words and marks. Speakers' names, numbers and emoticons give way to their kind."""
    names = {unit.speaker.lower() for unit in dialogue.units if unit.speaker}
    names = {name for name in names if len(name) > 2}

    def kind(token: str) -> str:
        if token in names:
            return "<name>"
        if token.isdigit():
            return "<number>"
        if token.startswith(".."):
            return ".."
        return "<emoticon>" if EMOTICON.fullmatch(token) else token

    found = []
    for unit in dialogue.units:
        text = unit.text.lower().replace("’", "'")
        if len(text) > 2 * _EDGE_CHARACTERS:
            text = f"{text[:_EDGE_CHARACTERS]} {text[-_EDGE_CHARACTERS:]}"
        found.append([kind(token) for token in CHAT_TOKEN.findall(text)] or ["<empty>"])
    return found


def flags(tokens: Sequence[str]) -> list[bool]:
    """In the order of FLAG_NAMES."""
    present, first = set(tokens), tokens[0]
    found = []
    for words in _LISTED.values():
        found += [not words.isdisjoint(present), first in words]
    for mark in _MARKS:
        found += [mark in present, first == mark]
    return found + [tokens[-1] == mark for mark in _MARKS]


def subject(tokens: Sequence[str]) -> str:
    if pronoun := next((token for token in tokens if token in _SUBJECTS), None):
        return pronoun
    pairs = pairwise(tokens)
    return next(
        (word.removesuffix("s") for word, verb in pairs if verb in _LISTED["auxiliary"]), ""
    )


def terms(tokens: Sequence[str]) -> Iterator[str]:
    """The words, their pairs, the words at the edges, and the starts of long words."""
    yield from tokens
    yield from map(" ".join, pairwise(["^", *tokens, "$"]))
    yield "^ " + " ".join(tokens[:2]) + " ~"
    yield from (token[:4] + "~" for token in tokens if len(token) > 4)
    yield f"subject={subject(tokens)}"
