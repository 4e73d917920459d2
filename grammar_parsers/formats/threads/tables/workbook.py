"""Excel workbooks (.xlsx). Each sheet that has posts is a table."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from datetime import date, time, timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any

from grammar_parsers.formats.files.source import ZIP_START, Reading
from grammar_parsers.formats.threads.tables.columns import (
    HEADER_REACH,
    distinct_names,
    fields_named,
    header_at,
    name_key,
)
from grammar_parsers.formats.threads.tables.rows import Record, is_link_table
from grammar_parsers.formats.threads.tables.threads import read_table
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.thread import Thread

MAX_EXPANDED = 2**31
# Real workbooks shrink some tenfold. Below _SMALL the ratio does not matter.
MAX_RATIO, _SMALL = 200, 2**25
_MAX_ROWS = 2**20
_OTHER_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".xlsx")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F)_")
# openpyxl passes on whatever its parts raise for a file that they cannot read.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, OSError, EOFError, SyntaxError, ValueError, LookupError,
    TypeError, AttributeError, RuntimeError, OverflowError,
)  # fmt: skip


def is_workbook(path: Path) -> bool:
    """True also of the kinds that cannot be read, so that they get their remedy."""
    try:
        with open(path, "rb") as file:
            start = file.read(4)
        if start in (ZIP_START, _COMPOUND_FILE) and path.suffix.lower() in _OTHER_SUFFIXES:
            return True
        if start != ZIP_START:
            return False
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except _DAMAGE:
        return False


def read_workbook(
    path: Path, reading: Reading, ignore_links: bool = False
) -> Iterator[Thread | ChatLog]:
    _check(path)
    wanted = name_key(reading.columns.get("text", ""))
    with ExitStack() as stack:
        sheets = []
        for sheet in _load(path, stack, cached=False).worksheets:
            rows = _rows(path, sheet, stack)
            if first := list(islice(rows, HEADER_REACH)):
                at = header_at([cells for _, cells in first], reading.columns)
                sheets.append((sheet.title, at, first[at][1], chain(first[at + 1 :], rows)))

        def has_posts(header: list[Any]) -> bool:
            return wanted in map(name_key, header) if wanted else "text" in fields_named(header)

        # If none has posts, the fullest gets the error that lists its columns.
        chosen = [sheet for sheet in sheets if has_posts(sheet[2])]
        chosen = chosen or sorted(sheets, key=lambda sheet: -len(sheet[2]))[:1]
        for title in (sheet[0] for sheet in sheets if sheet not in chosen):
            reading.tally.skipped(f'sheets with no text column ("{title}")')
        for title, at, header, body in chosen:
            reading.tally.skipped("lines above the header", at)
            place, name = f'{path}, sheet "{title}"', title if len(chosen) > 1 else None
            records = _records(header, body, place, reading)
            yield from read_table(
                distinct_names(header), records, place, reading, ignore_links, name
            )


def _check(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.infolist()
    except _DAMAGE:
        parts = []
    if not any(part.filename == "xl/workbook.xml" for part in parts):
        raise InputError(
            f"{path}: this is not an .xlsx workbook, or it is damaged or has a password. Open it in"
            " a spreadsheet, and save it as .xlsx with no password, or as CSV."
        )
    # zipfile never gives more of a part than the size that it declares.
    size = sum(part.file_size for part in parts)
    if size > min(MAX_EXPANDED, max(_SMALL, MAX_RATIO * path.stat().st_size)):
        raise InputError(
            f"{path}: the workbook expands to {size:,} bytes, which is over 2 GiB or {MAX_RATIO}"
            " times its size. Save its sheets as CSV."
        )


def _load(path: Path, stack: ExitStack, cached: bool) -> Any:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and drawings.
            # Given a path, openpyxl would go by its suffix.
            file = stack.enter_context(open(path, "rb"))  # noqa: SIM115
            book = openpyxl.load_workbook(file, read_only=True, data_only=cached, keep_links=False)
    except _DAMAGE as error:
        raise _damaged(path, error) from None
    for sheet in book.worksheets:
        # The size that a sheet declares is often wrong.
        sheet.reset_dimensions()
    return stack.enter_context(closing(book))


def _damaged(path: Path, error: BaseException) -> InputError:
    is_entity = "Forbidden" in repr(error.__cause__ or error)
    fault = "declares XML entities, which are not read" if is_entity else "is damaged"
    return InputError(f"{path}: the workbook {fault}. Save it again from a spreadsheet, or as CSV.")


def _rows(path: Path, sheet: Any, stack: ExitStack) -> Iterator[tuple[int, list[Any]]]:
    """The rows that hold anything. A text that starts with = is often stored as a formula with no
    result, so formulas are read, and their results only where there are any."""
    results: Iterator[Any] | None = None
    try:
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > _MAX_ROWS:
                raise ValueError(number)
            cells = [_plain(cell) for cell in _filled_part(row)]
            formulas = [at for at, cell in enumerate(cells) if str(cell)[:1] == "="]
            if formulas and results is None:
                twin = _load(path, stack, cached=True)[sheet.title]
                results = islice(twin.iter_rows(values_only=True), number - 1, None)
            found = next(results) if results else ()
            for at in formulas:
                if found[at] not in (None, "#NAME?"):
                    cells[at] = _plain(found[at])
            while cells and not str(cells[-1]).strip():
                cells.pop()
            if cells:
                yield number, cells
    except _DAMAGE as error:
        raise _damaged(path, error) from None


def _filled_part(row: Sequence[Any]) -> Sequence[Any]:
    """A format in the last column gives each row 16,384 cells, too many to look at one by one."""
    filled, width = len(row) - row.count(None), 0
    while filled:
        filled -= row[width] is not None
        width += 1
    return row[:width]


def _plain(cell: Any) -> Any:
    if isinstance(cell, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell).replace("\r\n", "\n")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return str(cell)
    if isinstance(cell, int) and abs(cell) >= 10**15:
        return float(cell)  # Excel has already put zeros for its last digits.
    return cell if isinstance(cell, int | float) else getattr(cell, "text", None) or ""


def _records(
    header: list[Any], rows: Iterator[tuple[int, list[Any]]], place: str, reading: Reading
) -> Iterator[Record]:
    names, is_exact = distinct_names(header), is_link_table(header)
    for number, cells in rows:
        if cells == header:
            reading.tally.skipped("repeats of the header")
            continue
        beyond = sum(cell != "" for cell in cells[len(names) :])
        reading.tally.skipped("cells to the right of the header", beyond)
        if not is_exact:
            cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        yield f"{place}, row {number}", dict(zip(names, cells + [""] * len(names), strict=False))
