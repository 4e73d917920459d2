import itertools
import pickle
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from grammar_parsers.converters.headed_tree import IGNORABLE, TAGS, from_headed_tree
from grammar_parsers.dialogues.baselines import MoodBaseline
from grammar_parsers.dialogues.head_driven.cue_phrases import first_cue
from grammar_parsers.dialogues.head_driven.events import COLUMNS, tree_events
from grammar_parsers.dialogues.head_driven.grammar import CONTEXTS, HeadDrivenGrammar
from grammar_parsers.dialogues.head_driven.model import HeadDrivenModel, unit_words
from grammar_parsers.dialogues.link_scores import ROOT, LinkScores
from grammar_parsers.formats.files.model_file import Section, read_model, write_model
from grammar_parsers.learning.back_off import BackOff
from grammar_parsers.structures.dialogue import Dialogue, Relation, Unit
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Leaf, Tree

TEXTS = ["but why?", "I have wood", "so take it", "ok", "hello", ":)"]


def random_dialogue(rng, size, groups=False):
    units = [Unit(rng.choice(TEXTS), rng.choice("ab")) for _ in range(size)]
    links = [
        Relation(rng.choice("AB"), rng.randrange(y), y)
        for y in range(1, size)
        if rng.random() < 0.6
    ]
    start = rng.randrange(size)
    return Dialogue(units, links, [(start, start + 1)] if groups and start < size - 1 else [])


def speakers(dialogue):
    return [unit.speaker for unit in dialogue.units]


@cache
def trained(level=4, groups=False):
    rng = random.Random(level)
    corpus = [random_dialogue(rng, rng.randint(1, 6), groups) for _ in range(40)]
    return HeadDrivenModel.fit(corpus, level=level, domains=list(map(speakers, corpus)))


def random_links(rng, size, share=0.8):
    pairs = [
        (x, y)
        for y in range(size)
        for x in range(ROOT, size)
        if x in (ROOT, y - 1) or (x != y and rng.random() < share)
    ]
    heads, dependents = np.array(pairs, np.int32).T
    odds = np.array([rng.gauss(0, 2) for _ in pairs])
    labels = np.log([[p := rng.uniform(0.1, 0.9), 1 - p] for _ in pairs]).astype(np.float32)
    return LinkScores(heads, dependents, odds, labels, ("B", "A"))


def every_tree(model, tags, width):
    """Each tree that the constraints allow over units with these tags."""
    leaves = [Tree(tag, (Leaf(at),)) for at, tag in enumerate(tags)]
    inner = ["Pass", "Segment"] if model.grammar.has_groups else ["Pass"]

    def heads(start, end):
        if end - start <= width and all(tag in IGNORABLE for tag in tags[start + 1 : end]):
            yield tuple(leaves[start:end])
        for label, children in itertools.product(inner, related(start, end)):
            yield (Tree(label, children),)

    @cache
    def related(start, end):
        return [
            (*head, Tree(label, children))
            for split in range(start + 1, min(end, start + width + 1))
            for head in heads(start, split)
            for children in daughters(split, end)
            for label in model.labels
        ]

    def daughters(start, end):
        return [head for head in heads(start, end) if head[0].label != "Pass"] + related(start, end)

    for start in range(len(tags)):
        if all(tag in IGNORABLE for tag in tags[:start]):
            for children in daughters(start, len(tags)):
                yield Tree("Segment", (*leaves[:start], *children), start)


def tree_scorer(model, dialogue, links, weight):
    """Scores a tree event by event, as training counts them, with none of the chart's arrays."""
    grammar = model.grammar
    words = unit_words(dialogue, model.cues, model.domains, speakers(dialogue), grammar.level)
    tagger = model.tagger.logprobs([unit.text for unit in dialogue.units])

    @cache
    def event_score(kind, event):
        columns = dict(zip(COLUMNS[kind], map(int, event), strict=True))
        return sum(
            factor.logprob(columns)
            for outcome, factor in grammar.factors.items()
            if grammar.contexts[outcome][0] == kind != "edges"
        )

    def score(tree):
        total = sum(event_score(*e) for e in tree_events(tree, model.labels, words, dialogue.turns))
        nodes = list(tree.subtrees())
        tags = [TAGS.index(node.label) for node in nodes if node.is_preterminal]
        total += tagger[np.arange(len(tags)), tags].sum()
        if links is None:
            return total
        total *= weight
        chosen = {
            node.children[-1].head_leaf.position: (node.head_leaf.position, node.children[-1].label)
            for node in nodes
            if getattr(node.children[-1], "label", None) in links.names
        }
        for y in range(len(tags)):
            x, name = chosen.get(y, (ROOT, None))
            rows = np.flatnonzero((links.heads == x) & (links.dependents == y))
            if not len(rows):
                return -np.inf
            total += links.attachment[rows[0]]
            if name:
                total += (
                    links.labels[rows[0], links.names.index(name)] - links.labels[rows[0]].max()
                )
        return total

    return score


