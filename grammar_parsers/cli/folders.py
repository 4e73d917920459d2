"""Writes documents to a folder, a file each. Nothing appears there until all are written."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.kinds import documents, kind_of
from grammar_parsers.formats.output import replace_text
from grammar_parsers.structures.errors import InputError

_SUFFIXES = {"rst-hp": "xml", "tree": "txt"}


def write_folder(
    folder: str, to: Destination, items: Iterable[documents.Item], inputs: Sequence[str]
) -> None:
    target, named = Path(os.path.realpath(folder)), to.format
    if not target.is_dir() and (target.exists() or not target.parent.is_dir()):
        raise InputError(f"{folder}: cannot be a folder. Name one inside a folder that exists.")
    places = [Path(os.path.realpath(path)) for path in inputs]
    if any(target.is_relative_to(place) for place in places):
        raise InputError(f"{folder}: the output would mix with the input. Name another folder.")
    beside = target if target.is_dir() else target.parent
    with tempfile.TemporaryDirectory(".part", ".", beside) as draft:
        for count, item in enumerate(items, 1):
            if kind_of(item) is not documents.KIND:
                raise InputError(f"{folder}: a folder takes documents alone. Name a file.")
            document = documents.document_of(item)
            to.format = named or documents.own_format(item)
            # A name may come from inside a file, and must not lead out of the folder.
            stem = (document.name or f"document-{count}").replace("/", "_").replace("\0", "_")
            name = f"{stem.lstrip('.')}.{_SUFFIXES.get(to.format, to.format)}"
            if Path(draft, name).exists() or target / name in places:
                raise InputError(
                    f"{document.place}: {name} would replace an input or another result."
                    " Rename the document, or name another folder."
                )
            with replace_text(Path(draft, name)) as stream:
                assert documents.KIND.write
                stream.writelines(documents.KIND.write(to, [item]))
        target.mkdir(exist_ok=True)
        for file in sorted(Path(draft).iterdir()):
            file.replace(target / file.name)
