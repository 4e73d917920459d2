import math
import re
from dataclasses import replace
from itertools import product

import pytest

from grammar_parsers.converters.rst_binary import Attachment, attachments, from_attachments
from grammar_parsers.documents.analysis.language import guess_language
from grammar_parsers.documents.baselines import RightBranching
from grammar_parsers.documents.semdok.model import RuleModel
from grammar_parsers.documents.semdok.settings import RuleSettings
from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.structures.document import Block, Document, Token
from grammar_parsers.structures.errors import InputError


@pytest.fixture
def rules(tmp_path):
    def load(*lines):
        (tmp_path / "rules.txt").write_text("\n".join(lines), "utf-8")
        return RuleModel.load(tmp_path / "rules.txt")

    return load


def document(text, **layers):
    """A bar parts units and a full stop ends a sentence. `layers` are by word."""
    whole = Document.of_units([unit.strip() for unit in text.split("|")])
    sentences = tuple(
        tuple(
            Token(word[0], *word.span(), **layers.get(word[0], {}))
            for word in re.compile(r"\S+").finditer(whole.text, *sentence.span())
        )
        for sentence in re.finditer(r"[^.]+\.", whole.text)
    )
    return replace(whole, sentences=sentences)


def joins(parse):
    found = attachments(parse.tree)
    return sorted((a.start, a.split, a.stop, a.nuclearity, a.relation) for a in found)


def relations(parse):
    """At each boundary, from left to right."""
    return [one[4] for one in sorted(joins(parse), key=lambda one: one[1])]


def roles(parse):
    return [child.label for child in parse.tree.children]


@pytest.mark.parametrize(
    ("schema", "expected"),
    [("NS", ["N=span", "S=r"]), ("SN", ["S=r", "N=span"]), ("NN", ["N=r", "N=r"])],
)
def test_the_binary_schemas_never_make_a_third_child(rules, schema, expected):
    parse = rules(f"rule one r {schema}").parse(document("a | b | c | d ."))
    assert roles(parse) == expected
    assert {len(n.children) for n in parse.tree.subtrees() if not n.is_preterminal} == {2}


def test_the_list_schema_makes_one_node_and_names_each_later_nucleus(rules):
    model = rules("rule and list list marker=and at=start", "rule comma list list")
    parse = model.parse(document("a | b | c | and d ."))
    assert roles(parse) == ["N=list"] * 4
    assert {span: one.rule for span, one in parse.evidence.items()} == {
        (1, 2): "comma", (2, 3): "comma", (3, 4): "and",
    }  # fmt: skip


def test_the_embed_schema_resumes_only_after_a_satellite(rules):
    model = rules("rule who detail NS marker=who at=start", "rule resume same-unit embed")
    once = model.parse(document("Ann | who rows | won ."))
    assert joins(once) == [(0, 1, 2, "NS", "detail"), (0, 2, 3, "NN", "same-unit")]
    twice = model.parse(document("Ann | who rows | and Bo | who sails | won ."))
    assert relations(twice) == ["detail", "same-unit", "detail", "same-unit"]
    assert model.parse(document("Ann | won .")).fallback


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Die Stadt , | die kein Geld hat , | schließt das Bad .", ["e-elaboration", "same-unit"]),
        ("Das Bad | ( es ist alt ) | wird geschlossen .", ["elaboration", "same-unit"]),
        ("Zu ist das Bad , | das alt war , | nicht die Schule .", ["e-elaboration", "conjunction"]),
    ],
)
def test_a_german_clause_resumes_after_an_embedded_one(text, expected):
    assert relations(RuleModel.shipped("de").parse(document(text))) == expected


