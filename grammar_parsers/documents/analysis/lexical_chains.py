"""Chains of nouns that keep to one topic. With no wordnet, only their spelling links them."""

import re
from collections.abc import Iterator

from grammar_parsers.documents.analysis.language import guess_language
from grammar_parsers.documents.analysis.noun_phrases import noun_phrases, stem
from grammar_parsers.structures.document import Document

# A chain ends when so many sentences pass without it.
_LONGEST_GAP = 8
_SHORTEST_ROOT, _LONGEST_WORD = 4, 40
_DERIVED = {
    "en": re.compile(r"(.{4,}?)(?:at)?(?:ion|ment|ing|er|or|ist|ism|it|ness|ship)"),
    "de": re.compile(r"(.{4,}?)(?:ung|heit|keit|schaft|erin|erinn|er)"),
}
_EMPTY = {
    "en": "thing something anything nothing everything one way lot kind sort time year day people",
    "de": "ding mal jahr tag zeit ende fall teil prozent",
}


def lexical_chains(document: Document) -> Iterator[tuple[str, int, int]]:
    """Each noun's chain, its sentence and its place there. A chain holds the forms of a noun, the
    nouns that are derived from one root, and in German the compounds that end in it."""
    language = guess_language(document)
    empty = {stem(word, language) for word in _EMPTY[language].split()}
    nouns = [
        (root, number, at)
        for number, sentence in enumerate(document.sentences)
        for phrase in noun_phrases(sentence, language)
        for at in (phrase.stop - 1,)
        if phrase.kind != "pronoun"
        and (root := stem(sentence[at].form, language)) not in empty
        and root[:1].isalpha()
    ]
    known = {root for root, _, _ in nouns} if language == "de" else set()
    last: dict[str, tuple[int, int]] = {}
    for root, number, at in nouns:
        starts = reversed(range(3, min(len(root), _LONGEST_WORD) - _SHORTEST_ROOT + 1))
        root = next((root[start:] for start in starts if root[start:] in known), root)
        if derived := _DERIVED[language].fullmatch(root):
            root = derived[1]
        first, previous = last.get(root, (number, number))
        last[root] = (first if number - previous <= _LONGEST_GAP else number), number
        yield f"{root}-{last[root][0] + 1}", number, at
