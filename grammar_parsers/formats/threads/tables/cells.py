"""What a cell means as an id, and the apostrophe that keeps a spreadsheet from changing one."""

import re
from typing import Any

from grammar_parsers.formats.files.json.fields import as_name
from grammar_parsers.structures.errors import InputError

NULLS = frozenset(("NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "NaN", "NaT", "\\N"))
_NO_PARENT = {*map(str.lower, NULLS), "none", "nil", "0", "-1", "-", "\u2014", "false", "root"}
_WHOLE = re.compile(r"(-?\d+)[.,]00?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[,\u00a0\u202f]\d{3})+")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")
# A spreadsheet keeps 15 digits, and a float little more.
_TOO_LONG = 1e15
_FORMULA = re.compile(r"'*(?:[\s\x00-\x1f\ufeff]*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])")
# Numbers that come back from a spreadsheet in another spelling.
_FRAGILE = re.compile(r"'*(?:\d{12,}|0\d+|\d+[.,]\d+|[\d.,]+[eE][+-]?\d+)")


def guarded(cell: str, is_id: bool = False) -> str:
    return f"'{cell}" if _FORMULA.match(cell) or (is_id and _FRAGILE.fullmatch(cell)) else cell


def unguarded(cell: Any, is_id: bool = False) -> Any:
    is_guarded = isinstance(cell, str) and cell[:1] == "'" and guarded(cell[1:], is_id) == cell
    return cell[1:] if is_guarded else cell


def id_in(cell: Any, column: str, place: str) -> str | None:
    if isinstance(cell, dict) and list(cell) in (["$oid"], ["$numberLong"]):
        [cell] = cell.values()  # As MongoDB exports it.
    if isinstance(cell, str):
        cell = cell.strip()
        if cell.isalnum() or not cell:
            return cell or None
        if whole := _WHOLE.fullmatch(cell):
            return whole[1]
        if _THOUSANDS.fullmatch(cell):
            return re.sub(r"\D", "", cell)
        if not _ROUNDED.fullmatch(cell):
            return str(unguarded(cell, is_id=True))
    elif not isinstance(cell, float) or not abs(cell) >= _TOO_LONG:
        try:
            return None if cell is False else as_name(cell)
        except ValueError:
            raise InputError(
                f'{place}: "{column}" is {str(cell)[:60]}, which is no id. Write it as text or a'
                " number, or name another column with --columns."
            ) from None
    raise InputError(
        f'{place}: "{column}" is {cell}, an id that was rounded when it was stored as a number.'
        " Go back to the original, and import that column as text (dtype=str in pandas)."
    )


def bare(id_: str) -> str:
    """Reddit puts a post's kind before its id in some columns and not in others."""
    return id_[3:] if id_.startswith(("t1_", "t3_")) else id_


def means_no_parent(parent: str) -> bool:
    """True of what tables write for a gap, which counts as one unless a post has that id."""
    return parent.lower() in _NO_PARENT
