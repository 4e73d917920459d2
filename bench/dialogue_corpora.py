"""What the packaged dialogue models are trained on."""

from pathlib import Path

from measuring import data_path

import grammar_parsers as gp

# Group chats and spoken exchanges that a language model wrote and labelled. None is about a board
# game, so STAC stays a kind of talk that the models have not seen.
MODEL_LABELLED = Path(__file__).parent / "labels" / "conversations.jsonl"
NAMES = ["msdc/train", "molweni/dev", "model-labelled conversations"]


def corpus(name: str) -> list[gp.Dialogue]:
    return list(gp.read(data_path(f"corpora/discourse/{name}.json")))


def training_dialogues(msdc_step: int = 1, repeats: int = 1) -> list[gp.Dialogue]:
    """MSDC is as large as the rest together. An encoder sees less of it, and more of our own."""
    return [
        *corpus("msdc/train")[::msdc_step],
        *corpus("molweni/dev"),
        *list(gp.read(MODEL_LABELLED)) * repeats,
    ]
