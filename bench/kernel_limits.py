"""Each kernel's steps a second, beside the most that this core can take. It needs cc and AVX2.

A step is an addition and a maximum, or a multiplication and an addition. Each input is dense and
made so that one loop takes most of the time, and so that arithmetic gives its number of steps.
"""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from math import comb, inf
from pathlib import Path
from typing import Any

import numpy as np
from measuring import cpu_seconds, print_table

from grammar_parsers._ext import arborescence, chain, latent, network, recurrent, split_chart
from grammar_parsers.grammar.astar import AStarDecoder, OutsideTable
from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.derivation import LeafScores
from grammar_parsers.grammar.descent import DescentDecoder
from grammar_parsers.grammar.inside_outside import InsideOutside
from grammar_parsers.grammar.refinement import Refinement
from grammar_parsers.grammar.rules import Grammar, Rule
from grammar_parsers.threads.louis_cohen.outside import ExactDecoder

ROUNDS = 15
LIMITS = {
    "max_plus_32": "max-plus, float32",
    "max_plus_64": "max-plus, float64",
    "max_plus_scalar": "max-plus, scalar",
    "multiply_add_32": "multiply-add, float32",
    "multiply_add_64": "multiply-add, float64",
}
RANDOM = np.random.default_rng(0)


@dataclass(frozen=True, slots=True)
class Loop:
    name: str
    limit: str  # a key of LIMITS
    steps: int
    run: Callable[[], Any]


def grammar_of(rules: Iterable[tuple[Any, ...]]) -> Grammar:
    """With random weights. The start symbol is 0, and the terminals are letters."""
    weights = {
        Rule(*(x if x is None else str(x) for x in rule)): -5 - RANDOM.random() for rule in rules
    }
    return Grammar.from_logprobs(weights, "0")


def dense_grammar(symbols: int, rights: int) -> Grammar:
    """Each parent and left child have rules with so many right children."""
    triples = product(range(symbols), range(symbols), range(rights))
    binary = [(parent, left, (parent + left + at) % symbols) for parent, left, at in triples]
    return grammar_of([*binary, *((parent, "a") for parent in range(symbols))])


def cyk_loops() -> Iterator[Loop]:
    def filled(grammar: Grammar, size: int) -> tuple[Any, Callable[[], float]]:
        chart = CykDecoder(grammar).chart(size)
        fill = partial(chart.fill_inside, np.zeros((size, len(grammar.terminals))), inf)
        fill()
        return chart, fill

    for size in 10, 40, 100:
        chart, fill = filled(dense_grammar(16, 1), size)
        steps = 16**2 * (comb(size + 1, 3) + comb(size + 1, 2))
        yield Loop(f"`cyk`: splits, {size} tokens", "max_plus_32", steps, fill)
        if size == 40:
            yield Loop("`cyk`: outside, 40 tokens", "max_plus_32", 2 * steps, chart.fill_outside)
    steps = 48**3 * comb(17, 2) + 48**2 * comb(17, 3)
    yield Loop(
        "`cyk`: rules, 16 tokens", "max_plus_32", steps, filled(dense_grammar(48, 48), 16)[1]
    )
    rules = [*product(range(24), "abcdefgh", range(24)), *product(range(24), "a")]
    steps, fill = 8 * 24**2 * comb(40, 2), filled(grammar_of(rules), 40)[1]
    yield Loop("`cyk`: rules with a terminal, 40 tokens", "max_plus_32", steps, fill)


def gap_loops() -> Iterator[Loop]:
    pairs, size = range(1, 25), 22
    rules: list[tuple[Any, ...]] = [(0, 1, "a", "010")]
    rules += [(1 + (b + c) % 24, b, c, "01,01") for b in pairs for c in pairs]
    rules += [(a, "a", "a", "0,1") for a in pairs]
    rules += [(a, a, "a", function) for a in pairs for function in ("01,0", "0,01")]
    grammar = grammar_of(rules)
    decoder = ExactDecoder(AStarDecoder(grammar))
    leaves = LeafScores(grammar, np.zeros((size, 1)))

    def fill() -> float:
        return decoder._chart(leaves, decoder._places(size), None).fill_inside()

    yield Loop("`gap_chart`: pairs of children", "max_plus_32", 24**2 * comb(size + 1, 6), fill)


def forest_loops() -> Iterator[Loop]:
    grammar, leaves = dense_grammar(4, 4), np.zeros((24, 1))
    descent = DescentDecoder(grammar)
    forest: Any = descent.forest(leaves)
    run: Callable[[], Any] = partial(descent.forest, leaves)
    yield Loop("`descent`: edges of a forest", "max_plus_scalar", len(forest.edges), run)
    # With no estimate, and a start symbol that costs more than any item, A* tries every edge.
    rules = {Rule(*map(str, rule)): -1 - RANDOM.random() for rule in product(range(1, 5), repeat=3)}
    rules |= {Rule(str(parent), "a"): -1.0 for parent in range(1, 5)} | {Rule("0", "1"): -1000.0}
    grammar = Grammar.from_logprobs(rules, "0")
    zeros = OutsideTable(np.zeros(1, np.float32), np.zeros(7 * 25, np.int64), np.zeros(6, np.int32))
    search = AStarDecoder(grammar).decode_above
    run = partial(search, LeafScores(grammar, leaves), zeros, -inf, 1, None, 2**30)
    yield Loop("`astar`: edges tried", "max_plus_scalar", 4**3 * comb(25, 3), run)
    coarse, fine = dense_grammar(1, 1), dense_grammar(12, 12)
    refinement = Refinement(coarse, fine, np.array([0] * 12 + [1]))
    leaves = np.zeros((40, 1))
    forest = DescentDecoder(coarse).forest(leaves)
    decode = partial(refinement.decode, forest, leaves)
    yield Loop("`rescoring`: 12 states", "max_plus_64", 12**3 * comb(41, 3), decode)


