"""Refuses an output that would replace an input: no output holds all that an export does."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from grammar_parsers.structures.errors import InputError


def refuse_to_replace(output: str | Path, inputs: Iterable[Any]) -> None:
    """Of the inputs, those that are paths count: files, folders, and "-" for standard input."""
    if not os.path.isfile(output):
        return
    places = [Path(os.path.abspath(output)), Path(os.path.realpath(output))]
    own, folders = os.stat(output), [os.stat(up) for place in places for up in place.parents]
    for path in inputs:
        # An input that cannot be opened gets its own error.
        with suppress(OSError):
            if not isinstance(path, str | os.PathLike):
                continue
            found = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
            if os.path.samestat(found, own):
                raise InputError(f"{output}: this would replace an input. Name another file.")
            if any(os.path.samestat(found, folder) for folder in folders):
                raise InputError(
                    f"{output}: this would replace an input, as all in {path} is read. Name a file"
                    " outside that folder."
                )
