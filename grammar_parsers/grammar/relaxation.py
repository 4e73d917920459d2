"""The context-free relaxation of a PLCFRS, which gives A* its outside estimate.

Each component of a nonterminal becomes a symbol, and a rule of fan-out k becomes k context-free
rules that share its log weight. Every derivation then has a context-free image with the same
score, so the relaxed scores bound the true ones from above.

Any shares will do for that. The image need not take the same steps in each component, so it skips
the components that a rule merely hands on. Those get less weight, so that skipping gains less. With
none, labels would change for free, and the bound would be looser again.

A context-free rule that several rules share has the best of their shares. That leaves the others
some slack, which is taken off their other components.
"""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.grammar.rules import Grammar, Rule

# The share of a component that is one of a child's several, beside 1 for the others.
HANDED_ON = 0.45
_TIGHTENING_ROUNDS = 20


def relax(grammar: Grammar) -> tuple[Grammar, NDArray[np.int32]]:
    """The relaxed grammar, and its symbol for each component of each label in turn."""
    components = [
        [f"{symbol}.{run}" for run in range(fan_out)]
        for symbol, fan_out in enumerate(grammar.fan_out.tolist())
    ]
    number_of: dict[tuple[str, ...], int] = {}
    uses = []
    columns = grammar.lhs, grammar.left, grammar.right, grammar.yields
    for rule, (lhs, left, right, function) in enumerate(np.stack(columns, axis=1).tolist()):
        unused = {"0": iter(components[left]), "1": iter(components[right])}
        text = grammar.yield_functions[function]
        for parent, run in zip(components[lhs], text.split(","), strict=True):
            image = parent, *(next(unused[side]) for side in run)
            if image != (parent, parent):
                share = 1 if len(run) > 1 or text.count(run) == 1 else HANDED_ON
                uses.append((rule, number_of.setdefault(image, len(number_of)), share))
    logprobs: dict[Rule, float] = {}
    weights = _weights(grammar.logprob, np.array(uses).reshape(-1, 3), len(number_of))
    for (parent, *children), weight in zip(number_of, weights.tolist(), strict=True):
        _add(logprobs, parent, children, weight)
    names = [name for label in components for name in label]
    # A label that no rule uses still needs a row in the chart.
    used = {symbol for rule in logprobs for symbol in rule[:3]}
    terminals = names[len(names) - len(grammar.terminals) :]
    for name in set(names) - used - set(terminals):
        logprobs[Rule(name, name)] = -1.0
    relaxed = Grammar.from_logprobs(logprobs, names[0], terminals)
    number = {label: at for at, label in enumerate(relaxed.labels)}
    return relaxed, np.array([number[name] for name in names], np.int32)


def _weights(logprob: NDArray[np.float64], uses: NDArray[Any], count: int) -> NDArray[np.float64]:
    """A weight for each context-free rule. A use is a rule, one of its images, and its share.

    The weights of a rule's images add up to at least its own, before and after each round.
    """
    rule, image = uses[:, :2].astype(np.intp).T
    share = uses[:, 2] / np.bincount(rule, uses[:, 2])[rule]

    def highest(values: NDArray[np.float64]) -> NDArray[np.float64]:
        found = np.full(count, -inf)
        np.maximum.at(found, image, values)
        return found

    weights, parts = highest(logprob[rule] * share), np.bincount(rule)[rule]
    for _ in range(_TIGHTENING_ROUNDS):
        slack = np.bincount(rule, weights[image])[rule] - logprob[rule]
        weights += highest(-np.maximum(slack, 0) / parts)
    return weights


def _add(logprobs: dict[Rule, float], parent: str, children: list[str], logprob: float) -> None:
    """Add a rule of any length. Rules that end alike share the symbols for their ends."""
    while len(children) > 2:
        rest = " ".join(children[-2:])
        logprobs[Rule(rest, *children[-2:])] = 0.0
        children[-2:] = [rest]
    logprobs[Rule(parent, *children)] = logprob
