"""CSV and TSV (RFC 4180), as spreadsheets and people save them.

The standard library's reader is not used: its limit on a cell is one setting for the whole process,
and it either refuses padding around quotes or accepts a quote that is never closed.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice

from grammar_parsers.formats.files.limits import MAX_CELLS, MAX_LINE, too_large
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.threads.tables.columns import (
    HEADER_REACH,
    distinct_names,
    fields_hinted,
    fields_named,
    header_at,
    name_key,
)
from grammar_parsers.formats.threads.tables.rows import TOTALS, Record, is_link_table
from grammar_parsers.formats.threads.tables.threads import read_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread

_DELIMITERS = ",;\t|"
# In characters, so that a row of endless short lines is refused as quickly as one long line.
_LINE_COST = 64
_MAX_READINGS = 20
_DECLARED = re.compile(r'\s*"?sep=(.)', re.IGNORECASE)
_OTHER_FORMAT = re.compile(r'\s*(?:[<({%]|\[\s*[{\["]|#(?:BOS|FORMAT))')
_QUOTED_SPEECH = re.compile(r'(?:^|\t)"[^"\t]+" *[^"\s]')
_PLAIN_NAME = re.compile(r"(?:[^\W\d][\w.-]{0,30}(?: \w{1,15})?)?")


class _RowError(ValueError):
    pass


class _SizeError(_RowError):
    pass


def looks_like_table(head: str) -> bool:
    """A header of usual names, or of names alone, over rows that are as wide as it."""
    if _OTHER_FORMAT.match(head):
        return False
    lines = head.splitlines(keepends=True)
    if not (found := _header(lines, {})):
        return False
    at, delimiter, header = found
    rows: list[list[str]] = []
    with suppress(_RowError):
        for cells in islice(_split(lines[at + 1 :], delimiter), 20):
            rows += [cells] if "".join(cells).strip() else []
    is_even = 3 * sum(abs(len(row) - len(header)) < 2 for row in rows) > 2 * len(rows)
    above = "".join(lines[:at])
    is_first = above.strip() in ("", "```", "```csv", "```tsv") or bool(_DECLARED.match(head))
    are_names = all(map(_PLAIN_NAME.fullmatch, header))
    if len(fields := fields_named(header)) >= 2 or (
        is_first and is_even and are_names and len(fields := fields_hinted(header)) > 2
    ):
        is_titled = is_even and len(above) < 1000 and "```" not in above
        is_even_enough = is_titled and 2 * sum(len(row) == len(header) for row in rows) >= len(rows)
        is_sure = is_first and are_names and (len(fields) > 2 or f"{delimiter} " not in lines[at])
        return (is_sure or is_even_enough) and not lines[at].startswith("|")
    is_exact = len(rows) > 1 and {len(row) for row in rows} == {len(header)} and len(header) > 2
    return is_first and is_exact and delimiter in ",;" and are_names


def read_delimited(source: Source, ignore_links: bool = False) -> Iterator[Thread | ChatLog]:
    lines = (line for _, line in source.lines())
    first = list(islice(lines, HEADER_REACH))
    if not (found := _header(first, source.reading.columns)):
        return
    at, delimiter, header = found
    titles = [line for line in first[:at] if name_key(line) and not _DECLARED.match(line)]
    source.tally.skipped("lines above the header", len(titles))
    records = _records(source, chain(first[at + 1 :], lines), at + 1, delimiter, header)
    names = distinct_names(header[: _width(header)])
    yield from read_table(names, records, source.name, source.reading, ignore_links)


def _header(lines: list[str], given: Mapping[str, str]) -> tuple[int, str, list[str]] | None:
    """Its line, the delimiter and the names."""
    declared = _DECLARED.match(lines[0]) if lines else None
    found = []
    for at, line in enumerate(lines[:HEADER_REACH]):
        if line.strip() and not (declared and at == 0):
            splits = []
            for delimiter in declared[1] if declared else _DELIMITERS:
                with suppress(_RowError):
                    cells = [cell.strip() for cell in next(_split([line[: 2**16]], delimiter))]
                    splits.append((at, delimiter, cells))
            splits.sort(key=lambda split: (-len(fields_named(split[2])), -len(split[2])))
            found += splits[:1]
    return found[header_at([cells for *_, cells in found], given)] if found else None


def _width(cells: list[str]) -> int:
    return max((at for at, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _records(
    source: Source, lines: Iterable[str], number: int, delimiter: str, header: list[str]
) -> Iterator[Record]:
    """Rows are numbered as a spreadsheet shows them."""
    names, is_exact = distinct_names(header[: _width(header)]), is_link_table(header)
    folded, widths, is_first = [name.casefold() for name in header], {len(header)}, True
    feed = _Feed(lines)
    rows = _split(feed, delimiter)
    while True:
        number += 1
        place = f"{source.name}, row {number}"
        feed.taken.clear()
        try:
            if (cells := next(rows, None)) is None:
                return
        except _SizeError:
            raise too_large(
                place, "row", f"{MAX_CELLS:,} cells or {MAX_LINE:,} characters"
            ) from None
        except _RowError as error:
            fault = (
                f"{place}: {error}. Put double quotes around the whole cell, and write each one"
                ' inside it twice ("").'
            )
            feed.skip(InputError(fault), source)
            rows = _split(feed, delimiter)
            continue
        if not any(trimmed := [cell.strip() for cell in cells]):
            continue
        if trimmed[0].casefold() == folded[0] and list(map(str.casefold, trimmed)) == folded:
            source.tally.skipped("repeats of the header")
            continue
        if len(cells) < len(names) and cells[0].startswith(("# ", "```")):
            source.tally.skipped("comment lines")
            continue
        if len(cells) == 1 < len(names) and cells[0].partition(":")[0].lower() in TOTALS:
            source.tally.skipped("rows of totals")
            continue
        # Some programs end the header, or every row but the header, with a delimiter.
        if is_first and len(cells) >= len(names) and not any(trimmed[len(names) :]):
            widths.add(len(cells))
        is_first = False
        if len(cells) not in widths or any(trimmed[len(names) :]):
            fault = (
                f"{place}: it has {len(cells)} cells, and the header has {len(names)}. Put"
                f" double quotes around a text that holds {delimiter!r} or a line break, and"
                " give every row all its cells."
            )
            feed.skip(InputError(fault), source)
            continue
        yield place, dict(zip(names, cells if is_exact else trimmed, strict=False))


class _Feed:
    """Lines that can be taken again: a row that is cut inside its quotes runs on into the next."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines, self._again = iter(lines), list[str]()
        self.taken: list[str] = []
        # Keeps the time linear in the size of the file.
        self._credit = 0

    def __iter__(self) -> "_Feed":
        return self

    def __next__(self) -> str:
        if self._again:
            line = self._again.pop()
        else:
            line = next(self._lines)
            self._credit += _MAX_READINGS
        self.taken.append(line)
        return line

    def skip(self, error: InputError, source: Source) -> None:
        """Leaves out the first line of the row."""
        self._credit -= len(self.taken)
        if self._credit < 0:
            raise error
        source.reading.skip(error, "rows")
        self._again += self.taken[:0:-1]


