"""Sentence embeddings from a MiniLM-like model, through ONNX Runtime (the `embeddings` extra)."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.formats.files.schema import Array, Part, Schema, Stored, Value
from grammar_parsers.structures.errors import ModelError

MAX_TOKENS = 64
ROTATION = "embedding_rotation"
# The quantised graph is about three times as fast, so it is tried first.
_GRAPHS = ("onnx/model_quantized.onnx", "onnx/model.onnx", "model_quantized.onnx", "model.onnx")
_BATCH_TOKENS, _STRETCH_TOKENS = 256, 120


@dataclass(frozen=True, eq=False)
class Embedder(Stored):
    """`source` is a model's name on Hugging Face, or a folder with tokenizer.json and its graph.

    `rotation` puts the directions in which the training texts varied most first.
    """

    source: str
    rotation: NDArray[np.float32] | None = None

    schema = Schema(
        source=Value(str, key="embeddings"),
        rotation=Array(np.float32, [None, None], key=ROTATION, if_present=ROTATION),
    )

    def embed(self, texts: Sequence[str]) -> NDArray[np.float32]:
        """A unit vector for each text: the mean over its first tokens."""
        tokeniser, session = _open(self.source)
        tokens = [_tokens(tokeniser, text) for text in texts]
        waiting = sorted(range(len(tokens)), key=lambda at: len(tokens[at]))
        vectors: dict[int, NDArray[np.float32]] = {}
        while waiting:
            longest = len(tokens[waiting[-1]])
            batch = [waiting.pop()]
            while (
                waiting
                and len(batch) * longest < _BATCH_TOKENS
                and len(tokens[waiting[-1]]) >= 0.75 * longest
            ):
                batch.append(waiting.pop())
            sums = _states(session, [tokens[at] for at in batch]).sum(axis=1)
            vectors.update(zip(batch, sums, strict=True))
        found = _normalised([vectors[at] for at in range(len(tokens))])
        if self.rotation is None:
            return found
        if len(self.rotation) != found.shape[1]:
            raise ModelError(f"{self.source}: these are not the embeddings that the model knows.")
        return found @ self.rotation

    def embed_parts(self, parts: Sequence[str]) -> NDArray[np.float32]:
        """Two unit vectors for each part of one text, read in that text: the mean over its tokens,
        and its first token less the mean over all. A long text is read in stretches."""
        tokeniser, session = _open(self.source)
        marks = _tokens(tokeniser, "")
        opening, closing = marks[:1], marks[1:]
        stretches: list[list[list[int]]] = [[]]
        for part in parts:
            if sum(map(len, stretches[-1])) > _STRETCH_TOKENS:
                stretches.append([])
            tokens = _tokens(tokeniser, part)
            stretches[-1].append(tokens[len(opening) : len(tokens) - len(closing)] or [0])
        found = []
        for stretch in stretches:
            [states] = _states(session, [[*opening, *chain(*stretch), *closing]])
            ends = np.cumsum([len(opening), *map(len, stretch)])
            mean = states.mean(axis=0)
            found += [(states[a:b].mean(axis=0), states[a] - mean) for a, b in pairwise(ends)]
        return _normalised(found)

    def fitted(self, texts: Sequence[str]) -> "Embedder":
        return replace(self, rotation=principal_directions(Embedder(self.source).embed(texts)))


def principal_directions(
    vectors: NDArray[np.float32], most: int | None = None
) -> NDArray[np.float32]:
    """PCA: as columns, the directions in which the vectors vary, the widest first.

    The first axis counts the vectors. Any axis between it and the last holds separate analyses.
    """
    centred = np.moveaxis(vectors - vectors.mean(axis=0), 0, -2)
    _, directions = np.linalg.eigh(centred.swapaxes(-1, -2) @ centred)
    return np.ascontiguousarray(directions[..., ::-1][..., :most])


def stored_embedder(if_present: str = "embeddings") -> Part:
    """A model's embedder, if it has one. The `embeddings` given to `restore` replace its source."""
    return Part(
        Embedder,
        lambda model: {"source": model.embeddings} if model.embeddings else {},
        key="",
        if_present=if_present,
    )


def _tokens(tokeniser: Any, text: str) -> list[int]:
    # JSON can carry half of a surrogate pair, which the tokeniser refuses.
    return list(tokeniser.encode(text[: 12 * MAX_TOKENS].encode(errors="replace").decode()).ids)


def _normalised(vectors: Sequence[Any]) -> NDArray[np.float32]:
    found = np.array(vectors, np.float32)
    found /= np.maximum(np.linalg.norm(found, axis=-1, keepdims=True), 1e-9)
    return found


def _states(session: Any, tokens: list[list[int]]) -> NDArray[np.float32]:
    """Of each token of each text, the first of which is the longest. Padding is zero."""
    ids, mask = np.zeros((2, len(tokens), max(len(tokens[0]), 1)), np.int64)
    for row, text in enumerate(tokens):
        ids[row, : len(text)], mask[row, : len(text)] = text, 1
    given = {"input_ids": ids, "attention_mask": mask, "token_type_ids": np.zeros_like(ids)}
    states = session.run(None, {wanted.name: given[wanted.name] for wanted in session.get_inputs()})
    return states[0] * mask[:, :, None].astype(np.float32)


@cache
def _open(source: str) -> tuple[Any, Any]:
    try:
        import onnxruntime
        from tokenizers import Tokenizer
    except ImportError:
        raise ModelError(
            f'{source}: embeddings need an extra. In the project, run pip install ".[embeddings]".'
        ) from None
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    try:
        settings = json.loads(Path(_find(source, ("tokenizer.json",))).read_bytes())
        truncation = {"max_length": MAX_TOKENS, "stride": 0, "strategy": "LongestFirst"}
        settings.update(padding=None, truncation={**truncation, "direction": "Right"})
        tokeniser = Tokenizer.from_str(json.dumps(settings))
        session = onnxruntime.InferenceSession(
            _find(source, _GRAPHS), options, providers=["CPUExecutionProvider"]
        )
    # The hub, the tokeniser and the runtime each raise exceptions of their own, with no common
    # base.
    except Exception as error:
        reason = str(error).partition("\n")[0]
        raise ModelError(
            f"{source}: the embeddings cannot be loaded ({reason}). Name a"
            " model on Hugging Face, or a folder, that has tokenizer.json and onnx/model.onnx."
        ) from None
    # From tokenizers 1.0, it is the compiled tokeniser that encodes.
    return tokeniser.compile() if hasattr(tokeniser, "compile") else tokeniser, session


def _find(source: str, names: Sequence[str]) -> str:
    if Path(source).is_dir():
        for name in names:
            if (Path(source) / name).is_file():
                return str(Path(source) / name)
    else:
        from huggingface_hub import hf_hub_download, try_to_load_from_cache
        from huggingface_hub.errors import EntryNotFoundError

        for name in names:
            try:
                cached = try_to_load_from_cache(source, name)
                return cached if isinstance(cached, str) else hf_hub_download(source, name)
            except EntryNotFoundError:
                continue
    raise FileNotFoundError(f"no {names[-1]}")
