"""Makes a document of each row of a data set."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from grammar_parsers.formats.documents.texts.html_parts import page_of
from grammar_parsers.formats.documents.texts.parts import laid_out, prose_of
from grammar_parsers.formats.documents.texts.prose import find_blocks
from grammar_parsers.formats.files.source import Reading
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError, warn

Row = tuple[str, Mapping[str, Any]]
# The best names come first.
_NAMES = {
    "text": "text fulltext body content document article essay review abstract passage paragraph"
    " story comment message contents texte texto inhalt",
    "id": "id docid documentid textid articleid reviewid essayid name filename uid uuid",
}
_SAMPLE = 50
_HTML = re.compile(r"<br ?/?>|<p>|</(?:p|div|span|a|b|i|em|strong|li|h[1-6])>", re.IGNORECASE)


def documents_of_rows(
    rows: Iterable[Row], place: str, reading: Reading, is_live: bool = False
) -> Iterator[Document]:
    """A row's other cells are kept in its document's `extra`. In a live pipe, the first row
    alone tells the columns."""
    rows = iter(rows)
    if not (first := list(islice(rows, 1 if is_live else _SAMPLE))):
        return
    if others := reading.columns.keys() - _NAMES.keys():
        raise InputError(f'--columns: a document has no "{min(others)}". Use text and id.')
    names = list(dict.fromkeys(name for _, row in first for name in row))
    id_column = _named("id", names, reading, place)
    text_column = _named("text", names, reading, place) or _wordiest(names, first, place)
    seen: Counter[str] = Counter()
    for row_place, row in chain(first, rows):
        try:
            text = _text(row, text_column, row_place)
        except InputError as error:
            reading.skip(error, "rows")
            continue
        blocks = None
        if _HTML.search(text):
            reading.tally.repaired("texts in HTML, read as a browser shows them")
            pieces = page_of(text.replace("\n", "<br>")).pieces
            text, blocks = laid_out(prose_of([piece.part for piece in pieces], reading.tally))
        if not any(map(str.isalnum, text)):
            reading.tally.skipped("rows with no words")
            continue
        name = _name(row.get(id_column or ""))
        if name and seen[name]:
            reading.tally.repaired("ids that are repeated, and so are numbered")
        if name:
            seen[name] += 1
            name = name if seen[name] == 1 else f"{name}-{seen[name]}"
        extra = {"row": {k: v for k, v in row.items() if k not in (text_column, id_column)}}
        yield Document(
            text, blocks=blocks or find_blocks(text), name=name, extra=extra, origin=row_place
        )


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _named(field: str, names: Sequence[str], reading: Reading, place: str) -> str | None:
    keys = {_key(name): name for name in reversed(names)}
    if (given := reading.columns.get(field)) is None:
        return next((keys[key] for key in _NAMES[field].split() if key in keys), None)
    if given and _key(given) not in keys:
        raise InputError(
            f'{place}: there is no column "{given}". Give --columns one of {_listed(names)}.'
        )
    return given if given in names else keys[_key(given)] if given else None


def _wordiest(names: Sequence[str], rows: list[Row], place: str) -> str:
    words = Counter[str]()
    for _, row in rows:
        words.update({name: cell.count(" ") for name, cell in row.items() if isinstance(cell, str)})
    name, count = next(iter(words.most_common(1)), ("", 0))
    if count < 2 * len(rows):
        raise InputError(
            f"{place}: no column is known to hold the texts. The columns are {_listed(names)}."
            " Name it, as in --columns text=NAME,id=NAME, or add a header if there is none."
        )
    if names[1:]:
        warn(f'{place}: the texts are taken from "{name}". If not, pass --columns text=NAME.')
    return name


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name[:40]}"' for name in names[:50])


def _text(row: Mapping[str, Any], column: str, place: str) -> str:
    """A list of strings is a list of paragraphs."""
    cell = row.get(column, {})
    if isinstance(cell, list) and all(isinstance(one, str) for one in cell):
        return "\n\n".join(cell)
    if isinstance(cell, dict | list):
        raise InputError(f'{place}: it has no text under "{column}". Give it one.')
    return "" if cell is None or cell != cell else re.sub(r"\r\n?", "\n", str(cell))


def _name(cell: Any) -> str | None:
    if cell is None or cell != cell:
        return None
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) or None
