"""The formats that draw: the rest of the table in formats/table.py."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from grammar_parsers.formats.format import Destination, Format, Writer, for_all
from grammar_parsers.formats.table import FORMATS
from grammar_parsers.report.page import format_page
from grammar_parsers.report.passages import writing as passages
from grammar_parsers.report.svg import draw_svg
from grammar_parsers.report.terminal.dialogues import draw_dialogue
from grammar_parsers.report.terminal.documents import draw_document
from grammar_parsers.report.terminal.sentences import draw_sentence
from grammar_parsers.report.terminal.threads import draw_thread
from grammar_parsers.structures.errors import UsageError


def _lines(draw: Callable[[Any, int, bool], Iterable[str]]) -> Writer:
    return lambda items, to: (
        line + "\n" for item in items for line in draw(item, to.width, to.colour)
    )


def _write_svg(items: Iterable[Any], to: Destination) -> Iterator[str]:
    items = iter(items)
    drawing = draw_svg(next(items))
    if next(items, None) is not None:
        raise UsageError(
            "svg holds one record a file. Name a folder, as in -o drawings/, or use --to html."
        )
    yield drawing


DRAWINGS = (
    Format("tree", "A drawing for a terminal", (".txt",),
           write={"threads": _lines(draw_thread), "dialogues": _lines(draw_dialogue),
                  "sentences": _lines(lambda item, width, colour: draw_sentence(item, width)),
                  "documents": _lines(draw_document)}),
    replace(FORMATS["html"],
            write=for_all(lambda items, to: format_page(items, to.gold, to.title, to.findings))),
    Format("svg", "A drawing of one record", (".svg",), write=for_all(_write_svg), best_only=True),
    passages.FORMAT,
)  # fmt: skip
