"""Which pretrained transformer a model was tuned on, and where its files are."""

import os
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from grammar_parsers.formats.files.schema import Schema, Stored, Value
from grammar_parsers.learning.encoders.hub import REVISION, TOKENISER, Hub
from grammar_parsers.structures.errors import ModelError

# Weights in PyTorch's own format are a pickle, so they are never read.
_FILES = (TOKENISER, "config.json", "model.safetensors")
HUB = Hub("encoder", f"{', '.join(_FILES[:-1])} and {_FILES[-1]}")


@dataclass(frozen=True, slots=True)
class Pretrained(Stored):
    """`name` is a model on Hugging Face at `revision`, or a folder whose full path is `folder`."""

    name: str
    checksum: str
    revision: str | None = None
    folder: str | None = None

    schema = Schema(
        name=Value(str, valid=lambda name, _: bool(name)),
        checksum=Value(str),
        revision=Value(str, if_present="revision", valid=lambda text, _: REVISION.fullmatch(text)),
        folder=Value(str, if_present="folder"),
    )

    @classmethod
    def of(cls, name: str) -> "Pretrained":
        """One that is tied to the files that the name has now."""
        folder, revision, checksum = _find(name, None)
        return cls(name, checksum, revision, str(folder) if os.path.isdir(name) else None)

    def find(self, name: str | None = None) -> Path:
        """The folder of its files, which are fetched if need be. Another `name` is a copy."""
        name, revision = name or self.name, None
        if name == self.name:
            revision = self.revision
            if self.folder and os.path.isdir(self.folder):
                name = self.folder
            elif self.folder and not os.path.isdir(name):
                raise HUB.has_moved(name, self.folder)
        folder, _, checksum = _find(name, revision)
        if checksum != self.checksum:
            raise ModelError(
                f"{name}: this is not the encoder that the model was tuned on, as its checksum"
                f" differs. Name a copy of {self.name} with --encoder, or train the model again."
            )
        return folder


def _find(name: str, revision: str | None) -> tuple[Path, str | None, str]:
    """The folder, the revision and the checksum."""
    if not all(map(find_spec, ("torch", "transformers", "peft"))):
        raise ModelError(
            f'{name}: an encoder needs an extra. In the project, run pip install ".[neural]".'
        )
    is_folder = os.path.isdir(name)
    revision = None if is_folder else HUB.revision(name, revision)
    paths = []
    for file in _FILES:
        path = (
            Path(os.path.abspath(name), file) if is_folder else HUB.download(name, revision, file)
        )
        if not (path and path.is_file()):
            raise HUB.cannot_load(name, f"it has no {file}")
        paths.append(path)
    return paths[0].parent, revision, HUB.checksum(name, *paths)
