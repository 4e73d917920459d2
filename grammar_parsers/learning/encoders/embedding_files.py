"""Finds an embedding model's tokeniser and graph, in a folder or on Hugging Face."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from grammar_parsers.learning.encoders.hub import TOKENISER, Hub
from grammar_parsers.structures.errors import ModelError

# The quantised graph is about three times as fast, so it is tried first.
GRAPHS = ("onnx/model_quantized.onnx", "onnx/model.onnx", "model_quantized.onnx", "model.onnx")
HUB = Hub("embeddings", f"{TOKENISER} and onnx/model.onnx")


class Files(NamedTuple):
    """`checksum` is of both files. Those from a folder have no `revision`."""

    tokeniser: Path
    graph: Path
    graph_name: str
    checksum: str
    revision: str | None = None


def in_folder(folder: str, checksum: str | None) -> Files:
    def find(name: str) -> Path | None:
        return path if (path := Path(folder, name)).is_file() else None

    return _choose(folder, find, GRAPHS, checksum)


def on_hub(source: str, revision: str | None, graph: str | None, checksum: str | None) -> Files:
    revision, graphs = HUB.revision(source, revision), (graph,) if graph else GRAPHS
    found = _choose(source, partial(HUB.download, source, revision), graphs, checksum)
    return found._replace(revision=revision)


def _choose(
    source: str, find: Callable[[str], Path | None], graphs: tuple[str, ...], checksum: str | None
) -> Files:
    """The first graph that is there, or with a `checksum` the one that has it."""
    if not (tokeniser := find(TOKENISER)):
        raise HUB.cannot_load(source, f"it has no {TOKENISER}")
    has_graph = False
    for name in graphs:
        if graph := find(name):
            has_graph = True
            found = Files(tokeniser, graph, name, HUB.checksum(source, tokeniser, graph))
            if checksum in (None, found.checksum):
                return found
    if not has_graph:
        raise HUB.cannot_load(source, f"it has no {' or '.join(graphs[:2])}")
    raise ModelError(
        f"{source}: these are not the embeddings that the model was trained with, as their"
        " checksum differs. Name those with --embeddings, or train the model again."
    )
