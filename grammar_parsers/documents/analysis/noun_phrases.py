"""Finds a sentence's pronouns and base noun phrases, and what each can agree with.

English goes by its tags, and by articles and capitals where it has none. German goes by articles
and capitals alone, since the packaged tagger knows only English.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from typing import Literal

from grammar_parsers.structures.document import Token

Kind = Literal["pronoun", "name", "noun"]


class Agreement(Flag):
    MASCULINE = auto()
    FEMININE = auto()
    NEUTER = auto()
    PLURAL = auto()


_HE, _SHE, _IT, _THEY = Agreement
_PERSON, _ONE, _ANY = _HE | _SHE, _HE | _SHE | _IT, _HE | _SHE | _IT | _THEY


@dataclass(frozen=True, slots=True)
class Phrase:
    """`words` are the stems after the determiner. A pronoun of the first or second person has
    "I", "we" or "you" there, and any other has nothing. `is_new` marks an indefinite phrase."""

    start: int
    stop: int
    kind: Kind
    agreement: Agreement
    words: tuple[str, ...] = ()
    is_new: bool = False
    is_subject: bool = False
    is_possessive: bool = False


def _table(*rows: tuple[str, Agreement]) -> dict[str, Agreement]:
    return {word: agreement for words, agreement in rows for word in words.split()}


_PRONOUNS = {
    "en": _table(
        ("he him his himself", _HE),
        ("she her hers herself", _SHE),
        ("it its itself", _IT),
        ("they them their theirs themselves", _THEY),
    ),
    "de": _table(
        ("er ihn", _HE),
        ("ihm seine seinem seinen seiner seines dessen", _HE | _IT),
        ("sie ihr ihre ihrem ihren ihrer ihres deren", _SHE | _THEY),
        ("ihnen", _THEY),
    ),
}
_POSSESSIVE = re.compile("his|her|its|their|(?:sein|ihr)(?:e[mnrs]?)?|dessen|deren")
_PARTICIPANTS = {
    "en": {
        "I": "i|me|my|mine|myself",
        "we": "we|us|our|ours|ourselves",
        "you": "you(?:rs?|rself)?",
    },
    "de": {
        "I": "ich|mich|mir|mein(?:e[mrs]?)?",
        "we": "wir|uns|unser(?:e[mnrs]?)?",
        "you": "du|dich|dir|dein(?:e[mnrs]?)?|euch",
    },
}
_PARTICIPANT = {
    language: re.compile("|".join(f"(?P<{name}>{forms})" for name, forms in table.items()))
    for language, table in _PARTICIPANTS.items()
}

_ENGLISH_DEFINITE = frozenset(["the", "this", "that", "these", "those"])
_ENGLISH_INDEFINITE = re.compile("an?|some|any|no|another|each|every")
_PEOPLE = _table(
    ("man boy father dad son brother husband uncle king lord sir mr guy gentleman prince", _HE),
    ("woman girl mother mom daughter sister wife aunt queen lady mrs ms miss princess", _SHE),
    ("person child baby kid friend student judge justice dr chief officer captain", _PERSON),
)
_AGENT = re.compile(r".{3,}(?:er|or|ist|ian|ent|ant|man)")
_TAGS = {
    **dict.fromkeys(("NN", "NNS", "NOUN"), "N"),
    **dict.fromkeys(("NNP", "NNPS", "PROPN", "NR"), "M"),
    **dict.fromkeys(("JJ", "JJR", "JJS", "ADJ", "CD", "NUM"), "A"),
}

# What an article's ending allows, in any case.
_ENDINGS = {
    "": _HE | _IT,
    "e": _SHE | _THEY,
    "er": _HE | _SHE | _THEY,
    "es": _HE | _IT,
    "em": _HE | _IT,
    "en": _HE | _THEY,
}
_GERMAN_DEFINITE = _table(
    ("der", _ENDINGS["er"]),
    ("die", _SHE | _THEY),
    ("das ins ans aufs fürs", _IT),
    ("dem des im am vom zum beim", _HE | _IT),
    ("den", _HE | _THEY),
    ("zur", _SHE),
)
_GERMAN_DETERMINER = re.compile("(?:(k?ein|jed)|dies|jen|[msd]ein|ihr|unser)(e[mnrs]?|)")
_GERMAN_ADJECTIVE = re.compile(r"[a-zäöüß-]{2,}e[mnrs]?|\d+\.?")
_GERMAN_SUFFIXES = (
    (re.compile(".*(?:ung|heit|keit|schaft|ion|tät|erin)"), _SHE),
    (re.compile(".*(?:ung|heit|keit|schaft|ion|tät|inn)en"), _THEY),
    (re.compile(".*(?:ismus|ling)"), _HE),
)
_GERMAN_PREPOSITION = re.compile(
    "an|auf|aus|bei|durch|für|gegen|in|mit|nach|ohne|seit|über|um|unter|von|vor|wegen|zu|zwischen"
)
_GERMAN_FEATURES = {"Masc": _HE, "Fem": _SHE, "Neut": _IT}
# What opens a German sentence or a quotation with a capital, and is no noun.
_GERMAN_OPENER = re.compile(
    "aber|all(?:e[mnrs]?|ein|erdings)|als|also|auch|außerdem|bereits|bis|bisher|bislang|da|dann"
    "|(?:da|dar|hier|wo|wor)(?:an|auf|aus|bei|durch|für|gegen|her|in|mit|nach|über|um|von|zu)"
    "|dass|daß|denn|dennoch|deshalb|dies|doch|dort|einige|erst|es|ganz|gerade|gestern|hat|heute|hier"
    "|immer|immerhin|ist|ja|jetzt|kaum|man|manche|mehr|natürlich|nein|nicht|nichts|noch|nun|nur|ob"
    "|obwohl|oder|schließlich|schon|selbst|sicher|sind|so|sogar|sonst|statt|trotz|trotzdem|und"
    f"|viele?|vielleicht|während|warum|was|weil|wenn|wer|wie|wo|zudem|zwar|{_GERMAN_PREPOSITION.pattern}"
)
_GERMAN_MODIFIER = re.compile(
    ".+(?:(?:lich|ig|isch|bar|sam|end)(?:e[mnrs]?)?|wohl|weise|dings|mals|falls|dessen|seits|ens)"
)
_STEM = {
    "en": re.compile(r"(.{3,}?)(?:ie?s?|y|e?(?<!s)s|e)?"),
    "de": re.compile(r"(.{3,}?)(?:e[nrs]?|ern?|s|(?<=l)n)?"),
}


def stem(word: str, language: str) -> str:
    """The same for a noun's singular and its regular plural, in any case."""
    word = word.lower()
    if language == "de":
        word = word.translate(_WITHOUT_UMLAUTS)
    found = _STEM[language].fullmatch(word)
    return found[1] if found else word


