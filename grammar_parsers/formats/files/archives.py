"""The files of an export that is a zip or a folder. A zip is never extracted."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from grammar_parsers.formats.files.compression import DAMAGE
from grammar_parsers.formats.files.drafts import temporary_folder
from grammar_parsers.formats.files.source import ZIP_START, Reading, Source, open_source, source_of
from grammar_parsers.structures.errors import InputError

MAX_MEMBER = 2**30
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)
_IS_ENCRYPTED, _IS_UTF8 = 0x1, 0x800


class Archive:
    """`names` leaves out hidden files, and those that macOS adds."""

    def __init__(self, path: Path, zipped: zipfile.ZipFile | None) -> None:
        self.path, self._zipped = path, zipped
        self._members = {
            _name(one): one
            for one in (zipped.infolist() if zipped else ())
            if one.filename[-1:] not in ("", "/")
        }
        files = (PurePosixPath(one.relative_to(path)) for one in path.rglob("*") if one.is_file())
        self.names = sorted(
            name
            for name in (self._members if zipped else files)
            if name.parts and not any(part.startswith((".", "__MACOSX")) for part in name.parts)
        )

    @contextmanager
    def open(self, name: PurePosixPath, reading: Reading) -> Iterator[Source]:
        if self._zipped is None:
            with open_source(self.path / name, reading) as source:
                yield source
            return
        member, place = self._members[name], f"{self.path}/{name}"
        # The library stops at the size that is declared, so that size can be trusted.
        if member.file_size > MAX_MEMBER:
            raise InputError(
                f"{place}: it expands to over {MAX_MEMBER:,} bytes. If that is right, unzip the"
                " export and name the folder."
            )
        is_plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if member.flag_bits & _IS_ENCRYPTED or not is_plain:
            raise InputError(
                f"{place}: it is encrypted, or compressed in an unusual way. Unzip the export and"
                " name the folder."
            )
        try:
            with self._zipped.open(member) as raw:
                yield source_of(raw, place, None, reading)
        except (*_DAMAGE, OSError) as error:
            raise _damaged(place, error) from None


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    if path.is_dir():
        yield Archive(path, None)
        return
    try:
        zipped = zipfile.ZipFile(path)
    except (*_DAMAGE, OSError) as error:
        raise _damaged(str(path), error) from None
    with zipped:
        yield Archive(path, zipped)


def is_zip(path: Path) -> bool:
    """True also of one that is named as a zip and is cut short."""
    with suppress(OSError), path.open("rb") as file:
        if file.read(4) == ZIP_START:
            return path.suffix.lower() == ".zip" or zipfile.is_zipfile(file)
    return False


def zipped_names(path: Path) -> list[PurePosixPath]:
    """Empty if this is not a zip."""
    if not is_zip(path):
        return []
    with open_archive(path) as archive:
        return archive.names


@contextmanager
def saved_zip(stream: Any, name: str) -> Iterator[Path]:
    """A zip has its index at its end, so one that comes as a stream has to be saved first."""
    with temporary_folder() as folder:
        path = Path(folder, Path(name).stem)
        try:
            with path.open("wb") as file:
                while block := stream.read(2**20):
                    if file.tell() >= MAX_MEMBER:
                        raise InputError(
                            f"{name}: this zip has over {MAX_MEMBER:,} bytes. Save it as a plain"
                            " .zip file, and name that."
                        )
                    file.write(block)
        except DAMAGE as error:
            raise _damaged(name, error) from None
        if not zipfile.is_zipfile(path):
            raise _damaged(name, "it has no index")
        yield path


def _name(member: zipfile.ZipInfo) -> PurePosixPath:
    name = member.filename
    # Slack and macOS write names in UTF-8 without saying so.
    if not member.flag_bits & _IS_UTF8:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return PurePosixPath(name.replace("\\", "/"))


def _damaged(place: str, error: object) -> InputError:
    return InputError(f"{place}: the zip is damaged or cut short ({error}). Get a whole copy.")
