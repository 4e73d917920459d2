"""The options and the work by which commands read and write records."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from itertools import chain
from typing import Any

import click

from grammar_parsers.formats.output import format_suffix, replace_text
from grammar_parsers.formats.reading import READERS, read
from grammar_parsers.formats.thread_jsonl import format_thread
from grammar_parsers.report.terminal import draw_thread
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError

OUTPUT_FORMATS = ("jsonl", "tree")
_SUFFIXES = {".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".txt": "tree"}


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option(
        "--encoding", metavar="NAME", help="The input's encoding, if not UTF-8 or UTF-16."
    )(command)
    return click.option(
        "--from",
        "input_format",
        type=click.Choice(list(READERS)),
        help="The input's format. By default it is known from the content.",
    )(command)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option(
        "--to",
        "output_format",
        type=click.Choice(OUTPUT_FORMATS),
        help="The output's format. By default it follows the suffix of -o; a terminal gets a tree.",
    )(command)
    return click.option(
        "-o", "--output", metavar="OUT", help="The file to write, in place of standard output."
    )(command)


def read_all(
    paths: Iterable[str], input_format: str | None, encoding: str | None, ignore_links: bool = False
) -> Iterator[Any]:
    for path in paths:
        yield from read(path, input_format, encoding=encoding, ignore_links=ignore_links)


def kind_of(record: Any) -> str:
    return "chat" if isinstance(record, ChatLog) else "threads"


def of_kind(kind: str, found: Iterable[Any]) -> Iterator[Any]:
    for record in found:
        if kind_of(record) != kind:
            raise InputError(
                f"{record.place}: this is {kind_of(record)}, and the other input is {kind}."
                " Name one kind of input at a time."
            )
        yield record


def of_one_kind(found: Iterator[Any]) -> tuple[str, Iterator[Any]]:
    """The kind of the first record, and all the records, which must be of that kind."""
    kind = kind_of(first := next(found))
    return kind, of_kind(kind, chain([first], found))


def choose_format(output: str | None, named: str | None) -> str:
    if named:
        return named
    if output in (None, "-"):
        return "tree" if sys.stdout.isatty() else "jsonl"
    suffix = format_suffix(str(output))
    if suffix and suffix not in _SUFFIXES:
        raise click.UsageError(
            f'-o {output}: "{suffix}" names no output format. Use one of {", ".join(_SUFFIXES)},'
            " or name the format with --to."
        )
    return _SUFFIXES.get(suffix, "jsonl")


def shows_on_terminal(output: str | None) -> bool:
    return output in (None, "-") and sys.stdout.isatty()


def write_all(records: Iterable[Any], output: str | None, output_format: str) -> None:
    on_terminal = shows_on_terminal(output)
    width = shutil.get_terminal_size().columns if on_terminal else 100
    colour = on_terminal and not os.environ.get("NO_COLOR")
    with nullcontext(sys.stdout) if output in (None, "-") else replace_text(str(output)) as stream:
        for record in records:
            if output_format == "tree":
                stream.writelines(line + "\n" for line in draw_thread(record, width, colour))
            else:
                stream.write(format_thread(record))
