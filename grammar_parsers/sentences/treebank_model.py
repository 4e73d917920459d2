"""A grammar and lexicon trained on a treebank."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.converters.treebank import continuous, without_positions
from grammar_parsers.formats.files.schema import (
    Array,
    Dictionary,
    Part,
    Rules,
    Schema,
    Stored,
    Value,
)
from grammar_parsers.grammar.binarisation import binarise, original_label
from grammar_parsers.grammar.heads import find_heads
from grammar_parsers.grammar.readoff import without_fan_out
from grammar_parsers.grammar.refinement import Refinement
from grammar_parsers.grammar.rules import Grammar
from grammar_parsers.learning.encoders.lessons import Lesson
from grammar_parsers.sentences import results
from grammar_parsers.sentences.guide.network import SpanNetwork
from grammar_parsers.sentences.guide.search import Encoded, Guide
from grammar_parsers.sentences.guide.spelling import plain
from grammar_parsers.sentences.guide.training import Training, chains_of, train_network
from grammar_parsers.sentences.inference import Inference, Limits, Scores
from grammar_parsers.sentences.latent_states import START, TAG_MARK, Treebank
from grammar_parsers.sentences.lexicon import Lexicon
from grammar_parsers.sentences.preparation import is_punctuation, loose_tags
from grammar_parsers.structures.progress import Progress
from grammar_parsers.structures.sentence import Marginals, Sentence, SentenceParse
from grammar_parsers.structures.tree import Leaf, Tree


@dataclass(frozen=True, slots=True)
class Recipe:
    """How trees become a grammar. Without `lexical`, a given tag says all there is of its word."""

    crossing: bool
    horizontal: int | None
    vertical: int
    head_outward: bool
    states: int
    lexical: bool
    network: Training | None = None


@dataclass(frozen=True, eq=False)
class TreebankModel(Stored):
    """`loose` gives the tag of each punctuation mark that hangs from the root, outside the
    grammar."""

    coarse: Grammar
    fine: Grammar
    coarse_of: NDArray[np.int32]
    lexicon: Lexicon
    loose: Mapping[str, str]
    lexical: bool
    network: SpanNetwork | None = None

    schema = Schema(
        coarse=Rules(),
        refined=Value(bool, encode=lambda model: model.fine is not model.coarse),
        loose=Dictionary(Value(str)),
        lexical=Value(bool),
        fine=Rules(flag="refined", default=lambda model: model.coarse),
        coarse_of=Array(
            np.int32,
            lambda model: [len(model.fine.labels)],
            flag="refined",
            default=lambda model: np.arange(len(model.coarse.labels), dtype=np.int32),
        ),
        lexicon=Part(
            Lexicon,
            lambda m: {"tag_of": m.coarse_of[m.fine.nonterminals :] - m.coarse.nonterminals},
        ),
        network=Part(
            SpanNetwork, lambda m: {"symbols": len(m.coarse.labels)}, if_present="network/features"
        ),
    )

    def check(self) -> None:
        if self.fine is not self.coarse:
            Refinement(self.coarse, self.fine, self.coarse_of)
        labels = self.coarse.labels
        if labels[0] != START or len(np.unique(self.coarse_of)) < len(labels):
            raise ValueError("its symbols are not those of a treebank grammar")
        if self.network and not self.coarse.is_context_free:
            raise ValueError("it has a network, but its grammar is not context-free")

    @classmethod
    def train(
        cls, trees: list[Tree], recipe: Recipe, seed: int, progress: Progress
    ) -> "TreebankModel":
        binarised, marks = _binarised(trees, recipe, progress)
        treebank = Treebank(binarised, progress)
        fine, coarse_of, lexicon = treebank.refine(recipe.states, seed, progress)
        # A word that is more often something else is punctuation only where its tag says so.
        loose = {
            word: tag
            for (word, tag), count in reversed(marks.most_common())
            if count > lexicon.frequency(word)
        }
        network = None
        if recipe.network:
            network = train_network(binarised, treebank.grammar, recipe.network, seed, progress)
        return cls(treebank.grammar, fine, coarse_of, lexicon, loose, recipe.lexical, network)

    def lessons(self, trees: list[Tree], recipe: Recipe, progress: Progress) -> list[Lesson]:
        """For an encoder, from the trees and the recipe that the model was trained with."""
        symbol_of = {label: at for at, label in enumerate(self.coarse.labels)}
        found = (chains_of(tree, symbol_of) for tree in _binarised(trees, recipe, progress)[0])
        return [
            Lesson.fixed(
                list(map(plain, words)), gold, str([gold.spans.tolist(), gold.chains.tolist()])
            )
            for words, _, gold in found
        ]

    def words_read(self, sentence: Sentence) -> list[str]:
        """What an encoder is to read."""
        return [plain(sentence.words[at]) for at in self._part(sentence)[0]]

    def parse(
        self, sentence: Sentence, nbest: int | None, limits: Limits, encoder: Encoded | None = None
    ) -> SentenceParse:
        kept, loose = self._part(sentence)
        if not kept:
            return results.fallback(sentence, Tree(self._top_label, tuple(loose)), nbest)
        words = [sentence.words[at] for at in kept]
        for tags, prune in self._readings(sentence, kept):
            if self.network or encoder:
                trees, exact = self._guide.best_trees(words, tags, nbest or 1, limits, encoder)
            else:
                scores = self._scores(words, tags, prune)
                trees, exact = self._inference.best_trees(words, *scores, nbest or 1, limits)
            if trees:
                whole = [(self._restored(tree, sentence, kept, loose), p) for tree, p in trees]
                return results.ranked(sentence, whole, exact, nbest)
            coarse, _ = self._scores(words, tags, prune)
            is_refined = self.fine is not self.coarse
            if is_refined and (tree := self._inference.coarse_tree(words, coarse, limits)):
                return results.fallback(
                    sentence, self._restored(tree, sentence, kept, loose), nbest
                )
        # The given tags allow no tree, so the words choose one, and it gets those tags.
        coarse, _ = self._scores(words, [-1] * len(words), prune=True)
        tree = self._inference.coarse_tree(words, coarse, limits) if sentence.tags else None
        tree = tree and _with_tags(self._restored(tree, sentence, kept, loose), sentence.tags or ())
        return results.fallback(sentence, tree, nbest)

    def marginals(
        self, sentence: Sentence, limits: Limits, encoder: Encoded | None = None
    ) -> Marginals:
        kept, _ = self._part(sentence)
        if not kept:
            return Marginals(-np.inf, {})
        tags, prune = self._readings(sentence, kept)[0]
        words = [sentence.words[at] for at in kept]
        if self.network or encoder:
            found = self._guide.marginals(words, tags, limits, encoder)
        else:
            found = self._inference.marginals(*self._scores(words, tags, prune), limits)
        spans = {
            (label, tuple(kept[at] for at in span)): p for (label, span), p in found.spans.items()
        }
        return replace(found, spans=spans)

    def _part(self, sentence: Sentence) -> tuple[list[int], list[Tree]]:
        """The positions that the grammar sees, and the other tokens."""
        kept, loose = [], []
        for at, word in enumerate(sentence.words):
            tag = self._loose_tag(word, sentence.tags[at] if sentence.tags else None)
            if tag is None:
                kept.append(at)
            else:
                loose.append(Tree(tag, (Leaf(at, word),)))
        return kept, loose

    def _loose_tag(self, word: str, tag: str | None) -> str | None:
        if tag is not None:
            return tag if tag in self._loose_tags else None
        if word in self.loose or not (self.loose and is_punctuation(word)):
            return self.loose.get(word)
        return None if self.lexicon.frequency(word) else self._loose_tags[0]

    def _readings(self, sentence: Sentence, kept: list[int]) -> list[tuple[list[int], bool]]:
        """The tags to try, with -1 where any will do, and whether unlikely ones are left out."""
        tags = [self._tag_number.get(sentence.tags[at], -1) if sentence.tags else -1 for at in kept]
        return [(tags, True), (tags, False)] if -1 in tags else [(tags, True)]

    def _scores(self, words: list[str], tags: list[int], prune: bool) -> tuple[Scores, Scores]:
        coarse, fine = self.lexicon.scores(words, tags, prune)
        if not self.lexical:
            given = np.flatnonzero(np.array(tags) >= 0)
            for scores in (coarse, fine):
                scores[given] = np.where(scores[given] > -np.inf, 0, -np.inf)
        return coarse, coarse if self.fine is self.coarse else fine

    def _restored(self, tree: Tree, sentence: Sentence, kept: list[int], loose: list[Tree]) -> Tree:
        """With its heads, the loose punctuation, and any given tags that the grammar does not
        know."""
        if loose:
            tree = tree.map_leaves(lambda leaf: Leaf(kept[leaf.position], leaf.word))
            below = (tree,) if tree.is_preterminal else tree.children
            children = sorted([*below, *loose], key=_first_position)
            tree = Tree(self._top_label if tree.is_preterminal else tree.label, tuple(children))
        if (tags := sentence.tags) and not self._tag_number.keys() >= set(tags):
            tree = _with_tags(tree, tags)
        return find_heads(tree)

    @cached_property
    def _inference(self) -> Inference:
        coarse = self.coarse
        phrases = map(without_fan_out, coarse.labels[: coarse.nonterminals], coarse.fan_out)
        tags = (tag.removesuffix(TAG_MARK) for tag in coarse.terminals)
        return Inference(
            coarse, self.fine, self.coarse_of, [*map(original_label, (*phrases, *tags))]
        )

    @cached_property
    def _guide(self) -> Guide:
        return Guide(self.network, self._inference, self.lexicon)

    @cached_property
    def _tag_number(self) -> dict[str, int]:
        return {tag.removesuffix(TAG_MARK): at for at, tag in enumerate(self.coarse.terminals)}

    @cached_property
    def _loose_tags(self) -> list[str]:
        return [tag for tag, _ in Counter(self.loose.values()).most_common()]

    @cached_property
    def _top_label(self) -> str:
        rules = np.flatnonzero(self.coarse.lhs == 0)
        return self.coarse.rule(rules[self.coarse.logprob[rules].argmax()]).left


def _binarised(
    trees: list[Tree], recipe: Recipe, progress: Progress
) -> tuple[list[Tree], Counter[tuple[str, str]]]:
    """The trees without their loose punctuation, and how often each such mark has each tag."""
    tags = loose_tags(trees)
    marks: Counter[tuple[str, str]] = Counter()
    binarised = []
    for whole in progress(trees, "binarising"):
        tokens = [
            (n.head_leaf, n.label) for n in whole.subtrees() if n.is_preterminal and n.label in tags
        ]
        marks.update((str(leaf.word), tag) for leaf, tag in tokens)
        if tree := without_positions(whole, {leaf.position for leaf, _ in tokens}):
            tree = find_heads(tree.map_leaves(_in_plain_spelling) if recipe.network else tree)
            tree = tree if recipe.crossing or tree.is_in_order else continuous(tree)
            binarised.append(
                binarise(tree, recipe.horizontal, recipe.vertical, recipe.head_outward)
            )
    return binarised, marks


def _in_plain_spelling(leaf: Leaf) -> Leaf:
    return Leaf(leaf.position, plain(str(leaf.word)))


def _with_tags(tree: Tree, tags: Sequence[str]) -> Tree:
    return tree.relabel(lambda n: tags[n.head_leaf.position] if n.is_preterminal else n.label)


def _first_position(node: Tree | Leaf) -> int:
    while isinstance(node, Tree):
        node = node.children[0]
    return node.position
