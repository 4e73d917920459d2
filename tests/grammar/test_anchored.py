import math
import random
from collections import Counter

import numpy as np
import pytest
from oracles import ancestors, gap_degree, random_parents, reply_structures

from grammar_parsers.grammar.anchored import SCORE_COLUMNS, AnchoredDecoder, Search

EXHAUSTIVE = Search(width=1, max_items=10**6, insist=True)


class Case:
    """A random model of one thread, scored in plain Python from the definition of each factor."""

    def __init__(self, seed, size, sparse=False):
        rng = np.random.default_rng(seed)
        self.size = size
        self.author, self.topic = rng.integers(0, 3, size).tolist(), rng.integers(0, 2, size)
        self.own_last = [(self.own_posts(post) or [-1])[-1] for post in range(size)]
        self.pairs = [
            (post, parent)
            for post in range(1, size)
            for parent in range(post)
            if not sparse or parent in (0, post - 1) or rng.random() < 0.5
        ]
        # Whole numbers make ties.
        scores = rng.normal(0, 0.6, (len(self.pairs), SCORE_COLUMNS))
        self.scores = (scores.round() if seed % 3 == 0 else scores).astype(np.float32)
        self.rules = rng.normal(0, seed % 3, (2, 3, 2)).astype(np.float32)

    def own_posts(self, post):
        return [other for other in range(post) if self.author[other] == self.author[post]]

    def decoder(self, recorded=None, projective=False, settled=()):
        recorded = recorded or [-1] * self.size
        decoder = AnchoredDecoder(
            self.author, self.own_last, self.topic, recorded, self.rules, projective
        )
        decoder.commit(settled)
        replies, parents = np.array(self.pairs).T
        rows = replies > len(settled)
        starts = replies[rows].searchsorted(np.arange(len(settled) + 1, self.size + 1))
        decoder.load(starts, parents[rows], self.scores[rows])
        return decoder

    def logit(self, tree, post, parent):
        author, line = self.author, ancestors(tree, parent)
        own = [other for other in self.own_posts(post) if other]
        replies = [other for other in range(post) if tree[other] == parent]
        branch = [o for o in range(1, post) if parent and line[-2] in ancestors(tree, o)]
        newest = branch[-1] if branch else 0

        if not parent:
            exchange = 0
        elif author[line[1]] != author[post]:
            exchange = 2 if line[1] else 1
        else:
            exchange = 3 if not line[1] else 4 if line[1] == own[-1] else 5
        if set(own) & set(replies):
            siblings = int(replies[-1] not in own)
        else:
            siblings = 2 if post - 1 in replies else 3 + (len(replies) > 2) + (len(replies) > 5)
        answered = tree[own[-1]] if own else -1
        if answered <= 0:
            own_last = answered + 1
        elif author[answered] == author[parent]:
            own_last = 2
        else:
            own_last = (3 if parent > answered else 5) + (abs(parent - answered) > 2)
        depth = min(len(line) - 1, 4)
        if depth >= 2:
            depth = 2 * depth - 2 + (author[line[2]] == author[parent])
        part = 0 if not set(own) & set(branch) else 1 if own[-1] in branch else 2
        previous = 2 if tree[post - 1] == 0 else int(post - 1 in branch or post == 1)
        columns = [
            0,
            1 + 3 * exchange + min(len(replies), 2),
            19 + siblings,
            25 + own_last,
            32 + depth,
            40 + 2 * part + (newest == parent),
            46 + sum(len(branch) > size for size in (1, 2, 4, 8)),
            51 + previous,
        ]
        total = float(self.scores[self.pairs.index((post, parent)), columns].sum())
        roles = tree[parent], replies[-1] if replies else 0, newest if newest != parent else 0
        for column, other in enumerate(roles, 54):
            if other > 0 and (post, other) in self.pairs:
                total += float(self.scores[self.pairs.index((post, other)), column])
        sibling = self.topic[replies[-1]] if replies else 2
        return total + float(self.rules[self.topic[parent], sibling, self.topic[post]])

    def logprob(self, tree, first=1):
        total = 0
        for post in range(first, self.size):
            logits = {p: self.logit(tree, post, p) for reply, p in self.pairs if reply == post}
            if tree[post] in logits:
                total += logits[tree[post]] - math.log(sum(map(math.exp, logits.values())))
        return total


