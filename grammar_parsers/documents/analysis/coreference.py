"""Which phrases of a document refer to the same thing: as its input says, or else by rule.

The rules link a repeated name or noun phrase to its last use, and a pronoun to the most salient
phrase before it that it agrees with. They look back a fixed way, so their time is linear.
"""

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grammar_parsers.documents.analysis.language import guess_language
from grammar_parsers.documents.analysis.noun_phrases import (
    Agreement,
    Kind,
    Phrase,
    is_parsed,
    noun_phrases,
)
from grammar_parsers.structures.document import Document, Token
from grammar_parsers.structures.errors import warn
from grammar_parsers.text.sentence_ends import with_sentences

# An entity's name is the first field, as in "(e3-person". Early GUM wrote "(person-3".
_NAME = r"((?:[a-z]+-(?=\d))?[^-()\[]+)[^()]*"
_BRACKET = re.compile(rf"\({_NAME}(\))?|{_NAME}\)")
_RECENT_PHRASES, _RECENT_SENTENCES, _NAMESAKES = 40, 3, 8


@dataclass(frozen=True, slots=True)
class Mention:
    """A phrase that refers to an entity. Entities are numbered from 0, by their first mentions.

    The phrase is `document.sentences[sentence][start:stop]`, and `head` counts in that sentence.
    """

    entity: int
    sentence: int
    start: int
    stop: int
    head: int
    kind: Kind = "noun"


def has_coreference(document: Document) -> bool:
    """Whether the input marked entities, as CoNLL-U's `Entity=` does."""
    return any("Entity" in token.layers for sentence in document.sentences for token in sentence)


def mentions(document: Document, *, own: bool = False) -> list[Mention]:
    """Every mention, in the order of the text, those of an entity that is named once included.

    They are the input's, if it marks any. Otherwise, or with `own`, the rules find them.
    """
    document = with_sentences(document)
    language = guess_language(document)
    phrases = [noun_phrases(sentence, language) for sentence in document.sentences]
    is_given = not own and has_coreference(document)
    found = _given(document) if is_given else _resolved(document.sentences, phrases)
    kinds = {
        (number, at): phrase.kind
        for number, row in enumerate(phrases)
        for phrase in reversed(row)
        for at in range(phrase.start, phrase.stop)
    }
    numbers: dict[object, int] = {}
    result = []
    for entity, number, start, stop in sorted(found, key=lambda one: (one[1], one[2], -one[3])):
        head = _head(document.sentences[number], start, stop, language)
        kind = kinds.get((number, head), "noun")
        entity = numbers.setdefault(entity, len(numbers))
        result.append(Mention(entity, number, start, stop, head, kind))
    return result


def _head(sentence: Sequence[Token], start: int, stop: int, language: str) -> int:
    """The word that depends on none of the others, or else the last."""
    tops = [
        at
        for at in range(start, stop)
        if (head := sentence[at].head) is not None
        and not start <= head < stop
        and sentence[at].function not in ("punct", "det", "case", "amod", "nmod:poss")
    ]
    return tops[0] if tops and is_parsed(sentence, language) else stop - 1


def _given(document: Document) -> Iterator[tuple[object, int, int, int]]:
    """CorefUD's brackets. A mention that runs on into another sentence ends with its first."""
    sentences, strays = document.sentences, []
    opened: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for number, sentence in enumerate(sentences):
        for at, token in enumerate(sentence):
            for opens, is_whole, closes in _BRACKET.findall(token.layers.get("Entity", "")):
                if is_whole:
                    yield opens, number, at, at + 1
                elif opens:
                    opened[opens].append((number, at))
                elif opened[closes]:
                    first, start = opened[closes].pop()
                    yield closes, first, start, at + 1 if first == number else len(sentences[first])
                else:
                    strays.append((number, at))
    if strays := strays + [place for places in opened.values() for place in places]:
        number, at = min(strays)
        warn(
            f"{document.place}: the Entity= of word {at + 1} in sentence {number + 1} has a bracket"
            f" with no partner. Such mentions are left out, {len(strays):,} in all."
        )


@dataclass(eq=False, slots=True)
class _Entity:
    """`agreement` narrows with each mention: once called "she", it is no longer "it"."""

    agreement: Agreement
    count: int = 0


_Seen = tuple[_Entity, int, Phrase]


def _resolved(
    sentences: Sequence[Sequence[Token]], phrases: list[list[Phrase]]
) -> Iterator[tuple[object, int, int, int]]:
    recent: deque[_Seen] = deque(maxlen=_RECENT_PHRASES)
    by_word: dict[str, deque[_Seen]] = defaultdict(lambda: deque(maxlen=_NAMESAKES))
    for number, sentence in enumerate(sentences):
        for phrase in phrases[number]:
            if phrase.kind == "pronoun" and phrase.words:
                speaker = sentence[phrase.start].layers.get("speaker")
                yield (speaker, phrase.words), number, phrase.start, phrase.stop
                continue
            if phrase.kind == "pronoun":
                entity = _antecedent(phrase, number, sentence, recent)
            else:
                entity = _repeated(phrase, by_word[phrase.words[-1]])
            entity = entity or _Entity(phrase.agreement)
            entity.agreement = entity.agreement & phrase.agreement or entity.agreement
            entity.count += 1
            recent.append((entity, number, phrase))
            for word in set(phrase.words if phrase.kind == "name" else phrase.words[-1:]):
                by_word[word].append(recent[-1])
            yield entity, number, phrase.start, phrase.stop


def _repeated(phrase: Phrase, earlier: deque[_Seen]) -> _Entity | None:
    """A later phrase may leave words out, as "the school" does, but it adds none."""
    for entity, _, other in () if phrase.is_new else reversed(earlier):
        if set(phrase.words) <= set(other.words) and phrase.agreement & other.agreement:
            return entity
    return None


def _antecedent(
    pronoun: Phrase, number: int, sentence: Sequence[Token], recent: deque[_Seen]
) -> _Entity | None:
    token = sentence[pronoun.start]
    is_free = not (pronoun.is_possessive or token.form.endswith(("self", "selves")))
    best, most = None, float("-inf")
    for distance, (entity, where, phrase) in enumerate(reversed(recent)):
        if not entity.agreement & pronoun.agreement:
            continue
        is_known = entity.agreement == pronoun.agreement and phrase.kind == "pronoun"
        if number - where > _RECENT_SENTENCES and not is_known:
            continue
        # In "Ann saw her", she is someone else.
        is_near = is_free and where == number and phrase.is_subject and token.head is not None
        if is_near and any(one.head == token.head for one in sentence[phrase.start : phrase.stop]):
            continue
        salience = (
            2.0 * phrase.is_subject
            + 2.0 * (phrase.kind == "pronoun")
            + 0.5 * min(entity.count, 4)
            - 1.0 * (number - where)
            - 0.2 * distance
        )
        if salience > most:
            best, most = entity, salience
    return best
