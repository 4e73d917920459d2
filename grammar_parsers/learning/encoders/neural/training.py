"""Trains a head on the frozen transformer's vectors, and then the head and the adapters together.

A pass of the first stage costs a small part of one of the second, and spares that the work of
teaching the head. Each step draws from a seed of its own, so a resumed run ends the same.
"""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, count, islice
from typing import IO

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from grammar_parsers.learning.encoders.lessons import Lesson, Tuning
from grammar_parsers.learning.encoders.neural.checkpoints import Checkpoint
from grammar_parsers.learning.encoders.neural.network import HeadOf, Network
from grammar_parsers.learning.encoders.neural.transformer import Pieces
from grammar_parsers.learning.pair_network import shuffled_batches
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.progress import Progress

LEAST_HEAD_STEPS, DECAY = 80, 0.05
# The head's rate while it is trained alone, over its rate beside the adapters.
WARMING_GAIN = 2
REFINING_SHARE, CHECKPOINT_SECONDS = 0.4, 120
# Lessons are sorted by length in groups of this many batches.
_SORTED = 8
_CACHED_PIECES = 4000


def train(
    head_of: HeadOf, lessons: Sequence[Lesson], tuning: Tuning, progress: Progress
) -> dict[str, NDArray[np.float32]]:
    folder, name = tuning.pretrained.find(), tuning.pretrained.name
    with torch.random.fork_rng(), _without_subnormals(), ExitStack() as files:
        torch.manual_seed(tuning.seed)
        network = Network(folder, name, tuning.device, head_of, is_tuning=True)
        network.head.train()
        if tuning.start:
            network.set_weights(tuning.start)
        transformer, head, course = network.transformer, network.head, network.head.course
        groups = [
            {"params": list(one)} for one in (head.parameters(), transformer.adapters.values())
        ]
        optimiser = torch.optim.AdamW(groups, weight_decay=DECAY)
        checkpoint = Checkpoint(network, optimiser, lessons, tuning)
        done = checkpoint.restore()
        texts = {at: transformer.pieces(lesson.words) for at, lesson in enumerate(lessons)}
        lengths, random = [len(one.words) for one in lessons], np.random.default_rng(tuning.seed)
        passes = (_batches(lengths, course.batch_words, random) for _ in count())
        warming = list(chain.from_iterable(islice(passes, course.head_epochs)))
        warming += islice(chain.from_iterable(passes), max(LEAST_HEAD_STEPS - len(warming), 0))
        warming, share = ([], REFINING_SHARE) if tuning.start else (warming, 1)
        later = list(chain.from_iterable(islice(passes, tuning.epochs)))
        frozen, vectors = (
            _Cache(files.enter_context(tempfile.TemporaryFile()), transformer.device)
            for _ in range(2)
        )
        is_warming = done < len(warming)
        # Masks change what the frozen layers read, so then their states are of no use later.
        if not course.noise and done < len(warming) + len(later):
            _read(network, texts, frozen, vectors if is_warming else None, progress)
        elif is_warming:
            _read(network, {at: texts[at] for at in chain(*warming)}, None, vectors, progress)

        def read(number: int, batch: list[int], drawn: np.random.Generator) -> list[Tensor]:
            if number < len(warming):
                return vectors.of(batch)
            own = [texts[at] for at in batch]
            if course.noise:
                return transformer.noisy(own, course.noise, drawn)
            return transformer(own, frozen.of(batch))

        def step(number: int, batch: list[int], *rates: float) -> None:
            drawn = np.random.default_rng([tuning.seed, number])
            torch.manual_seed(int(drawn.integers(2**62)))
            words = network.scaled(read(number, batch, drawn))
            head.loss(words, [lessons[at].target(drawn) for at in batch]).backward()
            for group, rate in zip(optimiser.param_groups, rates, strict=True):
                torch.nn.utils.clip_grad_norm_(group["params"], 1)
                group["lr"] = rate * share
            optimiser.step()
            optimiser.zero_grad()
            checkpoint.save(number + 1, CHECKPOINT_SECONDS)

        for at in progress(range(min(done, len(warming)), len(warming)), "head"):
            step(at, warming[at], WARMING_GAIN * course.head_rate * min((at + 1) / 20, 1), 0)
        for at in progress(range(max(done - len(warming), 0), len(later)), "adapters"):
            left = min(2 * (1 - at / len(later)), 1)
            rates = course.head_rate * left, course.adapter_rate * min((at + 1) / 20, left)
            step(len(warming) + at, later[at], *rates)
        checkpoint.save(len(warming) + len(later))
        return network.weights()


