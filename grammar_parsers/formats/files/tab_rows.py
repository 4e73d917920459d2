"""Gives back the tabs of a tab-separated file that has been through a spreadsheet."""

import csv
from contextlib import suppress


def with_tabs(line: str, width: int) -> str:
    """The line with tabs, if it has `width` cells or more that are quoted or parted otherwise."""
    if "\t" in line and not (line.startswith('"') and '"\t"' in line):
        return line
    for delimiter in "\t;,":
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, strict=True), [])
            if len(cells) >= width:
                return "\t".join(cells)
    return line
