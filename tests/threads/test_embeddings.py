import shutil
from pathlib import Path

import discourse_samples
import pytest

import grammar_parsers as gp
from grammar_parsers.learning.encoders.embeddings import Embedder

pytest.importorskip("onnxruntime", reason="needs the embeddings extra")
NAME = "Xenova/all-MiniLM-L6-v2"


@pytest.fixture(scope="module")
def vectors():
    try:
        return Embedder(NAME).embed(
            ["My dog is ill", "The puppy is sick", "Tax forms", "", "\ud83d"]
        )
    except gp.ModelError as error:
        pytest.skip(str(error))


def test_paraphrases_lie_close(vectors):
    assert vectors[0] @ vectors[1] > 0.6 > 0.2 > vectors[0] @ vectors[2]


@pytest.mark.usefixtures("vectors")
def test_a_model_finds_its_embeddings_by_name_or_in_a_folder(run):
    from huggingface_hub import hf_hub_download

    Path("folder").mkdir()
    for name in ("tokenizer.json", "onnx/model_quantized.onnx"):
        shutil.copy(hf_hub_download(NAME, name), "folder")
    run("train", "--formalism", "plcfrs", "--embeddings", NAME)
    parse = "parse", "-m", "model.gp", gp.sample_path()
    assert run(*parse).stdout == run(*parse, "--embeddings", "folder").stdout
    assert "cannot be loaded" in run(*parse, "--embeddings", ".", status=1).stderr


@pytest.mark.usefixtures("vectors")
def test_a_part_is_read_in_its_sentence():
    def bank(*before):
        return Embedder(NAME).embed_parts([*before, "the bank"])[-1, 0]

    river, money = bank("We rowed down the river to"), bank("I took the cheque to")
    assert river @ bank("The boat drifted along the stream to") > river @ money
    assert Embedder(NAME).embed_parts(["", "word " * 500] * 9).shape == (18, 2, 384)


@pytest.mark.usefixtures("vectors")
def test_a_document_model_with_embeddings_survives_a_file(tmp_path):
    unseen = list(discourse_samples.documents(6, 1))
    parser = gp.DocumentParser(embeddings=NAME).fit(discourse_samples.documents(12, 0))
    assert parser.score(unseen) > 0.8
    parser.save(tmp_path / "a.gp")
    assert gp.load(tmp_path / "a.gp").parse(unseen[0]) == parser.parse(unseen[0])
