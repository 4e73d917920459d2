"""What an encoder is taught, and how."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.learning.encoders.pretrained import Pretrained

ENCODER_EPOCHS = 4


class Lesson(NamedTuple):
    """A text, and what its head is to say of it. `target` may draw that anew for each pass.

    `answers` is the gold as any text, by which a checkpoint tells that a label has changed.
    """

    words: Sequence[str]
    target: Callable[[np.random.Generator], Any]
    answers: str

    @classmethod
    def fixed(cls, words: Sequence[str], target: Any, answers: str) -> Lesson:
        return cls(words, lambda _: target, answers)


class Course(NamedTuple):
    """How one task is taught. `layers` is the share of the pretrained layers that get adapters, so
    a change of it needs a new format. `noise` is the share of pieces that a step masks, and the
    dropout in the tuned layers."""

    layers: float = 0.5
    batch_words: int = 500
    head_epochs: int = 5
    head_rate: float = 1e-3
    adapter_rate: float = 1e-3
    noise: float = 0


@dataclass(frozen=True, slots=True)
class Tuning:
    """With a `checkpoint` file, training saves its state there, and goes on from what it finds.

    With the weights of an earlier tuning as its `start`, it refines those, at a lower rate.
    """

    pretrained: Pretrained
    epochs: int = ENCODER_EPOCHS
    device: str = "cpu"
    seed: int = 0
    checkpoint: str | os.PathLike[str] | None = None
    start: Mapping[str, NDArray[np.float32]] | None = None
