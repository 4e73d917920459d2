import math
import random

import pytest

from grammar_parsers.documents.semdok.model import RuleModel
from grammar_parsers.documents.semdok.settings import RuleSettings
from grammar_parsers.grammar.passive_chart import Reduction, parse_chart
from grammar_parsers.structures.document import Document

MEANS = {
    "product": lambda a, b: a * b,
    "geometric": lambda a, b: math.sqrt(a * b),
    "arithmetic": lambda a, b: (a + b) / 2,
    "quadratic": lambda a, b: math.sqrt((a * a + b * b) / 2),
    "maximum": max,
}


def enumerated(rows, start, stop, mean):
    if stop - start == 1:
        yield 1.0, set()
    for split in range(start + 1, stop):
        shape = 2 * (split - start > 1) + (stop - split > 1)
        for left, ours in enumerated(rows, start, split, mean):
            for right, theirs in enumerated(rows, split, stop, mean):
                used = ours | theirs
                free = [r for r in rows if r.split == split and r.cue not in used - {-1}]
                free = [r for r in free if r.rank == min(other.rank for other in free)]
                for outcome in {r.outcome for r in free}:
                    fired = [r for r in free if r.outcome == outcome]
                    own = sum(r.weights[shape] for r in fired)
                    yield own * mean(left, right), used | {r.cue for r in fired}


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("packing", [False, True])
def test_the_chart_agrees_with_enumeration(mean, packing):
    for seed in range(30):
        rng = random.Random(seed)
        cues = [-1] if packing else [-1, 0, 1]
        rows = [
            Reduction(
                split, 0, 5, 0, 5, 0, 0, rank, rng.randrange(2),
                -1 if rank else rng.choice(cues), tuple(rng.uniform(0.1, 1) for _ in range(4)),
            )
            for split in range(1, 5)
            for rank in (0, 0, 1)
        ]  # fmt: skip
        scores = sorted((s for s, _ in enumerated(rows, 0, 5, MEANS[mean])), reverse=True)
        count = 1 if packing and mean != "product" else 4
        chart = parse_chart(5, rows, packing=packing, combine=mean, count=count)
        assert chart.exact
        assert [math.exp(one.score) for one in chart.derivations] == pytest.approx(scores[:count])


def test_a_users_rule_is_named_and_a_gap_is_collected(tmp_path):
    (tmp_path / "rules.txt").write_text("rule why cause NS marker=because\n")
    units = Document.of_units(["We left", "because it rained .", "Nobody minded ."])
    parse = RuleModel.load(tmp_path / "rules.txt").parse(units, RuleSettings())
    assert (parse.evidence[1, 2].rule, parse.evidence[1, 2].marker) == ("why", "because")
    assert parse.fallback
    assert parse.evidence[2, 3].rule == "collection"


@pytest.mark.parametrize("language", ["en", "de"])
def test_printed_rules_read_back(tmp_path, language):
    model = RuleModel.shipped(language)
    (tmp_path / "rules.txt").write_text(model.to_text(), "utf-8")
    assert RuleModel.load(tmp_path / "rules.txt").rules == model.rules


def row(split, weight, starts=(0, 9), stops=(0, 9), rank=0, outcome=0, cue=-1):
    return Reduction(split, *starts, *stops, 0, 0, rank, outcome, cue, (weight,) * 4)


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("rival", [0.99, 1.01])
def test_a_packed_edge_competes_with_the_mean_of_its_analyses(mean, rival):
    rows = [
        row(1, 0.8, stops=(2, 2)),
        row(1, 0.2, stops=(2, 2), outcome=1),
        row(2, rival * MEANS[mean](0.8, 0.2), starts=(1, 1)),
        row(1, 1.0, stops=(3, 3)),
        row(2, 1.0, starts=(0, 0)),
    ]
    chart = parse_chart(3, rows, combine_packed=mean)
    assert chart.derivations[0].steps[0].split == (2 if rival < 1 else 1)
    assert chart.exact == (mean == "maximum")


@pytest.mark.parametrize(
    ("uses", "spent_under"),
    [
        ("xxx", {"intersection", "majority", "union", "best"}),
        ("xx-", {"majority", "union", "best"}),
        ("-x", {"majority", "union"}),  # the paper's majority is "at least 50%"
        ("x--", {"union", "best"}),
        ("--x", {"union"}),
        ("--", set()),
    ],
)
@pytest.mark.parametrize("way", ["intersection", "majority", "union", "best"])
def test_a_packed_edge_spends_a_marker_by_its_list_strategy(uses, spent_under, way):
    """`uses` says which of the packed analyses, best first, used the marker."""
    rows = [row(2, 0.9, starts=(0, 0), cue=0), row(2, 0.1, starts=(0, 0), rank=1)]
    rows += [
        row(1, 0.5 / (at + 1), stops=(2, 2), outcome=at, cue=0 if use == "x" else -1)
        for at, use in enumerate(uses)
    ]
    top = parse_chart(3, rows, cue_lists=way).derivations[0].steps[0]
    assert top.fired == ((1,) if way in spent_under else (0,))


def test_packing_keeps_one_edge_a_span():
    rows = [row(split, 0.5) for split in range(1, 5)]
    assert parse_chart(5, rows).edges == 4 + 3 + 2 + 1
    # Spans of 2, 3, 4 and 5 elements have a Catalan number of trees.
    assert parse_chart(5, rows, packing=False).edges == 4 * 1 + 3 * 2 + 2 * 5 + 14
