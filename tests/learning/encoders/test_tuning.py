"""Each parser with a tiny encoder, from `fit` to the parse of a loaded model."""

import io
import json
import math
import shutil
import zipfile
from copy import copy
from dataclasses import replace
from pathlib import Path

import discourse_samples
import nltk
import numpy as np
import pytest
from tiny_encoders import needs_the_extra, tiny_encoder

import grammar_parsers as gp
from grammar_parsers.dialogues.links import model as links
from grammar_parsers.documents.analysis import segmenter
from grammar_parsers.documents.chart import model as splits

needs_the_extra()
from grammar_parsers.dialogues.links import head  # noqa: E402
from grammar_parsers.learning.encoders.neural import checkpoints, training  # noqa: E402

ADAPTER = "encoder/weights/adapters/0.attention.self.query/up/bytes.npy"
# A grammar that knows no words attaches every PP in one way.
TREES = [
    gp.Tree.from_nltk(
        nltk.Tree.fromstring(
            f"(ROOT (S (NP (N we)) (VP {vp.format(f'(PP (P with) (NP (N {noun})))')})))"
        )
    )
    for vp, nouns in [
        ("(V ate) (NP (N rice)) {}", ["forks", "joy", "ann"]),
        ("(V ate) (NP (NP (N rice)) {})", ["peas", "salt", "fish"]),
    ]
    for noun in nouns
]
CORPORA = {
    "sentences": TREES,
    "dialogues": list(discourse_samples.dialogues(3, 0)),
    "documents": list(discourse_samples.documents(3, 0)),
}


def untrained(kind, encoder, **params):
    if kind == "sentences":
        return gp.SentenceParser(states=1, horizontal=None, encoder=encoder, **params)
    made = gp.DialogueParser if kind == "dialogues" else gp.DocumentParser
    return made(epochs=1, encoder=encoder, **params)


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    return tiny_encoder(tmp_path_factory.mktemp("encoder"), num_hidden_layers=2)


@pytest.fixture(scope="module")
def fitted(encoder):
    return {kind: untrained(kind, encoder).fit(corpus) for kind, corpus in CORPORA.items()}


@pytest.fixture
def briefly(monkeypatch):
    monkeypatch.setattr(training, "LEAST_HEAD_STEPS", 1)


@pytest.fixture
def encoder_alone(monkeypatch):
    """The features learn a few examples by heart too."""
    for name in ("LINK_SHARE", "LABEL_SHARE"):
        monkeypatch.setattr(links, name, 1)
    for name in ("SPLIT_SHARE", "LABEL_SHARE"):
        monkeypatch.setattr(splits, name, 1)
    monkeypatch.setattr(segmenter, "ENCODER_SHARE", 1)


def parses(parser):
    if parser.kind == "sentences":
        return [parser.parse(gp.Sentence.of_tree(tree).words) for tree in TREES]
    return [parser.parse(record.without_links()) for record in CORPORA[parser.kind]]


@pytest.mark.parametrize("kind", CORPORA)
def test_it_learns_a_few_examples_by_heart(fitted, encoder_alone, kind):
    assert fitted[kind].score(CORPORA[kind]) == 1


def test_the_segmenter_learns_them_too(fitted, encoder_alone):
    for document in CORPORA["documents"]:
        assert (
            fitted["documents"].parse(gp.Document(document.text)).document.units == document.units
        )


@pytest.mark.parametrize("kind", CORPORA)
def test_a_loaded_model_gives_the_same_results(fitted, tmp_path, kind):
    fitted[kind].save(tmp_path / "first.gp")
    loaded = gp.load(tmp_path / "first.gp")
    assert parses(loaded) == parses(fitted[kind])
    loaded.save(tmp_path / "second.gp")
    assert (tmp_path / "first.gp").read_bytes() == (tmp_path / "second.gp").read_bytes()
    assert parses(loaded.set_params(encoder=None)) != parses(fitted[kind])


def test_without_its_encoder_a_model_is_the_usual_one(encoder, briefly):
    trees = [*TREES, TREES[0].map_leaves(lambda leaf: gp.Leaf(leaf.position, f"{leaf.word}’"))]
    plain, tuned = (untrained("sentences", name).fit(trees) for name in (None, encoder))
    words = gp.Sentence.of_tree(trees[-1]).words
    assert tuned.set_params(encoder=None).parse(words) == plain.parse(words)
    assert plain.score(TREES) < 1


