"""What `--from documents` reads: documents as we write them, or one text a row of any table."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from grammar_parsers.formats.documents import jsonl
from grammar_parsers.formats.documents.texts.rows import Row, documents_of_rows
from grammar_parsers.formats.files.json.records import read_records
from grammar_parsers.formats.files.source import Reading, Source
from grammar_parsers.formats.threads.tables import delimited, parquet, workbook
from grammar_parsers.structures.errors import InputError

_DEEPEST = 4


def read_data_set(source: Source, ignore_links: bool = False) -> Iterator[Any]:
    if not source.head.lstrip().startswith(("{", "[")):
        # The readers of tables hand their rows on under this format.
        source.reading = replace(source.reading, format="documents")
        return delimited.read_delimited(source, ignore_links)
    if jsonl.has_units(source.head):
        return jsonl.read_documents(source, ignore_links)
    return documents_of_rows(_rows(source), source.name, source.reading, source.is_live)


def is_table_file(path: Path) -> bool:
    return workbook.is_workbook(path) or parquet.is_parquet(path)


def read_table_file(path: Path, reading: Reading, ignore_links: bool = False) -> Iterator[Any]:
    read = parquet.read_parquet if parquet.is_parquet(path) else workbook.read_workbook
    return read(path, replace(reading, format="documents"), ignore_links)


def _rows(source: Source) -> Iterator[Row]:
    for place, record in read_records(source):
        for number, row in enumerate(held := _held(record), 1):
            here = place if held[0] is record else f"{place}, record {number}"
            if isinstance(row, str | dict):
                yield here, {"text": row} if isinstance(row, str) else dict(_flat(row))
            else:
                fault = f'{here}: a document is an object. Write it as {{"text": "..."}}.'
                source.reading.skip(InputError(fault))


def _held(record: Any) -> list[Any]:
    """The list of rows, if the record is no more than a wrapper for one."""
    values = list(record.values()) if isinstance(record, dict) else []
    lists = [one for one in values if isinstance(one, list) and one and isinstance(one[0], dict)]
    has_text = any(isinstance(one, str) and one.count(" ") > 2 for one in values)
    return lists[0] if len(lists) == 1 and not has_text and "text" not in record else [record]


def _flat(record: dict[str, Any], above: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _flat(value, f"{above}{key}.", depth + 1)
        else:
            yield f"{above}{key}", value
