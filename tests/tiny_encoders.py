"""Builds transformers with random weights, small enough to tune in a test."""

import string

import pytest

SIZES = {"hidden_size": 32, "num_hidden_layers": 6, "num_attention_heads": 2}
_MARKS = ["[CLS]", "[PAD]", "[SEP]", "[UNK]", "[MASK]"]
_WORDS = "the a cat dog saw because but if then does anyone have yes no my great that helps"


def needs_the_extra():
    for name in ("torch", "transformers", "peft"):
        pytest.importorskip(name, reason="needs the neural extra")


def tiny_encoder(folder, architecture="roberta", seed=0, **settings):
    """Its window is 60 pieces, and it spells most words letter by letter."""
    needs_the_extra()
    import torch
    import transformers
    from tokenizers import Tokenizer, models, normalizers, pre_tokenizers, processors

    letters = string.ascii_lowercase + string.digits
    pieces = [*_MARKS, *string.punctuation, *letters, *(f"##{one}" for one in letters)]
    number_of = {one: at for at, one in enumerate(dict.fromkeys([*pieces, *_WORDS.split()]))}
    tokeniser = Tokenizer(models.WordPiece(number_of, unk_token="[UNK]"))
    tokeniser.normalizer = normalizers.BertNormalizer()
    tokeniser.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
    tokeniser.post_processor = processors.BertProcessing(("[SEP]", 2), ("[CLS]", 0))
    config = transformers.AutoConfig.for_model(
        architecture,
        vocab_size=len(number_of),
        max_position_embeddings=64,
        pad_token_id=1,
        **{"intermediate_size": 64, "initializer_range": 0.1, **SIZES, **settings},
    )
    torch.manual_seed(seed)
    transformers.AutoModel.from_config(config).save_pretrained(folder)
    tokeniser.save(str(folder / "tokenizer.json"))
    return str(folder)
