"""Rows to and from Parquet, a batch at a time. Only a call imports pyarrow."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, time
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from grammar_parsers.formats.files.json.deep import encode
from grammar_parsers.formats.files.scratch import spooled
from grammar_parsers.structures.errors import InputError

_MAGIC = b"PAR1"
_BATCH, _ROW_GROUP = 1_000, 20_000
# The years 1 to 9999, which Python's dates hold.
_TIMES = (-6.2e10, 2.5e11)


def is_parquet(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        # A page's header follows the mark, and a text that starts with it has none.
        return file.read(4) == _MAGIC and not file.read(1).decode("latin-1").isprintable()
    return False


def _arrow(place: str) -> Any:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f'{place}: Parquet needs pyarrow. Install it with pip install ".[parquet]".'
        ) from None
    return pyarrow


def group_sizes(path: Path) -> list[int]:
    """The uncompressed bytes of each row group, in a file that `read_rows` has opened."""
    with path.open("rb") as file:
        about = _arrow(str(path)).parquet.ParquetFile(file).metadata
    return [about.row_group(at).total_byte_size for at in range(about.num_row_groups)]


def read_rows(path: Path, groups: range | None = None) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row after its place, with values that JSON could hold. By default, of all row groups."""
    arrow = _arrow(str(path))
    try:
        with path.open("rb") as file:
            table = arrow.parquet.ParquetFile(file)
            before = range(groups.start if groups else 0)
            number = sum(table.metadata.row_group(at).num_rows for at in before)
            for batch in table.iter_batches(_BATCH, groups and list(groups)):
                columns = [_values(arrow, column) for column in batch.columns]
                names = batch.schema.names
                for cells in zip(*columns, strict=True):
                    number += 1
                    yield f"{path}, row {number}", dict(zip(names, cells, strict=True))
    except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path}: the Parquet file is damaged or cut short ({str(error)[:100].strip()})."
            " Get a whole copy."
        ) from None


def _values(arrow: Any, column: Any) -> list[Any]:
    if arrow.types.is_timestamp(column.type):
        # With no zone, Python needs neither pandas nor a table of zones. What is stored is UTC.
        moments = column.cast(arrow.timestamp("us"), safe=False).to_pylist()
        return [moment and f"{moment.isoformat()}Z" for moment in moments]
    return [_plain(value) for value in column.to_pylist()]


def _plain(value: Any) -> Any:
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, dict):
        return {key: _plain(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(one) for one in value]
    if isinstance(value, bytes):
        # Older writers do not mark their strings as text.
        with suppress(UnicodeError):
            return value.decode()
        return f"[{len(value):,} bytes]"
    return value.isoformat() if isinstance(value, date | time) else str(value)


def write_rows(
    stream: BinaryIO,
    names: Sequence[str],
    rows: Iterable[Sequence[Any]],
    types: Mapping[str, str] | None = None,
) -> None:
    """`types` gives a column's as "text", "int", "float", "bool" or "time" (from epoch seconds).

    Any other column has the type that holds all of its values, so the rows wait on disk. In a
    column of text, what is no string is written as JSON.
    """
    arrow = _arrow("the output")
    stored = {
        "text": arrow.string(), "int": arrow.int64(), "float": arrow.float64(),
        "bool": arrow.bool_(), "time": arrow.timestamp("us", "UTC"),
    }  # fmt: skip
    seen: list[set[str]] = [set() for _ in names]

    def noted() -> Iterator[list[Any]]:
        for row in rows:
            cells = [cell if _kind(cell) != "text" else _text(cell) for cell in row]
            for kinds, cell in zip(seen, cells, strict=True):
                kinds.add(_kind(cell))
            yield [float(cell) if isinstance(cell, float) else cell for cell in cells]

    with spooled(noted(), "the output") as replay:
        kinds = [
            (types or {}).get(name) or _common(found - {""})
            for name, found in zip(names, seen, strict=True)
        ]
        schema = arrow.schema([(name, stored[k]) for name, k in zip(names, kinds, strict=True)])
        with arrow.parquet.ParquetWriter(stream, schema) as writer:
            waiting = replay()
            while batch := list(islice(waiting, _ROW_GROUP)):
                columns = [
                    arrow.array([_as(kind, cell) for cell in cells], stored[kind])
                    for kind, cells in zip(kinds, zip(*batch, strict=True), strict=True)
                ]
                writer.write_table(arrow.Table.from_arrays(columns, schema=schema))


def _kind(cell: Any) -> str:
    if type(cell) is int:
        return "int" if abs(cell) < 2**63 else "text"
    if isinstance(cell, bool | float):
        return "bool" if isinstance(cell, bool) else "float"
    return "" if cell is None else "text"


def _common(kinds: set[str]) -> str:
    return (
        next(iter(kinds)) if len(kinds) == 1 else "float" if kinds == {"int", "float"} else "text"
    )


def _text(cell: Any) -> str:
    text = cell if isinstance(cell, str) else encode(cell)
    # JSON can hold half of a surrogate pair, and UTF-8 cannot.
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _as(kind: str, cell: Any) -> Any:
    if cell is None:
        return None
    if kind == "time":
        return round(min(max(cell, _TIMES[0]), _TIMES[1]) * 1e6)
    return _text(cell) if kind == "text" else float(cell) if kind == "float" else cell