@pytest.mark.parametrize("projective", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_the_best_trees_are_those_of_enumeration(seed, projective):
    rng = random.Random(seed)
    case = Case(seed, rng.randint(2, 6), sparse=seed % 4 == 0)
    whole = rng.choice(
        [t for t in reply_structures(case.size) if not (projective and gap_degree(t))]
    )
    recorded = [parent if rng.random() < 0.25 else -1 for parent in whole]
    allowed = {
        tuple(tree[1:]): case.logprob(tree)
        for tree in reply_structures(case.size)
        if not (projective and gap_degree(tree))
        and all(
            tree[post] == link if link >= 0 else (post, tree[post]) in case.pairs
            for post, link in enumerate(recorded)
            if post
        )
    }
    decoder = case.decoder(recorded, projective)
    for count, search in [(1, EXHAUSTIVE), (7, EXHAUSTIVE), (200, Search(200, max_items=0))]:
        found = decoder.best(count, search)
        assert found.exact == (search is EXHAUSTIVE)
        expected = sorted(allowed.values(), reverse=True)[:count]
        assert [logprob for logprob, _ in found.derivations] == pytest.approx(expected, abs=1e-4)
        trees = {tuple(parents) for _, parents in found.derivations}
        assert sorted(map(allowed.get, trees), reverse=True) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_a_later_block_is_scored_in_the_context_of_the_settled_posts(seed):
    case = Case(seed, 24, sparse=True)
    settled = random_parents(random.Random(seed), 12)[1:]
    for logprob, parents in case.decoder(settled=settled).best(3, Search()).derivations:
        assert logprob == pytest.approx(case.logprob([-1, *settled, *parents], 12), abs=1e-4)


def test_training_reads_the_cells_that_decoding_does():
    case, tree = Case(1, 25, sparse=True), random_parents(random.Random(5), 25)
    cells, rules = case.decoder().factors(tree[1:])
    logits = np.append(case.scores, 0)[cells].sum(axis=1) + case.rules.take(rules)
    assert logits == pytest.approx([case.logit(tree, *pair) for pair in case.pairs], abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_sampled_marginals_approach_those_of_enumeration(seed):
    case, expected = Case(seed, 6), Counter()
    for tree in reply_structures(6):
        expected.update(dict.fromkeys(enumerate(tree), math.exp(case.logprob(tree))))
    marginals = case.decoder().marginals(4096)
    assert marginals == pytest.approx([expected[pair] for pair in case.pairs], abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_samples_follow_the_model_and_keep_to_what_fits(seed):
    case, rng = Case(seed, 4), np.random.default_rng(seed)
    decoder, anything = case.decoder(), np.ones(len(case.pairs))
    seen = Counter(tuple(decoder.sample(anything, rng)) for _ in range(3000))
    for tree in reply_structures(4):
        assert seen[tuple(tree[1:])] / 3000 == pytest.approx(math.exp(case.logprob(tree)), abs=0.04)
    fits, decoder = [pair != (2, 1) for pair in case.pairs], case.decoder([-1, -1, -1, 1])
    assert {tuple(decoder.sample(fits, rng)) for _ in range(50)} == {(0, 0, 1)}


def test_a_search_over_its_budget_is_not_called_exact():
    assert not Case(1, 30).decoder().best(1, Search(max_items=20, insist=True)).exact


def test_recorded_links_that_cross_are_kept_in_a_projective_parse():
    ((_, parents),) = (
        Case(1, 7).decoder([-1, 0, 0, 1, 2, -1, -1], True).best(1, Search()).derivations
    )
    assert parents[:4] == [0, 0, 1, 2]


@pytest.mark.parametrize(
    ("starts", "candidates"),
    [
        ([0, 1, 3], [0, 2, 1]),
        ([0, 1, 3], [0, -1, 1]),
        ([0, 1, 4], [0, 0, 1]),
        ([0, 1, 2, 3], [0, 1, 2]),
    ],
)
def test_candidates_outside_the_thread_never_reach_the_kernel(starts, candidates):
    with pytest.raises(ValueError, match="earlier posts"):
        Case(0, 3).decoder().load(starts, candidates, None)
