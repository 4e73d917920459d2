"""Sentence embeddings from a MiniLM-like model, through ONNX Runtime (the `embeddings` extra)."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grammar_parsers.formats.files.model_file import Section
from grammar_parsers.formats.files.schema import Array, Part, Schema, Stored, Value
from grammar_parsers.learning.encoders.embedding_files import GRAPHS, HUB, Files, in_folder, on_hub
from grammar_parsers.learning.encoders.hub import REVISION
from grammar_parsers.structures.errors import ModelError

MAX_TOKENS = 64
ROTATION = "embedding_rotation"
_BATCH_TOKENS, _STRETCH_TOKENS = 256, 120


def _optional(key: str, is_valid: Callable[[str], Any] = bool) -> Value:
    return Value(str, key=key, if_present=key, valid=lambda value, _: is_valid(value))


@dataclass(frozen=True, eq=False)
class Embedder(Stored):
    """`source` is a model's name on Hugging Face, or a folder with tokenizer.json and its graph.

    `rotation` puts the directions in which the training texts varied most first. The other fields
    say which files it was trained with: those of a `folder`, or a `graph` at a `revision`.
    """

    source: str
    rotation: NDArray[np.float32] | None = None
    checksum: str | None = None
    folder: str | None = None
    revision: str | None = None
    graph: str | None = None

    schema = Schema(
        source=_optional("embeddings"),
        rotation=Array(np.float32, [None, None], key=ROTATION, if_present=ROTATION),
        checksum=_optional("embedding_checksum"),
        folder=_optional("embedding_folder"),
        revision=_optional("embedding_revision", REVISION.fullmatch),
        graph=_optional("embedding_graph", GRAPHS.__contains__),
    )

    @classmethod
    def of(cls, source: str) -> "Embedder":
        """One that is tied to the files that the source has now."""
        files = _files(cls(source))
        if os.path.isdir(source):
            return cls(source, None, files.checksum, folder=os.path.abspath(source))
        return cls(source, None, files.checksum, revision=files.revision, graph=files.graph_name)

    @classmethod
    def restore(cls, section: Section, **given: Any) -> "Embedder":
        """Another `source` must still have the same files."""
        stored = super().restore(section)
        if not (source := given.get("source") or stored.source):
            raise ValueError("the embeddings have no name")
        if source == stored.source:
            return stored
        folder = os.path.abspath(source) if os.path.isdir(source) else None
        return cls(source, stored.rotation, stored.checksum, folder)

    def embed(self, texts: Sequence[str]) -> NDArray[np.float32]:
        """A unit vector for each text: the mean over its first tokens."""
        tokeniser, session = _open(self._identity)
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
        tokeniser, session = _open(self._identity)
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
        vectors = replace(self, rotation=None).embed(texts)
        return replace(self, rotation=principal_directions(vectors))

    @property
    def _identity(self) -> tuple[Any, ...]:
        """What tells its files from all others."""
        return self.source, None, self.checksum, self.folder, self.revision, self.graph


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


def _files(embedder: Embedder) -> Files:
    source, checksum = embedder.source, embedder.checksum
    if not all(map(find_spec, ("onnxruntime", "tokenizers", "huggingface_hub"))):
        raise ModelError(
            f'{source}: embeddings need an extra. In the project, run pip install ".[embeddings]".'
        )
    for folder in (embedder.folder, source):
        if folder and os.path.isdir(folder):
            return in_folder(folder, checksum)
    if embedder.folder:
        raise HUB.has_moved(source, embedder.folder)
    return on_hub(source, embedder.revision, embedder.graph, checksum)


@cache
def _open(identity: tuple[Any, ...]) -> tuple[Any, Any]:
    files = _files(embedder := Embedder(*identity))
    import onnxruntime
    from tokenizers import Tokenizer

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    try:
        settings = json.loads(files.tokeniser.read_bytes())
        truncation = {"max_length": MAX_TOKENS, "stride": 0, "strategy": "LongestFirst"}
        settings.update(padding=None, truncation={**truncation, "direction": "Right"})
        tokeniser = Tokenizer.from_str(json.dumps(settings))
        session = onnxruntime.InferenceSession(
            str(files.graph), options, providers=["CPUExecutionProvider"]
        )
    # The tokeniser and the runtime each raise exceptions of their own, with no common base.
    except Exception as error:
        raise HUB.cannot_load(embedder.source, str(error).partition("\n")[0]) from None
    # From tokenizers 1.0, it is the compiled tokeniser that encodes.
    return tokeniser.compile() if hasattr(tokeniser, "compile") else tokeniser, session
