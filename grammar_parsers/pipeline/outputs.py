"""Chooses the format and the place of an output, and writes it."""

import io
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from itertools import chain, islice
from numbers import Integral
from pathlib import Path
from typing import IO, Any

from grammar_parsers.formats.files.output import (
    format_suffix,
    is_compressed,
    replace_file,
    replace_text,
)
from grammar_parsers.formats.files.pipes import is_live
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.formats.format import Destination
from grammar_parsers.pipeline.folders import write_files, write_folder
from grammar_parsers.pipeline.formatting import OUTPUTS, SUFFIXES, fitting, formatted
from grammar_parsers.pipeline.inputs import items_of
from grammar_parsers.pipeline.kinds import kind_of
from grammar_parsers.pipeline.options import Options
from grammar_parsers.pipeline.parsing import converted
from grammar_parsers.pipeline.table_outputs import TableOutput
from grammar_parsers.report.summaries.tables import Table
from grammar_parsers.structures.errors import UsageError
from grammar_parsers.structures.records import Parse, Record


def write(
    results: Any,
    path: str | os.PathLike[str] | IO[Any],
    format: str | None = None,
    *,
    gold: Any = None,
    max_words: int | None = None,
) -> None:
    """Write parses or records in any output format. A file appears whole or not at all.

    Parameters
    ----------
    results : a parse or a record, or an iterable of them
        What `parse_all`, a parser, `read` or `summarise` gave.
    path : path or open file
        A suffix such as .gz compresses. A path that ends in "/" is a folder, with a file for each
        document or drawing. "-" is standard output.
    format : str, optional
        One of the names that `grammar-parsers formats` lists. By default the suffix tells.
    gold : anything that `read` takes, or records, optional
        For a page: the structures to mark its differences from.
    max_words : int, optional
        For "passages": the most words that one may have. By default, 200.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.write(gp.parse_all(gp.sample_path("thread")), "links.csv")
    >>> next(gp.read("links.csv")).posts[1].parent
    'p0'
    """
    if isinstance(results, str | os.PathLike) or not isinstance(results, Iterable | Record | Parse):
        raise TypeError("write takes the results first, and then the path.")
    if isinstance(results, Table):
        name, stream = (
            (os.fspath(path), None) if isinstance(path, str | os.PathLike) else (None, path)
        )
        TableOutput(name, format, results.by, stream).write(results)
        return
    if isinstance(path, str | os.PathLike):
        output = Output(os.fspath(path), format)
    elif hasattr(path, "write"):
        suffix = format_suffix(str(getattr(path, "name", "")))
        output = Output(None, format or SUFFIXES.get(suffix), stream=path)
    else:
        raise TypeError(f"path must be a path or an open file, not {type(path).__name__}.")
    output.limit(max_words)
    if gold is not None:
        output.mark(items_of(gold, Reading()))
    items = [results] if isinstance(results, Record | Parse) else results
    output.write_all(converted(items, Options()))


