"""Slow and plain answers to check the kernels against. Nothing here uses the code under test."""

import math
from functools import cache
from itertools import combinations, product

import numpy as np

from grammar_parsers.grammar.rules import Grammar, Rule


def reply_structures(size):
    return [[-1, *parents] for parents in product(*map(range, range(1, size)))]


def random_parents(rng, size):
    reach = rng.choice([1, 2, 4, size])
    return [-1] + [rng.randrange(max(0, post - reach), post) for post in range(1, size)]


def ancestors(parents, post):
    """The post itself first."""
    return [post, *ancestors(parents, parents[post])] if post >= 0 else []


def runs_of(positions):
    return sum(position - 1 not in positions for position in positions)


def gap_degree(parents):
    posts = range(len(parents))
    return max(runs_of({p for p in posts if top in ancestors(parents, p)}) for top in posts) - 1


def yield_function(left, right):
    both = left | right
    marks = [("" if p - 1 in both else ",") + ("0" if p in left else "1") for p in sorted(both)]
    text = "".join(marks)[1:]
    while "00" in text or "11" in text:
        text = text.replace("00", "0").replace("11", "1")
    return text


def random_grammar(rng, max_fan_out):
    """With unary cycles, and with few distinct weights so that derivations tie."""
    fan_out = {"S": 1, "A": 1, "B": 1, "a": 1, "b": 1}
    fan_out.update({f"{name}{k}": k for k in range(2, max_fan_out + 1) for name in "DE"})
    of_fan_out = {k: [s for s in fan_out if fan_out[s] == k] for k in range(1, max_fan_out + 1)}
    weights = rng.choice([[-0.5, -1.0], [-0.25 - 3 * rng.random() for _ in range(50)]])
    logprobs = {Rule("A", "a", None, "0"): -1.0}
    for _ in range(rng.randrange(3, 25 * max_fan_out)):
        sides = [rng.choice("01" if max_fan_out == 1 else "01 ") for _ in range(rng.randint(1, 5))]
        left, right = ({at for at, s in enumerate(sides) if s == side} for side in "01")
        counts = runs_of(left | right), runs_of(left), runs_of(right)
        if not left or max(counts) > max_fan_out or (max_fan_out == 1 and sides[0] == "1"):
            continue
        lhs = rng.choice([s for s in of_fan_out[counts[0]] if s[0].isupper()])
        children = [rng.choice(of_fan_out[count]) if count else None for count in counts[1:]]
        logprobs[Rule(lhs, *children, yield_function(left, right))] = rng.choice(weights)
    return Grammar.from_logprobs(logprobs, "S", ["a", "b"])


def random_leaves(rng, size):
    values = [0.0, 0.0, -1.0, -rng.random(), -math.inf]
    return np.array([[rng.choice(values) for _ in "ab"] for _ in range(size)])


def best_scores(grammar, leaves, count):
    """The scores of the best derivations, by trying every split of every set of positions.

    Each of the `count` best can go round unary cycles fewer than `count` times.
    """
    rules = {}
    for at in range(len(grammar)):
        rule = grammar.rule(at)
        rules.setdefault((rule.lhs, rule.yield_function), []).append((rule, grammar.logprob[at]))
    longest_chain = count * grammar.nonterminals

    @cache
    def unary_or_binary(label, positions, chain):
        if label in grammar.terminals:
            score = leaves[min(positions), grammar.terminals.index(label)]
            return [score] if len(positions) == 1 and score > -math.inf else []
        found = list(binary(label, positions))
        for rule, weight in rules.get((label, yield_function(positions, frozenset())), ()):
            if chain:
                found += [weight + s for s in unary_or_binary(rule.left, positions, chain - 1)]
        return sorted(found, reverse=True)[:count]

    @cache
    def binary(label, positions):
        found = []
        for size in range(1, len(positions)):
            for left in map(frozenset, combinations(positions, size)):
                right = positions - left
                for rule, weight in rules.get((label, yield_function(left, right)), ()):
                    pairs = product(
                        unary_or_binary(rule.left, left, longest_chain),
                        unary_or_binary(rule.right, right, longest_chain),
                    )
                    found += [weight + a + b for a, b in pairs]
        return sorted(found, reverse=True)[:count]

    return unary_or_binary(grammar.labels[0], frozenset(range(len(leaves))), longest_chain)


def check_derivation(grammar, leaves, derivation):
    """Assert that the steps derive the whole input from the start symbol, with the stated score."""
    steps = iter(derivation.steps)

    def derive(label):
        step = next(steps)
        if step < 0:
            position, terminal = divmod(~step, len(grammar.terminals))
            assert grammar.terminals[terminal] == label
            return {position}, leaves[position, terminal]
        rule = grammar.rule(step)
        left, left_score = derive(rule.left)
        right, right_score = derive(rule.right) if rule.right else (set(), 0)
        assert (rule.lhs, rule.yield_function) == (label, yield_function(left, right))
        assert not left & right
        return left | right, grammar.logprob[step] + left_score + right_score

    positions, score = derive(grammar.labels[0])
    assert positions == set(range(len(leaves)))
    assert next(steps, None) is None
    assert math.isclose(score, derivation.logprob, abs_tol=1e-9)


def total_probability(grammar, leaves, boosted=None, rounds=150):
    """The sum over all derivations, by trying every split of every set of positions.

    `boosted` is a symbol, positions, and a factor for each use of that item.
    """
    rules = [(grammar.rule(at), math.exp(grammar.logprob[at])) for at in range(len(grammar))]

    @cache
    def sums(positions):
        base = dict.fromkeys(grammar.labels, 0.0)
        if len(positions) == 1:
            base.update(zip(grammar.terminals, np.exp(leaves[min(positions)]), strict=True))
        for size in range(1, len(positions)):
            for left in map(frozenset, combinations(positions, size)):
                function = yield_function(left, positions - left)
                for rule, weight in rules:
                    if rule.yield_function == function:
                        base[rule.lhs] += (
                            weight * sums(left)[rule.left] * sums(positions - left)[rule.right]
                        )
        unary = [
            pair
            for pair in rules
            if pair[0].yield_function == yield_function(positions, frozenset())
        ]
        found = base
        for _ in range(rounds):
            last, found = found, dict(base)
            for rule, weight in unary:
                found[rule.lhs] += weight * last[rule.left]
            if boosted and boosted[1] == positions:
                found[boosted[0]] *= boosted[2]
        return found

    return sums(frozenset(range(len(leaves))))[grammar.labels[0]]
