"""The context-free relaxation of a PLCFRS, which gives A* its outside estimate.

Each component of a nonterminal becomes a symbol, and a rule of fan-out k becomes k context-free
rules that share its log weight. Every derivation then has a context-free image with the same
score, so the relaxed scores bound the true ones from above.

Any shares will do for that. The image need not take the same steps in each component, so it skips
the components that a rule merely hands on. Those get less weight, so that skipping gains less. With
none, labels would change for free, and the bound would be looser again.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.grammar.rules import Grammar, Rule

# The share of a component that is one of a child's several, beside 1 for the others.
HANDED_ON = 0.4


def relax(grammar: Grammar) -> tuple[Grammar, NDArray[np.int32]]:
    """The relaxed grammar, and its symbol for each component of each label in turn."""
    components = [
        [f"{symbol}.{run}" for run in range(fan_out)]
        for symbol, fan_out in enumerate(grammar.fan_out.tolist())
    ]
    logprobs: dict[Rule, float] = {}
    columns = grammar.lhs, grammar.left, grammar.right, grammar.yields, grammar.logprob
    for lhs, left, right, function, logprob in zip(*(c.tolist() for c in columns), strict=True):
        unused = {"0": iter(components[left]), "1": iter(components[right])}
        function_text = grammar.yield_functions[function]
        runs = function_text.split(",")
        shares = [1 if len(run) > 1 or function_text.count(run) == 1 else HANDED_ON for run in runs]
        for parent, run, share in zip(components[lhs], runs, shares, strict=True):
            _add(
                logprobs,
                parent,
                [next(unused[side]) for side in run],
                logprob * share / sum(shares),
            )
    names = [name for label in components for name in label]
    # A label that no rule uses still needs a row in the chart.
    used = {symbol for rule in logprobs for symbol in rule[:3]}
    terminals = names[len(names) - len(grammar.terminals) :]
    for name in set(names) - used - set(terminals):
        logprobs[Rule(name, name)] = -1.0
    relaxed = Grammar.from_logprobs(logprobs, names[0], terminals)
    number = {label: at for at, label in enumerate(relaxed.labels)}
    return relaxed, np.array([number[name] for name in names], np.int32)


def _add(logprobs: dict[Rule, float], parent: str, children: list[str], logprob: float) -> None:
    """Add a rule of any length. Rules that end alike share the symbols for their ends."""
    while len(children) > 2:
        rest = " ".join(children[-2:])
        logprobs[Rule(rest, *children[-2:])] = 0.0
        children[-2:] = [rest]
    rule = Rule(parent, *children)
    logprobs[rule] = max(logprob, logprobs.get(rule, -inf))