_WITHOUT_UMLAUTS = str.maketrans("äöü", "aou")


def noun_phrases(sentence: Sequence[Token], language: str) -> list[Phrase]:
    """In the order of their last words, so a possessive comes before the phrase that it opens."""
    forms = [token.form.lower() for token in sentence]
    found = (_german if language == "de" else _english)(sentence, forms)
    return sorted([*_pronouns(sentence, forms, language), *found], key=lambda one: one.stop)


def subject_of(sentence: Sequence[Token], language: str) -> int | None:
    """The head of the main clause's subject. Without syntax, that of the first likely phrase."""
    if is_parsed(sentence, language):
        subjects = [at for at, token in enumerate(sentence) if _is_subject(token)]
        main = (at for at in subjects if sentence[sentence[at].head or 0].head == -1)
        return next(main, subjects[0] if subjects else None)
    phrases = (one for one in noun_phrases(sentence, language) if not one.is_possessive)
    return next((one.stop - 1 for one in phrases if one.is_subject or language == "en"), None)


def is_parsed(sentence: Sequence[Token], language: str) -> bool:
    """German counts only with the syntax that CoNLL-U gave it, since ours is made for English."""
    return any(
        t.head is not None and (language == "en" or "upos" in t.layers) for t in sentence[:1]
    )


def is_participant(token: Token, language: str) -> bool:
    """Whether it is a pronoun of the first or second person."""
    return token.form != "US" and bool(_PARTICIPANT[language].fullmatch(token.form.lower()))


def _pronouns(sentence: Sequence[Token], forms: list[str], language: str) -> Iterator[Phrase]:
    for at, (token, form) in enumerate(zip(sentence, forms, strict=True)):
        if token.form.isupper() and form in ("us", "it"):
            continue
        if language == "de":
            is_subject = form in ("er", "sie", "ich", "wir", "du")
        else:
            is_subject = form in ("he", "she", "they", "i", "we") or _is_subject(token)
        if person := _PARTICIPANT[language].fullmatch(form):
            words = (str(person.lastgroup),)
            yield Phrase(at, at + 1, "pronoun", _ANY, words, is_subject=is_subject)
        elif form in _PRONOUNS[language] and (language == "de" or token.function != "expl"):
            agreement, owns = _PRONOUNS[language][form], bool(_POSSESSIVE.fullmatch(form))
            yield Phrase(at, at + 1, "pronoun", agreement, (), False, is_subject, owns)
        elif language == "de" and form == "sein" and _is_capital(sentence[at + 1 : at + 2]):
            yield Phrase(at, at + 1, "pronoun", _HE | _IT, is_possessive=True)


def _is_subject(token: Token) -> bool:
    return (token.function or "").startswith("nsubj")


def _is_capital(tokens: Sequence[Token]) -> bool:
    return any(token.form[:1].isupper() for token in tokens)


