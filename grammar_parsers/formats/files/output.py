"""Writes a file beside its place and renames it, so that a failure leaves the old one whole."""

import bz2
import gzip
import io
import lzma
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TextIO

import zstandard

from grammar_parsers.formats.files.drafts import drafted_file
from grammar_parsers.structures.errors import InputError

_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    # No name or time in the header, so that the same text gives the same bytes.
    ".gz": lambda stream: gzip.GzipFile("", "wb", 6, stream, mtime=0),
    ".bz2": lambda stream: bz2.BZ2File(stream, "wb"),
    ".xz": lambda stream: lzma.LZMAFile(stream, "wb"),  # noqa: SIM115
    ".zst": lambda stream: zstandard.ZstdCompressor().stream_writer(stream, closefd=False),
}


def is_compressed(path: str | Path) -> bool:
    return Path(path).suffix.lower() in _COMPRESSORS


def format_suffix(path: str | Path) -> str:
    """The suffix that names the format: ".jsonl" for "a.JSONL.gz"."""
    path = Path(str(path).lower())
    return (path.with_suffix("") if path.suffix in _COMPRESSORS else path).suffix


def bare_name(path: str | Path) -> str:
    """The name without its folder and suffixes: "a" for "b/a.JSONL.gz"."""
    path = Path(path)
    return (path.with_suffix("") if path.suffix.lower() in _COMPRESSORS else path).stem


@contextmanager
def replace_file(path: str | Path) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(path))
    is_special = os.path.exists(path) and not os.path.isfile(path)
    try:
        # A device or a pipe cannot be replaced.
        with open(path, "wb") if is_special else drafted_file(target) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Name a file in a folder that exists,"
            " and that has room and permission for it."
        ) from None


@contextmanager
def replace_text(path: str | Path) -> Iterator[TextIO]:
    """As `replace_file`, in UTF-8, and compressed if the suffix says so."""
    with replace_file(path) as stream:
        compress = _COMPRESSORS.get(Path(path).suffix.lower())
        binary = compress(stream) if compress else stream
        # JSON can hold half of a surrogate pair, and this writes it back as JSON's own escape.
        with io.TextIOWrapper(binary, "utf-8", "backslashreplace", newline="\n") as text:
            yield text
