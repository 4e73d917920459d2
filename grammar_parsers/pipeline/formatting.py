"""The text of records and parses in an output format."""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice
from typing import Any

from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.format import WRITTEN_KINDS, Destination, Format, Writer
from grammar_parsers.formats.table import FORMATS
from grammar_parsers.pipeline.kinds import kind_of
from grammar_parsers.pipeline.options import listed
from grammar_parsers.report.formats import DRAWINGS
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError, UsageError

ALL_FORMATS = FORMATS | {format.name: format for format in DRAWINGS}
OUTPUTS = {name: format for name, format in ALL_FORMATS.items() if format.holds}
SUFFIXES = {suffix: name for name, format in OUTPUTS.items() for suffix in format.suffixes}


def kind_wanted(path: str | None, named: str | None) -> str | None:
    """The one kind of record that this output can hold, if it holds no other."""
    format = OUTPUTS.get(named or SUFFIXES.get(format_suffix(path or ""), ""))
    return format.holds[0] if format and len(format.holds) == 1 else None


def formatted(to: Destination, items: Iterable[Any]) -> Iterator[str]:
    items = iter(items)
    if not (first := list(islice(items, 1))):
        # A page or a graph of nothing still has its frame.
        is_framed = to.format in ("html", "graphml")
        yield from OUTPUTS[str(to.format)].write["threads"]([], to) if is_framed else ()
        return
    if to.format is None:
        kind = kind_of(first[0])
        first += islice(items, kind.name == "documents")
        own = [item for item in first if kind_of(item) is kind]
        to.format = kind.own_format(own) if kind.own_format else "jsonl"

    def writer_of(item: Any) -> Writer:
        return OUTPUTS[str(to.format)].write[kind_of(item).name]

    for write, run in groupby(fitting(to, chain(first, items)), writer_of):
        yield from write(run, to)
        to.wants_array = False


def fitting(to: Destination, items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        format, kind = OUTPUTS[str(to.format)], kind_of(item).name
        if kind not in format.holds:
            others = [name for name, other in OUTPUTS.items() if kind in other.holds]
            held = listed(format.holds, "and")
            raise UsageError(f"{to.format} holds {held}. Write {kind} as {listed(others)}.")
        if format.best_only and getattr(item, "runners_up", None):
            to.warn_once(f"{to.format} holds the best tree alone. Use jsonl to keep the others.")
        if format.of_links and isinstance(item, Document) and not item.units:
            raise InputError(
                f"{item.place}: it has no units to write as {to.format}. Parse it first."
            )
        yield item


def table_of_formats() -> Iterator[str]:
    """As lines of Markdown."""

    def row(format: Format) -> str:
        written = (
            "every kind" if len(format.holds) == len(WRITTEN_KINDS) else ", ".join(format.holds)
        )
        cells = f"`{format.name}`", format.description, " ".join(format.suffixes)
        return " | ".join(["", *cells, "yes" if format.is_read else "", written, ""]).strip()

    yield "| Name | What it is | Suffixes | Read | Written for |"
    yield "|---|---|---|---|---|"
    yield from map(row, ALL_FORMATS.values())
