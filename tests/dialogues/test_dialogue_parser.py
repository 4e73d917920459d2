from dataclasses import replace

import discourse_samples
import numpy as np
import pytest
from scipy.special import log_expit, log_softmax
from sklearn.base import clone

import grammar_parsers as gp
from grammar_parsers.dialogues.corpus import annotated, unrepeated
from grammar_parsers.dialogues.unit_cues import subject, unit_tokens
from grammar_parsers.learning import ranking
from grammar_parsers.metrics.dialogue_scores import score_dialogues
from grammar_parsers.models import PACKAGED

SETUPS = [(f, p) for f in ("mst", "collins") for p in (None, "paper")]


@pytest.fixture(scope="module")
def sample():
    return list(gp.read(gp.sample_path("dialogues")))


@pytest.fixture(scope="module")
def packaged():
    return gp.packaged("dialogues")


def said(*lines, relations=()):
    units = [gp.Unit(line.partition(": ")[2], line.partition(": ")[0]) for line in lines]
    return gp.Dialogue(units, [gp.Relation(*relation) for relation in relations])


def links(result):
    return {(one.x, one.y) for one in result.relations}


@pytest.mark.parametrize(("formalism", "preset"), SETUPS)
def test_a_model_generalises_and_survives_a_file(sample, tmp_path, formalism, preset):
    parser = gp.DialogueParser(formalism, preset=preset).fit(discourse_samples.dialogues(20, 0))
    assert parser.score(discourse_samples.dialogues(10, 1)) > 0.8
    parser.save(tmp_path / "a.gp")
    assert gp.load(tmp_path / "a.gp").predict(sample) == parser.predict(sample)