def test_the_adapters_are_trained_and_stored_with_their_base(fitted, encoder, tmp_path):
    fitted["sentences"].save(tmp_path / "model.gp")
    with zipfile.ZipFile(tmp_path / "model.gp") as archive:
        document = json.loads(archive.read("model.json"))
        up = np.load(io.BytesIO(archive.read(ADAPTER)))
    assert document["encoder/pretrained/name"] == encoder
    assert len(document["encoder/pretrained/checksum"]) == 64
    # It starts as zeros.
    assert up.shape == (32, 8)
    assert up.any()


def test_marginals_are_the_sums_over_all_the_best_trees(fitted, tmp_path):
    fitted["sentences"].save(tmp_path / "model.gp")
    parser = gp.load(tmp_path / "model.gp").set_params(exact=True)
    words, tags = ["we", "ate", "rice", "with", "the"], ["N", "V", "N", "P", "N"]
    best = parser.parse(words, tags, nbest=10)
    [other] = best.runners_up
    marginals = parser.marginals(words, tags)
    assert marginals.logprob == pytest.approx(np.logaddexp(best.logprob, other.logprob), abs=1e-4)
    [low] = [one for one in (best, other) if "(NP (NP" in str(one.tree)]
    share = math.exp(low.logprob - marginals.logprob)
    assert marginals.spans["NP", (2, 3, 4)] == pytest.approx(share, abs=1e-4)


def test_a_recorded_link_is_kept_and_collins_gives_runners_up(fitted, tmp_path):
    fitted["dialogues"].save(tmp_path / "model.gp")
    parser = gp.load(tmp_path / "model.gp")
    talk = replace(CORPORA["dialogues"][0], relations=(gp.Relation("Comment", 1, 2),))
    [kept] = [one for one in parser.parse(talk).relations if one.y == 2]
    assert (kept.x, kept.type) == (1, "Comment")
    result = parser.set_params(formalism="collins").parse(talk, ignore_links=True, nbest=3)
    assert len(result.runners_up) == 2
    assert result != parser.set_params(encoder=None).parse(talk, ignore_links=True, nbest=3)


def test_odd_and_long_records_are_parsed(fitted):
    odd = ["\u200b", "\ud83d", "[SEP]", "x" * 5000]
    assert len(fitted["sentences"].parse(odd).tree.leaves()) == 4
    talk = gp.Dialogue([gp.Unit(text) for text in [*odd, "no " * 500]])
    assert len(fitted["dialogues"].link_scores(talk).starts) == 5
    units = [one.text for made in discourse_samples.documents(60, 1) for one in made.units]
    found = fitted["documents"].parse(gp.Document.of_units([*units, *odd[:3], "..."]))
    assert len(found.document.tree.leaves()) == len(units) + 4 > 300


def test_each_unit_opens_with_its_speakers_letter():
    said = [("Is it open", "Ann"), ("or not?", "Ann"), ("@ann yes", "Bo")]
    words, units = head.words_of(gp.Dialogue([gp.Unit(*one) for one in said]))
    assert " ".join(words) == "A: Is it open A: or not? B: A yes"
    assert units.tolist() == [[0, 3], [4, 6], [7, 9]]


def test_a_long_dialogue_is_taught_in_parts(fitted):
    units = [gp.Unit(f"unit {at}", "ab"[at % 2]) for at in range(250)]
    talk = gp.Dialogue(units, [gp.Relation("Acknowledgement", at, at + 1) for at in range(249)])
    first, second = head.lessons(fitted["dialogues"].model_.links, [talk])
    assert second.words[:3] == ["A:", "unit", "200"]
    assert [one.target(None).example.labels.sum() for one in (first, second)] == [199, 49]


def stopping_after(label, steps):
    def progress(items, own):
        for at, item in enumerate(items):
            if (own, at) == (label, steps):
                raise KeyboardInterrupt
            yield item

    return progress


@pytest.mark.parametrize(
    ("kind", "stage", "next_step"),
    [
        ("sentences", "head", 3),
        ("sentences", "adapters", 8),
        ("dialogues", "head", 3),
        ("dialogues", "adapters", 7),
    ],
)
def test_a_resumed_training_ends_in_the_same_model(
    encoder, tmp_path, monkeypatch, kind, stage, next_step
):
    monkeypatch.setattr(training, "LEAST_HEAD_STEPS", 4)
    monkeypatch.setattr(training, "CHECKPOINT_SECONDS", 0)
    corpus, saved = CORPORA[kind], []
    whole, parser, path = (
        untrained(kind, encoder).fit(corpus),
        untrained(kind, encoder),
        tmp_path / "state",
    )
    with pytest.raises(KeyboardInterrupt):
        parser.fit(corpus, progress=stopping_after(stage, 2), checkpoint=path)
    monkeypatch.setattr(checkpoints.Checkpoint, "save", lambda _, steps, *__: saved.append(steps))
    parser.fit(corpus, checkpoint=path)
    assert saved[0] == next_step
    for name, array in whole.encoder_.weights.items():
        assert np.array_equal(array, parser.encoder_.weights[name]), name


