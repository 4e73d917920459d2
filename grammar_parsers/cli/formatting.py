"""The text of records in an output format."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import click

from grammar_parsers.cli.destination import Destination
from grammar_parsers.cli.kinds import KINDS, kind_of
from grammar_parsers.cli.kinds.kind import listed
from grammar_parsers.formats.graphs.dot import format_dot
from grammar_parsers.formats.graphs.graphml import format_graphml
from grammar_parsers.formats.threads.tables.link_table import format_links
from grammar_parsers.report.page import format_page
from grammar_parsers.report.svg import draw_svg
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.errors import InputError

_OF_UNITS = ("csv", "tsv", "dot", "graphml")
_BEST_ONLY = (*_OF_UNITS, "svg", "convokit")


def formatted(to: Destination, records: Iterable[Any]) -> Iterator[str]:
    records = fitting(to, records)
    if to.format == "html":
        yield from format_page(records, to.gold, to.title)
    elif to.format == "graphml":
        yield from format_graphml(records)
    elif to.format == "dot":
        yield from map(format_dot, records)
    elif to.format == "svg":
        drawing = draw_svg(next(records))
        if next(records, None) is not None:
            raise click.UsageError(
                "svg holds one record a file. Name a folder, as in -o drawings/, or use --to html."
            )
        yield drawing
    else:
        yield from _by_kind(to, records)


def _by_kind(to: Destination, records: Iterable[Any]) -> Iterator[str]:
    for count, (kind, run) in enumerate(groupby(records, kind_of)):
        if to.format not in ("csv", "tsv"):
            assert kind.write
            yield from kind.write(to, run)
        elif count:
            raise click.UsageError(f"{to.format} holds one kind of input. Write each on its own.")
        else:
            yield from format_links(run, "," if to.format == "csv" else "\t")
        to.wants_array = False


def fitting(to: Destination, records: Iterable[Any]) -> Iterator[Any]:
    for record in records:
        if to.format not in (None, *(kind := kind_of(record)).formats):
            held = [other.name for other in KINDS.values() if to.format in other.formats]
            raise click.UsageError(
                f"{to.format} holds {listed(held, 'and')}."
                f" Write {kind.name} as {listed(kind.formats)}."
            )
        if to.format in _BEST_ONLY and getattr(record, "runners_up", None):
            to.warn_once(f"{to.format} holds the best tree alone. Use jsonl to keep the others.")
        if to.format in _OF_UNITS and isinstance(record, Document) and not record.units:
            raise InputError(
                f"{record.place}: it has no units to write as {to.format}. Parse it first."
            )
        yield record