class _Cache:
    """Tensors at half precision in a file, so that memory does not grow with the corpus."""

    def __init__(self, file: IO[bytes], device: torch.device) -> None:
        self._file, self._device = file, device
        self._places: dict[int, tuple[int, torch.Size]] = {}

    def add(self, numbers: Sequence[int], tensors: Sequence[Tensor]) -> None:
        try:
            for number, tensor in zip(numbers, tensors, strict=True):
                self._places[number] = self._file.seek(0, os.SEEK_END), tensor.shape
                self._file.write(tensor.clamp(-6e4, 6e4).half().cpu().numpy().tobytes())
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"{tempfile.gettempdir()}: the encoder's vectors cannot be kept here"
                f" ({error.strerror}). Set TMPDIR to a folder with room for 4 KB a word."
            ) from None

    def of(self, numbers: Sequence[int]) -> list[Tensor]:
        found = []
        for offset, shape in (self._places[at] for at in numbers):
            self._file.seek(offset)
            values = np.frombuffer(self._file.read(2 * shape.numel()), np.float16).reshape(shape)
            found.append(torch.tensor(values).to(self._device, torch.float32))
        return found


@torch.no_grad()
def _read(
    network: Network,
    texts: Mapping[int, Pieces],
    frozen: _Cache | None,
    vectors: _Cache | None,
    progress: Progress,
) -> None:
    """Fills the caches, and measures the vectors for the head."""
    parts = _parts(list(texts), lambda at: len(texts[at].ids), _CACHED_PIECES)
    sums, words = torch.zeros(2, network.transformer.width, dtype=torch.float64), 0
    for part in progress(parts, "encoder"):
        own = [texts[at] for at in part]
        states = network.transformer.frozen_states(own)
        if frozen is not None:
            frozen.add(part, states)
        if vectors is not None:
            vectors.add(part, read := network.transformer(own, states))
            rows = torch.cat(read).cpu().double()
            sums, words = sums + torch.stack([rows.sum(0), rows.square().sum(0)]), words + len(rows)
    if vectors is not None:
        mean, square = sums / words
        network.centre.copy_(mean)
        network.spread.copy_((square - mean**2).clamp(min=1e-4).sqrt())


def _batches(lengths: Sequence[int], size: int, random: np.random.Generator) -> list[list[int]]:
    """One pass. Each batch has about `size` words, in lessons of about one length."""
    groups = shuffled_batches(range(len(lengths)), lengths.__getitem__, _SORTED * size, random)
    in_order = (sorted(group, key=lengths.__getitem__) for group in groups)
    found = [batch for group in in_order for batch in _parts(group, lengths.__getitem__, size)]
    return [found[at] for at in random.permutation(len(found))]


def _parts(numbers: Sequence[int], length: Callable[[int], int], size: int) -> list[list[int]]:
    """Runs of the numbers whose lengths add up to about `size`."""
    before = np.cumsum([0, *map(length, numbers)])
    part_of = before[:-1] * max(round(before[-1] / size), 1) // before[-1]
    return [part.tolist() for part in np.split(numbers, np.diff(part_of).nonzero()[0] + 1)]


@contextmanager
def _without_subnormals() -> Iterator[None]:
    """Attention's gradient has many, and they are slow."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)