def test_cues_for_one_relation_add_up(rules):
    model = rules(
        "rule but contrast NN p=0.3 marker=but",
        "rule still contrast NN p=0.25 marker=still",
        "rule then sequence NN p=0.4 marker=then",
    )
    assert relations(model.parse(document("It rained | but then we left ."))) == ["sequence"]
    parse = model.parse(document("It rained | but then we still left ."))
    assert relations(parse) == ["contrast"]
    why = parse.evidence[1, 2]
    assert (why.rule, why.marker, why.score) == ("but, still", "but, still", pytest.approx(0.55))


def test_a_score_is_the_prior_times_the_probability_given_the_marker(rules):
    model = rules(
        "prior cause NS 0.1", "prior time NS 0.4",
        "rule why cause NS p=0.7 marker=since", "rule when time NS p=0.3 marker=since",
    )  # fmt: skip
    units = document("We row | since it sank .")
    parse = model.parse(units, RuleSettings(prior_weight=1.0))
    assert (relations(parse), math.exp(parse.logprob)) == (["time"], pytest.approx(0.4 * 0.3))
    assert relations(model.parse(units, RuleSettings(prior_weight=0.0))) == ["cause"]


def test_a_higher_rank_silences_better_scores_below_it(rules):
    model = rules(
        "rule so result NS p=0.1 marker=so",
        "rule it detail NS p=0.5 right.form=it",
        "rule rest joint NN p=0.9",
    )
    found = [relations(model.parse(document(f"a | {b} ."))) for b in ("so it", "it", "b")]
    assert found == [["result"], ["detail"], ["joint"]]


@pytest.mark.parametrize("packing", [False, True])
def test_one_marker_makes_one_relation(rules, packing):
    model = rules("rule yet contrast NN p=0.9 marker=yet", "rule rest joint NN p=0.1")
    parse = model.parse(document("a . | b | c | d yet e ."), RuleSettings(packing=packing))
    assert sorted(relations(parse)) == ["contrast", "joint", "joint"]


def test_a_marker_counts_anywhere_in_its_sentence(rules):
    model = rules(
        "rule yet contrast NN marker=yet left.form=a", "rule rest joint NN level=sentence"
    )
    parse = model.parse(document("a | b | c yet d ."))
    assert joins(parse) == [(0, 1, 3, "NN", "contrast"), (1, 2, 3, "NN", "joint")]


@pytest.mark.parametrize(
    ("second", "expected"), [("b | c yet . | d .", "contrast"), ("b | c . | yet d .", "joint")]
)
def test_above_the_sentence_only_the_first_sentence_is_searched(rules, second, expected):
    model = rules("rule yet contrast NN marker=yet level=document", "rule rest joint NN")
    units = document(f"a . | {second}")
    parse = model.parse(replace(units, blocks=(Block(0, 3), Block(4, len(units.text)))))
    assert relations(parse)[0] == expected


def test_each_level_of_the_cascade_has_its_own_rules(rules):
    levels = ("sentence", "block", "section", "document")
    model = rules(*(f"rule {level} {level} NN level={level}" for level in levels))
    units = document("One . | a | b . | c . | Two . | d .")
    kinds = [(0, 0, "heading", 1), (1, 3, "paragraph", 0), (4, 4, "heading", 1), (5, 5, "item", 0)]
    blocks = tuple(Block(units.units[a].start, units.units[b].end, *rest) for a, b, *rest in kinds)
    assert relations(model.parse(replace(units, blocks=blocks))) == [
        "section", "sentence", "block", "document", "section",
    ]  # fmt: skip


