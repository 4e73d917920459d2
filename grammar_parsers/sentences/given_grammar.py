"""Parsing with a grammar that the user gives, in place of one trained here."""

import os
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from grammar_parsers.formats.treebanks.bracket_words import escaped
from grammar_parsers.formats.treebanks.grammar_text import read_grammar
from grammar_parsers.grammar.binarisation import original_label
from grammar_parsers.grammar.readoff import without_fan_out
from grammar_parsers.grammar.rules import Grammar
from grammar_parsers.learning.untrained import Untrained
from grammar_parsers.sentences import results
from grammar_parsers.sentences.inference import (
    DEFAULT_MARGIN,
    DEFAULT_MAX_BYTES,
    Inference,
    Limits,
    Scores,
)
from grammar_parsers.sentences.prediction import SentencePrediction
from grammar_parsers.structures.checks import expect
from grammar_parsers.structures.sentence import Marginals, Sentence, SentenceParse

_shared_limits = lru_cache(Limits)


class GrammarParser(SentencePrediction, Untrained):
    """Parses sentences with a grammar that you give. It needs no training.

    The terminals are a sentence's words, unless the grammar lacks one of those and knows its tags.

    Parameters
    ----------
    grammar : nltk.PCFG or path
    exact : bool
        Turn pruning off.
    max_bytes : int
        The memory budget of one parse.
    encoding : str, optional
        The file's encoding, if it is not guessed right.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> print(gp.GrammarParser(gp.sample_path("grammar")).parse("she opened the door").tree)
    (S (NP 0=she) (VP (V 1=opened) (NP (Det 2=the) (N 3=door))))
    """

    def __init__(
        self,
        grammar: Any,
        *,
        exact: bool = False,
        max_bytes: int = DEFAULT_MAX_BYTES,
        encoding: str | None = None,
    ) -> None:
        self.grammar, self.encoding = grammar, encoding
        if isinstance(grammar, str | os.PathLike):
            grammar = read_grammar(os.fspath(grammar), encoding)
        self.exact, self.max_bytes = exact, max_bytes
        self._pcfg = None
        if isinstance(grammar, Grammar):
            labels = map(without_fan_out, grammar.labels, grammar.fan_out)
            names = [*map(original_label, labels)]
            names[0] = names[0] or grammar.labels[0]
            self._terminals: Any = {label: column for column, label in enumerate(grammar.terminals)}
        else:
            from grammar_parsers.sentences.viterbi import BinarisedPcfg

            self._pcfg = BinarisedPcfg(grammar)
            grammar, names, self._terminals = (
                self._pcfg.grammar,
                self._pcfg.names,
                self._pcfg.readings,
            )
        self._inference = Inference(grammar, grammar, np.arange(len(names)), names)
        self._columns = len(grammar.terminals)

    def unknown_tokens(self, sentence: Sentence) -> list[str]:
        """List the tokens that the grammar lacks, which explain a fallback.

        Parameters
        ----------
        sentence : Sentence

        Returns
        -------
        list of str
        """
        expect(sentence, Sentence, "sentence", "a Sentence")
        return [token for token in self._tokens(sentence) if token not in self._terminals]

    def _parse(self, sentence: Sentence, nbest: int | None) -> SentenceParse:
        if nbest is None and self._pcfg is None:
            columns: list[Any] = [*map(self._terminals.get, sentence.words)]
            if None in columns:
                columns = [*map(self._terminals.get, self._tokens(sentence))]
            if None not in columns and (
                best := self._inference.tree_of_terminals(sentence.words, columns, self.max_bytes)
            ):
                return results.make_parse(sentence, *best, True, False)
        scores = self._scores(sentence)
        trees, exact = self._inference.best_trees(
            sentence.words, scores, scores, nbest or 1, self._limits()
        )
        if not trees:
            return results.fallback(sentence, None, nbest)
        return results.ranked(sentence, trees, exact, nbest)

    def _marginals(self, sentence: Sentence) -> Marginals:
        scores = self._scores(sentence)
        return self._inference.marginals(scores, scores, self._limits())

    def _has_word(self, word: str) -> bool:
        return word in self._terminals

    def _limits(self) -> Limits:
        return _shared_limits(None if self.exact else DEFAULT_MARGIN, self.max_bytes)

    def _tokens(self, sentence: Sentence) -> Sequence[str]:
        if all(map(self._terminals.__contains__, sentence.words)):
            return sentence.words
        # A grammar that was read off a treebank has -LRB- where a sentence has "(".
        words = [
            escaped(word)
            if word not in self._terminals and escaped(word) in self._terminals
            else word
            for word in sentence.words
        ]
        if sentence.tags and not all(word in self._terminals for word in words):
            return sentence.tags if any(tag in self._terminals for tag in sentence.tags) else words
        return words

    def _scores(self, sentence: Sentence) -> Scores:
        tokens = self._tokens(sentence)
        if self._pcfg is not None:
            return self._pcfg.leaf_scores(tokens)
        scores = np.empty((len(tokens), self._columns))
        scores.fill(-np.inf)
        for position, column in enumerate(map(self._terminals.get, tokens)):
            if column is not None:
                scores[position, column] = 0.0
        return scores
