"""The packaged adapters, and what a user is told who cannot use them."""

import subprocess
import sys

import pytest
from tiny_encoders import needs_the_extra

import grammar_parsers as gp
from grammar_parsers import models
from grammar_parsers.learning.encoders import pretrained

ARTICLE = gp.sample_path("article")


@pytest.fixture(scope="module")
def roberta():
    needs_the_extra()
    try:
        gp.packaged("dialogues", accurate=True).encoder_.pretrained.find()
    except gp.ModelError as error:
        if "download" not in str(error):
            raise
        pytest.skip(f"the base cannot be fetched: {error}")


def test_the_packaged_adapters_parse(roberta):
    [result] = gp.parse_all(ARTICLE, accurate=True)
    units = [unit.text for unit in result.document.units]
    assert "because two of its beams had cracked." in units
    assert "If the river freezes," in units
    [result] = gp.parse_all(gp.sample_path("dialogue"), accurate=True)
    assert (0, 1) in [(one.x, one.y) for one in result.relations]
    # The default model takes the verb for a noun.
    [result] = gp.parse_all([gp.Sentence(("It", "works", "."))], model="sentences", accurate=True)
    assert str(result.tree) == "(ROOT (S (NP (PRP 0=It)) (VP (VBZ 1=works)) (. 2=.)))"


def test_the_packaged_adapters_share_one_base_at_one_revision():
    [base] = {gp.packaged(kind, accurate=True).encoder_.pretrained for kind in models.ADAPTERS}
    assert (base.name, len(base.revision), base.folder) == ("FacebookAI/roberta-base", 40, None)


def test_nothing_imports_pytorch_without_an_encoder():
    script = (
        "import sys, grammar_parsers as gp, grammar_parsers.cli.main\n"
        "gp.parse_all([gp.sample_path('article'), gp.sample_path('dialogue')])\n"
        "gp.packaged('sentences', accurate=True).set_params(encoder=None).parse('It works.')\n"
        "print({'torch', 'transformers', 'peft', 'huggingface_hub'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "command",
    [("parse", ARTICLE, "--accurate"), ("train", "--formalism", "mst", "--encoder", "owner/name")],
)
def test_a_missing_extra_is_named(run, monkeypatch, command):
    monkeypatch.setattr(pretrained, "find_spec", lambda name: name != "peft")
    assert 'pip install ".[neural]"' in run(*command, status=1).stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (("parse", gp.sample_path("thread"), "--accurate"), "not for threads"),
        (("parse", ARTICLE, "-m", "chat", "--accurate"), "not for chat"),
        (
            ("parse", ARTICLE, "-m", models.PACKAGED["documents"], "--accurate"),
            "trained with --enc",
        ),
        (("parse", ARTICLE, "--device", "cpu"), "goes with --accurate"),
        (
            ("parse", gp.sample_path("dialogue"), "--baseline", "mood", "--accurate"),
            "not a baseline",
        ),
        (("train", "--formalism", "chart", "--resume"), "goes with --encoder"),
        (("train", "--formalism", "chart", "--device", "cpu"), "goes with --encoder"),
        (("train", "--formalism", "rules", "--encoder", "x"), "is for --formalism chart"),
        (("train", "--formalism", "mst", "--preset", "paper", "--encoder", "x"), "has no encoder"),
        (("train", "--formalism", "pcfg", "--encoder", "x"), "not for threads"),
        (
            ("train", gp.sample_path("treebank"), "--formalism", "plcfrs", "--encoder", "x"),
            "needs --formalism pcfg",
        ),
    ],
)
def test_an_option_that_can_have_no_effect_is_refused(run, command, message):
    assert message in run(*command, status=2).stderr


def test_python_says_what_has_no_encoder():
    with pytest.raises(ValueError, match="no accurate model is packaged for 'chat'"):
        gp.packaged("chat", accurate=True)
    with pytest.raises(gp.ModelError, match="trained with no encoder"):
        gp.packaged("sentences").set_params(encoder="owner/name").parse("It works.")
