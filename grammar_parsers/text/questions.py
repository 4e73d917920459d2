"""Tells whether a message asks something: by its marks in any script, and by some set phrases."""

import re

from grammar_parsers.text.quotes import split_quotes

_LONGEST = 20_000
# Code, links and a mail's signature hold question marks that ask nothing.
_NOT_SAID = re.compile(
    r"```.{0,5000}?```|`[^`\n]{1,300}`|(?:https?://|www\.)\S*[^\s?]|\n-- ?\n.*|<\?\w*|\?>"
    r"|\([?!]{1,3}\)",
    re.DOTALL,
)
_MARK = re.compile(
    r"""\?(?![\w=/.:]\S|["\u201d]\s+[a-z])|[\u00bf\u037e\u055e\u061f\u1367\u2047-\u2049\u2753\u2754\uff1f]"""
    r"|[\u0370-\u03ff];"
)
# "…, right?" and the like want no more than a nod.
_TAG = re.compile(r"(?i),\s*(?:huh|eh|lol|you know|innit)\s*\?|^\W*(?:lol|ha+|wow|wtf|eh|huh)\W*$")
_SUBJECT = r"(?:i|we|you|u|it|there|this|that|any(?:one|body)|some(?:one|body))\b"
# At the start of a sentence.
_OPENERS = rf"""
    (?:how|what|where|why|which|who)\s(?:do|does|did|can|could|should|would|is|are)\s{_SUBJECT}
  | (?:can|could|would|should|does|is|are|has|will)\s{_SUBJECT} | (?:do|did|have)\s(?:i|we|you|u)\b
  | how\sto\b | any(?:one|body)\s(?:know|here|have|got|else|using|tried|able)
  | any\s(?:idea|suggestion|advice|tip|thought|recommendation)s?\b
  | (?:wie|wo|warum)\s(?:kann|geht|finde) | comment\s(?:faire|on|puis) | est-ce\sque?\b
  | c[oó]mo\s(?:puedo|se|hago|faço|posso) | hoe\s(?:kan|moet|werkt) | czy\b
"""
# Anywhere.
_REQUESTS = r"""
    \b(?:(?:can|could|would)\s(?:some|any)(?:one|body)|(?:please|pls|plz),?\s(?:help|advise|tell)
  | (?:need|needs|want)\s(?:some\s)?(?:help|advice)|help\sme\b|help,?\s(?:please|pls|plz)
  | (?:i'?m|i\sam|i\swas)\swondering|i'?m\slooking\sfor|(?:help|advice)\s.{0,20}appreciated
  | (?:kann|wei(?:ß|ss)|hat|kennt)\s(?:mir\s)?jemand|brauche\shilfe|bitte\sum\s
  | quelqu['’]un\s(?:sait|peut|aurait|a\s|conna)|besoin\sd['’]aide
  | algu[ié]e?[nm]\s(?:sabe|puede|pode|tiene|tem|me)\b|necesito\sayuda|preciso\sde\sajuda
  | qualcuno\s(?:sa|può|ha)\b|(?:weet|kan|heeft)\siemand|ktoś\s(?:wie|ma|może)\b|proszę\so\spomoc
  | (?:подскаж|помог)и(?:те)?\b|посоветуй|кто[-\s]нибудь\s(?:знает|сталкив|может)|нужна\sпомощь
  | підкажіть|допоможіть|yardım\sed|bilen\svar|m[ıiuü]s[ıiuü]n[ıiuü]z\b|هل\s|ممكن\s|क्या\sकोई|कृपया)
  | 请问|請問|求助|有没有人|有沒有人|怎么办|[吗嗎][\s。~]*$
  | (?:です|ます|でしょう|ません)か(?![らもと])
  | 教えて(?:ください|下さい)|(?:까요|나요|습니까|인가요)(?!\w)|ไหม|หรือเปล่า
"""
_PHRASE = re.compile(
    rf"(?:^|[.!:,]\s)\W{{0,3}}(?:{_OPENERS})|{_REQUESTS}", re.IGNORECASE | re.VERBOSE | re.MULTILINE
)


def asks(text: str) -> bool:
    """Whether the text's own words hold a question or a request."""
    own = _TAG.sub(" ", _NOT_SAID.sub(" ", split_quotes(text[:_LONGEST]).own))
    return bool(re.search(r"[^\W\d]", own) and (_MARK.search(own) or _PHRASE.search(own)))
