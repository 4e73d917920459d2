"""What the parsers that can have a tuned encoder share: its parameters, and its stored part."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.learning.encoders.lessons import ENCODER_EPOCHS, Tuning
from grammar_parsers.learning.encoders.pretrained import Pretrained
from grammar_parsers.learning.encoders.tuned import Tuned
from grammar_parsers.learning.estimator import Estimator
from grammar_parsers.structures.checks import is_count
from grammar_parsers.structures.errors import ModelError

if TYPE_CHECKING:
    from grammar_parsers.learning.encoders.neural.network import Head, Network

Parser = TypeVar("Parser", bound="EncoderEstimator")
Checkpoint = str | os.PathLike[str] | None


class EncoderEstimator(Estimator):
    """`fit` sets `encoder_` too. The rest of the model is whole without it, so a fitted parser
    whose `encoder` is set to None parses as if it had never had one."""

    encoder: str | None = None
    encoder_epochs: int = ENCODER_EPOCHS
    device: str = "cpu"
    seed: int
    preset: str | None
    encoder_: Tuned | None = None

    @classmethod
    def restore(cls: type[Parser], contents: Section) -> Parser:
        """The parser that a model file holds. `load` calls this."""
        parser = super().restore(contents)
        if "encoder/weights/names" in contents:
            parser.encoder_ = Tuned.restore(contents.part("encoder"))
        elif parser.encoder is not None:
            raise ValueError("it names an encoder, but has no adapters")
        return parser

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    def _contents(self) -> Section:
        contents = super()._contents()
        # The machine that trained a model says nothing of those that will use it.
        contents.value("params", dict).update(device="cpu")
        if self.encoder_ is None:
            contents.value("params", dict).update(encoder=None)
        else:
            self.encoder_.store(contents.part("encoder"))
        return contents

    def _encoder_rules(self) -> Iterable[tuple[str, bool, str]]:
        is_name = self.encoder is None or (isinstance(self.encoder, str) and self.encoder != "")
        yield "encoder", is_name, "a name, a folder or None"
        yield "encoder", not (self.encoder and self.preset), "None with the paper's preset"
        yield "encoder_epochs", is_count(self.encoder_epochs), "a whole number above 0"
        yield "device", isinstance(self.device, str), 'the name of a device, such as "cpu"'

    def _tuning(self, checkpoint: Checkpoint) -> Tuning | None:
        """`fit` asks first, so that an encoder that cannot be used fails before the training."""
        if self.encoder is None:
            if checkpoint is not None:
                raise ValueError("checkpoint is for tuning an encoder: name one with encoder=")
            return None
        pretrained = Pretrained.of(self.encoder)
        from grammar_parsers.learning.encoders.neural.transformer import checked_device

        checked_device(self.device)
        return Tuning(pretrained, self.encoder_epochs, self.device, self.seed, checkpoint)

    def _network(self) -> Network | None:
        if self.encoder is None:
            return None
        if self.encoder_ is None:
            raise ModelError("the model was trained with no encoder. Train one with --encoder.")
        return self.encoder_.network(self._head, self.encoder, self.device)

    def _head(self, width: int) -> Head:
        """An untrained one that suits `model_`, for vectors of this width."""
        raise NotImplementedError
