"""Searches a latent PCFG's derivations where the network finds them likely."""

from collections.abc import Callable, Iterator, Sequence
from math import inf

from grammar_parsers.grammar.forest import Forest
from grammar_parsers.sentences.guide.forests import ScoredForests
from grammar_parsers.sentences.guide.network import MixedScores, SpanNetwork, SpanScores
from grammar_parsers.sentences.guide.spelling import plain
from grammar_parsers.sentences.inference import DEFAULT_MARGIN, Inference, Limits, Scores
from grammar_parsers.sentences.lexicon import Lexicon
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Marginals
from grammar_parsers.structures.tree import Tree

# The network's margin is this share of the one given, as it is surer than a grammar.
_MARGIN_SHARE = 0.7
# A forest with no tree is tried again with the margin wider by these many nats.
_WIDENINGS = (0, 3, 7, 15)
_SPAN_BYTES = 32
# Gives a tuned encoder's scores for the sentence, which take memory for each of its spans.
Encoded = Callable[[], SpanScores]


class Guide:
    """A derivation's score is its log probability under the grammar, plus its tree's under the
    network, or the encoder, or both. A tag of -1 leaves a token's open."""

    def __init__(self, network: SpanNetwork | None, inference: Inference, lexicon: Lexicon) -> None:
        self._network, self._inference, self._lexicon = network, inference, lexicon
        self._scored = ScoredForests(inference.coarse)
        self._tags = inference.names[inference.coarse.nonterminals :]

    def best_trees(
        self,
        words: Sequence[str],
        tags: Sequence[int],
        count: int,
        limits: Limits,
        encoder: Encoded | None,
    ) -> tuple[list[tuple[Tree, float]], bool]:
        for forest, leaves in self._forests(words, tags, limits, encoder):
            trees, exact = self._inference.forest_trees(words, forest, leaves, count)
            if trees:
                return trees, exact
        return [], False

    def marginals(
        self, words: Sequence[str], tags: Sequence[int], limits: Limits, encoder: Encoded | None
    ) -> Marginals:
        for forest, leaves in self._forests(words, tags, limits, encoder):
            if (found := self._inference.forest_marginals(forest, leaves)).spans:
                return found
        if len(words) ** 2 * _SPAN_BYTES > limits.max_bytes:
            raise InputError(
                f"a sentence of {len(words)} tokens needs more memory. Raise max_bytes."
            )
        return Marginals(-inf, {}, exact=False)

    def _forests(
        self, words: Sequence[str], tags: Sequence[int], limits: Limits, encoder: Encoded | None
    ) -> Iterator[tuple[Forest, Scores]]:
        """Ever wider forests with their leaf scores, for as long as the caller finds no tree."""
        if len(words) ** 2 * _SPAN_BYTES > limits.max_bytes:
            return
        sources = [encoder()] if encoder else []
        if self._network:
            words = [plain(word) for word in words]
            names = [self._tags[t] if t >= 0 else None for t in tags]
            sources.insert(0, self._network.score(words, names))
        scores = MixedScores(*sources) if sources[1:] else sources[0]
        _, fine = self._lexicon.scores(words, tags, prune=False)
        first = _MARGIN_SHARE * (DEFAULT_MARGIN if limits.margin is None else limits.margin)
        for margin in [None] * (limits.margin is None) + [first + more for more in _WIDENINGS]:
            if found := self._scored.forest(scores, tags, margin, limits.max_bytes):
                yield found[0], fine + found[1][:, self._lexicon.tag_of]
