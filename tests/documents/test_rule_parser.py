import math
import random

import pytest

from grammar_parsers.documents.rule_model import RuleModel
from grammar_parsers.documents.rule_settings import RuleSettings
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
        draw = random.Random(seed)
        cues = [-1] if packing else [-1, 0, 1]
        rows = [
            Reduction(
                split, 0, 5, 0, 5, 0, 0, rank, draw.randrange(2),
                -1 if rank else draw.choice(cues), tuple(draw.uniform(0.1, 1) for _ in range(4)),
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
