"""The methods of every parser of sentences, whether its grammar is trained or given."""

from collections.abc import Sequence
from typing import Any, ClassVar

from grammar_parsers.learning.records import items_of, wrong_record
from grammar_parsers.metrics.sentence_scores import score_sentences
from grammar_parsers.sentences.preparation import cleaned, trees_of
from grammar_parsers.sentences.results import as_sentence
from grammar_parsers.structures.checks import check_nbest, is_collection, tuple_of
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Marginals, Sentence, SentenceParse
from grammar_parsers.structures.tree import Tree


class SentencePrediction:
    kind: ClassVar[str] = "sentences"

    def parse(
        self, sentence: Any, tags: Sequence[str] | None = None, *, nbest: int | None = None
    ) -> SentenceParse:
        """Find the most probable tree of one sentence.

        Parameters
        ----------
        sentence : Sentence, tokens, (word, tag) pairs, or a string of tokens
        tags : list of str, optional
            A tag for each token. Tags that are given are kept.
        nbest : int, optional
            How many trees to find. Those after the best are the result's `runners_up`.

        Returns
        -------
        SentenceParse
        """
        check_nbest(nbest)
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
        return [self.parse(sentence).tree for sentence in items_of(sentences, Sentence)]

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

    def _parse(self, sentence: Sentence, nbest: int | None) -> SentenceParse:
        raise NotImplementedError

    def _marginals(self, sentence: Sentence) -> Marginals:
        raise NotImplementedError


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
    if hasattr(given, "label"):
        given = Sentence.of_tree(given if isinstance(given, Tree) else Tree.from_nltk(given))
    elif not isinstance(given, Sentence | str):
        if not is_collection(given) or hasattr(given, "columns"):
            raise wrong_record(given, Sentence)
        given = tuple_of(given, str | tuple, "sentence", "words or (word, tag) pairs")
    return as_sentence(given, None if tags is None else tuple_of(tags, str, "tags", "strings"))