def sum_loops() -> Iterator[Loop]:
    run: Callable[[], Any]
    run = partial(InsideOutside(dense_grammar(16, 1)).expected_counts, np.zeros((60, 1)))
    yield Loop("`inside_outside`: splits", "multiply_add_64", 3 * 16**2 * comb(61, 3), run)
    # One right-branching tree: its preterminals, its phrases, and a root with one state.
    size, states = 1000, 12
    nodes = np.full((2 * size, 3), -1)
    nodes[size:-1] = [(0, at + 1, size + at - 1 if at else 0) for at in range(size - 1)]
    nodes[-1] = 1, 2 * size - 2, -1
    shapes = np.array([[0, states, states, states], [states**3, 1, states, 1]])
    run = partial(
        latent.expect, nodes, shapes, RANDOM.random(states**3 + states), np.ones((2 * size, states))
    )
    yield Loop("`latent`: 12 states", "multiply_add_64", 4 * states**3 * (size - 1), run)


def network_loops() -> Iterator[Loop]:
    width, pairs = 128, 4800
    shapes: dict[str, Any] = dict.fromkeys(["first", "product", "second"], (width, width))
    shapes |= dict.fromkeys(["post_bias", "first_bias", "second_bias"], width)
    shapes |= {"words": (1, width), "post": (2 * width, width), "output": (width, 1)}
    shapes |= {"roles": (3, width, width), "factors": (2, width, width), "output_bias": 1}
    net = network.Network({key: RANDOM.random(s, np.float32) for key, s in shapes.items()}, 8)
    post, features = (RANDOM.random((rows, width), np.float32) for rows in (1, pairs))
    run = partial(net.score, post, post, features, np.zeros((3, pairs), np.int32))
    yield Loop("`network`: layers of 128", "multiply_add_32", pairs * (3 * width + 1) * width, run)
    width, tokens = 160, 400
    onward = RANDOM.normal(0, 0.05, (width, 4 * width)).astype(np.float32)
    gates = RANDOM.random((tokens, 4 * width), np.float32)
    run = partial(recurrent.forward, gates, onward, np.ones(tokens, np.int64))
    yield Loop("`recurrent`: one sentence", "multiply_add_32", (tokens - 1) * onward.size, run)


def scalar_loops() -> Iterator[Loop]:
    run: Callable[[], Any] = partial(
        chain.best_path, RANDOM.random((500, 40)), RANDOM.random((40, 40))
    )
    yield Loop("`chain`: transitions", "max_plus_scalar", 499 * 40**2, run)
    size = 120
    splits = np.array(
        [
            (start, start + left, start + length)
            for length in range(2, size + 1)
            for start in range(size - length + 1)
            for left in range(1, length)
        ],
        np.int32,
    )
    run = partial(split_chart.best_splits, size, splits, RANDOM.random(len(splits)))
    yield Loop("`split_chart`: splits", "max_plus_scalar", len(splits), run)
    arcs = [arc for arc in product(range(200), range(1, 200)) if arc[0] != arc[1]]
    heads, dependents = np.array(arcs, np.int32).T.copy()
    run = partial(arborescence.best_arborescence, 200, heads, dependents, RANDOM.random(len(arcs)))
    yield Loop("`arborescence`: arcs", "max_plus_scalar", len(arcs), run)


def compile_limits() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("machine_limits.c"), Path(folder, "limits.so")
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", built], check=True)
        library = ctypes.CDLL(str(built))
    for name in LIMITS:
        getattr(library, name).restype, getattr(library, name).argtypes = (
            ctypes.c_double,
            [ctypes.c_long],
        )
    return library


def main() -> None:
    library = compile_limits()
    limits = []
    for key, name in LIMITS.items():
        run = partial(getattr(library, key), 10**6)
        limits.append(Loop(name, key, run(), run))
    groups = cyk_loops, gap_loops, forest_loops, sum_loops, network_loops, scalar_loops
    loops = [loop for group in groups for loop in group()]
    # All take turns, and each is given its best round, so that other work on the machine drops out.
    seconds = np.min([[cpu_seconds(one.run) for one in limits + loops] for _ in range(ROUNDS)], 0)
    rates = [loop.steps / time / 1e9 for loop, time in zip(limits + loops, seconds, strict=True)]
    most = dict(zip(LIMITS, rates, strict=False))
    print_table(["The limit", "10⁹ steps a second"], [[LIMITS[key], most[key]] for key in LIMITS])
    print_table(
        ["Loop", "step", "10⁹ steps a second", "% of the limit"],
        [
            [loop.name, LIMITS[loop.limit], f"{rate:.3g}", f"{100 * rate / most[loop.limit]:.1f}"]
            for loop, rate in zip(loops, rates[len(limits) :], strict=True)
        ],
    )


if __name__ == "__main__":
    main()
