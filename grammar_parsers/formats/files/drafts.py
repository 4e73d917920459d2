"""Files and folders in the making, of which nothing is left however the process ends."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

# Its input ends when this process does, even by SIGKILL.
_SWEEPER = "import sys, shutil; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"


@contextmanager
def temporary_folder(inside: Path | None = None) -> Iterator[Path]:
    folder = tempfile.mkdtemp(".part", ".", inside)
    command = [sys.executable, "-I", "-S", "-c", _SWEEPER, folder]
    try:
        with subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        ) as sweeper:
            try:
                yield Path(folder)
            finally:
                sweeper.kill()
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def drafted_file(target: Path) -> Iterator[BinaryIO]:
    """It replaces the target when the block ends well. On Linux it has no name until then."""
    draft = target.parent / f".{target.name[:50]}.{secrets.token_hex(4)}.part"
    unnamed = _unnamed_file(target.parent)
    try:
        with open(draft, "xb") if unnamed is None else open(os.dup(unnamed), "wb") as stream:
            yield stream
        if unnamed is not None:
            # Only with a folder's descriptor does Python ask the system to follow the link.
            os.link(f"/proc/self/fd/{unnamed}", draft, src_dir_fd=unnamed)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        if unnamed is not None:
            os.close(unnamed)
        if os.path.exists(draft):
            draft.unlink()


def _unnamed_file(folder: Path) -> int | None:
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None