LAYERS = {
    "Ann": {"tag": "NNP", "head": 1, "layers": {"Coref": "e1", "Chain": "boats"}},
    "rows": {"tag": "VBZ", "head": -1, "lemma": "row", "layers": {"Tense": "Pres"}},
    "She": {"tag": "PRP", "head": 1, "function": "nsubj", "layers": {"Coref": "e2,e1"}},
    "won": {"tag": "VBD", "head": -1, "layers": {"Tense": "Past", "Chain": "races"}},
}


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("right.Tense=Past", True), ("left.Tense=Past", False), ("left.Tense!=Past", True),
        ("right.root.tag=VB*", True), ("right.root.tag=PRP", False),
        ("right.first.function=nsubj", True), ("right.last.function=nsubj", False),
        ("left.lemma=swim|row", True), ("right.first.form=she", True),
        ("shared.Coref", True), ("shared.Coref=e2", False), ("shared.Chain", False),
        ("right.Chain=races", True), ("right.Absent", False),
        ("left.zone=method right.zone=result", True), ("left.zone=result", False),
        ("left.block=paragraph", True), ("left.block=heading", False),
    ],
)  # fmt: skip
def test_a_condition_tests_any_layer(rules, condition, holds):
    units = document("Ann rows . | She won .", **LAYERS)
    zones = [
        replace(u, extra={"zone": z})
        for u, z in zip(units.units, ["method", "result"], strict=True)
    ]
    model = rules(f"rule tested yes NS {condition}", "rule rest no NS")
    parse = model.parse(replace(units, units=tuple(zones)))
    assert relations(parse) == ["yes" if holds else "no"]


AMBIGUOUS = (
    "rule a cause NS p=0.7 marker=since", "rule b time NS p=0.3 marker=since",
    "rule c manner NS p=0.6 marker=as", "rule d reason NS p=0.4 marker=as",
    "rule e joint NN p=0.9 level=block", "rule f detail NS p=0.1 level=block",
)  # fmt: skip


@pytest.mark.parametrize("packing", [False, True])
@pytest.mark.parametrize(("nbest", "threshold", "count"), [(3, 0, 3), (20, 0, 8), (20, 0.4, 3)])
def test_the_n_best_documents_are_those_of_enumeration(rules, packing, nbest, threshold, count):
    choices = (
        {"cause": 0.7, "time": 0.3},
        {"joint": 0.9, "detail": 0.1},
        {"manner": 0.6, "reason": 0.4},
    )
    every = [
        (math.prod(p for _, p in chosen), [name for name, _ in chosen])
        for chosen in product(*(one.items() for one in choices))
    ]
    # As shares of the best: 1, 0.67, 0.43, 0.29 and so on.
    expected = sorted(every, reverse=True)[:count]
    settings = RuleSettings(packing=packing, threshold=threshold)
    best = rules(*AMBIGUOUS).parse(document("a | since b . | c | as d ."), settings, nbest=nbest)
    found = [best, *best.runners_up]
    assert [relations(one) for one in found] == [names for _, names in expected]
    assert [math.exp(one.logprob) for one in found] == pytest.approx([p for p, _ in expected])


def test_the_bracketings_of_one_list_are_one_of_the_n_best(rules):
    model = rules(
        "rule next list list p=0.9", "rule more detail NS p=0.1 right.form=z rank=default"
    )
    best = model.parse(document("a | b | c | d | e | f | z ."), nbest=3)
    assert roles(best) == ["N=list"] * 7
    assert len({one.tree for one in best.runners_up} - {best.tree}) == 2


def test_fine_relations_of_one_class_add_up_under_coarse_labels(rules):
    model = rules(
        "rule a adversative-contrast NS p=0.3 marker=while",
        "rule b adversative-concession NS p=0.3 marker=while",
        "rule c context-circumstance NS p=0.4 marker=while",
    )
    units = document("a | while b .")
    assert relations(model.parse(units)) == ["context-circumstance"]
    assert relations(model.parse(units, labels="coarse")) == ["adversative"]


def test_the_default_relation_can_be_chosen_or_switched_off(rules):
    model = rules("prior list list 0.2", "rule so result NS marker=so", "rule rest detail NS")
    units = document("a | so b . | c .")

    def parse(name):
        return model.parse(units, RuleSettings(default_relation=name))

    assert relations(parse(None)) == ["result", "detail"]
    assert joins(parse("list")) == [(0, 1, 2, "NS", "result"), (0, 2, 3, "NN", "list")]
    assert (relations(parse("none")), parse("none").fallback) == (["result", "collection"], True)
    with pytest.raises(InputError, match=r"'lsit' is not among .* detail, list, result"):
        parse("lsit")


