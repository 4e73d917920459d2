"""The layers of anaphora and lexical chains (the paper's CHS and LC), for a text that has none."""

from collections import defaultdict
from functools import cached_property

from grammar_parsers.documents.analysis.coreference import Mention, mentions
from grammar_parsers.documents.analysis.language import guess_language
from grammar_parsers.documents.analysis.lexical_chains import lexical_chains
from grammar_parsers.documents.analysis.noun_phrases import is_participant, subject_of
from grammar_parsers.structures.document import Document, Token

ANAPHORA = ("Coref", "Anaphor", "Chain")


class Anaphora:
    """Each layer is made when a rule first tests it. Its values are on the phrases' head words."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._language = guess_language(document)
        self._layers: dict[str, dict[Token, list[str]]] = {}

    def values(self, layer: str, token: Token) -> list[str]:
        if layer not in self._layers:
            self._layers[layer] = self._made(layer)
        return self._layers[layer].get(token, [])

    @cached_property
    def subjects(self) -> frozenset[Token]:
        """The head of each sentence's main subject."""
        found = ((one, subject_of(one, self._language)) for one in self._document.sentences)
        return frozenset(sentence[at] for sentence, at in found if at is not None)

    def _made(self, layer: str) -> dict[Token, list[str]]:
        sentences = self._document.sentences
        made: dict[Token, list[str]] = defaultdict(list)
        if layer == "Chain":
            for chain, number, at in lexical_chains(self._document):
                made[sentences[number][at]].append(chain)
            return made
        seen: set[int] = set()
        for one in self._mentions:
            head = sentences[one.sentence][one.head]
            if layer == "Coref":
                made[head].append(f"e{one.entity + 1}")
            elif one.entity in seen:
                made[head].append(one.kind)
            seen.add(one.entity)
        return made

    @cached_property
    def _mentions(self) -> list[Mention]:
        """Without "I" and "you", which point at the speakers and not back into the text."""
        sentences = self._document.sentences
        return [
            one
            for one in mentions(self._document)
            if not is_participant(sentences[one.sentence][one.head], self._language)
        ]
