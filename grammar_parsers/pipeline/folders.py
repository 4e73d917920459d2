"""Writes outputs that are folders. Nothing appears in one until all is written."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from grammar_parsers.formats.documents.writing import own_format
from grammar_parsers.formats.files.drafts import temporary_folder
from grammar_parsers.formats.files.output import replace_text
from grammar_parsers.formats.files.overwriting import refuse_to_replace
from grammar_parsers.formats.format import Destination
from grammar_parsers.pipeline.formatting import OUTPUTS, fitting, formatted
from grammar_parsers.pipeline.kinds import documents, kind_of
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.records import record_of

_UNFIT = str.maketrans(dict.fromkeys('/\\\0:*?"<>|', "_"))


def write_files(folder: str, to: Destination, items: Iterable[Any], inputs: Sequence[str]) -> None:
    """A file for each document, or for each drawing."""
    named = to.format
    with _drafted(folder, inputs) as draft:
        for count, item in enumerate(items, 1):
            if (kind := kind_of(item)) is documents.KIND:
                to.format, name = named or own_format([item]), record_of(item).name
            elif named == "svg":
                id_ = record_of(item).id
                name = None if id_ is None else str(id_)
            else:
                raise InputError(f"{folder}: a folder takes documents alone. Name a file.")
            # A name may come from inside a file, and must not lead out of the folder.
            fit = (name or "").translate(_UNFIT).encode(errors="replace")[:240]
            stem = fit.decode(errors="ignore").lstrip(".") or f"{kind.noun}-{count}"
            file = stem + OUTPUTS[str(to.format)].suffixes[0]
            if (draft / file).exists():
                raise InputError(
                    f"{folder}: {file} would replace another result."
                    f" Rename the {kind.noun}, or name another folder."
                )
            with replace_text(draft / file) as stream:
                stream.writelines(formatted(to, [item]))


def write_folder(
    write: Callable[[Path, Iterable[Any]], None],
    folder: str,
    to: Destination,
    items: Iterable[Any],
    inputs: Sequence[str],
) -> None:
    with _drafted(folder, inputs) as draft:
        write(draft, fitting(to, items))


def checked_folder(folder: str, inputs: Sequence[str]) -> Path:
    target = Path(os.path.realpath(folder))
    if not target.is_dir() and (target.exists() or not target.parent.is_dir()):
        raise InputError(f"{folder}: cannot be a folder. Name one inside a folder that exists.")
    if any(target.is_relative_to(os.path.realpath(path)) for path in inputs):
        raise InputError(f"{folder}: the output would mix with the input. Name another folder.")
    return target


@contextmanager
def _drafted(folder: str, inputs: Sequence[str]) -> Iterator[Path]:
    target = checked_folder(folder, inputs)
    beside = target if target.is_dir() else target.parent
    with temporary_folder(beside) as draft:
        yield draft
        files = sorted(draft.iterdir())
        for file in files:
            refuse_to_replace(target / file.name, inputs)
        target.mkdir(exist_ok=True)
        for file in files:
            file.replace(target / file.name)
