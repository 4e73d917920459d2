"""Finds an embedding model's tokeniser and graph, in a folder or on Hugging Face."""

import hashlib
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from grammar_parsers.structures.errors import ModelError

_TOKENISER = "tokenizer.json"
# The quantised graph is about three times as fast, so it is tried first.
GRAPHS = ("onnx/model_quantized.onnx", "onnx/model.onnx", "model_quantized.onnx", "model.onnx")
REVISION = re.compile(r"[0-9a-f]{40}")
_HUB_NAME = re.compile(r"(?:\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
ADVICE = (
    "Name a model on Hugging Face, as owner/name, or a folder, that has tokenizer.json and"
    " onnx/model.onnx."
)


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
    """The hub is asked only for what the cache lacks, and never for what looks like a path."""
    if not (revision or _is_hub_name(source)):
        raise cannot_load(source, "there is no such folder")
    if tokeniser := _download(source, revision, _TOKENISER):
        # Both files must be of one commit, whose name is that of the folder in the cache.
        revision = tokeniser.parent.name if REVISION.fullmatch(tokeniser.parent.name) else None
    else:
        raise cannot_load(source, f"it has no {_TOKENISER}")
    graphs = (graph,) if graph else GRAPHS
    found = _choose(source, partial(_download, source, revision), graphs, checksum)
    return found._replace(revision=revision)


def cannot_load(source: str, reason: str, advice: str = ADVICE) -> ModelError:
    return ModelError(f"{source}: the embeddings cannot be loaded ({reason}). {advice}")


def _is_hub_name(source: str) -> bool:
    if not _HUB_NAME.fullmatch(source):
        return False
    owner, slash, _ = source.partition("/")
    if slash and not Path(owner).is_dir():
        return True
    from huggingface_hub import try_to_load_from_cache

    try:
        return isinstance(try_to_load_from_cache(source, _TOKENISER), str)
    except ValueError:
        return False


def _choose(
    source: str, find: Callable[[str], Path | None], graphs: tuple[str, ...], checksum: str | None
) -> Files:
    """The first graph that is there, or with a `checksum` the one that has it."""
    if not (tokeniser := find(_TOKENISER)):
        raise cannot_load(source, f"it has no {_TOKENISER}")
    has_graph = False
    for name in graphs:
        if graph := find(name):
            has_graph = True
            found = Files(tokeniser, graph, name, _checksum(source, tokeniser, graph))
            if checksum in (None, found.checksum):
                return found
    if not has_graph:
        raise cannot_load(source, f"it has no {' or '.join(graphs[:2])}")
    raise ModelError(
        f"{source}: these are not the embeddings that the model was trained with, as their"
        " checksum differs. Name those with --embeddings, or train the model again."
    )


def _checksum(source: str, *paths: Path) -> str:
    whole = hashlib.sha256()
    for path in paths:
        try:
            with path.open("rb") as file:
                whole.update(hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise cannot_load(source, f"{path.name}: {error.strerror}") from None
    return whole.hexdigest()


def _download(source: str, revision: str | None, name: str) -> Path | None:
    """None only if the hub has said that the model has no such file."""
    from huggingface_hub import errors, hf_hub_download, try_to_load_from_cache

    try:
        if (cached := try_to_load_from_cache(source, name, revision=revision)) is not None:
            return Path(cached) if isinstance(cached, str) else None
        return Path(hf_hub_download(source, name, revision=revision))
    except errors.GatedRepoError:
        raise cannot_load(source, "the model is gated", "Ask for access, and log in.") from None
    except (errors.RepositoryNotFoundError, errors.HFValidationError):
        raise cannot_load(source, "it is no folder, and no public model has this name") from None
    except errors.RevisionNotFoundError:
        raise cannot_load(
            source,
            f"its revision {revision} is gone",
            "Name a folder that has the same files with --embeddings.",
        ) from None
    # The client raises its HTTP library's own exceptions too, and that library varies.
    except Exception as error:
        is_offline = isinstance(error, errors.LocalEntryNotFoundError)
        if isinstance(error, errors.EntryNotFoundError) and not is_offline:
            return None
        reason = str(error.__cause__ or error).strip().partition("\n")[0]
        raise ModelError(
            f"{source}: {name} is not in the cache, and the download from Hugging Face failed"
            f" ({reason}). Check the network and try again, or name a folder with --embeddings."
        ) from None
