"""Chooses the format of a command's output, and writes the records in it."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from itertools import chain, groupby, islice
from pathlib import Path
from typing import Any

import click

from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.folders import write_folder
from grammar_parsers.cli.kinds import FORMATS, KINDS, kind_of
from grammar_parsers.cli.kinds.kind import listed
from grammar_parsers.formats.output import format_suffix, replace_text
from grammar_parsers.structures.errors import InputError

_SUFFIXES = {
    ".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".txt": "tree", ".mrg": "brackets",
    ".ptb": "brackets", ".dbr": "discbrackets", ".discbracket": "discbrackets", ".export": "export",
    ".dot": "dot", ".gv": "dot", ".rs3": "rs3", ".rs4": "rs4", ".dis": "dis", ".rsd": "rsd",
    ".xml": "rst-hp",
}  # fmt: skip


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option(
        "--to",
        "output_format",
        type=click.Choice(FORMATS),
        help="The output's format. By default it follows the suffix of -o; a terminal gets a tree.",
    )(command)
    return click.option(
        "-o", "--output", metavar="OUT", help="The file to write, or a folder for documents."
    )(command)


class Writer:
    """With no format named or implied, it takes the input's own, or JSON Lines if that will not
    do."""

    def __init__(
        self,
        output: str | None,
        named: str | None,
        inputs: Sequence[str] = (),
        keeps_inputs: bool = False,
    ) -> None:
        self._inputs, self._keeps_inputs = inputs, keeps_inputs
        self._output = None if output == "-" else output
        self.on_terminal = self._output is None and sys.stdout.isatty()
        is_folder = bool(output and (output.endswith(os.sep) or os.path.isdir(output)))
        suffix = "" if is_folder else format_suffix(self._output or "")
        has_several = len(inputs) > 1 or any(map(os.path.isdir, inputs))
        self._wants_folder = is_folder or (has_several and not suffix)
        if suffix and not named and suffix not in _SUFFIXES:
            raise click.UsageError(
                f'-o {output}: "{suffix}" names no output format. Use one of'
                f" {', '.join(_SUFFIXES)}, or name the format with --to."
            )
        self._destination = Destination(
            format=named or _SUFFIXES.get(suffix) or ("tree" if self.on_terminal else None),
            wants_array=suffix == ".json" and named in (None, "stac"),
            width=shutil.get_terminal_size().columns if self.on_terminal else 100,
            colour=self.on_terminal and not os.environ.get("NO_COLOR"),
        )

    def write_all(self, records: Iterable[Any]) -> None:
        to, records = self._destination, iter(records)
        first = list(islice(records, 1))
        records = chain(first, records)
        if self._output and first and kind_of(first[0]).name == "documents":
            is_file = os.path.exists(self._output) and not os.path.isdir(self._output)
            if self._wants_folder and not is_file:
                write_folder(self._output, to, records, self._inputs)
                return
            places = map(os.path.realpath, self._inputs)
            if self._keeps_inputs and os.path.realpath(self._output) in places:
                raise InputError(f"{self._output}: this would replace an input. Name another file.")
        with (
            replace_text(Path(self._output)) if self._output else nullcontext(sys.stdout) as stream
        ):
            for kind, run in groupby(records, kind_of):
                if kind.write is None or to.format not in (None, *kind.formats):
                    held = [other.name for other in KINDS.values() if to.format in other.formats]
                    raise click.UsageError(
                        f"{to.format} holds {listed(held, 'and')}."
                        f" Write {kind.name} as {listed(kind.formats)}."
                    )
                stream.writelines(kind.write(to, run))
                to.wants_array = False
