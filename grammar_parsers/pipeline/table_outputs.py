"""Chooses the format and the place of a summary, and writes it."""

import io
import shutil
import sys
from contextlib import nullcontext
from typing import IO, Any

from grammar_parsers.formats.files.output import format_suffix, replace_file, replace_text
from grammar_parsers.pipeline.options import listed
from grammar_parsers.report.summaries.tables import Table
from grammar_parsers.report.summaries.writing import WRITERS, write_parquet
from grammar_parsers.structures.errors import UsageError

TABLE_FORMATS = (*WRITERS, "parquet")
_SUFFIXES = {".txt": "table", ".json": "jsonl", ".ndjson": "jsonl"}


class TableOutput:
    """Without a path it goes to the stream, which by default is standard output."""

    def __init__(
        self, path: str | None, named: str | None, by: str, stream: IO[Any] | None = None
    ) -> None:
        self._path, self._stream = None if path == "-" else path, stream or sys.stdout
        on_terminal = not (self._path or stream) and sys.stdout.isatty()
        self._width = shutil.get_terminal_size().columns if on_terminal else 100
        suffix = format_suffix(self._path or str(getattr(stream, "name", "")))
        implied = _SUFFIXES.get(suffix, suffix[1:]) or ("table" if on_terminal else "jsonl")
        self._format = named or implied
        if self._format not in TABLE_FORMATS:
            raise UsageError(
                f'a summary is written as {listed(TABLE_FORMATS)}, not "{self._format}".'
            )
        if self._format == "graphml" and by != "pairs":
            raise UsageError("graphml holds the network of people. Add --by pairs.")
        if self._format == "parquet" and not (self._path or "").lower().endswith(suffix or "?"):
            raise UsageError("parquet needs a plain file, as in -o summary.parquet.")

    def write(self, table: Table) -> None:
        if self._path and self._format == "parquet":
            with replace_file(self._path) as binary:
                write_parquet(binary, table)
            return
        lines = WRITERS[self._format](table, self._width)
        with replace_text(self._path) if self._path else nullcontext(self._stream) as stream:
            is_binary = isinstance(stream, io.RawIOBase | io.BufferedIOBase)
            chunks: Any = (line.encode(errors="backslashreplace") for line in lines)
            stream.writelines(chunks if is_binary else lines)
