"""Every way in which the models part a text into tokens.

- `tokens_of` is for documents. It keeps offsets, and follows Universal Dependencies for English.
  Chinese without spaces gets a token for each character.
- `penn_tokens`, in a module of its own, is for the parsers of sentences.
- `tokenise` is for bags of words. It is the kernel with which threads and chat logs are read.
- `CHAT_TOKEN` is for the cues of a dialogue's units, where an emoticon or a mark says much.
- `mood_tokens` is for moods and cue phrases, where "don't" is one word and emoticons are noise.
- `LETTER_RUN` is for telling a text's language.

A stored model's features are named after its tokens, so a change here needs a new model format.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from grammar_parsers._ext.words import tokenise as tokenise
from grammar_parsers.structures.document import Token

HAN = "\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0002ffff"
# These stand before a name or a number, so no sentence ends with them.
TITLES = frozenset(
    """Mr Mrs Ms Dr Prof St Mt Ft Gen Gov Sen Rep Rev Lt Col Sgt Capt Hon Fig Figs Eq Vol vol pp
    vs cf ca approx Jan Feb Aug Sept Oct Nov Dec Hr Fr Nr Abs bzw vgl ggf evtl inkl sog Mio Mrd
    """.split()  # noqa: SIM905
)
_ABBREVIATIONS = TITLES | {"etc", "al", "Inc", "Ltd", "Co", "Corp", "Jr", "Sr", "usw", "Str"}
_MONTHS = "Januar|Februar|März|April|Mai|Juni|Juli|August|September|Oktober|November|Dezember"
_PREFIXES = "e|anti|co|de|ex|inter|mid|multi|non|post|pre|pro|re|semi|sub|un|uh|mm|mhm"
LETTER = rf"(?:[^\W_{HAN}]|[\u0300-\u036f\u0900-\u0963\u0980-\u0dff\u00ad\u200c\u200d])"
_WORD = rf"{LETTER}+(?:(?:['\u2019&_]|\.(?=[a-z]{{2}})){LETTER}+)*"
# Whatever may fail after a long look ahead is bounded, which keeps the time linear.
FACE = r"""
    (?:>?[:;]['^-]?|(?<!\S)=)(?:\)+|\(+)(?![\w"'\u201c])
  | (?<![\w:;])(?:[:;]['-]?(?:D+|[PpOoSs3/\\|*\]\[])|=[DP]|[xX]D+|</?3+|8-\)|\(-?:|[oOT]_[oOT]
      |\\o/|-_{1,9}-|>[_.]<|;_;|\^[_.-]{0,9}\^)(?![\w/*]|[.,]\d)
  | \u00af\\?_\(\u30c4\)_/\u00af
"""
ADDRESS = rf"""
    (?:https?://|www\.)[^\s<>"{HAN}\u3000-\u303f\uff00-\uffef]{{0,2000}}[A-Za-z0-9/=\#]
  | [A-Za-z0-9][A-Za-z0-9.+_-]{{0,63}}@[A-Za-z0-9-]{{1,63}}(?:\.[A-Za-z0-9-]{{1,63}})+
"""
_BEFORE_WORDS = rf"""
    {FACE} | {ADDRESS}
  | (?:[A-Za-z]\.){{2,}} | Ph\.D\.
  | (?:{"|".join(sorted(_ABBREVIATIONS))}|[A-HJ-Zcpv])\.(?!\.)
  | (?:No|no|Art|ch)\.(?=\s?\d)
  | \d+(?:[.,:]\d+)+
  | ['\u2019](?:s|re|ve|ll|d|m|em)\b
"""
_MARKS = r"[.!?]+ | -+ | \u2026+ | ([*=_~\#])\1* | \S"
# These two are slow to compile, and so are compiled only once a document is read.
_ENGLISH = rf"{_BEFORE_WORDS} | (?i:(?:{_PREFIXES})-)?{_WORD} | {_MARKS}"
_GERMAN = rf"""\d{{1,2}}\.(?=\s(?:{_MONTHS}|Jahrhundert|[a-zäöü])) | [a-z]\.(?=\s[A-Za-z]\.)
    | {_BEFORE_WORDS} | {_WORD}(?:-{_WORD})*(?:-(?=[\s,]))? | {_MARKS}"""
_SPACED = re.compile(r"\S+")
_CLITIC = re.compile(
    r"(?i)(?:n['\u2019]t|['\u2019](?:s|re|ve|ll|d|m)|(?<=^can)not|(?<=^gon|^wan)na|(?<=^got)ta)$"
)


# A footnote's mark, or a citation by number.
NOTE_MARK = re.compile(
    r"\[ ?(?:\^?\d[\d ,\u2013-]{0,20}|[a-z]|(?:note|nb) \d{1,3}|citation needed) ?\]"
    r"|[\u00b9\u00b2\u00b3\u2070\u2074-\u2079\u2020\u2021]+(?!\w)"
)
HAN_CHARACTER = re.compile(f"[{HAN}]")
LETTER_RUN = re.compile(rf"[{HAN}]|[^\W\d_{HAN}]+")
EMOTICON = re.compile(
    r"[:;=]['-]?[()dpo/|*s]+(?!\w)|\^_*\^|<3|\bxd\b|\bemoji\b|[\U0001f300-\U0001faff]"
)
CHAT_TOKEN = re.compile(rf"{EMOTICON.pattern}|\w+?(?=n't)|n't|'[a-z]{{1,2}}\b|\w+|\.\.+|[^\w\s]")
_MOOD_TOKEN = re.compile(r"[^\W_]+(?:'[^\W_]+)?|[?!]")
_SPACE_BEFORE_CLITIC = re.compile(r" (?=n't\b|'(?:s|m|d|re|ve|ll)\b)")
_LETTERED_EMOTICON = re.compile(r"(?<!\w)[:;=]-?[dpos3](?!\w)")
STRAIGHT_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d\u201e", '\'\'"""')


def token_pattern(text: str) -> re.Pattern[str]:
    """What a token is in this text. Where it is tokenised already, that is whatever spaces part."""
    apart = len(re.findall(r"\s[,.;?!\u3002\uff0c\uff1f\uff01](?!\S)", text))
    joined = len(re.findall(r"\w\w[,;?!](?!\S)|\w{4}\.(?!\S)|\w[\u3002\uff0c\uff1f\uff01]", text))
    if apart > 4 * joined:
        return _SPACED
    german = len(re.findall(r"(?i)\b(?:der|die|das|und|ist|nicht|ein|eine|zu|im)\b", text))
    english = len(re.findall(r"(?i)\b(?:the|and|is|not|of|to|a|it)\b", text))
    return re.compile(_GERMAN if german > english else _ENGLISH, re.VERBOSE)


def tokens_of(text: str, start: int, end: int, pattern: re.Pattern[str]) -> Iterator[Token]:
    for first, last in whole_spans(text, pattern.finditer(text, start, end)):
        form = text[first:last]
        if pattern.pattern == _ENGLISH and (clitic := _CLITIC.search(form)) and clitic.start():
            yield Token(form[: clitic.start()], first, first + clitic.start())
            form, first = clitic[0], first + clitic.start()
        yield Token(form, first, last)


def spaced_tokens(text: str, start: int, end: int) -> Iterator[Token]:
    return (Token(word[0], *word.span()) for word in _SPACED.finditer(text, start, end))


def is_picture(form: str) -> bool:
    """Whether a token is an emoticon or an emoji."""
    is_emoji = unicodedata.category(form[0]) == "So" or form.endswith("\u20e3")
    return is_emoji or bool(re.fullmatch(FACE, form, re.VERBOSE))


def whole_spans(text: str, matches: Iterator[re.Match[str]]) -> Iterator[tuple[int, int]]:
    """With those joined that part a grapheme cluster, such as an emoji and its skin tone."""
    first = last = -1
    for match in matches:
        if match.start() != last or not _is_inside_cluster(text, first, last):
            if last >= 0:
                yield first, last
            first = match.start()
        last = match.end()
    if last >= 0:
        yield first, last


def _is_inside_cluster(text: str, first: int, at: int) -> bool:
    pair = text[at - 1 : at + 1]
    if max(pair) < "\u0300" or pair.isalpha():
        return False
    from wcwidth import iter_graphemes

    # A word goes on after a vowel sign, too.
    if unicodedata.category(pair[0])[0] == "M" and pair[1].isalpha() and text[first].isalpha():
        return True
    return len([*iter_graphemes(text[max(first, at - 16) : at + 1])][-1]) > 1


def mood_tokens(text: str) -> list[str]:
    """Lower-case words, "?" and "!", the same whether or not the text was tokenised."""
    joined = _SPACE_BEFORE_CLITIC.sub("", text.lower().replace("\u2019", "'"))
    return _MOOD_TOKEN.findall(_LETTERED_EMOTICON.sub(" ", joined))


def plain(form: str) -> str:
    return form.translate(STRAIGHT_QUOTES).lower()


@lru_cache(2**16)
def shape(form: str, longest: int = 5) -> str:
    kinds = (
        "A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in form
    )
    return re.sub(r"(.)\1+", r"\1", "".join(kinds))[:longest]