class Output:
    """With no format named or implied, it takes the input's own, or JSON Lines if that will not
    do. Without a path it goes to the stream, which by default is standard output."""

    def __init__(
        self,
        path: str | None,
        named: str | None,
        inputs: Sequence[str] = (),
        stream: IO[Any] | None = None,
    ) -> None:
        self._inputs, self._stream = inputs, stream or sys.stdout
        self._path = None if path == "-" else path
        self.on_terminal = self._path is None and stream is None and sys.stdout.isatty()
        is_folder = bool(path and (path.endswith(os.sep) or os.path.isdir(path)))
        suffix = "" if is_folder else format_suffix(self._path or "")
        has_several = len(inputs) > 1 or any(map(os.path.isdir, inputs))
        is_file = bool(self._path and os.path.exists(self._path) and not is_folder)
        self._wants_folder = is_folder or (has_several and not suffix and not is_file)
        if named is not None and named not in OUTPUTS:
            raise UsageError(f'"{named}" is not an output format. Use one of {", ".join(OUTPUTS)}.')
        if suffix and not named and suffix not in SUFFIXES:
            raise UsageError(
                f'-o {path}: "{suffix}" names no output format. Use one of'
                f" {', '.join(SUFFIXES)}, or name the format with --to."
            )
        if named == "passages":
            if is_folder:
                raise UsageError("passages go into one file. Name it, as in -o passages.jsonl.")
            self._wants_folder = False
        self._write_folder = OUTPUTS[named].write_folder if named else None
        if self._write_folder and not self._path:
            raise UsageError(f"{OUTPUTS[str(named)].description} is a folder. Name it with -o.")
        self.destination = Destination(
            format=named or SUFFIXES.get(suffix) or ("tree" if self.on_terminal else None),
            wants_array=suffix == ".json" and named in (None, "stac"),
            width=shutil.get_terminal_size().columns if self.on_terminal else 100,
            colour=self.on_terminal and not os.environ.get("NO_COLOR"),
            title=Path(inputs[0]).name if len(inputs) == 1 and inputs[0] != "-" else None,
        )

    def mark(self, gold: Iterable[Any]) -> None:
        if self.destination.format != "html":
            raise UsageError("--gold marks a page. Name one, as in -o page.html.")
        self.destination.gold = list(gold)

    def limit(self, max_words: int | None) -> None:
        if max_words is None:
            return
        if self.destination.format != "passages":
            raise UsageError("--max-words is the size of a passage. Add --to passages.")
        if isinstance(max_words, bool) or not isinstance(max_words, Integral) or max_words < 1:
            raise UsageError(f"max_words must be a whole number from 1 up, not {max_words!r}.")
        self.destination.max_words = int(max_words)

    def write_all(self, items: Iterable[Any], parser: Any = None) -> None:
        """A page estimates the accuracy of `parser`, or else of the packaged models."""
        to, path, items = self.destination, self._path, iter(items)
        if to.format == "html":
            from grammar_parsers.pipeline.page_scores import PageScores

            scores = PageScores(to.gold, parser)
            to.findings, items = scores.findings, scores.watching(items)
        first = list(islice(items, 1))
        items = chain(first, items)
        is_one_a_file = to.format == "svg" or any(kind_of(one).name == "documents" for one in first)
        if path and self._write_folder:
            write_folder(self._write_folder, path, to, items, self._inputs)
        elif to.format and OUTPUTS[to.format].write_bytes:
            self._write_bytes(first, items)
        elif path and self._wants_folder and is_one_a_file:
            write_files(path, to, items, self._inputs)
        elif not path and isinstance(self._stream, io.RawIOBase | io.BufferedIOBase):
            chunks = (text.encode(errors="backslashreplace") for text in formatted(to, items))
            _write_chunks(self._stream, chunks)
        else:
            with replace_text(Path(path)) if path else nullcontext(self._stream) as stream:
                if path and is_compressed(path):
                    # A flush would change the compressed bytes.
                    stream.writelines(formatted(to, items))
                else:
                    _write_chunks(stream, formatted(to, items))

    def _write_bytes(self, first: list[Any], items: Iterable[Any]) -> None:
        to, path = self.destination, self._path
        writers = OUTPUTS[str(to.format)].write_bytes
        write = writers.get(kind_of(first[0]).name if first else "", next(iter(writers.values())))
        stream: Any = getattr(self._stream, "buffer", self._stream)
        is_unfit = is_compressed(path) if path else isinstance(stream, io.TextIOBase)
        if self.on_terminal or is_unfit:
            raise UsageError(
                f"{to.format} is binary, and is compressed already. Name a plain file, as in"
                f" -o links.{to.format}."
            )
        with replace_file(path) if path else nullcontext(stream) as binary:
            write(binary, fitting(to, items), to)


def _write_chunks(stream: Any, chunks: Iterable[Any]) -> None:
    for chunk in chunks:
        stream.write(chunk)
        if is_live():
            stream.flush()
