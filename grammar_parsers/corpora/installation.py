"""Puts a corpus in its folder, whole or not at all, and never over anything else."""

import tempfile
from pathlib import Path

from grammar_parsers.corpora.catalogue import COMMITS, Corpus
from grammar_parsers.corpora.snapshot import Snapshot, locate
from grammar_parsers.structures.errors import InputError

_NOTICE = "SOURCE.txt"


def notice(corpus: Corpus) -> str:
    """What is shown before a download, and kept beside the files."""
    lines = [
        f"{corpus.name}: {corpus.title}.",
        *(f"Source: GitHub {name}, commit {COMMITS[name]}." for name in corpus.repositories),
        f"Credit: {corpus.credit}.",
        f"Licence: {corpus.licence}. {corpus.terms}".rstrip(),
    ]
    return "\n".join(lines)


def install(corpus: Corpus, folder: Path, mirror: str | None = None) -> bool:
    """Gives False if the folder holds the corpus already."""
    try:
        if _is_there(corpus, folder):
            return False
        addresses = {name: locate(name, mirror) for name in corpus.repositories}
        with tempfile.TemporaryDirectory(prefix="grammar-parsers-") as scratch:
            snapshots = [
                Snapshot(address, COMMITS[name], Path(scratch, str(at)))
                for at, (name, address) in enumerate(addresses.items())
            ]
            files = corpus.layout(*snapshots)
        _write(folder, files | {_NOTICE: f"{notice(corpus)}\n".encode()})
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}). Give -o a folder that has room and"
            " permission for it."
        ) from None
    return True


def _is_there(corpus: Corpus, folder: Path) -> bool:
    if (folder / _NOTICE).is_file():
        said = (folder / _NOTICE).read_text("utf-8", "replace")
        if all(COMMITS[name] in said for name in corpus.repositories):
            return True
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"{folder}: this exists, and has no {_NOTICE} that names the corpus's commit, so it is"
            " left alone. Move it, or give -o another folder."
        )
    return False


def _write(folder: Path, files: dict[str, bytes]) -> None:
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(".part", f".{folder.name}.", folder.parent) as beside:
        # One level down, since a temporary folder is for its owner's eyes only.
        draft = Path(beside, folder.name)
        for path, content in files.items():
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            (draft / path).write_bytes(content)
        # Both steps fail on a folder that has been filled meanwhile.
        if folder.exists():
            folder.rmdir()
        draft.rename(folder)
