"""Chooses the format of a command's output, and writes the records in it."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.kinds import FORMATS, KINDS, kind_of
from grammar_parsers.cli.kinds.kind import listed
from grammar_parsers.formats.output import format_suffix, replace_text

_SUFFIXES = {
    ".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".txt": "tree", ".mrg": "brackets",
    ".ptb": "brackets", ".dbr": "discbrackets", ".discbracket": "discbrackets", ".export": "export",
    ".dot": "dot", ".gv": "dot",
}  # fmt: skip


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option(
        "--to",
        "output_format",
        type=click.Choice(FORMATS),
        help="The output's format. By default it follows the suffix of -o; a terminal gets a tree.",
    )(command)
    return click.option(
        "-o", "--output", metavar="OUT", help="The file to write, in place of standard output."
    )(command)


class Writer:
    """With no format named or implied, it takes the input's own, or JSON Lines if that will not
    do."""

    def __init__(self, output: str | None, named: str | None) -> None:
        self._output = None if output == "-" else output
        self.on_terminal = self._output is None and sys.stdout.isatty()
        suffix = format_suffix(self._output or "")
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
        to = self._destination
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
