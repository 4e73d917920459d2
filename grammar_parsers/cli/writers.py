"""Chooses the format and the place of a command's output."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import Any

import click

from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.folders import write_convokit, write_files
from grammar_parsers.cli.formatting import formatted
from grammar_parsers.cli.kinds import FORMATS, kind_of
from grammar_parsers.formats.files.output import format_suffix, replace_text
from grammar_parsers.structures.errors import InputError

SUFFIXES = {
    ".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".txt": "tree", ".mrg": "brackets",
    ".ptb": "brackets", ".dbr": "discbrackets", ".discbracket": "discbrackets", ".export": "export",
    ".dot": "dot", ".gv": "dot", ".rs3": "rs3", ".rs4": "rs4", ".dis": "dis", ".rsd": "rsd",
    ".xml": "rst-hp", ".html": "html", ".htm": "html", ".svg": "svg", ".graphml": "graphml",
    ".csv": "csv", ".tsv": "tsv",
}  # fmt: skip


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option(
        "--to",
        "output_format",
        type=click.Choice(FORMATS),
        metavar="FORMAT",
        help=f"One of {', '.join(FORMATS)}. By default it follows the suffix of -o, and a terminal"
        " gets a tree.",
    )(command)
    return click.option("-o", "--output", metavar="OUT", help="The file or folder to write.")(
        command
    )


class Writer:
    """With no format named or implied, it takes the input's own, or JSON Lines if that will not
    do."""

    def __init__(self, output: str | None, named: str | None, inputs: Sequence[str] = ()) -> None:
        self._inputs = inputs
        self._output = None if output == "-" else output
        self.on_terminal = self._output is None and sys.stdout.isatty()
        is_folder = bool(output and (output.endswith(os.sep) or os.path.isdir(output)))
        suffix = "" if is_folder else format_suffix(self._output or "")
        has_several = len(inputs) > 1 or any(map(os.path.isdir, inputs))
        is_file = bool(self._output and os.path.exists(self._output) and not is_folder)
        self._wants_folder = is_folder or (has_several and not suffix and not is_file)
        if suffix and not named and suffix not in SUFFIXES:
            raise click.UsageError(
                f'-o {output}: "{suffix}" names no output format. Use one of'
                f" {', '.join(SUFFIXES)}, or name the format with --to."
            )
        if named == "convokit" and not self._output:
            raise click.UsageError("a ConvoKit corpus is a folder. Name it with -o.")
        if self._output and os.path.isfile(self._output):
            refuse_to_replace(self._output, inputs)
        self.destination = Destination(
            format=named or SUFFIXES.get(suffix) or ("tree" if self.on_terminal else None),
            wants_array=suffix == ".json" and named in (None, "stac"),
            width=shutil.get_terminal_size().columns if self.on_terminal else 100,
            colour=self.on_terminal and not os.environ.get("NO_COLOR"),
            title=Path(inputs[0]).name if len(inputs) == 1 and inputs[0] != "-" else None,
        )

    def write_all(self, records: Iterable[Any]) -> None:
        to, output, records = self.destination, self._output, iter(records)
        first = list(islice(records, 1))
        records = chain(first, records)
        is_one_a_file = to.format == "svg" or any(kind_of(one).name == "documents" for one in first)
        if output and to.format == "convokit":
            write_convokit(output, to, records, self._inputs)
        elif output and self._wants_folder and is_one_a_file:
            write_files(output, to, records, self._inputs)
        else:
            with replace_text(Path(output)) if output else nullcontext(sys.stdout) as stream:
                stream.writelines(formatted(to, records))


def refuse_to_replace(output: str, inputs: Iterable[str]) -> None:
    """No output holds all that an export does."""
    if os.path.realpath(output) in map(os.path.realpath, inputs):
        raise InputError(f"{output}: this would replace an input. Name another file.")
