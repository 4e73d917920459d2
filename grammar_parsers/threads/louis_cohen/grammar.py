"""The latent-topic grammar of Louis and Cohen 2015, which sees a post only through its topic.

The paper does not say how its unigram models are smoothed. Here each topic is pulled toward the
corpus by a Dirichlet prior, and words unseen in training are passed over.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.converters.conversation import base_label, conversation_tree, reply_structure
from grammar_parsers.formats.files.schema import (
    Array,
    Dictionary,
    Rules,
    Schema,
    Stored,
    Strings,
    Value,
    numbered,
)
from grammar_parsers.grammar.astar import AStarDecoder, Governors, Pruning
from grammar_parsers.grammar.cyk import CykDecoder, SpanMask
from grammar_parsers.grammar.derivation import DEFAULT_MAX_BYTES, Decoding, TreeBuilder
from grammar_parsers.grammar.readoff import without_fan_out
from grammar_parsers.grammar.rules import Grammar
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.structures.tree import Tree
from grammar_parsers.text.tokens import tokenise
from grammar_parsers.text.words import count_matrix
from grammar_parsers.threads.louis_cohen.outside import ExactDecoder

START = "ROOT"
PAPER_PRUNING = Pruning(items_per_span=5, max_gap=2, contiguous_after=10_000)
# Links are told apart by their target (first, previous, other) and the reply's position.
LINK_KINDS = (3, 7)
_PRIOR_WORDS = 5000
_SHAPES = {"R S", "S T", "S T C", "X T", "X T C", "C X", "C X X", "C X C"}


def link_kinds(parents: Sequence[int]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    posts, targets = np.arange(len(parents)), np.array(parents)
    target = np.where(targets <= 0, 0, np.where(targets == posts - 1, 1, 2))
    return target, np.digitize(posts, [2, 3, 5, 8, 16, 32])


@dataclass(frozen=True, eq=False)
class TopicGrammar(Stored):
    """`word_counts` has a row for each of `words` and a column for each T topic."""

    formalism: str
    grammar: Grammar
    words: Mapping[str, int]
    word_counts: NDArray[np.int32]
    topic_words: Mapping[str, tuple[str, ...]]
    text_weight: float
    link_accuracy: NDArray[np.float64]

    schema = Schema(
        grammar=Rules(),
        formalism=Value(str),
        words=numbered(),
        word_counts=Array(
            np.int32, lambda m: [len(m.words), len(m.grammar.terminals)], within=(0, 2**31)
        ),
        topic_words=Dictionary(Strings()),
        text_weight=Value(float, within=(0, 1e6)),
        link_accuracy=Array(np.float64, LINK_KINDS, within=(0, 1)),
    )

    def check(self) -> None:
        grammar = self.grammar
        shapes = {
            " ".join(
                base_label(label).replace(START, "R") for label in grammar.rule(at)[:3] if label
            )
            for at in range(len(grammar))
        }
        if (
            not shapes <= _SHAPES
            or grammar.labels[0] != START
            or any(
                (label[:1] == "T") != (at >= grammar.nonterminals)
                for at, label in enumerate(grammar.labels)
            )
            or any(function[0] != "0" for function in grammar.yield_functions)
            or (self.formalism == "pcfg" and not grammar.is_context_free)
        ):
            raise ValueError("its rules are not those of a conversation grammar")

    def leaf_scores(self, thread: Thread) -> NDArray[np.float64]:
        counts = count_matrix((tokenise(post.text) for post in thread.posts), self.words)
        return self.text_weight * (counts @ self._word_logprobs)

    def parse(
        self,
        thread: Thread,
        *,
        nbest: int | None = None,
        pruning: Pruning | None = PAPER_PRUNING,
        beam: float | None = None,
        max_bytes: int = DEFAULT_MAX_BYTES,
    ) -> ThreadParse:
        decoding = self._decode(thread, nbest or 1, pruning, beam, max_bytes)
        found: dict[Tree, float] = {}
        for derivation in decoding.derivations:
            found.setdefault(self._builder.build(derivation), derivation.logprob)
        parses = [self._result(thread, *scored, decoding.exact) for scored in found.items()]
        best = parses[0] if parses else self._fallback(thread)
        return best if nbest is None else replace(best, runners_up=tuple(parses[1:]))

    def _decode(
        self,
        thread: Thread,
        count: int,
        pruning: Pruning | None,
        beam: float | None,
        max_bytes: int,
    ) -> Decoding:
        scores, recorded = self.leaf_scores(thread), np.array(thread.recorded_parents)
        is_free = recorded.max() < 0
        if isinstance(self.decoder, AStarDecoder):
            governors = None if is_free else Governors(recorded, self._is_branch)
            if pruning is None:
                return self.exact_decoder.decode(
                    scores, count=count, governors=governors, max_bytes=max_bytes
                )
            return self.decoder.decode(
                scores, count=count, pruning=pruning, governors=governors, max_bytes=max_bytes
            )
        mask = None
        if not is_free and self.decoder.chart_bytes(len(scores)) <= max_bytes:
            mask = SpanMask(self._is_branch.astype(np.int32), _allowed_spans(recorded))
        return self.decoder.decode(scores, count=count, beam=beam, mask=mask, max_bytes=max_bytes)

    def _result(self, thread: Thread, tree: Tree, logprob: float, exact: bool) -> ThreadParse:
        parents = reply_structure(tree)
        linked = thread.with_links(parents, self.link_accuracy[link_kinds(parents)].tolist())
        labels = sorted({node.label for node in tree.subtrees()})
        words = {label: self.topic_words.get(label, ()) for label in labels}
        return ThreadParse(linked, tree, logprob, exact, topic_words=words)

    def _fallback(self, thread: Thread) -> ThreadParse:
        parents = [-1] + [0] * (len(thread.posts) - 1)
        linked = thread.with_links(parents, self.link_accuracy[link_kinds(parents)].tolist())
        return ThreadParse(linked, conversation_tree(linked.parents), fallback=True)

    @cached_property
    def decoder(self) -> CykDecoder | AStarDecoder:
        return (CykDecoder if self.formalism == "pcfg" else AStarDecoder)(self.grammar)

    @cached_property
    def exact_decoder(self) -> ExactDecoder:
        assert isinstance(self.decoder, AStarDecoder)
        return ExactDecoder(self.decoder)

    @cached_property
    def _builder(self) -> TreeBuilder:
        names = map(without_fan_out, self.grammar.labels, self.grammar.fan_out)
        shown = [None if base_label(name) in (START, "C") else name for name in names]
        return TreeBuilder(self.grammar, shown)

    @cached_property
    def _is_branch(self) -> NDArray[np.bool_]:
        return np.array([label[0] in "SX" for label in self.grammar.labels])

    @cached_property
    def _word_logprobs(self) -> NDArray[np.float64]:
        overall = self.word_counts.sum(axis=1, keepdims=True) + 1
        smoothed = self.word_counts + _PRIOR_WORDS * overall / max(overall.sum(), 1)
        return np.ascontiguousarray(np.log(smoothed / smoothed.sum(axis=0)))


def _allowed_spans(recorded: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Group 1 is for branches: one may hold a post after its first only with that post's parent."""
    size = len(recorded)
    allowed = np.ones((2, size, size + 1), bool)
    for post, parent in enumerate(recorded.tolist()):
        if parent >= 0:
            allowed[1, : parent + 1, parent + 1 : post + 1] = False
            allowed[1, parent + 1 : post, post + 1 :] = False
    return allowed
