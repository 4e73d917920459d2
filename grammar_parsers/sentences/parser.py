"""The estimator for sentences."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from sklearn.utils.validation import check_is_fitted

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.grammar.derivation import check_count
from grammar_parsers.learning.estimator import Estimator, is_at_least, is_count
from grammar_parsers.metrics.sentence_scores import score_sentences
from grammar_parsers.sentences.inference import DEFAULT_MARGIN, DEFAULT_MAX_BYTES, Limits
from grammar_parsers.sentences.preparation import cleaned, trees_of
from grammar_parsers.sentences.results import as_sentence
from grammar_parsers.sentences.treebank_model import Recipe, TreebankModel
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.progress import Progress, no_progress
from grammar_parsers.structures.sentence import Marginals, Sentence, SentenceParse
from grammar_parsers.structures.tree import Tree

# The numbers of latent states that are tried on `dev`, as shares of `states`.
_TRIED_SHARES = (0.5, 1.0)
_DEV_SENTENCES = 300


class SentenceParser(Estimator):
    """A constituency parser that trains on any treebank.

    docs/how-it-works/sentences.md describes it.
    """

    kind = "sentences"

    def __init__(
        self,
        formalism: str = "pcfg",
        *,
        preset: str | None = None,
        horizontal: int | None = 0,
        vertical: int = 1,
        head_outward: bool = True,
        states: int = 12,
        exact: bool = False,
        margin: float = DEFAULT_MARGIN,
        max_bytes: int = DEFAULT_MAX_BYTES,
        seed: int = 0,
    ) -> None:
        self.formalism = formalism
        self.preset = preset
        self.horizontal = horizontal
        self.vertical = vertical
        self.head_outward = head_outward
        self.states = states
        self.exact = exact
        self.margin = margin
        self.max_bytes = max_bytes
        self.seed = seed

    def fit(
        self, trees: Any, y: None = None, *, dev: Any = None, progress: Progress = no_progress
    ) -> SentenceParser:
        """Train on an NLTK corpus reader, or on sentences, trees or `nltk.Tree`s.

        With `dev`, half as many latent states are tried too, and the better model is kept.
        """
        self.check_params()
        clean = _clean_trees(trees)
        crossing = self.formalism == "plcfrs"
        recipe = Recipe(
            crossing, self.horizontal, self.vertical, self.head_outward, self.states, True
        )
        if self.preset == "paper":
            recipe = Recipe(crossing, 1, 1, False, 1, False)
        counts = sorted({max(round(share * recipe.states), 1) for share in _TRIED_SHARES})
        held_out = [] if dev is None else _clean_trees(dev)
        held_out = held_out[:: len(held_out) // _DEV_SENTENCES + 1]
        tried = []
        for states in counts if held_out else [recipe.states]:
            self.model_ = TreebankModel.train(
                clean, replace(recipe, states=states), self.seed, progress
            )
            tried.append((self.score(held_out) if held_out else 0, states, self.model_))
        _, states, self.model_ = max(tried)
        self.trained_on_ = {"sentences": len(clean), "states": states}
        return self

    def parse(
        self, sentence: Any, tags: Sequence[str] | None = None, *, nbest: int | None = None
    ) -> SentenceParse:
        """Parse a `Sentence`, tokens, (word, tag) pairs, or a string of tokens. Tags are kept."""
        if nbest is not None:
            check_count(nbest)
        return self._model().parse(as_sentence(sentence, tags), nbest, self._limits())

    def marginals(self, sentence: Any, tags: Sequence[str] | None = None) -> Marginals:
        """The sentence's probability, and each constituent's, summed over derivations."""
        return self._model().marginals(as_sentence(sentence, tags), self._limits())

    def predict(self, sentences: Iterable[Any]) -> list[Tree]:
        return [self.parse(sentence).tree for sentence in sentences]

    def score(self, trees: Any, y: None = None) -> float:
        """Labelled F1 from 0 to 1, parsing with the trees' own tags."""
        gold = [Sentence.of_tree(tree) for tree in _clean_trees(trees)]
        return score_sentences(gold, map(Sentence.of_tree, self.predict(gold)))["f1"] / 100

    def _model(self) -> TreebankModel:
        if not hasattr(self, "model_"):
            check_is_fitted(self)
        return self.model_

    def _limits(self) -> Limits:
        return Limits(None if self.exact else self.margin, self.max_bytes)

    def _rules(self) -> Iterable[tuple[str, bool, str]]:
        yield "formalism", self.formalism in ("plcfrs", "pcfg"), '"plcfrs" or "pcfg"'
        yield "preset", self.preset in (None, "paper"), '"paper" or None'
        yield (
            "horizontal",
            self.horizontal is None or is_count(self.horizontal, 0),
            "from 0, or None",
        )
        yield "vertical", is_count(self.vertical), "a whole number above 0"
        yield "states", is_count(self.states), "a whole number above 0"
        yield "margin", is_at_least(self.margin, 0), "at least 0"
        yield "max_bytes", is_count(self.max_bytes), "a whole number above 0"
        yield "seed", is_count(self.seed, 0), "a whole number from 0"

    def _store(self, contents: Section) -> None:
        self.model_.store(contents.part("treebank_grammar"))

    def _restore(self, contents: Section) -> Any:
        return TreebankModel.restore(contents.part("treebank_grammar"))


def _clean_trees(corpus: Any) -> list[Tree]:
    trees = [tree for tree in map(cleaned, trees_of(corpus)) if tree]
    if not trees:
        raise InputError(
            "the treebank has no tree with a word in it. Check that it is the one meant."
        )
    return trees