def test_the_same_seed_gives_the_same_bytes(sample, tmp_path):
    for name in "ab":
        gp.DialogueParser(epochs=1).fit(sample[:2]).save(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


@pytest.mark.parametrize("formalism", ["mst", "collins"])
def test_the_packaged_model_finds_a_question_and_its_answer(packaged, formalism):
    dialogue = said("Ann: is the shop open today?", "Bo: yes", "Ann: great, thanks")
    result = packaged.set_params(formalism=formalism).parse(dialogue)
    assert [(one.x, one.y) for one in result.relations] == [(0, 1), (1, 2)]
    assert result.relations[0].type == "Question-answer_pair"
    assert PACKAGED["dialogues"].stat().st_size < 5e6


@pytest.mark.parametrize("formalism", ["mst", "collins"])
def test_odd_dialogues_parse(packaged, formalism):
    packaged.set_params(formalism=formalism)
    assert packaged.parse(said("Ann: hello")).relations == ()
    odd = gp.Dialogue([gp.Unit(""), gp.Unit("\ud800 你好"), gp.Unit("a " * 50_000, "")])
    assert links(packaged.parse(odd)) <= {(0, 1), (0, 2), (1, 2)}


@pytest.mark.parametrize("formalism", ["mst", "collins"])
def test_recorded_relations_are_kept_unless_ignored(packaged, sample, formalism):
    packaged.set_params(formalism=formalism)
    bare = sample[0].without_links()
    given = replace(bare, relations=(gp.Relation("Odd", 3, 0),))
    result = packaged.parse(given)
    assert result.relations[0] == gp.Relation("Odd", 3, 0, "recorded")
    above = {3}
    for _ in bare.units:
        above |= {x for x, y in links(result) if y in above}
    assert 0 not in above
    assert packaged.parse(given, ignore_links=True) == packaged.parse(bare)
    assert packaged.parse(packaged.parse(bare).dialogue) == packaged.parse(bare)


def test_a_domain_is_a_field_or_a_function(sample, tmp_path):
    def length(unit):
        return str(len(unit.text) > 20)

    marked = [
        replace(d, units=[replace(u, extra={"long": length(u)}) for u in d.units]) for d in sample
    ]
    plain = gp.DialogueParser("collins", preset="paper")
    by_field, by_function = (
        clone(plain).set_params(domain=d).fit(marked) for d in ("long", length)
    )
    logprobs = [
        parser.parse(marked[0], ignore_links=True).logprob
        for parser in (by_field, by_function, plain.fit(marked))
    ]
    assert logprobs[0] == logprobs[1] != logprobs[2]
    by_function.save(tmp_path / "a.gp")
    with pytest.raises(gp.ModelError, match="set_params"):
        gp.load(tmp_path / "a.gp").parse(marked[0])
    with pytest.raises(gp.InputError, match='no unit has "lung"'):
        plain.set_params(domain="lung").fit(marked)


def test_acts_are_predicted_and_never_read(data, sample, tmp_path):
    parser = gp.DialogueParser(preset="paper", acts=data("corpora/discourse/stac-glozz/train"))
    with pytest.warns(gp.InputWarning):
        parser.fit(sample).save(tmp_path / "a.gp")
    units = [
        gp.Unit("anyone have sheep for wood?", "A", {"act": "Accept"}),
        gp.Unit("no, sorry", "B"),
    ]
    assert gp.load(tmp_path / "a.gp").model_.tagger.tag(gp.Dialogue(units)) == ["Offer", "Refusal"]


@pytest.mark.filterwarnings("ignore::grammar_parsers.InputWarning")
def test_the_dialogues_that_stac_dev_repeats_are_found(data):
    train, dev, glozz = (
        list(gp.read(data(f"corpora/discourse/{name}")))
        for name in ("stac/train.json", "stac/dev.json", "stac-glozz/train")
    )
    assert len(dev) - len(unrepeated(dev, train)) == 11
    assert len(glozz) - len(unrepeated(glozz, dev)) == 4


def test_the_graph_decoder_beats_the_tree_decoder_on_msdc(data, packaged):
    dev = list(gp.read(data("corpora/discourse/msdc/dev.json")))[:15]
    graph, tree = (
        score_dialogues(dev, packaged.set_params(formalism="mst", decoder=name).predict(dev))
        for name in ("auto", "mst")
    )
    packaged.set_params(decoder="auto")
    assert graph["link_f1"] > tree["link_f1"] > 70


def test_spellings_of_a_relation_are_trained_as_one():
    corpus = [
        said("A: a?", "B: b", relations=[(n, 0, 1)]) for n in ("QAP", "Question_answer_pair", "QAP")
    ]
    assert {one.relations[0].type for one in annotated(corpus)} == {"QAP"}
    with pytest.raises(gp.InputError, match="no dialogue has recorded relations"):
        annotated([said("A: a")])


@pytest.mark.parametrize(
    ("text", "expected"), [("Sorry, I don't", "i"), ("the blocks are red", "block"), ("ok", "")]
)
def test_the_subject_is_approximated(text, expected):
    assert subject(unit_tokens(said(f"A: {text}"))[0]) == expected


def test_the_gradient_is_that_of_the_three_losses():
    is_linked = np.array([1, 0, 1, 1], bool)
    labels = np.array([[0, 0], [0, 0], [1, 0], [1, 1]], bool)
    gold = ranking.Example(None, np.array([1, 3]), is_linked, labels)

    def loss(out):
        ranks = log_softmax(out[1:, 0])[1:].mean()
        odds = log_expit(np.where(is_linked, out[:, 1], -out[:, 1])).sum()
        named = log_softmax(out[2, 2:])[0] + log_softmax(out[3, 2:]).mean()
        return -(ranks + odds + ranking.LABEL_WEIGHT * named) / 2

    out = np.random.default_rng(0).normal(size=(4, 4))
    steps = np.eye(16).reshape(16, 4, 4) * 1e-6
    expected = [(loss(out + step) - loss(out - step)) / 2e-6 for step in steps]
    assert ranking.loss_gradient(out, gold).ravel() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("formalism", "preset"), SETUPS)
@pytest.mark.parametrize("lines", [("A: any wheat?", "B: no"), ("A: ", "B: ")])
def test_one_dialogue_is_enough_to_train_on(tmp_path, formalism, preset, lines):
    one = said(*lines, relations=[("Answer", 0, 1)])
    gp.DialogueParser(formalism, preset=preset).fit([one]).save(tmp_path / "one.gp")
    found = gp.load(tmp_path / "one.gp").parse(one.without_links()).relations
    assert [(link.x, link.y, link.type) for link in found] == [(0, 1, "Answer")]