def annotated(text, nuclearity, relation):
    tree = from_attachments(2, [Attachment(0, 1, 2, nuclearity, relation)])
    return replace(document(text), tree=tree)


CORPUS = [
    *[annotated("We left | because it rained .", "NS", "why")] * 6,
    *[annotated("We left | because of it .", "NS", "ground")] * 2,
    *[annotated("We left . | Dogs bark .", "NN", "next")] * 12,
]


def test_training_counts_priors_and_the_relations_given_a_marker(tmp_path):
    (tmp_path / "rules.txt").write_text("rule mine why NS p=0.5 marker=because")
    model = RuleModel.fit(CORPUS, tmp_path / "rules.txt")
    assert model.rules.priors == {"next": ("list", 0.6), "why": ("NS", 0.3), "ground": ("NS", 0.1)}
    # Six of eight, with the given score counted as three more attachments.
    assert [(one.name, one.probability) for one in model.rules.rules] == [
        ("mine", pytest.approx((6 + 3 * 0.5) / (8 + 3), abs=1e-3))
    ]


def test_a_rule_is_not_counted_where_a_higher_rank_silences_it(tmp_path):
    (tmp_path / "rules.txt").write_text("rule a why NS marker=because\nrule b next NN p=0.5")
    # Twelve of the twelve that have no marker.
    assert RuleModel.fit(CORPUS, tmp_path / "rules.txt").rules.rules[1].probability == 13.5 / 15


def test_trained_rules_take_the_corpus_relations_and_survive_storing():
    model, section = RuleModel.fit(CORPUS), Section()
    model.store(section)
    restored = RuleModel.restore(section)
    assert restored.rules == model.rules
    parse = restored.parse(document("Cats hid | because rain fell . | Owls hoot ."))
    assert joins(parse) == [(0, 1, 2, "NS", "why"), (0, 2, 3, "NN", "next")]
    with pytest.raises(InputError, match="no RST relations"):
        RuleModel.fit([document("a | b .")])


def test_the_baseline_branches_right_with_the_most_frequent_relation():
    parse = RightBranching.fit(CORPUS[:9]).parse(document("a | b | c ."))
    assert joins(parse) == [(0, 1, 3, "NS", "why"), (1, 2, 3, "NS", "why")]


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("en", "If it rains , | we stay .", ("SN", "contingency-condition")),
        ("en", "We stay | if it rains .", ("NS", "contingency-condition")),
        ("de", "Wenn es regnet , | bleiben wir .", ("SN", "condition")),
        ("de", "Wir gehen , | obwohl es regnet .", ("NS", "concession")),
    ],
)
def test_the_shipped_rules_know_their_language(language, text, expected):
    units = document(text)
    assert guess_language(units) == language
    assert joins(RuleModel.shipped(language).parse(units)) == [(0, 1, 2, *expected)]


@pytest.mark.parametrize("language", ["en", "de"])
def test_the_sample_command_prints_the_shipped_rules(run, tmp_path, language):
    (tmp_path / "mine.txt").write_text(run("sample", f"rules-{language}").stdout, "utf-8")
    assert RuleModel.load(tmp_path / "mine.txt").rules == RuleModel.shipped(language).rules


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rule a cause", "too few or too many"),
        ("rule a cause XY", "the schema is 'XY'"),
        ("rule a cause NS p=0,5", "'0,5' is no probability"),
        ("rule a cause NS marker=“now that”", "curly"),
        ("rule a cause NS colour=red", "not understood"),
        ("rule first cause NS", "defined twice"),
    ],
)
def test_a_bad_rule_is_reported_with_its_line(rules, line, message):
    with pytest.raises(InputError, match=f"rules.txt, line 2: .*{message}"):
        rules("rule first joint NN", line)
