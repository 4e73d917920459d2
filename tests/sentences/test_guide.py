"""The span network, and the search that it guides."""

import math
import random
from itertools import product

import nltk
import numpy as np
import pytest
from click.testing import CliRunner
from oracles import random_grammar, random_leaves

import grammar_parsers as gp
from grammar_parsers._ext.span_forest import bracket_marginals
from grammar_parsers.cli.main import main
from grammar_parsers.grammar.refinement import Refinement
from grammar_parsers.sentences.guide import training
from grammar_parsers.sentences.guide.forests import ScoredForests
from grammar_parsers.sentences.guide.network import BOTTOM, TOP


@pytest.fixture(scope="module")
def treebank():
    return list(gp.read(gp.sample_path("treebank")))


@pytest.fixture(scope="module")
def parser(treebank):
    return gp.SentenceParser(network=True, epochs=60, states=1).fit(treebank)


def bracketings(start, stop):
    if stop - start == 1:
        return [[]]
    return [
        [(start, stop), *left, *right]
        for middle in range(start + 1, stop)
        for left, right in product(bracketings(start, middle), bracketings(middle, stop))
    ]


@pytest.mark.parametrize("size", range(1, 8))
def test_bracket_marginals_are_those_of_enumeration(size):
    scores = np.random.default_rng(size).normal(0, 3, (size + 1, size + 1)).astype(np.float32)
    trees = bracketings(0, size)
    weights = np.exp([sum(float(scores[span]) for span in tree) for tree in trees])
    expected = np.eye(size + 1, k=1)
    for tree, weight in zip(trees, weights, strict=True):
        for span in tree:
            expected[span] += weight / weights.sum()
    total, shares = bracket_marginals(scores)
    assert total == pytest.approx(math.log(weights.sum()))
    assert shares == pytest.approx(expected, abs=1e-7)


class RandomScores:
    def __init__(self, rng, size, symbols):
        self.brackets = rng.normal(size=(size + 1, size + 1)).astype(np.float32)
        self.table = np.log(rng.dirichlet(np.ones(symbols), (size + 1, size + 1, 3)))

    def symbols(self, spans):
        return self.table[spans[:, 0], spans[:, 1]]


def enumerated(grammar, leaves, scores, symbol, start, stop, chain, count):
    """The best scores of an item, with at most `chain` unary rules at its top."""

    def below(child, start, stop):
        found = enumerated(grammar, leaves, scores, child, start, stop, 3 * count, count)
        return [score + scores.table[start, stop, TOP, child] / 2 for score in found]

    key = symbol, start, stop, chain
    if key not in scores.known:
        own, found = scores.table[start, stop, BOTTOM, symbol] / 2, []
        if symbol >= grammar.nonterminals and stop == start + 1:
            found.append(own + leaves[start, symbol - grammar.nonterminals])
        for at in np.flatnonzero(grammar.lhs == symbol):
            left, right, weight = grammar.left[at], grammar.right[at], grammar.logprob[at]
            if right < 0 and chain:
                lower = enumerated(grammar, leaves, scores, left, start, stop, chain - 1, count)
                found += [weight + score for score in lower]
            for middle in range(start + 1, stop) if right >= 0 else ():
                pairs = product(below(left, start, middle), below(right, middle, stop))
                found += [weight + own + scores.brackets[start, stop] + a + b for a, b in pairs]
        scores.known[key] = sorted((s for s in found if s > -math.inf), reverse=True)[:count]
    return scores.known[key]


def test_the_best_derivations_are_those_of_enumeration():
    parsed = 0
    for seed in range(60):
        rng = random.Random(seed)
        grammar, size = random_grammar(rng, 1), rng.randint(1, 5)
        leaves = random_leaves(rng, size)
        scores = RandomScores(np.random.default_rng(seed), size, len(grammar.labels))
        scores.known = {}
        total = math.log(
            sum(math.exp(sum(scores.brackets[s] for s in tree)) for tree in bracketings(0, size))
        )
        expected = [s - total for s in enumerated(grammar, leaves, scores, 0, 0, size, 9, 3)]
        refinement = Refinement(grammar, grammar, np.arange(len(grammar.labels)))
        best = {}
        for margin in (None, 4.0):
            best[margin] = []
            if found := ScoredForests(grammar).forest(scores, [-1] * size, margin, 2**30):
                decoding = refinement.decode(found[0], leaves + found[1], 3)
                assert decoding.exact == (margin is None)
                best[margin] = [derivation.logprob for derivation in decoding.derivations]
        assert best[None] == pytest.approx(expected, abs=1e-4)
        assert all(a <= b + 1e-4 for a, b in zip(best[4.0], expected, strict=False))
        parsed += bool(expected)
    assert parsed > 20


