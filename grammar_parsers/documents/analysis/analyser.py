"""Fills in what a document lacks before it is parsed: sentences, syntax and units."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from grammar_parsers.converters.dependency_trees import is_dependency_tree
from grammar_parsers.documents.analysis.segmenter import Segmenter, SentenceFinder
from grammar_parsers.documents.analysis.syntax import Syntax
from grammar_parsers.documents.analysis.word_list import WordList
from grammar_parsers.formats.files.schema import Part, Schema, Stored, Value
from grammar_parsers.sentences.guide.training import Training
from grammar_parsers.structures.document import Document, Token
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.text.sentence_ends import passages, with_sentences

# Fewer edges than this teach less about sentences than the rules know.
_LEAST_EDGES = 1000


@dataclass(frozen=True, slots=True)
class Analyser(Stored):
    """`syntax` and `finder` are None where there was nothing to learn them from."""

    words: WordList
    segmenter: Segmenter
    syntax: Syntax | None = None
    finder: SentenceFinder | None = None

    schema = Schema(
        has_syntax=Value(bool, encode=lambda model: model.syntax is not None),
        has_finder=Value(bool, encode=lambda model: model.finder is not None),
        words=Part(WordList),
        segmenter=Part(Segmenter),
        syntax=Part(Syntax, flag="has_syntax"),
        finder=Part(SentenceFinder, flag="has_finder"),
    )

    @classmethod
    def fit(
        cls,
        documents: Iterable[Document],
        *,
        fallback: Analyser | None = None,
        seed: int = 0,
        progress: Progress = no_progress,
        network: Training | None = None,
    ) -> tuple[Analyser, list[Document]]:
        """Also gives the documents with predicted syntax, as noisy as it will be in use.

        Where they have no syntax to learn from, that of `fallback` serves if it knows their
        language.
        """
        given = list(documents)
        if fallback and not fallback.words.covers(" ".join(d.text for d in given)):
            fallback = None
        finder = fallback.finder if fallback else None
        marked = [document for document in given if document.sentences and document.units]
        if sum(len(document.units) for document in marked) >= _LEAST_EDGES:
            finder = SentenceFinder.fit(marked)
        words = WordList.of(s for document in given for s in with_sentences(document).sentences)
        split = [_with_sentences(document, words, finder) for document in given]
        syntax = fallback.syntax if fallback else None
        treebank = _treebank(split)
        if network and not treebank:
            warn("the corpus has no syntax for the network. Put NAME.conllu beside each tree.")
        if treebank:
            fit = partial(Syntax.fit, seed=seed, progress=progress, network=network)
            syntax = fit(treebank)
            split = _jackknifed(split, syntax, fit, progress)
        elif syntax:
            split = [_with_syntax(without_syntax(d), syntax) for d in progress(split, "syntax")]
        segmenter = Segmenter.fit(split, syntax is not None, progress)
        return cls(words, segmenter, syntax, finder), split

    def analyse(self, document: Document, *, ignore_tags: bool = False) -> Document:
        """Whatever the document has is kept, but for its tags and syntax with `ignore_tags`."""
        document = self.with_syntax(document, ignore_tags)
        return replace(document, units=document.units or self.segmenter.units(document))

    def with_syntax(self, document: Document, ignore_tags: bool) -> Document:
        """All of `analyse` but the units."""
        document = _with_sentences(document, self.words, self.finder)
        if ignore_tags:
            document = without_syntax(document)
        return _with_syntax(document, self.syntax) if self.syntax else document

    def knows(self, document: Document) -> bool:
        """Whether the text may be in the language that the model was trained on."""
        parts = [document.text[block.start : block.end] for block in document.blocks]
        text = " ".join(parts) or document.text
        return self.words.covers(text) or self.words.resembles(text)


def _with_sentences(document: Document, words: WordList, finder: SentenceFinder | None) -> Document:
    if not any(document.sentences):
        edges = {unit.start for unit in document.units}
        found = (
            words.joined(sentence, edges)
            for passage in passages(document)
            for sentence in (finder.sentences(passage) if finder and edges else passage.sentences())
        )
        document = replace(document, sentences=tuple(found))
    has_word = any(c.isalnum() for s in document.sentences for token in s for c in token.form)
    if not has_word:
        raise InputError(
            f"{document.place}: the text has no words. Check that it is the one meant."
        )
    return document


def _treebank(documents: Sequence[Document]) -> list[tuple[Token, ...]]:
    return [s for document in documents for s in document.sentences if is_dependency_tree(s)]


def _jackknifed(
    documents: list[Document], whole: Syntax, fit: Callable[..., Syntax], progress: Progress
) -> list[Document]:
    """Each half is parsed by a model of the other, or by the whole where that has no syntax."""
    halves = [_treebank(documents[1::2]), _treebank(documents[::2])]
    models = [fit(half) if all(halves) else whole for half in halves]
    return [
        _with_syntax(without_syntax(document), models[at % 2])
        for at, document in enumerate(progress(documents, "held-out syntax"))
    ]


def without_syntax(document: Document) -> Document:
    """Lemmas and other layers stay, as nothing here predicts them."""
    sentences = (
        tuple(replace(token, tag=None, head=None, function=None) for token in sentence)
        for sentence in document.sentences
    )
    return replace(document, sentences=tuple(sentences))


def _with_syntax(document: Document, syntax: Syntax) -> Document:
    sentences = (
        syntax.complete(s) if any(t.head is None or t.tag is None for t in s) else s
        for s in document.sentences
    )
    return replace(document, sentences=tuple(sentences))
