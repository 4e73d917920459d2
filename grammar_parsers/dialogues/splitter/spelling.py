"""What the splitter sees of a word. A stored model's features are named here."""

import re
from functools import lru_cache

from grammar_parsers.text.tokens import CHAT_TOKEN, EMOTICON, plain

# A word that no corpus has shown is still known by its class. The lists are our own.
_CLASSES = {
    "reply": "yes yeah yea yeh yep yup ya yah aye no nope nah naw ok okay okey k kk sure alright"
    " indeed exactly agreed absolutely definitely",
    "cry": "oh ah aha ooh oo aw aww wow whoa woo yay oops whoops ugh argh doh d'oh damn darn dang"
    " meh bah huh hm hmm um uh er erm eh ouch alas gosh phew omg well",
    "laugh": "lol haha hahaha hehe heh ha hah lmao rofl",
    "courtesy": "sorry sry soz apologies thanks thx thanx ty ta cheers np congrats"
    " congratulations gg brb",
    "greeting": "hi hello hey hiya howdy bye goodbye",
    "praise": "good great nice cool perfect awesome excellent fine lovely brilliant sweet",
    "please": "please pls plz",
    "subject": "i we he she they",
    "clause": "im ive ill youre theyre thats theres its whats lets",
    "person": "you u it",
    "object": "me us him them myself yourself",
    "someone": "anyone anybody any1 someone somebody everyone everybody nobody noone",
    "something": "anything something nothing none everything",
    "auxiliary": "am is are was were do does did have has had 's 'm 're 've",
    "modal": "can could may might must shall should will would 'll 'd ca wo",
    "negation": "not n't never dont cant wont didnt doesnt isnt havent cannot",
    "question": "what which who whose where why how",
    "subordinator": "if unless because cause cos coz cuz although since until while when whereas",
    "joiner": "and or",
    "turn": "but so then otherwise",
    "hedge": "maybe perhaps probably actually anyway unfortunately sadly hopefully apparently",
    "afterthought": "though tho too either yet anymore instead again",
    "determiner": "a an the my your ur his our their some any every another",
    "preposition": "of for to in on at with from by about into without than",
    "number": "one two three four five six seven eight nine ten 0",
    "verb": "need needs want wants give get got take make know think see like use try keep",
}
_CLASS_OF = {word: name for name, words in _CLASSES.items() for word in words.split()}
_NUMBER, _DRAWN_OUT, _MARKS = map(re.compile, (r"\d+", r"(\w)\1{2,}", r"([?!-])[?!-]+"))
WORD = "word "
# A token has this many features, its word first.
SLOTS = 6
# Bounds the work that a long URL or the like can cause.
_EDGE_TOKENS = 3


@lru_cache(2**15)
def token_features(word: str) -> tuple[tuple[str, ...], ...]:
    """Those of each token in a stretch without spaces. "don't," and "do n't ," give the same."""
    lower = _MARKS.sub(r"\1", plain(word).replace("\u2026", ".."))
    tokens = CHAT_TOKEN.findall(lower) or [lower]
    if len(tokens) > 2 * _EDGE_TOKENS:
        tokens = tokens[:_EDGE_TOKENS] + tokens[-_EDGE_TOKENS:]
    is_capital = next((letter.isupper() for letter in word if letter.isalpha()), False)
    found = []
    for token in tokens:
        case = "mark"
        if EMOTICON.fullmatch(token):
            token = ":)"
        elif token[0].isalnum():
            case, is_capital = "capital" if is_capital and token != "i" else "small", False
        found.append(_features(".." if token.startswith("..") else token, case))
    return tuple(found)


def _features(token: str, case: str) -> tuple[str, ...]:
    token = _NUMBER.sub("0", token)
    if (short := _DRAWN_OUT.sub(r"\1", token)) in _CLASS_OF:
        token = short
    return (
        WORD + token,
        f"case {case}",
        f"class {_CLASS_OF.get(token, case if case == 'mark' else 'open')}",
        *(f"ends {token[-n:]}" if len(token) > n else "" for n in (2, 3)),
        f"begins {token[:4]}" if len(token) > 3 else "",
    )