def _split(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    lines = iter(lines)
    opening, closing = re.compile(' *"'), re.compile(f" *(?:({re.escape(delimiter)})|$)")
    for line in lines:
        # Many programs write tabs between cells and no quoting at all.
        if '"' not in line or (delimiter == "\t" and _QUOTED_SPEECH.search(line)):
            if len(cells := line.removesuffix("\n").split(delimiter, MAX_CELLS)) > MAX_CELLS:
                raise _SizeError
            yield cells
            continue
        cells, at, size, has_more = [], 0, 0, True
        while has_more:
            if quote := opening.match(line, at):
                cell, line, at = _quoted(line, quote.end(), lines)
                if not (end := closing.match(line, at)):
                    raise _RowError("a quote is not closed, or text follows its end")
                at, has_more = end.end(), bool(end[1])
            elif has_more := (stop := line.find(delimiter, at)) >= 0:
                cell, at = line[at:stop], stop + 1
            else:
                cell = line[at:].removesuffix("\n")
            cells.append(cell)
            size += len(cell) + _LINE_COST * cell.count("\n")
            if size > MAX_LINE or len(cells) > MAX_CELLS:
                raise _SizeError
        yield cells


def _quoted(line: str, start: int, lines: Iterator[str]) -> tuple[str, str, int]:
    """The cell that opens before `start`, the line on which it closes, and the position after."""
    parts, at, size = [], start, 0
    while (at := line.find('"', at)) < 0 or line.startswith('""', at):
        if at >= 0:
            at += 2
            continue
        parts.append(line[start:])
        size += len(line) + _LINE_COST
        line, start, at = next(lines, ""), 0, 0
        if not line or size > MAX_LINE:
            raise _RowError("a quote is never closed")
    return "".join([*parts, line[start:at]]).replace('""', '"'), line, at + 1