def with_another_answer(kind):
    """The same texts and the same set of labels."""
    first, *others = CORPORA[kind]
    if kind == "sentences":
        return [TREES[-1].map_leaves(lambda leaf: first.leaves()[leaf.position]), *others]
    if kind == "dialogues":
        return [replace(first, relations=first.relations[:-1]), *others]
    tree = first.tree.relabel(lambda node: node.label.replace("joint-list", "adversative-contrast"))
    return [replace(first, tree=tree), *others]


@pytest.mark.parametrize("kind", CORPORA)
def test_a_checkpoint_of_other_texts_or_answers_is_refused(encoder, tmp_path, briefly, kind):
    parser = untrained(kind, encoder, encoder_epochs=1)
    parser.fit(CORPORA[kind], checkpoint=tmp_path / "state")
    for corpus in (CORPORA[kind][1:], with_another_answer(kind)):
        with pytest.raises(gp.ModelError, match="state: this is no checkpoint of this training"):
            parser.fit(corpus, checkpoint=tmp_path / "state")


def test_a_tuning_can_refine_an_earlier_one(fitted):
    parser, stages = copy(fitted["sentences"]), []
    before = parser.encoder_.weights
    tuning = replace(parser._tuning(None), start=before)
    parser._tune(
        TREES[:3], tuning, lambda items, stage: stages.extend([stage] * len(items)) or items
    )
    assert "head" not in stages
    change = parser.encoder_.weights["head/bracket"] - before["head/bracket"]
    assert 0 < np.abs(change).max() < np.abs(before["head/bracket"]).max() / 10


def test_the_commands_train_resume_and_parse(run, encoder, briefly):
    Path("in.mrg").write_text("\n".join(map(str, TREES)))
    train = ("train", "in.mrg", "--formalism", "pcfg", "--encoder", encoder)
    Path("model.gp.checkpoint").write_text("")
    assert "Pass --resume" in run(*train, status=1).stderr
    Path("model.gp.checkpoint").unlink()
    assert "from the beginning" in run(*train, "--resume", "--encoder-epochs", 1).stderr
    assert not Path("model.gp.checkpoint").exists()
    assert gp.load("model.gp").encoder_epochs == 1
    found = run("parse", "in.mrg", "-m", "model.gp", "--nbest", 2, "--to", "jsonl").stdout
    assert len(found.splitlines()) == 6
    assert "the device 'abacus'" in run(*train, "--device", "abacus", status=2).stderr
    failed = run("parse", "in.mrg", "-m", "model.gp", "--device", "abacus", status=2)
    assert "Name another with --device" in failed.stderr


def test_workers_give_the_same_results(fitted):
    sentences = [gp.Sentence.of_tree(tree) for tree in TREES] * 25
    alone, shared = (gp.parse_all(sentences, model=fitted["sentences"], jobs=n) for n in (1, 2))
    assert alone == shared


def test_a_moved_encoder_is_named_and_checked(run, encoder, tmp_path, briefly):
    shutil.copytree(encoder, "here")
    untrained("sentences", "here").fit(TREES).save("model.gp")
    Path("in.txt").write_text("we ate rice\n")
    parse = ("parse", "in.txt", "-m", "model.gp")
    before = run(*parse).stdout
    Path("here").rename("there")
    assert "Say where it is with --encoder" in run(*parse, status=1).stderr
    assert run(*parse, "--encoder", "there").stdout == before
    other = tiny_encoder(tmp_path / "other", seed=1, num_hidden_layers=2)
    assert "checksum differs" in run(*parse, "--encoder", other, status=1).stderr
    Path("there/model.safetensors").rename("there/pytorch_model.bin")
    assert "has no model.safetensors" in run(*parse, "--encoder", "there", status=1).stderr


@pytest.mark.parametrize("array", [np.zeros((32, 3), np.int8), np.zeros((32, 8), np.float32)])
def test_damaged_adapters_are_refused(fitted, tmp_path, array):
    fitted["sentences"].save(path := tmp_path / "model.gp")
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    np.save(buffer := io.BytesIO(), array)
    members[ADAPTER] = buffer.getvalue()
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    with pytest.raises(gp.ModelError, match="damaged"):
        gp.load(path).parse(["we", "ate"])
