"""EVALB's parameter files."""

import re
from dataclasses import dataclass
from pathlib import Path

from grammar_parsers.formats.files.limits import MAX_SETTINGS, RecordSize
from grammar_parsers.formats.files.source import open_source
from grammar_parsers.structures.errors import InputError, warn

_ARITIES = {
    "DEBUG": 1, "MAX_ERROR": 1, "CUTOFF_LEN": 1, "LABELED": 1, "DISC_ONLY": 1, "DELETE_LABEL": 1,
    "DELETE_LABEL_FOR_LENGTH": 1, "DELETE_WORD": 1, "EQ_LABEL": 2, "EQ_WORD": 2,
    "QUOTE_LABEL": 1, "DELETE_ROOT_PRETERMS": 1,
}  # fmt: skip
_DISCO_DOP_NAMES = ("DELETE_WORD", "DISC_ONLY", "DELETE_ROOT_PRETERMS")


@dataclass(frozen=True, slots=True)
class EvalbParameters:
    """The defaults delete only traces. A file `is_disco_dop` if it uses that tool's additions."""

    labelled: bool = True
    cutoff: int = 40
    discontinuous_only: bool = False
    deleted_labels: frozenset[str] = frozenset({"-NONE-"})
    uncounted_labels: frozenset[str] = frozenset({"-NONE-"})
    deleted_words: frozenset[str] = frozenset()
    equal_labels: tuple[tuple[str, ...], ...] = ()
    equal_words: tuple[tuple[str, ...], ...] = ()
    quote_labels: frozenset[str] = frozenset()
    deletes_root_tags: bool = False
    is_disco_dop: bool = False


def read_parameters(path: str | Path) -> EvalbParameters:
    found: dict[str, list[tuple[str, ...]]] = {name: [] for name in _ARITIES}
    with open_source(path) as source:
        for number, line in RecordSize(source.name, "file", MAX_SETTINGS).watch(source.lines()):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            name, *values = line.split()
            name = name.upper() if name.upper() in _ARITIES else name
            if name not in _ARITIES:
                warn(f"{source.place(number)}: {name[:40]} is no known parameter, and is ignored.")
            elif len(values) < _ARITIES[name] or (
                name in ("CUTOFF_LEN", "LABELED", "DISC_ONLY", "DELETE_ROOT_PRETERMS")
                and not re.fullmatch(r"\d{1,9}", values[0])
            ):
                raise InputError(
                    f"{source.place(number)}: {name} lacks a value."
                    " See docs/reference/evaluation.md."
                )
            else:
                found[name].append(tuple(values[: _ARITIES[name]]))

    def number_of(name: str, default: int) -> int:
        return int(found[name][-1][0]) if found[name] else default

    def set_of(name: str) -> frozenset[str]:
        return frozenset(values[0] for values in found[name])

    return EvalbParameters(
        bool(number_of("LABELED", 1)),
        number_of("CUTOFF_LEN", 40),
        bool(number_of("DISC_ONLY", 0)),
        set_of("DELETE_LABEL"),
        set_of("DELETE_LABEL_FOR_LENGTH"),
        set_of("DELETE_WORD"),
        tuple(found["EQ_LABEL"]),
        tuple(found["EQ_WORD"]),
        set_of("QUOTE_LABEL"),
        bool(number_of("DELETE_ROOT_PRETERMS", 0)),
        any(found[name] for name in _DISCO_DOP_NAMES),
    )