@pytest.mark.parametrize("seed", range(48))
def test_the_chart_equals_enumeration(seed):
    rng = random.Random(seed)
    groups = seed % 3 == 0
    model, size = (
        trained(1 + seed % 4, groups),
        rng.randint(1, 4) if groups else rng.randint(3, 5),
    )
    dialogue = random_dialogue(rng, size)
    links = random_links(rng, size) if rng.random() < 0.5 else None
    width = rng.randint(1, size) if links is None else size
    beam = None if width == size else 500
    parse = model.parse(
        dialogue, domains=speakers(dialogue), links=links, beam=beam, width=width, weight=0.5
    )
    tags, scores = model.tagger.nbest(dialogue)
    choices = [[TAGS[t] for t in row[s > -np.inf]] for row, s in zip(tags, scores, strict=True)]
    score = tree_scorer(model, dialogue, links, 0.5)
    best = max(
        score(tree)
        for tagging in itertools.product(*choices)
        for tree in every_tree(model, tagging, width)
    )
    assert parse.logprob == pytest.approx(best, abs=1e-5)
    assert score(parse.tree) == pytest.approx(best, abs=1e-5)
    assert parse.exact == (width == size)


@pytest.mark.parametrize("seed", range(16))
def test_the_n_best_trees_equal_enumeration(seed):
    rng = random.Random(seed)
    groups = seed % 3 == 0
    model, size = trained(1 + seed % 4, groups), rng.randint(2, 3 if groups else 4)
    dialogue, count = random_dialogue(rng, size), rng.choice([2, 7, 10_000])
    links = random_links(rng, size) if seed % 2 else None
    width = rng.randint(1, size) if links is None else size
    given = {"domains": speakers(dialogue), "links": links, "width": width, "weight": 0.5}
    best = model.parse(dialogue, nbest=count, **given)
    assert replace(best, runners_up=None) == model.parse(dialogue, **given)
    ranked, score = [best, *best.runners_up], tree_scorer(model, dialogue, links, 0.5)
    moods = [node.label for node in best.tree.subtrees() if node.is_preterminal]
    scores = sorted(map(score, every_tree(model, moods, width)), reverse=True)
    expected = pytest.approx([one for one in scores[:count] if one > -np.inf], abs=1e-5)
    assert [one.logprob for one in ranked] == expected
    assert [score(one.tree) for one in ranked] == expected
    assert len({one.tree for one in ranked}) == len(ranked)


def test_runners_up_under_a_narrow_beam_are_in_order_and_score_their_own_trees():
    model, dialogue = trained(groups=True), random_dialogue(random.Random(1), 8)
    best = model.parse(dialogue, domains=speakers(dialogue), beam=4, nbest=20)
    ranked, score = [best, *best.runners_up], tree_scorer(model, dialogue, None, 1)
    assert (len(ranked), best.exact) == (20, False)
    expected = sorted((score(one.tree) for one in ranked), reverse=True)
    assert [one.logprob for one in ranked] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("feature", "first"),
    [*((name, 1) for name in ("P", "t", "w", "H", "adjacent")), ("HCR", 2), ("ST", 2), ("TC", 3),
     ("TM", 4)],
)  # fmt: skip
def test_each_feature_of_figure_4_counts_from_its_own_model_on(feature, first):
    dialogue = random_dialogue(random.Random(0), 12)
    without = {
        outcome: (kind, *(" ".join(n for n in one.split() if n != feature) for one in levels))
        for outcome, (kind, *levels) in CONTEXTS.items()
    }
    for level in range(max(first - 1, 1), first + 1):
        model = trained(level)
        grammar = HeadDrivenGrammar(model.grammar.events, model.grammar.sizes, level, without)
        parse = model.parse(dialogue, domains=speakers(dialogue))
        lacking = tree_scorer(replace(model, grammar=grammar), dialogue, None, 1)(parse.tree)
        assert (parse.logprob == pytest.approx(lacking)) == (level < first)


