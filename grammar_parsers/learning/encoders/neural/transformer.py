"""Turns a text of any length into a vector for each word, with a pretrained transformer.

The top sixth of its layers serve its pretraining task, and are dropped. The layers below them get
low-rank adapters (Hu et al. 2021), as far down as a task asks. The rest are frozen.
"""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import torch
import transformers
from numpy.typing import NDArray
from peft import LoraConfig, inject_adapter_in_model
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence

from grammar_parsers.learning.encoders import windows
from grammar_parsers.learning.encoders.hub import TOKENISER
from grammar_parsers.learning.encoders.neural import int8
from grammar_parsers.learning.encoders.pretrained import HUB
from grammar_parsers.structures.errors import UsageError

RANK = 8
_BATCH_PIECES = 800
_UNSAFE = re.compile("^_|implementation|kernels|quantization|auto_map|transformers_weights")
# Any prose shows which inputs of a layer are far larger than the rest.
_SAMPLE = """When the ferry was late , nobody at the quay knew why . " Is it the fog ? " asked
Mr Olsen , who had waited since 9:40 . It was n't ; the engine ( a new one ) had failed , so we
walked ."""


@dataclass(frozen=True, slots=True)
class Pieces:
    """A text in the encoder's tokens. `of_words` has the first and the last piece of each word."""

    ids: NDArray[np.int64]
    of_words: NDArray[np.intp]
    windows: list[windows.Window]


