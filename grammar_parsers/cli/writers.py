"""Chooses the format of a command's output, and writes the records in it."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from grammar_parsers.cli.records import kind_of
from grammar_parsers.formats.brackets import format_brackets
from grammar_parsers.formats.export import ExportWriter
from grammar_parsers.formats.output import format_suffix, replace_text
from grammar_parsers.formats.sentence_lines import format_json_sentence
from grammar_parsers.formats.thread_jsonl import format_thread
from grammar_parsers.report.sentence_tree import draw_sentence
from grammar_parsers.report.terminal import draw_thread
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.sentence import Sentence, SentenceParse

TREEBANK_FORMATS = ("brackets", "discbrackets", "export")
_SUFFIXES = {
    ".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".txt": "tree", ".mrg": "brackets",
    ".ptb": "brackets", ".dbr": "discbrackets", ".discbracket": "discbrackets", ".export": "export",
}  # fmt: skip


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option(
        "--to",
        "output_format",
        type=click.Choice(["jsonl", "tree", *TREEBANK_FORMATS, "tokens"]),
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
        self._format = named or _SUFFIXES.get(suffix) or ("tree" if self.on_terminal else None)
        self._width = shutil.get_terminal_size().columns if self.on_terminal else 100
        self._colour = self.on_terminal and not os.environ.get("NO_COLOR")
        self._export = ExportWriter()
        self._said: set[str] = set()

    def write_all(self, records: Iterable[Any]) -> None:
        with (
            replace_text(Path(self._output)) if self._output else nullcontext(sys.stdout) as stream
        ):
            for record in records:
                is_sentence = kind_of(record) == "sentences"
                stream.writelines(self._sentence(record) if is_sentence else self._thread(record))

    def _thread(self, item: Any) -> Iterable[str]:
        self._format = self._format or "jsonl"
        if self._format == "tree":
            return (line + "\n" for line in draw_thread(item, self._width, self._colour))
        if self._format != "jsonl":
            raise click.UsageError(
                f"{self._format} holds sentences. Write threads as jsonl or tree."
            )
        return [format_thread(item)]

    def _sentence(self, item: Sentence | SentenceParse) -> Iterable[str]:
        sentence = item if isinstance(item, Sentence) else item.sentence
        is_ranked = isinstance(item, SentenceParse) and item.runners_up is not None
        if self._format is None:
            self._format = (
                sentence.format
                if sentence.format in TREEBANK_FORMATS and not is_ranked
                else "jsonl"
            )
        if self._format == "tokens":
            return [" ".join(sentence.words) + "\n"]
        if self._format == "tree":
            return (line + "\n" for line in draw_sentence(item, self._width))
        if (
            item.tree
            and self._format != "export"
            and any(node.note for node in item.tree.subtrees())
        ):
            self._say_once(
                f"{self._format} has no place for edge labels, morphology, lemmas or secondary"
                " edges. Use export to keep them."
            )
        if self._format == "jsonl":
            return [format_json_sentence(item)]
        if is_ranked:
            raise click.UsageError(
                f"{self._format} holds one tree a sentence. Use --to jsonl with --nbest."
            )
        if item.tree is None:
            raise InputError(
                f"{sentence.place}: the sentence has no tree to write. Parse it first."
            )
        if self._format == "export":
            return [self._export.format(sentence, item.tree)]
        numbered = self._format == "discbrackets"
        if not numbered and not item.tree.is_in_order:
            numbered = True
            self._say_once("trees whose branches cross are written as discontinuous brackets.")
        return [format_brackets(sentence, item.tree, numbered)]

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warn(message)