def test_the_gradient_is_the_slope_of_the_loss():
    tree = gp.Tree.from_nltk(
        nltk.Tree.fromstring("(S (NP (D a) (N cat)) (VP (V saw) (NP (N it))))")
    )
    symbols = {label: at for at, label in enumerate(["S", "NP", "VP", "D'", "N'", "V'"])}
    rows = {"word cat": 1, "word a": 2, "shape a": 3}
    batch = [training._example(t, rows, {"word it": 1}, symbols) for t in (tree, tree.children[0])]
    rng = np.random.default_rng(0)
    weights = training.initial_weights(4, 3, len(symbols), rng)
    weights["bracket"] += rng.normal(0, 0.3, weights["bracket"].shape).astype(np.float32)
    weights["table"][1:] *= 10
    given = np.array([[0, 0, 0], [1, 2, 3]], np.float32)

    def loss(**changed):
        dropout = training.Dropout(np.random.default_rng(1), np.zeros(4))
        return training.gradient(weights | changed, batch, given, dropout)

    for name, gradient in loss()[1].items():
        size = np.linalg.norm(gradient)
        up, down = (loss(**{name: weights[name] + s * gradient / size})[0] for s in (2e-3, -2e-3))
        assert (up - down) / 4e-3 == pytest.approx(size, rel=0.03), name


def test_it_learns_by_heart_what_the_grammar_alone_cannot(parser, treebank):
    assert gp.SentenceParser(states=1).fit(treebank).score(treebank) < parser.score(treebank) == 1


def test_a_saved_network_gives_the_same_scores_and_exact_search_agrees(parser, treebank, tmp_path):
    parser.save(tmp_path / "m.gp")
    loaded, exact = gp.load(tmp_path / "m.gp"), gp.load(tmp_path / "m.gp").set_params(exact=True)
    for words in (sentence.words for sentence in treebank[:4]):
        pruned, best = parser.parse(words), exact.parse(words, nbest=2)
        assert loaded.parse(words).logprob == pruned.logprob
        assert (pruned.exact, best.exact) == (False, True)
        assert (pruned.tree, pruned.logprob) == (best.tree, pytest.approx(best.logprob))
        assert all(other.logprob <= best.logprob for other in best.runners_up)
        marginals = parser.marginals(words)
        assert best.logprob <= marginals.logprob + 1e-6
        assert marginals.spans["ROOT", tuple(range(len(words)))] == pytest.approx(1)


def test_given_tags_are_kept_against_the_network(parser):
    tags = ("DT", "NN", "VBD", "DT", "NN", ".")
    result = parser.parse(["The", "saw", "cat", "a", "opened", "."], tags)
    assert (gp.Sentence.of_tree(result.tree).tags, result.fallback) == (tags, False)


def test_without_the_memory_for_the_network_the_result_is_a_fallback(treebank):
    small = gp.SentenceParser(network=True, epochs=1, max_bytes=100).fit(treebank)
    assert small.parse("The cat saw a key .").fallback
    with pytest.raises(gp.InputError, match="Raise max_bytes"):
        small.marginals("The cat saw a key .")


def test_word_vectors_say_what_a_word_outside_the_treebank_is():
    nouns, verbs = ([f"{a}{b}" for a in letters for b in "xyz"] for letters in ("ace", "bdf"))
    vectors = {word: [1, 0] for word in (*nouns, "qq")} | {word: [0, 1] for word in (*verbs, "ww")}
    shapes = [f"(S (N {word}))" for word in nouns] + [f"(S (V {word}))" for word in verbs]
    parser = gp.SentenceParser(network=True, epochs=15, states=1)
    parser.fit([nltk.Tree.fromstring(shape) for shape in shapes], word_vectors=vectors)
    assert [parser.parse(word).tree.children[0].label for word in ("qq", "ww")] == ["N", "V"]


@pytest.mark.parametrize(
    ("params", "vectors", "message"),
    [
        ({"formalism": "plcfrs", "network": True}, None, "network must be False"),
        ({}, {"a": [1]}, "pass network=True"),
        ({"network": True}, {"a": [1], "b": [1, 2]}, "all of one length"),
        ({"network": True}, {"a": [math.nan]}, "finite numbers"),
    ],
)
def test_what_cannot_train_a_network_is_refused(treebank, params, vectors, message):
    with pytest.raises(ValueError, match=message):
        gp.SentenceParser(**params).fit(treebank, word_vectors=vectors)


def test_the_packaged_model_takes_every_spelling_of_a_mark_alike():
    parser = gp.packaged("sentences")
    spellings = ("`` It 's here '' -LRB- no -RRB-", "\u201c It \u2019s here \u201d ( no )")
    first, second = (parser.parse(text.split()) for text in spellings)
    assert first.logprob == second.logprob
    assert [leaf.word for leaf in second.tree.leaves()] == spellings[1].split()


@pytest.mark.parametrize("more", [["plcfrs"], ["pcfg", "--preset", "paper"]])
def test_the_command_refuses_a_network_that_the_grammar_cannot_use(tmp_path, more):
    corpus, model = str(gp.sample_path("treebank")), str(tmp_path / "m.gp")
    result = CliRunner().invoke(
        main, ["train", corpus, "-o", model, "--network", "--formalism", *more]
    )
    assert (result.exit_code, "--network needs --formalism pcfg" in result.output) == (2, True)