class Transformer(nn.Module):
    """`name` is for errors. Call `adapt` once, before any other method."""

    def __init__(self, folder: Path, name: str, device: str) -> None:
        super().__init__()
        self.device = checked_device(device)
        self._lock = Lock()
        try:
            self._load(folder)
            sample = self.pieces(_SAMPLE.split())
            with torch.no_grad(), _input_peaks(self._layers) as self._peaks:
                self.width = self([sample])[0].shape[1]
        # The libraries raise many kinds of exception for files and models that they cannot use.
        except Exception as error:
            raise HUB.cannot_load(name, str(error).strip().partition("\n")[0]) from None

    def adapt(self, share: float, is_tuning: bool = False) -> None:
        """Gives this share of the layers `adapters`, which can be trained if it `is_tuning`."""
        count = max(int(share * self.model.config.num_hidden_layers), 1)
        self._frozen = max(len(self._layers) - count, 0)
        tuned, peaks = self._layers[self._frozen :], self._peaks
        linears = [name for name, one in tuned.named_modules() if one in peaks]
        inject_adapter_in_model(
            LoraConfig(r=RANK, lora_alpha=2 * RANK, target_modules=linears), tuned
        )
        self.adapters = self._adapters(linears)
        if self.device.type == "cpu" and int8.is_available():
            for at, layer in enumerate(self._layers):
                for path, linear in list(layer.named_modules()):
                    if linear in peaks:
                        has_gradient = is_tuning and at >= self._frozen
                        layer.set_submodule(
                            path, int8.Int8Linear(linear, peaks.pop(linear), has_gradient)
                        )
        self.to(self.device)

    def _load(self, folder: Path) -> None:
        with _quietly():
            self._tokeniser = transformers.PreTrainedTokenizerFast(
                tokenizer_file=str(folder / TOKENISER), split_special_tokens=True
            )
            self.model, report = transformers.AutoModel.from_pretrained(
                folder,
                config=_configuration(folder),
                use_safetensors=True,
                trust_remote_code=False,
                dtype=torch.float32,
                output_loading_info=True,
            )
        if missing := sorted(key for key in report["missing_keys"] if "pooler" not in key):
            raise ValueError(f"its weights lack {missing[0]}")
        if len(self._tokeniser) > self.model.config.vocab_size:
            raise ValueError("its tokeniser has more pieces than its weights")
        self.model.eval().requires_grad_(False)
        config, marks = self.model.config, self._tokeniser("")["input_ids"]
        self._opening, self._closing, self._padding = marks[:1], marks[1:], config.pad_token_id or 0
        masks = map(self._tokeniser.backend_tokenizer.token_to_id, ("<mask>", "[MASK]"))
        self._mask = next((one for one in masks if one is not None), self._padding)
        # RoBERTa counts positions from 2.
        self._window = min(windows.WIDTH, config.max_position_embeddings - len(marks) - 2)
        count = config.num_hidden_layers
        stacks = (one for one in self.model.modules() if isinstance(one, nn.ModuleList))
        if (layers := next((one for one in stacks if len(one) == count), None)) is None:
            raise ValueError("it has no plain stack of layers, as BERT and RoBERTa have")
        del layers[count - count // 6 :]
        self._layers = layers

    def _adapters(self, paths: Sequence[str]) -> dict[str, Tensor]:
        """Each is named as the weights that it adapts are, with the tuned layers counted from 0."""
        tuned = self._layers[self._frozen :]
        found: dict[str, Tensor] = {}
        for path in paths:
            layer: Any = tuned.get_submodule(path)
            down, up = layer.lora_A["default"].weight, layer.lora_B["default"].weight
            # In this layout its gradient takes a tenth of the time.
            up.data = up.data.T.contiguous().T
            found |= {f"{path}/down": down, f"{path}/up": up}
        return found

    def pieces(self, words: Sequence[str]) -> Pieces:
        text, places = windows.running_text(words)
        found = self._tokeniser(text, add_special_tokens=False, return_offsets_mapping=True)
        ids = np.array(found["input_ids"] or [self._padding], np.int64)
        offsets = np.array(found["offset_mapping"] or [(0, 0)], np.intp)
        of_words = windows.word_pieces(places, offsets)
        return Pieces(ids, of_words, windows.windows(len(ids), self._window))

    def noisy(
        self, texts: Sequence[Pieces], noise: float, random: np.random.Generator
    ) -> list[Tensor]:
        """The vectors with this share of the pieces masked, and as much dropout."""
        dropouts = [
            one for one in self._layers[self._frozen :].modules() if isinstance(one, nn.Dropout)
        ]
        masked = [
            replace(text, ids=np.where(random.random(len(text.ids)) < noise, self._mask, text.ids))
            for text in texts
        ]
        for dropout in dropouts:
            dropout.train().p = noise
        try:
            return self(masked)
        finally:
            for dropout in dropouts:
                dropout.eval()

    def forward(
        self, texts: Sequence[Pieces], frozen: Sequence[Tensor] | None = None
    ) -> list[Tensor]:
        """For each text, the mean of each word's first and last piece. With `frozen`, which is what
        `frozen_states` gave, only the tuned layers run."""
        run = self._whole if frozen is None else self._tuned
        found = []
        for text, states in zip(texts, self._by_window(texts, run, frozen), strict=True):
            kept = [
                own[len(self._opening) :][one.first - one.start : one.last - one.start]
                for one, own in zip(text.windows, states, strict=True)
            ]
            found.append(torch.cat(kept)[torch.from_numpy(text.of_words)].mean(1))
        return found

    def frozen_states(self, texts: Sequence[Pieces]) -> list[Tensor]:
        """What the first tuned layer reads, as [window, piece, dimension] for each text."""
        return [torch.stack(states) for states in self._by_window(texts, self._up_to_tuned, None)]

    def _by_window(
        self,
        texts: Sequence[Pieces],
        run: Callable[..., Tensor],
        frozen: Sequence[Tensor] | None,
    ) -> list[list[Tensor]]:
        """The states of each window of each text."""
        ids = [
            torch.tensor([*self._opening, *text.ids[one.start : one.stop].tolist(), *self._closing])
            for text in texts
            for one in text.windows
        ]
        given = [window for text in frozen or () for window in text]
        found: dict[int, Tensor] = {}
        for batch in windows.batches_by_length([len(one) for one in ids], _BATCH_PIECES):
            own = [ids[at] for at in batch]
            inputs = {
                "input_ids": pad_sequence(own, True, self._padding),
                "attention_mask": pad_sequence([torch.ones_like(one) for one in own], True),
            }
            inputs = {key: value.to(self.model.device) for key, value in inputs.items()}
            more = [pad_sequence([given[at] for at in batch], True)] if given else []
            # Some runs change the stack of layers for their duration.
            with self._lock:
                states = run(inputs, *more)
            found.update((at, row[: len(ids[at])]) for at, row in zip(batch, states, strict=True))
        in_order = map(found.pop, range(len(ids)))
        return [[next(in_order) for _ in text.windows] for text in texts]

    def _whole(self, inputs: dict[str, Tensor]) -> Tensor:
        return self.model(**inputs)[0]

    def _up_to_tuned(self, inputs: dict[str, Tensor]) -> Tensor:
        def stop(_: nn.Module, arguments: tuple[Any, ...]) -> None:
            raise _Reached(arguments[0])

        with self._layers[self._frozen].register_forward_pre_hook(stop):
            try:
                self.model(**inputs)
            except _Reached as reached:
                return reached.args[0]
        raise AssertionError("the model does not call its layers")

    def _tuned(self, inputs: dict[str, Tensor], states: Tensor) -> Tensor:
        """The model still makes its own masks and positions, whatever its architecture."""
        frozen = list(self._layers[: self._frozen])
        del self._layers[: self._frozen]
        try:
            with self._layers[0].register_forward_pre_hook(lambda _, given: (states, *given[1:])):
                return self._whole(inputs)
        finally:
            for layer in reversed(frozen):
                self._layers.insert(0, layer)


class _Reached(Exception):
    """Carries the input of a layer out of the model."""


def _configuration(folder: Path) -> Any:
    """Without the settings that would have transformers fetch code, or read other weights."""
    settings = json.loads((folder / "config.json").read_bytes())
    plain = {key: value for key, value in settings.items() if not _UNSAFE.search(key)}
    if "model_type" not in plain:
        raise ValueError("its config.json names no model_type")
    return transformers.AutoConfig.for_model(**plain)


def checked_device(name: str) -> torch.device:
    try:
        return torch.ones(1, device=name).sum().cpu().new_empty(0, device=name).device
    # A build without that kind of device fails an assertion, or an import.
    except (RuntimeError, AssertionError, ImportError) as error:
        reason = str(error).strip().partition("\n")[0].partition(". ")[0]
        raise UsageError(
            f"PyTorch cannot use the device {name!r} ({reason}). Name another with --device,"
            " such as cpu."
        ) from None


@contextmanager
def _quietly() -> Iterator[None]:
    """transformers would report the pretraining heads that are left unused."""
    logging = transformers.utils.logging
    level, has_bar = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(level)
        if has_bar:
            logging.enable_progress_bar()


@contextmanager
def _input_peaks(layers: nn.Module) -> Iterator[dict[Any, Tensor]]:
    """The largest value of each input, for each linear layer that runs in the block."""
    peaks: dict[Any, Tensor] = {}

    def note(linear: nn.Module, arguments: tuple[Tensor, ...]) -> None:
        peaks[linear] = arguments[0].flatten(0, -2).abs().amax(0)

    linears = [one for one in layers.modules() if isinstance(one, nn.Linear)]
    hooks = [one.register_forward_pre_hook(note) for one in linears]
    yield peaks
    for hook in hooks:
        hook.remove()
