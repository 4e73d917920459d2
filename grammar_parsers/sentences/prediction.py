"""The methods of every parser of sentences, whether its grammar is trained or given."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any, ClassVar

from grammar_parsers.formats.treebanks.plain_text import untokenised_words
from grammar_parsers.learning.records import groups_for, items_of, wrong_record
from grammar_parsers.metrics.sentence_scores import score_sentences
from grammar_parsers.sentences.preparation import cleaned, trees_of
from grammar_parsers.sentences.raw_text import joined_marginals, joined_parses, sentences_of_text
from grammar_parsers.sentences.results import as_sentence, make_sentence
from grammar_parsers.structures.checks import check_nbest, is_collection, tuple_of
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.sentence import Marginals, Sentence, SentenceParse
from grammar_parsers.structures.tree import Tree

_OTHER_TAG_SET = "Sentences with mostly such tags are parsed from their words alone."
_ODD_TAG = "Such a tag stays in the tree, but does not guide the parse. --ignore-tags replaces it."


class SentencePrediction:
    kind: ClassVar[str] = "sentences"
    # Whether a string is raw text, and not tokens with spaces between.
    tokenise = False
    encoder: str | None = None

    def parse(
        self, sentence: Any, tags: Sequence[str] | None = None, *, nbest: int | None = None
    ) -> SentenceParse:
        """Find the most probable tree of a sentence, or of each sentence of a text.

        Parameters
        ----------
        sentence : Sentence, tokens, (word, tag) pairs, or a string
            A string is raw text to a parser that has `tokenise` set, as the packaged one has,
            unless it is tokenised already. Otherwise spaces part its tokens.
        tags : list of str, optional
            A tag for each token. Tags that are given are kept.
        nbest : int, optional
            How many trees to find. Those after the best are the result's `runners_up`.

        Returns
        -------
        SentenceParse
            Its `sentences` holds the parse of each sentence. Where there are several, they all
            hang from the root of its own tree.
        """
        check_nbest(nbest)
        if isinstance(sentence, str):
            return self._parse_texts([sentence], [self._sentences_in(sentence, tags)], nbest)[0]
        return self._parse(_sentence(sentence, tags), nbest)

    def marginals(self, sentence: Any, tags: Sequence[str] | None = None) -> Marginals:
        """Sum over derivations, for the probability of the sentence and of each constituent.

        Parameters
        ----------
        sentence, tags
            As for `parse`.

        Returns
        -------
        Marginals
        """
        if isinstance(sentence, str):
            found = self._sentences_in(sentence, tags)
            parts = list(map(self._marginals, found))
            return joined_marginals(found, parts) if parts[1:] else parts[0]
        return self._marginals(_sentence(sentence, tags))

    def predict(self, sentences: Any) -> list[Tree]:
        """Predict every tree, whatever trees the sentences have.

        Parameters
        ----------
        sentences : iterable of what `parse` takes, or DataFrame

        Returns
        -------
        list of Tree
        """
        given = items_of(sentences, Sentence)
        if hasattr(sentences, "columns"):
            given = (one.text or one for one in given)
        groups = groups_for(self, with_usable_tags(self, given))
        return [result.tree for group in groups for result in self._parse_together(group)]

    def score(self, trees: Any, y: None = None) -> float:
        """Score `predict` against a treebank, parsing with its tags.

        Parameters
        ----------
        trees : sentences with trees, trees, NLTK trees, an NLTK corpus reader, or DataFrame
        y : ignored

        Returns
        -------
        float
            Labelled F1, from 0 to 1.
        """
        gold = [Sentence.of_tree(tree) for tree in clean_trees(trees)]
        return score_sentences(gold, map(Sentence.of_tree, self.predict(gold)))["f1"] / 100

    def _parse_together(
        self, given: Sequence[Any], nbest: int | None = None
    ) -> list[SentenceParse]:
        """Each is anything that `parse` takes."""
        texts = [
            self._sentences_in(one, None) if isinstance(one, str) else [_sentence(one, None)]
            for one in given
        ]
        return self._parse_texts(given, texts, nbest)

    def _parse_texts(
        self, given: Sequence[Any], texts: Sequence[Sequence[Sentence]], nbest: int | None
    ) -> list[SentenceParse]:
        """One result for each thing given, from its sentences."""
        groups = groups_for(self, chain.from_iterable(texts))
        found = (result for group in groups for result in self._parse_all(group, nbest))
        parts = (list(islice(found, len(sentences))) for sentences in texts)
        return [
            joined_parses(one, own, nbest) if own[1:] else own[0]
            for one, own in zip(given, parts, strict=True)
        ]

    def _sentences_in(self, text: str, tags: Sequence[str] | None) -> list[Sentence]:
        if self.tokenise and tags is None:
            # A text with no words gets the error of any empty sentence.
            return [*sentences_of_text(text, self._splits_hyphens())] or [as_sentence(())]
        if self.tokenise and tags is not None and len(tags) != len(text.split()):
            first, *others = self._sentences_in(text, None)
            if not others:
                return [_sentence(first, tags)]
        if tags is None and untokenised_word(self, text.split()):
            # The message is always the same, so Python shows it once.
            warn(
                "the text looks untokenised, and this parser takes it as it is. Put spaces around"
                ' its punctuation, as in "It did n\'t rain .", or set tokenise=True on a model.'
            )
        return [_sentence(text, tags)]

    def _splits_hyphens(self) -> bool:
        return False

    def _has_word(self, word: str) -> bool:
        raise NotImplementedError

    def _tags(self) -> set[str] | None:
        """Those of a model. A grammar needs no check, as it takes only the tags that it has."""
        return None

    def _parse(self, sentence: Sentence, nbest: int | None) -> SentenceParse:
        raise NotImplementedError

    def _parse_all(self, sentences: Sequence[Sentence], nbest: int | None) -> list[SentenceParse]:
        return [self._parse(sentence, nbest) for sentence in sentences]

    def _marginals(self, sentence: Sentence) -> Marginals:
        raise NotImplementedError


def untokenised_word(parser: SentencePrediction, words: Sequence[str]) -> str | None:
    """The first that seems to hold two tokens, and that the parser does not know as one."""
    return next((word for word in untokenised_words(words) if not parser._has_word(word)), None)


def with_usable_tags(parser: SentencePrediction, sentences: Iterable[Any]) -> Iterator[Any]:
    """CoNLL-U may have the tags of any treebank. Those of another tag set are left out."""
    known = None
    has_warned: set[bool] = set()
    for sentence in sentences:
        if getattr(sentence, "format", None) == "conllu" and sentence.tags:
            known = known or parser._tags()
            if known and (strange := [tag for tag in sentence.tags if tag not in known]):
                is_other_set = 2 * len(strange) >= len(sentence.tags)
                if is_other_set not in has_warned:
                    has_warned.add(is_other_set)
                    effect = _OTHER_TAG_SET if is_other_set else _ODD_TAG
                    warn(f'{sentence.place}: the model has no tag "{strange[0]}". {effect}')
                sentence = replace(sentence, tags=None) if is_other_set else sentence
        yield sentence


def clean_trees(corpus: Any) -> list[Tree]:
    if not hasattr(corpus, "parsed_sents"):
        corpus = items_of(corpus, Sentence)
    trees = [tree for tree in map(cleaned, trees_of(corpus)) if tree]
    if not trees:
        raise InputError(
            "the treebank has no tree with a word in it. Check that it is the one meant."
        )
    return trees


def _sentence(given: Any, tags: Sequence[str] | None) -> Sentence:
    # The usual input skips the other checks, which would show in a short sentence's time.
    if tags is None and type(given) in (list, tuple) and set(map(type, given)) == {str}:
        return make_sentence(tuple(given))
    if hasattr(given, "label"):
        given = Sentence.of_tree(given if isinstance(given, Tree) else Tree.from_nltk(given))
    elif not isinstance(given, Sentence | str):
        if not is_collection(given) or hasattr(given, "columns"):
            raise wrong_record(given, Sentence)
        given = tuple_of(given, str | tuple, "sentence", "words or (word, tag) pairs")
    return as_sentence(given, None if tags is None else tuple_of(tags, str, "tags", "strings"))
