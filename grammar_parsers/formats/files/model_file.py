"""The model file: a zip of one JSON document and NumPy arrays. It never holds a pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from grammar_parsers.formats.files.output import replace_file
from grammar_parsers.structures.errors import ModelError
from grammar_parsers.structures.version import VERSION

FORMAT_VERSION = 2
MAX_BYTES = 2**31
MAX_EXPANSION = 100
_ALWAYS_ALLOWED = 2**26
_DOCUMENT = "model.json"


@dataclass(frozen=True, slots=True)
class Section:
    """A model's contents, or the part of them under one name.

    The getters raise ValueError for anything absent or of the wrong kind.
    """

    values: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)
    prefix: str = ""

    def part(self, name: str) -> "Section":
        return Section(self.values, self.arrays, f"{self.prefix}{name}/") if name else self

    def __contains__(self, name: str) -> bool:
        return self.prefix + name in self.values or self.prefix + name in self.arrays

    def put(self, /, **contents: Any) -> None:
        for name, value in contents.items():
            store = self.arrays if isinstance(value, np.ndarray) else self.values
            store[self.prefix + name] = value

    def put_parts(self, parts: Mapping[str, Any]) -> None:
        """Have each part that is not None store itself, and list their names as "parts"."""
        present = {name: part for name, part in parts.items() if part is not None}
        self.put(parts=list(present))
        for name, part in present.items():
            part.store(self.part(name))

    def value(self, name: str, kind: type) -> Any:
        value = self.values.get(self.prefix + name)
        if not isinstance(value, kind):
            raise ValueError(f"{self.prefix}{name} is missing, or is not a {kind.__name__}")
        return value

    def strings(self, name: str) -> tuple[str, ...]:
        values = tuple(self.value(name, list))
        if not all(isinstance(value, str) for value in values):
            raise ValueError(f"{self.prefix}{name} is not a list of strings")
        return values

    def array(self, name: str, dtype: DTypeLike, *shape: int | None) -> NDArray[Any]:
        """None in the shape stands for any size."""
        array = self.arrays.get(self.prefix + name)
        if (
            array is None
            or array.dtype.newbyteorder("=") != dtype
            or array.ndim != len(shape)
            or any(
                wanted not in (None, size) for wanted, size in zip(shape, array.shape, strict=True)
            )
            or not np.isfinite(array).all()
        ):
            raise ValueError(
                f"{self.prefix}{name} is missing, or has the wrong type, shape or values"
            )
        return np.ascontiguousarray(array, dtype)


def write_model(path: str | Path, contents: Section) -> None:
    document = {"format_version": FORMAT_VERSION, "written_by": VERSION, **contents.values}
    members = {_DOCUMENT: json.dumps(document, allow_nan=False, default=_plain).encode()}
    for name, array in contents.arrays.items():
        np.lib.format.write_array(buffer := io.BytesIO(), array, allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    with replace_file(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            # A bare ZipInfo has a fixed date, so the same model gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


@contextmanager
def read_model(path: str | Path) -> Iterator[Section]:
    """Give a model's contents. A ValueError in the block is reported as damage to the file."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(2)
            data += stream.read() if data == b"PK" else b""
    except OSError as error:
        raise ModelError(f"{path}: {error.strerror}. Check the model's path.") from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            most = min(MAX_BYTES, _ALWAYS_ALLOWED + MAX_EXPANSION * len(data))
            if sum(member.file_size for member in archive.infolist()) > most:
                raise ValueError(f"it unpacks to over {most:,} bytes")
            document = json.loads(_member(archive, _DOCUMENT))
            _check_version(path, document)
            arrays = {
                name.removesuffix(".npy"): _read_array(_member(archive, name))
                for name in archive.namelist()
                if name.endswith(".npy")
            }
    except ModelError:
        raise
    except (
        zipfile.BadZipFile, zlib.error, ValueError, KeyError, EOFError, OSError, RuntimeError,
    ) as error:  # fmt: skip
        raise _damaged(path, error) from None
    try:
        yield Section(document, arrays)
    except ValueError as error:
        raise _damaged(path, error) from None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more than the size that the archive states, to which `ZipFile.read` does not keep."""
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is not packed with deflate")
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def _read_array(data: bytes) -> NDArray[Any]:
    try:
        return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    # NumPy evaluates the header as Python source, and allocates whatever shape it states.
    except Exception as error:
        raise ValueError(f"an array cannot be read: {error}") from None


def _check_version(path: str | Path, document: Any) -> None:
    version = document.get("format_version") if isinstance(document, Mapping) else None
    if not isinstance(version, int) or version < 1:
        raise ValueError("it states no format version")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"{path}: the model has format version {version}, and grammar-parsers {VERSION} reads"
            f" up to {FORMAT_VERSION}. Upgrade grammar-parsers."
        )


def _damaged(path: str | Path, error: Exception) -> ModelError:
    return ModelError(
        f"{path}: this is not a model file, or it is damaged ({error})."
        " Copy it again, or make a new one with `grammar-parsers train`."
    )


def _plain(value: Any) -> Any:
    """A search over parameters leaves NumPy's numbers among them."""
    return value.item() if isinstance(value, np.generic) else dict(value)
