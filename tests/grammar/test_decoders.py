import gzip
import math
import pickle
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from oracles import best_scores, check_derivation, random_grammar, random_leaves

from grammar_parsers.grammar.astar import AStarDecoder, Pruning
from grammar_parsers.grammar.cyk import CykDecoder
from grammar_parsers.grammar.derivation import TreeBuilder
from grammar_parsers.grammar.rules import Grammar, Rule

DECODERS = [CykDecoder, AStarDecoder]
BINARY_TREES = Grammar.from_logprobs({Rule("S", "S", "S"): -1.0, Rule("S", "a"): -0.5}, "S")


def logprobs(decoding):
    return [derivation.logprob for derivation in decoding.derivations]


@pytest.fixture(params=["", "1"], ids=["native", "portable"])
def _each_instruction_set(request, monkeypatch):
    monkeypatch.setenv("GRAMMAR_PARSERS_PORTABLE", request.param)


@pytest.mark.usefixtures("_each_instruction_set")
@pytest.mark.parametrize(
    ("decoder", "fan_out"), [(CykDecoder, 1), *((AStarDecoder, k) for k in (1, 2, 3))]
)
def test_the_best_derivations_are_those_of_enumeration(decoder, fan_out):
    rng = random.Random(fan_out)
    parsed = unparsed = 0
    for _ in range(120):
        grammar = random_grammar(rng, fan_out)
        decode = decoder(grammar).decode
        for count in (1, 5):
            leaves = random_leaves(rng, rng.randint(1, 6))
            found = decode(leaves, count=count)
            assert found.exact
            assert logprobs(found) == pytest.approx(best_scores(grammar, leaves, count), abs=1e-5)
            assert len({tuple(d.steps) for d in found.derivations}) == len(found.derivations)
            for derivation in found.derivations:
                check_derivation(grammar, leaves, derivation)
            parsed += bool(found.derivations)
            unparsed += not found.derivations
    assert min(parsed, unparsed) > 30


@pytest.mark.usefixtures("_each_instruction_set")
def test_the_decoders_agree_on_inputs_wider_than_a_block_of_vectors():
    rng = random.Random(0)
    parsed = 0
    for _ in range(40):
        grammar = random_grammar(rng, 1)
        cyk, astar = CykDecoder(grammar), AStarDecoder(grammar)
        for size in (rng.randint(33, 70), rng.randint(7, 32)):
            leaves = -np.array([[rng.random(), rng.random()] for _ in range(size)])
            found = cyk.decode(leaves, count=3)
            assert logprobs(found) == pytest.approx(
                logprobs(astar.decode(leaves, count=3)), abs=1e-3
            )
            for derivation in found.derivations:
                check_derivation(grammar, leaves, derivation)
                parsed += 1
    assert parsed > 50


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_unary_cycle_that_costs_nothing_ends(decoder):
    rules = [Rule("S", "A"), Rule("A", "S"), Rule("A", "B"), Rule("B", "A"), Rule("B", "a")]
    grammar = Grammar.from_logprobs(dict.fromkeys(rules, 0.0), "S")
    found = decoder(grammar).decode([[-2.0]], count=4)
    assert logprobs(found) == [-2.0] * 4
    assert str(TreeBuilder(grammar).build(found.derivations[0])) == "(S (A (B (a 0))))"


@pytest.mark.parametrize("decoder", DECODERS)
def test_every_binary_tree_is_found_once(decoder):
    # Six leaves have 42 binary trees, the fifth Catalan number.
    assert logprobs(decoder(BINARY_TREES).decode(np.zeros((6, 1)), count=100)) == [-5 - 3.0] * 42


@pytest.mark.parametrize("decoder", DECODERS)
def test_huge_leaf_scores_do_not_drown_the_rules(decoder):
    rules = {Rule("S", "A"): -0.002, Rule("S", "B"): -0.001, Rule("A", "a"): 0, Rule("B", "a"): 0}
    found = decoder(Grammar.from_logprobs(rules, "S")).decode([[-1e7]])
    assert logprobs(found) == [-1e7 - 0.001]


def test_crossing_dependencies_parse_beyond_any_machine_word():
    rules = {
        Rule("S", "P", "Q", "0101"): 0.0,
        **{Rule(pair, t, t, "0,1"): -1.0 for pair, t in ("Pa", "Qb")},
        **{Rule(pair, pair, t + "2", "01,01"): -1.0 for pair, t in ("Pa", "Qb")},
        **{Rule(t + "2", t, t, "0,1"): 0.0 for t in "ab"},
    }
    decoder = AStarDecoder(Grammar.from_logprobs(rules, "S"))

    def leaves(text):
        return [[0 if letter == t else -math.inf for t in "ab"] for letter in text]

    assert logprobs(decoder.decode(leaves(("a" * 20 + "b" * 16) * 2))) == [-36.0]
    assert logprobs(decoder.decode(leaves("aababb"))) == []


