"""Files and folders that a path or an fsspec URL names, in a form that can be sent to a worker."""

import io
import os
import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import IO, Any

from fsspec.core import url_to_fs

from grammar_parsers.formats.files.output import bare_name
from grammar_parsers.structures.errors import InputError

_URL = re.compile(r"[a-z][a-z0-9+_-]+(?:://|::)", re.IGNORECASE)
_PASSWORD = re.compile(r"(://[^/:@]*):[^/]*@")


def as_given(name: str) -> str:
    """A file:// URL is a path."""
    return name.removeprefix("file://")


def is_url(name: str) -> bool:
    return bool(_URL.match(name)) and not os.path.exists(name)


def changed(name: str) -> InputError:
    return InputError(
        f"{name}: it changed during the run, or differs between workers. Run this again on a copy"
        " that stays as it is."
    )


@dataclass(frozen=True, slots=True)
class Stored:
    """`name` is for messages, and has no password. `path` is within the file system of `url`, or
    else is absolute, since a worker has its own working folder."""

    name: str
    path: str
    url: str | None = None

    @classmethod
    def at(cls, name: str) -> "Stored":
        if not is_url(name):
            return cls(os.path.abspath(name), os.path.abspath(name))
        stored = cls(_PASSWORD.sub(r"\1@", name).rstrip("/"), "", name)
        with stored._failing():
            return replace(stored, path=url_to_fs(name)[1].rstrip("/"))

    def __str__(self) -> str:
        return self.name

    def __truediv__(self, name: str) -> "Stored":
        return Stored(f"{self.name}/{name}", f"{self.path}/{name}", self.url)

    @property
    def stem(self) -> str:
        return bare_name(self.path)

    def size(self) -> int:
        with self._failing() as system:
            return int(system.size(self.path) or 0)

    def files(self) -> list[tuple["Stored", int]] | None:
        """Those in a folder, or that a pattern matches, with their sizes. None for a file."""
        with self._failing() as system:
            if "*" in self.path:
                found = system.glob(self.path, detail=True)
                top = self.path[: self.path.index("*")].rpartition("/")[0]
            elif system.info(self.path)["type"] == "directory":
                found, top = system.find(self.path, detail=True), self.path
            else:
                return None
        above = self.name.removesuffix(self.path[len(top) :])
        inner = {
            tuple(path.lstrip("/")[len(top.lstrip("/")) :].strip("/").split("/")): path
            for path, about in found.items()
            if about["type"] == "file"
        }
        return [
            (Stored("/".join((above, *parts)), path, self.url), found[path]["size"] or 0)
            for parts, path in sorted(inner.items())
            if not any(part.startswith(".") for part in parts)
        ]

    def names(self) -> list[str]:
        """Of what is in the folder, if there is one."""
        with self._failing() as system:
            paths = system.ls(self.path, detail=False) if system.isdir(self.path) else []
        return sorted(path.rstrip("/").rpartition("/")[2] for path in paths)

    def open(self, mode: str = "rb") -> IO[bytes]:
        with self._failing() as system:
            return io.BufferedReader(_Guarded(system.open(self.path, mode), self), 2**16)

    def read(self, start: int | None = None, stop: int | None = None) -> bytes:
        with self._failing() as system:
            return bytes(system.cat_file(self.path, start, stop))

    def read_ranges(self, ranges: Sequence[tuple[str, int, int]]) -> list[bytes]:
        """Of files in this folder. An object store is asked for many at once."""
        paths, starts, stops = ([one[at] for one in ranges] for at in range(3))
        with self._failing() as system:
            found = system.cat_ranges([f"{self.path}/{one}" for one in paths], starts, stops)
            for error in (one for one in found if isinstance(one, Exception)):
                raise error
        return list(found)

    def keep(self, data: bytes) -> str:
        """Puts the bytes in this folder under a new name. So a task may run twice."""
        with self._failing() as system:
            system.pipe_file(f"{self.path}/{(name := secrets.token_hex(8))}", data)
        return name

    def write(self, data: bytes, drafts: "Stored") -> None:
        """The file appears whole or not at all."""
        draft = drafts / drafts.keep(data)
        with self._failing() as system:
            if self.url:
                system.mv(draft.path, self.path)
                return
            with open(draft.path, "r+b") as file:
                os.fsync(file.fileno())
            os.replace(draft.path, self.path)

    def make_folder(self) -> None:
        with self._failing() as system:
            system.makedirs(self.path, exist_ok=True)

    def remove(self) -> None:
        """With all that is in it, as far as that can be done."""
        with suppress(InputError), self._failing() as system:
            system.rm(self.path, recursive=True)

    @contextmanager
    def _failing(self) -> Iterator[Any]:
        """Each file system has errors of its own, which share no base."""
        try:
            system = url_to_fs(self.url or "file://")[0]
            # Other machines change the folders that it has listed.
            system.invalidate_cache()
            yield system
        except ImportError as error:
            raise InputError(f"{self}: {str(error).rstrip('.')}. Every machine needs it.") from None
        except MemoryError:
            raise
        except Exception as error:
            why = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
            why = _PASSWORD.sub(r"\1@", why)
            raise InputError(
                f"{self}: cannot be reached ({why}). Check it, and that every worker has access."
            ) from None


class _Guarded(io.RawIOBase):
    """An open file. Its failures pass the readers by, which would take them for damage to skip."""

    def __init__(self, file: Any, stored: Stored) -> None:
        self._file, self._stored = file, stored

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return int(self._file.seek(offset, whence))

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._file.read(len(buffer))
        except Exception as error:
            raise LostFileError(
                f"{self._stored}: reading it failed ({type(error).__name__}). Check the connection,"
                " and run this again: finished shards are kept."
            ) from None
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._file.close()
        super().close()


class LostFileError(Exception):
    """A file was opened, and could not be read to its end."""
