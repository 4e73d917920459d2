"""Parsing with any `nltk.PCFG`, as it is."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import inf, log, log2
from typing import Any

import numpy as np
from nltk.grammar import PCFG, Nonterminal
from nltk.parse.api import ParserI
from nltk.tree import ProbabilisticTree
from numpy.typing import NDArray

from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.rules import Grammar, Rule
from grammar_parsers.structures.checks import expect

Item = tuple[int, int, int]
# Derivations this close in float32, for each token, are compared again in NLTK's own arithmetic.
_SLACK = 2e-5


class BinarisedPcfg:
    """An `nltk.PCFG` as a `Grammar`. `names` has each symbol's label, or None if it is made up.

    All the rules A -> 'word' become one rule, and the word's probability is its leaf score. As in
    NLTK's parser, a rule with nothing on its right is never used.
    """

    def __init__(self, pcfg: Any) -> None:
        expect(pcfg, PCFG, "grammar", "an nltk.PCFG")
        symbol_of: dict[Any, str] = {pcfg.start(): "0"}

        def symbol(key: Any) -> str:
            return symbol_of.setdefault(key, str(len(symbol_of)))

        best: dict[tuple[Any, ...], tuple[int, Any]] = {}
        for order, production in enumerate(pcfg.productions()):
            key = production.lhs(), production.rhs()
            if production.rhs() and production.prob() > (best[key][1].prob() if key in best else 0):
                best[key] = order, production
        logprobs = {Rule("0", "unused"): -1.0}
        sources = {}
        readings: dict[Any, dict[str, tuple[float, Any]]] = defaultdict(dict)
        for (lhs, rhs), source in best.items():
            logprob = min(log(source[1].prob()), 0.0)
            if len(rhs) == 1 and not isinstance(rhs[0], Nonterminal):
                logprobs[Rule(symbol(lhs), symbol(("words of", lhs)))] = 0.0
                readings[rhs[0]][symbol(("words of", lhs))] = logprob, source
                continue
            children = [symbol(c if isinstance(c, Nonterminal) else ("word", c)) for c in rhs]
            for child, name in zip(rhs, children, strict=True):
                if not isinstance(child, Nonterminal):
                    readings[child][name] = 0.0, None
            while len(children) > 2:
                rest = symbol(("rest", *children[-2:]))
                logprobs[Rule(rest, *children[-2:])] = 0.0
                children[-2:] = [rest]
            rule = Rule(symbol(lhs), *children)
            logprobs[rule], sources[rule[:3]] = logprob, source
        terminals = sorted({name for names in readings.values() for name in names})
        self.grammar = grammar = Grammar.from_logprobs(logprobs, "0", [*terminals, "unused"])
        key_of = {name: key for key, name in symbol_of.items()}
        keys = map(key_of.get, grammar.labels)
        self.names = [str(key.symbol()) if isinstance(key, Nonterminal) else None for key in keys]
        self.sources = [sources.get(grammar.rule(at)[:3]) for at in range(len(grammar))]
        column_of = {name: column for column, name in enumerate(terminals)}
        self.readings = {
            word: {column_of[name]: reading for name, reading in names.items()}
            for word, names in readings.items()
        }

    def leaf_scores(self, tokens: Sequence[Any]) -> NDArray[np.float64]:
        scores = np.full((len(tokens), len(self.grammar.terminals)), -inf)
        for position, token in enumerate(tokens):
            for column, (logprob, _) in self.readings.get(token, {}).items():
                scores[position, column] = logprob
        return scores


class ViterbiParser(ParserI):
    """Stands in for `nltk.ViterbiParser`: the same tree and probability, ties broken the same way.

    It has NLTK's interface. `GrammarParser` takes the same grammars, and has `predict` and `score`.

    Parameters
    ----------
    grammar : nltk.PCFG
    trace, max_time
        Accepted, and have no effect.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> import nltk
    >>> grammar = nltk.PCFG.fromstring("S -> 'a' S [0.5] | 'b' [0.5]")
    >>> print(*gp.ViterbiParser(grammar).parse(["a", "b"]))
    (S a (S b)) (p=0.25)
    """

    def __init__(self, grammar: Any, trace: int = 0, max_time: float | None = None) -> None:
        self._pcfg = grammar
        self._binarised = BinarisedPcfg(grammar)
        self._decoder = CykDecoder(self._binarised.grammar)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The arguments that have an effect, for `sklearn.base.clone`."""
        return {"grammar": self._pcfg}

    def grammar(self) -> Any:
        """The `nltk.PCFG` that was given."""
        return self._pcfg

    def trace(self, trace: int = 2) -> None:
        """Do nothing, since a compiled kernel has no steps to show.

        Parameters
        ----------
        trace : ignored
        """

    def parse(self, tokens: Iterable[Any]) -> Iterator[ProbabilisticTree]:
        """Find the most probable tree.

        Parameters
        ----------
        tokens : list of str
            One that the grammar lacks is a ValueError.

        Returns
        -------
        iterator of nltk.ProbabilisticTree
            The best tree, or nothing if there is no parse.
        """
        words = list(tokens)
        self._pcfg.check_coverage(words)
        scores = self._binarised.leaf_scores(words)
        if edges := self._decoder.best_edges(scores, _SLACK * (len(words) + 5)):
            yield self._best_tree(edges, words)

    def _best_tree(
        self, edges: dict[Item, list[tuple[int, Item, Item | None]]], words: list[Any]
    ) -> Any:
        """Go over the near-best edges as NLTK would: span by span, in rounds, in the order of the
        productions and then of the splits, keeping a tree until a more probable one comes."""
        by_span: dict[tuple[int, int], list[tuple[Any, ...]]] = defaultdict(list)
        for item in edges:
            if self._binarised.names[item[0]] is not None:
                for (order, production), children in self._expansions(edges, item, words):
                    splits = [child[1] for child in children]
                    by_span[item[2], item[1]].append((order, splits, item, production, children))
        trees: dict[Item, Any] = {}
        logprobs: dict[Item, float] = {}
        for span in sorted(by_span):
            candidates = sorted(by_span[span], key=lambda candidate: candidate[:2])
            changed = True
            while changed:
                built = [
                    (item, *self._build(production, children, trees, logprobs, words))
                    for _, _, item, production, children in candidates
                    if all(child in trees or child not in edges for child in children)
                ]
                changed = False
                for item, tree, logprob in built:
                    if item not in trees or _is_better(tree, logprob, trees[item], logprobs[item]):
                        trees[item], logprobs[item], changed = tree, logprob, len(candidates) > 1
        return trees[0, 0, len(words)]

    def _expansions(
        self, edges: dict[Item, list[tuple[int, Item, Item | None]]], item: Item, words: list[Any]
    ) -> Iterator[tuple[Any, list[Item]]]:
        """Each production at an item, with its children. Made-up symbols are taken apart."""
        binarised = self._binarised
        for rule, left, right in edges[item]:
            source = binarised.sources[rule]
            if source is None:
                source = binarised.readings[words[left[1]]][
                    left[0] - binarised.grammar.nonterminals
                ][1]
            pending: list[tuple[list[Item], Item | None]] = [([left], right)]
            while pending:
                children, rest = pending.pop()
                if rest in edges and binarised.names[rest[0]] is None:
                    pending += [([*children, first], after) for _, first, after in edges[rest]]
                else:
                    yield source, children if rest is None else [*children, rest]

    @staticmethod
    def _build(
        production: Any,
        children: list[Item],
        trees: dict[Item, Any],
        logprobs: dict[Item, float],
        words: list[Any],
    ) -> tuple[Any, float]:
        probability = production.prob()
        logprob = log2(probability)
        for child in children:
            if child in trees:
                probability *= trees[child].prob()
                logprob += logprobs[child]
        nodes = [trees[child] if child in trees else words[child[1]] for child in children]
        # Where NLTK's probability would underflow to 0, the tree still has its logprob().
        weight = {"prob": probability} if probability > 1e-300 else {"logprob": logprob}
        return ProbabilisticTree(production.lhs().symbol(), nodes, **weight), logprob


def _is_better(tree: Any, logprob: float, old: Any, old_logprob: float) -> bool:
    return tree.prob() > old.prob() if old.prob() > 1e-300 else logprob > old_logprob
