"""An encoder that is tuned for one task, as a model file holds it: arrays, and the name of the
pretrained transformer that they belong to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.formats.files.schema import Array, Field, Part, Schema, Stored
from grammar_parsers.learning.encoders.lessons import Lesson, Tuning
from grammar_parsers.learning.encoders.pretrained import Pretrained
from grammar_parsers.structures.progress import Progress

if TYPE_CHECKING:
    from grammar_parsers.learning.encoders.neural.network import HeadOf, Network

_LARGEST = 1e4


class Weights(Field):
    """Named arrays of any shape. A matrix is kept as bytes, with a scale for each row."""

    def write(self, section: Section, key: str, value: Any) -> None:
        (part := section.part(key)).put(names=list(value))
        for name, array in value.items():
            if array.ndim == 2:
                rounded, array = _in_bytes(array)
                part.put(**{f"{name}/bytes": rounded})
            part.put(**{name: array})

    def read(self, section: Section, key: str, model: Any) -> Any:
        part, found = section.part(key), {}
        row = Array(np.float32, [None], within=(-_LARGEST, _LARGEST))
        for name in part.strings("names"):
            found[name] = values = row.read(part, name, model)
            if f"{name}/bytes" in part:
                found[name] = (
                    part.array(f"{name}/bytes", np.int8, len(values), None) * values[:, None]
                )
        return found


@dataclass(frozen=True, eq=False)
class Tuned(Stored):
    """`weights` are those of the adapters and the head. Their shapes are checked as they are put
    into the network, since they depend on the transformer."""

    pretrained: Pretrained
    weights: Mapping[str, NDArray[np.float32]]

    schema = Schema(pretrained=Part(Pretrained), weights=Weights())

    @classmethod
    def fit(
        cls, head_of: HeadOf, lessons: Sequence[Lesson], tuning: Tuning, progress: Progress
    ) -> Tuned:
        from grammar_parsers.learning.encoders.neural.training import train

        weights = train(head_of, lessons, tuning, progress)
        # Rounding now keeps a saved model the same.
        for name, array in weights.items():
            if array.ndim == 2:
                rounded, scales = _in_bytes(array)
                weights[name] = rounded * scales[:, None]
        return cls(tuning.pretrained, weights)

    def network(self, head_of: HeadOf, name: str, device: str) -> Network:
        """`name` may be that of a copy of the transformer."""
        opened = _NETWORKS.setdefault(self, {})
        if (name, device) not in opened:
            folder = self.pretrained.find(name)
            from grammar_parsers.learning.encoders.neural.network import Network

            network = Network(folder, name, device, head_of)
            network.set_weights(self.weights)
            opened[name, device] = network
        return opened[name, device]


# Networks stay out of the models, which are copied and sent to workers.
_NETWORKS: WeakKeyDictionary[Tuned, dict[tuple[str, str], Network]] = WeakKeyDictionary()


def _in_bytes(matrix: NDArray[np.float32]) -> tuple[NDArray[np.int8], NDArray[np.float32]]:
    """The scales have few enough digits that rounding twice changes nothing."""
    scales = (np.abs(matrix).max(axis=1) / 127).clip(1e-12, None)
    scales = (scales.astype(np.float32).view(np.uint32) & 0xFFFFF000).view(np.float32)
    return np.rint(matrix / scales[:, None]).astype(np.int8), scales