def _runs(classes: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The runs of modifiers (A), nouns (N) and names (M) that end in a noun or a name."""
    for run in re.finditer("[ANM]+", "".join(classes)):
        if size := len(run[0].rstrip("A")):
            yield run.start(), run.start() + size


def _english(sentence: Sequence[Token], forms: list[str]) -> Iterator[Phrase]:
    classes = [_english_class(sentence, forms, at) for at in range(len(sentence))]
    for first, stop in _runs(classes):
        before = forms[first - 1] if first else ""
        is_new = bool(_ENGLISH_INDEFINITE.fullmatch(before))
        has_article = is_new or before in _ENGLISH_DEFINITE or _POSSESSIVE.fullmatch(before)
        is_name = classes[stop - 1] == "M"
        if is_name:  # "the poet Byron" is called by its name.
            opening = first + len("".join(classes[first:stop]).rstrip("M"))
            words = tuple(forms[opening:stop])
        else:
            words = tuple(stem(form, "en") for form in forms[first:stop] if form != "-")
        yield Phrase(
            first - bool(has_article),
            stop,
            "name" if is_name else "noun",
            _english_agreement(sentence[first:stop], is_name, bool(has_article)),
            words,
            is_new,
            any(map(_is_subject, sentence[first:stop])),
        )


def _english_class(sentence: Sequence[Token], forms: list[str], at: int) -> str:
    token, form = sentence[at], forms[at]
    if form == "-" and token.tag == "HYPH":
        return "A"
    if form in _PRONOUNS["en"] or form == "i" or not form[:1].isalnum():
        return " "
    if token.tag:
        return _TAGS.get(token.tag, " ")
    if form in _ENGLISH_DEFINITE or _ENGLISH_INDEFINITE.fullmatch(form):
        return " "
    if token.form[:1].isupper() and at:
        return "M"
    return "N" if at and forms[at - 1] in ("the", "a", "an", "his", "its", "their") else " "


def _english_agreement(tokens: Sequence[Token], is_name: bool, has_article: bool) -> Agreement:
    last = tokens[-1].form.lower()
    is_tagged = (tokens[-1].tag or "").startswith("NN")
    looks_plural = not is_name and last.endswith("s") and not last.endswith(("ss", "us", "is"))
    if tokens[-1].tag in ("NNS", "NNPS") or (looks_plural and not is_tagged):
        return _THEY
    if is_name:
        title = _PEOPLE.get(tokens[0].form.lower().rstrip("."))
        return _IT if has_article else title or _ONE
    return _PEOPLE.get(last) or (_ONE if _AGENT.fullmatch(last) else _IT)


def _german(sentence: Sequence[Token], forms: list[str]) -> Iterator[Phrase]:
    has_subject = False
    classes = list(map(_german_class, sentence, forms))
    # The first word has a capital whatever it is.
    at = next((at for at, form in enumerate(forms) if form[:1].isalnum()), 0)
    following = "".join(forms[at + 1 : at + 2])
    is_before_pronoun = following in _PRONOUNS["de"] or _PARTICIPANT["de"].fullmatch(following)
    if forms and (is_before_pronoun or _GERMAN_MODIFIER.fullmatch(forms[at])):
        classes[at] = " "
    for run in re.finditer("N+", "".join(classes)):
        first, stop = run.span()
        opening = first
        while opening > max(first - 3, 0) and _is_german_adjective(forms[opening - 1]):
            opening -= 1
        before = forms[opening - 1] if opening else ""
        agreement, is_new = _GERMAN_DEFINITE.get(before), False
        if determiner := _GERMAN_DETERMINER.fullmatch(before):
            agreement, is_new = _ENDINGS[determiner[2]], bool(determiner[1])
            agreement &= _ONE if determiner[1] in ("ein", "jed") else _ANY
        if before == "der" and opening - 1 == at:
            agreement = _HE
        # Without an article, the word before may as well be a verb.
        start, opening = (opening - 1, opening) if agreement else (first, first)
        is_oblique = before.endswith(("m", "n", "des", "zur", "ins")) and before != "ein"
        is_subject = not (
            has_subject
            or (agreement and is_oblique)
            or (start and _GERMAN_PREPOSITION.fullmatch(forms[start - 1]))
        )
        has_subject |= is_subject
        is_name = stop - first > 1 or sentence[stop - 1].tag == "NE"
        yield Phrase(
            start,
            stop,
            "name" if is_name else "noun",
            _german_agreement(sentence[first], agreement or _ANY),
            tuple(stem(form, "de") for form in forms[first if is_name else opening : stop]),
            is_new,
            is_subject,
        )


def _german_class(token: Token, form: str) -> str:
    is_noun = token.form[:1].isupper() and not (
        form in _PRONOUNS["de"]
        or form in _GERMAN_DEFINITE
        or _GERMAN_DETERMINER.fullmatch(form)
        or _GERMAN_OPENER.fullmatch(form)
        or _PARTICIPANT["de"].fullmatch(form)
    )
    return "N" if is_noun else " "


def _is_german_adjective(form: str) -> bool:
    is_article = form in _GERMAN_DEFINITE or _GERMAN_DETERMINER.fullmatch(form)
    return not (is_article or _GERMAN_OPENER.fullmatch(form)) and bool(
        _GERMAN_ADJECTIVE.fullmatch(form)
    )


def _german_agreement(noun: Token, allowed: Agreement) -> Agreement:
    if noun.layers.get("Number") == "Plur":
        return _THEY
    if given := _GERMAN_FEATURES.get(noun.layers.get("Gender", "")):
        return given
    by_suffix = (one for suffix, one in _GERMAN_SUFFIXES if suffix.fullmatch(noun.form))
    return next(by_suffix, allowed)
