import json
from pathlib import Path

import numpy as np
import pytest
from tiny_encoders import needs_the_extra, tiny_encoder

import grammar_parsers as gp

needs_the_extra()
import torch  # noqa: E402
import transformers  # noqa: E402

from grammar_parsers.learning.encoders.neural import int8  # noqa: E402
from grammar_parsers.learning.encoders.neural.transformer import Transformer  # noqa: E402

SHORT = ["the", "cat", "saw", "a", "dog"]
LONG = ["the", "dog", "chased", "a", "small", "cat", "because", "it", "ran"] * 12


@pytest.fixture
def in_floats(monkeypatch):
    monkeypatch.setenv("GRAMMAR_PARSERS_PORTABLE", "1")


def opened(folder, architecture="roberta", layers=0.5, **settings):
    own = Transformer(Path(tiny_encoder(folder, architecture, **settings)), "tiny", "cpu")
    own.adapt(layers, is_tuning=True)
    return own


def test_a_words_vector_is_the_state_below_the_top_sixth(tmp_path, in_floats):
    own = opened(tmp_path)
    pieces = own.pieces(["the", "cod"])
    assert len(pieces.ids) == 4
    whole = transformers.AutoModel.from_pretrained(tmp_path)
    ids = torch.tensor([[0, *pieces.ids, 2]])
    states = whole(ids, output_hidden_states=True).hidden_states[5][0]
    wanted = torch.stack([states[1], (states[2] + states[4]) / 2])
    assert torch.allclose(own([pieces])[0], wanted, atol=1e-5)


@pytest.mark.parametrize(
    "architecture", ["roberta", "xlm-roberta", "bert", "distilbert", "electra", "mpnet"]
)
def test_the_cache_and_the_batch_do_not_change_the_vectors(tmp_path, in_floats, architecture):
    own = opened(tmp_path, architecture)
    for adapter in own.adapters.values():
        torch.nn.init.normal_(adapter, std=0.1)
    texts = [own.pieces(words) for words in (SHORT, LONG, [*SHORT, "."])]
    assert len(texts[1].windows) > 3
    together = own(texts, own.frozen_states(texts))
    for text, vectors in zip(texts, together, strict=True):
        assert vectors.shape == (len(text.of_words), 32)
        assert torch.allclose(own([text])[0], vectors, atol=1e-4)
    torch.cat(together).square().prod(1).sum().backward()
    learning = [one for one in own.parameters() if one.grad is not None]
    assert len(learning) == len(own.adapters) == 3 * 6 * 2


def test_adapters_go_down_to_the_first_layer_and_no_further(tmp_path):
    own = opened(tmp_path, layers=1)
    torch.cat(own([own.pieces(SHORT)])).square().prod(1).sum().backward()
    learning = {name[0] for name, one in own.adapters.items() if one.grad.any()}
    assert learning == set("01234")


def test_noise_masks_pieces_and_drops_states_for_one_call_only(tmp_path, in_floats):
    own, read = opened(tmp_path), []
    own.model.get_input_embeddings().register_forward_pre_hook(lambda _, ids: read.extend(ids))
    texts = [own.pieces(SHORT * 10)]
    [before], [first], [second], [after] = (
        own(texts),
        own.noisy(texts, 0.3, np.random.default_rng(0)),
        own.noisy(texts, 0.3, np.random.default_rng(0)),
        own(texts),
    )
    changed = read[1][read[1] != read[0]]
    assert 8 <= len(changed) <= 22
    assert set(changed.tolist()) == {4}
    assert torch.equal(read[1], read[2])
    assert not torch.allclose(first, second)
    assert torch.equal(before, after)


def test_a_long_text_is_read_in_windows_that_keep_each_word_in_its_place(tmp_path, in_floats):
    own = opened(tmp_path)
    words = SHORT * 40
    changed = [*words[:100], "because", *words[101:]]
    before, after = own([own.pieces(words), own.pieces(changed)])
    change = (before - after).norm(dim=1)
    assert change.argmax() == 100
    assert change[[85, 115]].min() > 1e-4 > change[[0, 199]].max()


def test_bytes_give_nearly_the_products_and_the_gradient_of_floats():
    if not int8.is_available():
        pytest.skip("this build of PyTorch has no int8 operators for this processor")
    torch.manual_seed(0)
    linear, values = torch.nn.Linear(128, 48), torch.randn(3, 10, 128)
    values[:, :, 7] *= 200
    values[0, 0] = 0
    pull, found = torch.randn(3, 10, 48), []
    for layer in (linear, int8.Int8Linear(linear, values.abs().amax((0, 1)), True)):
        given = values.clone().requires_grad_()
        (outputs := layer(given)).backward(pull)
        found.append((outputs, given.grad))
    for exact, rounded in zip(*found, strict=True):
        assert 0 < (exact - rounded).abs().max() < 0.03


def test_a_model_that_shares_its_layers_is_refused(tmp_path):
    with pytest.raises(gp.ModelError, match=r"tiny: the encoder cannot be loaded .*plain stack"):
        opened(tmp_path, "albert")


def test_damaged_weights_are_refused(tmp_path):
    Path(tiny_encoder(tmp_path), "model.safetensors").write_bytes(b"not weights")
    with pytest.raises(gp.ModelError, match="tiny: the encoder cannot be loaded"):
        Transformer(tmp_path, "tiny", "cpu")


def test_weights_that_lack_a_layer_are_not_made_up(tmp_path):
    config = Path(tiny_encoder(tmp_path, num_hidden_layers=2), "config.json")
    config.write_text(config.read_text().replace('_layers": 2', '_layers": 3'))
    with pytest.raises(gp.ModelError, match=r"its weights lack encoder\.layer\.2"):
        Transformer(tmp_path, "tiny", "cpu")


def test_a_configuration_cannot_name_code_or_other_weights(tmp_path):
    config = Path(tiny_encoder(tmp_path), "config.json")
    named = dict.fromkeys(["attn_implementation", "_attn_implementation_internal"], "no_such_kind")
    named |= {"transformers_weights": "other.safetensors", "auto_map": {"AutoModel": "own.Model"}}
    config.write_text(json.dumps(json.loads(config.read_text()) | named))
    assert Transformer(tmp_path, "tiny", "cpu").width == 32