def test_a_pruned_result_is_called_exact_only_when_it_is():
    rng = random.Random(1)
    limits = [Pruning(items_per_span=1), Pruning(max_gap=1), Pruning(contiguous_after=4)]
    lost = dict.fromkeys([*limits, "beam"], 0)
    for _ in range(500):
        leaves = random_leaves(rng, rng.randint(3, 7))
        for limit in lost:
            is_beam = limit == "beam"
            decoder = DECODERS[not is_beam](random_grammar(rng, 1 if is_beam else 2))
            best = logprobs(decoder.decode(leaves))
            pruned = decoder.decode(leaves, **({"beam": 0.5} if is_beam else {"pruning": limit}))
            for derivation in pruned.derivations:
                check_derivation(decoder.grammar, leaves, derivation)
            if logprobs(pruned) != pytest.approx(best, abs=1e-5):
                assert not pruned.exact
                lost[limit] += 1
    assert all(lost.values())


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_chart_over_the_budget_is_not_built(decoder):
    found = decoder(BINARY_TREES).decode(np.zeros((100_000, 1)))
    assert (found.derivations, found.exact, found.over_budget) == ((), False, True)


def test_an_agenda_over_the_budget_ends_the_search():
    found = AStarDecoder(BINARY_TREES).decode(np.zeros((100, 1)), max_bytes=250_000, count=2)
    assert (found.exact, found.over_budget) == (False, True)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
@pytest.mark.parametrize("decoder", DECODERS)
def test_a_signal_is_handled_inside_the_kernel(decoder):
    calls = []

    def interrupt(*_):
        # Signals that wait for a kernel to return are handled once, not three times.
        calls.append(None)
        if len(calls) == 3:
            raise KeyboardInterrupt

    decode, leaves = decoder(BINARY_TREES).decode, np.zeros((3000, 1))
    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            decode(leaves)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert any("interrupt.pxd" in str(entry.path) for entry in caught.traceback)
    assert logprobs(decode(np.zeros((2, 1)))) == [-2.0]


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_decoder_can_be_pickled_and_shared_by_threads(decoder):
    decode = pickle.loads(pickle.dumps(decoder(BINARY_TREES))).decode
    sizes = list(range(1, 60)) * 3
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda size: logprobs(decode(np.zeros((size, 1)))), sizes)
    assert list(found) == [[-(size - 1) - 0.5 * size] for size in sizes]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("leaves", [[[math.nan]], [[math.inf]], [[0, 0]], [0]])
def test_bad_leaf_scores_are_refused(decoder, leaves):
    with pytest.raises(ValueError, match="leaf scores"):
        decoder(BINARY_TREES).decode(leaves)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({Rule("S", "a", "a", "0,1"): 0}, "fan-out"),
        ({Rule("S", "a", "a", "010"): 0}, "fan-out"),
        ({Rule("S", "a", None, "01"): 0}, "fan-out"),
        ({Rule("S", "a", "a", "0x"): 0}, "not a yield function"),
        ({Rule("S", "a"): 0.1}, "at most 1"),
    ],
)
def test_an_inconsistent_grammar_is_refused(rules, message):
    with pytest.raises(ValueError, match=message):
        Grammar.from_logprobs(rules, "S")


@pytest.mark.parametrize(
    ("name", "decoder"), [("pcfg", CykDecoder), ("pcfg", AStarDecoder), ("plcfrs", AStarDecoder)]
)
def test_log_probabilities_equal_the_reference(data, name, decoder):
    with gzip.open(data(f"reference/{name}/grammar.tsv.gz"), "rt", encoding="utf-8") as file:
        rows = [line.rstrip("\n").split("\t") for line in file]
    counts = {Rule(r[0], r[1], r[2] or None, *r[3:-1]): int(r[-1]) for r in rows}
    grammar = Grammar.from_counts(counts, "ROOT")
    decode = decoder(grammar).decode
    lines = data(f"reference/{name}/dev.tsv").read_text("utf-8").splitlines()
    assert len(lines) == 200
    for tags, expected in (line.split("\t") for line in lines):
        leaves = [[0 if t == tag else -math.inf for t in grammar.terminals] for tag in tags.split()]
        assert logprobs(decode(leaves)) == pytest.approx([float(expected)], abs=1e-4)
