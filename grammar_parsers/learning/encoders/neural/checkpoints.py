"""The state of an unfinished training, in a file of the same kind as a model's."""

import hashlib
import json
import os
import time
from collections.abc import Sequence

import numpy as np
import torch

from grammar_parsers.formats.files.model_file import Section, read_model, write_model
from grammar_parsers.learning.encoders.lessons import Lesson, Tuning
from grammar_parsers.learning.encoders.neural.network import Network
from grammar_parsers.structures.errors import ModelError

_MOMENTS = ("exp_avg", "exp_avg_sq")


class Checkpoint:
    """It does nothing unless the tuning names a file."""

    def __init__(
        self,
        network: Network,
        optimiser: torch.optim.Optimizer,
        lessons: Sequence[Lesson],
        tuning: Tuning,
    ) -> None:
        self._network, self._optimiser = network, optimiser
        self._path = tuning.checkpoint and os.fspath(tuning.checkpoint)
        shapes = {name: one.shape for name, one in network.learnt().items()}
        run = tuning.pretrained.checksum, tuning.epochs, tuning.seed, shapes
        taught = [(lesson.words, lesson.answers) for lesson in lessons]
        self._run = hashlib.sha256(json.dumps([run, taught], default=int).encode()).hexdigest()
        self._saved = time.monotonic()

    def restore(self) -> int:
        """The number of steps that are done."""
        if not (self._path and os.path.exists(self._path)):
            return 0
        with read_model(self._path) as contents:
            if contents.values.get("run") != self._run:
                raise ModelError(
                    f"{self._path}: this is no checkpoint of this training. Give the same corpus,"
                    " encoder, epochs and seed as before, or delete it to start again."
                )
            learnt, weights = self._network.learnt(), {}
            for name, tensor in learnt.items():
                part = contents.part(name)
                weights[name] = part.array("weights", np.float32, *tensor.shape)
                if "step" in part:
                    state = self._optimiser.state[tensor]
                    state["step"] = torch.tensor(float(part.value("step", int)))
                    for key in _MOMENTS:
                        moment = torch.tensor(part.array(key, np.float32, *tensor.shape))
                        state[key] = torch.empty_like(tensor).copy_(moment)
            self._network.set_weights(weights)
            return contents.value("steps", int)

    def save(self, steps: int, pause: float = 0) -> None:
        """Unless the last was saved less than `pause` seconds ago."""
        if not self._path or time.monotonic() - self._saved < pause:
            return
        (contents := Section()).put(kind="checkpoint", run=self._run, steps=steps)
        for name, tensor in self._network.learnt().items():
            (part := contents.part(name)).put(weights=tensor.detach().cpu().numpy())
            if state := self._optimiser.state.get(tensor):
                moments = {key: state[key].cpu().numpy() for key in _MOMENTS}
                part.put(step=int(state["step"]), **moments)
        write_model(self._path, contents)
        self._saved = time.monotonic()
