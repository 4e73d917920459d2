"""A transformer with its adapters, and a task's head on top."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.utils.rnn import pack_sequence, unpack_sequence

from grammar_parsers.learning.encoders.lessons import Course
from grammar_parsers.learning.encoders.neural.transformer import Transformer
from grammar_parsers.learning.encoders.pretrained import HUB


@contextmanager
def inference() -> Iterator[None]:
    """One thread keeps the order of sums, and so the results, the same for any -j."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.no_grad():
            yield
    finally:
        torch.set_num_threads(threads)


class Head(nn.Module):
    """Turns the vectors of a text's words into the scores that a kernel takes."""

    course = Course()

    def loss(self, vectors: Sequence[Tensor], targets: Sequence[Any]) -> Tensor:
        raise NotImplementedError

    def tensor(self, array: NDArray[Any], dtype: torch.dtype = torch.float32) -> Tensor:
        """On the head's device."""
        return torch.tensor(np.ascontiguousarray(array)).to(next(self.parameters()).device, dtype)


# Makes a task's head for vectors of a given width.
HeadOf = Callable[[int], Head]


class Network(nn.Module):
    """The head reads each dimension less its `centre`, and over its `spread`."""

    centre: Tensor
    spread: Tensor

    def __init__(
        self, folder: Path, name: str, device: str, head_of: HeadOf, is_tuning: bool = False
    ) -> None:
        super().__init__()
        self._name = name
        self.transformer = Transformer(folder, name, device)
        self.head = head_of(self.transformer.width)
        self.transformer.adapt(self.head.course.layers, is_tuning)
        self.register_buffer("centre", torch.zeros(self.transformer.width))
        self.register_buffer("spread", torch.ones(self.transformer.width))
        self.to(self.transformer.device).eval()

    @inference()
    def vectors(self, texts: Sequence[Sequence[str]]) -> list[Tensor]:
        """For each text, what the head reads of its words."""
        return self.scaled(self.transformer([self.transformer.pieces(words) for words in texts]))

    def scaled(self, vectors: Sequence[Tensor]) -> list[Tensor]:
        return [(one - self.centre) / self.spread for one in vectors]

    def learnt(self) -> dict[str, Tensor]:
        """By the names that a model file has."""
        found = {"centre": self.centre, "spread": self.spread}
        found |= {f"head/{name}": one for name, one in self.head.named_parameters()}
        return found | {f"adapters/{name}": one for name, one in self.transformer.adapters.items()}

    def weights(self) -> dict[str, NDArray[np.float32]]:
        return {name: one.detach().cpu().numpy().copy() for name, one in self.learnt().items()}

    @torch.no_grad()
    def set_weights(self, weights: Mapping[str, NDArray[np.float32]]) -> None:
        own = self.learnt()
        for name in sorted(own.keys() | weights.keys()):
            if name not in own or name not in weights or own[name].shape != weights[name].shape:
                advice = "The model is damaged: copy it again, or train it again."
                raise HUB.cannot_load(self._name, f"the model's {name} does not fit it", advice)
            own[name].copy_(torch.tensor(weights[name]))
        self.spread.clamp_(min=1e-4)


def both_ways(lstm: nn.LSTM, sequences: Sequence[Tensor]) -> list[Tensor]:
    """The states of each sequence, which do not depend on the others."""
    if len(sequences) == 1:
        return [lstm(sequences[0])[0]]
    return unpack_sequence(lstm(pack_sequence(list(sequences), enforce_sorted=False))[0])