def test_a_narrow_beam_is_reported_and_scores_its_own_tree():
    model, rng, lost = trained(groups=True), random.Random(0), 0
    for _ in range(30):
        dialogue = random_dialogue(rng, 8)
        exact, narrow = (
            model.parse(dialogue, domains=speakers(dialogue), beam=beam) for beam in (None, 2)
        )
        assert (exact.exact, narrow.exact) == (True, False)
        if not narrow.fallback:
            score = tree_scorer(model, dialogue, None, 1)(narrow.tree)
            assert narrow.logprob == pytest.approx(score)
            assert score <= exact.logprob + 1e-9
            lost += score < exact.logprob - 1e-9
    assert lost


def test_a_favoured_link_is_kept_beyond_the_width():
    rng = random.Random(0)
    dialogue, links = random_dialogue(rng, 30), random_links(rng, 30, 1)
    links.attachment[(links.heads == 1) & (links.dependents == 28)] = 1e4
    parse = trained().parse(dialogue, links=links, width=3)
    assert (1, 28, "predicted") in {(one.x, one.y, one.link) for one in parse.relations}


def test_complex_units_are_learnt_only_where_the_corpus_has_them():
    units = [Unit("why?", "a"), Unit("I have wood", "b"), Unit("but no clay", "b")]
    grouped = Dialogue(units, [Relation("Alternation", 1, 2), Relation("Answer", 0, 3)], [(1, 2)])
    flat = Dialogue(units, [Relation("Answer", 0, 1), Relation("Alternation", 1, 2)])
    for gold in (grouped, flat):
        parse = HeadDrivenModel.fit([gold] * 20).parse(gold.without_links())
        assert from_headed_tree(parse.tree, gold, implicit_scope=False) == gold
        assert parse.dialogue.complex_units == gold.complex_units


def test_a_chart_over_its_budget_gives_a_marked_fallback():
    parse = trained().parse(random_dialogue(random.Random(0), 9), memory=1000)
    assert (parse.fallback, parse.exact, len(parse.tree.leaves())) == (True, False, 9)


def test_the_tagger_offers_several_tags_unless_a_unit_has_its_own():
    dialogue = Dialogue([Unit("but why?"), Unit("zzz"), Unit("but why?", extra={"mood": "imp"})])
    tags, scores = trained().tagger.nbest(dialogue)
    assert (TAGS[tags[0, 0]], TAGS[tags[2, 0]]) == ("int", "imp")
    assert np.isfinite(scores[1]).sum() > np.isfinite(scores[2]).sum() == 1


def test_a_stored_or_pickled_model_parses_alike(tmp_path):
    model, dialogue = trained(groups=True), random_dialogue(random.Random(0), 12)
    model.store(section := Section())
    write_model(tmp_path / "m.gp", section)
    with read_model(tmp_path / "m.gp") as stored:
        copies = HeadDrivenModel.restore(stored), pickle.loads(pickle.dumps(model))
    assert [copy.parse(dialogue) for copy in copies] == [model.parse(dialogue)] * 2


@pytest.mark.parametrize("kind", COLUMNS)
@pytest.mark.parametrize("value", [-1, 999])
def test_damaged_counts_are_refused(kind, value):
    trained().store(section := Section())
    section.arrays[kind] = section.arrays[kind].copy()
    section.arrays[kind][0, 0] = value
    with pytest.raises(ValueError, match="out of range"):
        HeadDrivenModel.restore(section)


def test_training_needs_relations():
    with pytest.raises(InputError, match="no relations"):
        HeadDrivenModel.fit([Dialogue([Unit("hi")])])


def test_back_off_uses_collins_weights():
    events = {"c": np.array([0, 0, 1]), "o": np.array([0, 1, 1]), "count": np.array([8, 2, 10])}
    model = BackOff(events, {"c": 3, "o": 2}, "o", [("c",), ()])
    shortest = 20 / 30 * 0.4 + 10 / 30 * 0.5
    expected = [10 / 20 * 0.8 + 10 / 20 * shortest, 5 / 15 * shortest, shortest]
    assert np.exp(model.logprob({"c": np.arange(3), "o": 0})) == pytest.approx(expected)


def test_the_cue_is_the_first_and_longest():
    texts = ["July, actually, or June", "And then stop", "sand"]
    assert list(map(first_cue, texts)) == ["actually", "and then", ""]


def test_the_baseline_passes_over_a_mood_only_if_the_corpus_does():
    units = [Unit(text) for text in ("why?", ":)", "I have wood", "ok")]
    gold = Dialogue(units, [Relation("Answer", 0, 2), Relation("Agreement", 2, 3)])
    parse = MoodBaseline.fit([gold]).parse(gold.without_links())
    assert parse.relations == tuple(replace(one, link="predicted") for one in gold.relations)
    assert [one.x for one in MoodBaseline().parse(gold).relations] == [0, 1, 2]
