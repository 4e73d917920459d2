"""Streams the elements of an XML file. It expands no entity, and opens no other file."""

from collections.abc import Iterator
from itertools import chain, dropwhile
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from grammar_parsers.formats.files.limits import (
    MAX_LINES,
    MAX_PARTS,
    MAX_RECORD,
    MAX_XML_DEPTH,
    too_large,
)
from grammar_parsers.formats.files.source import Source
from grammar_parsers.structures.errors import InputError

_BLOCK = 2**14
_MAX_DEFAULTS = 500


def read_elements(
    source: Source, *tags: str, is_one_record: bool = False
) -> Iterator[tuple[str, Element]]:
    """Stream the outermost elements with these tags, each after its place. Nothing else is kept.

    The limits hold for each with what lies before it, or for the file if it `is_one_record`.
    """
    # XML allows nothing before its declaration, and people leave blank lines there.
    pieces = dropwhile(lambda one: one[1].isspace(), source.pieces())
    first, opening = next(pieces, (1, ""))
    elements = _Elements(source, tags, first, is_one_record)
    held: list[str] = []
    size = 0
    for _, piece in chain([(first, opening.lstrip())], pieces):
        held.append(piece)
        # Expat starts an unfinished tag or comment again with each block, so blocks must grow.
        size += len(piece)
        if size > _BLOCK and (2 * size > elements.characters or len(held) >= MAX_PARTS):
            yield from elements.feed("".join(held))
            held, size = [], 0
    yield from elements.feed("".join(held), is_last=True)


def read_fragment(source: Source, text: str) -> Element:
    """An element named "_" that holds this text of the source, which may have several roots."""
    ((_, root),) = _Elements(source, ("_",), 1, True).feed(f"<_>{text}</_>", is_last=True)
    return root


class _Elements:
    def __init__(
        self, source: Source, tags: tuple[str, ...], first: int, is_one_record: bool
    ) -> None:
        self._source, self._tags, self._is_one_record = source, tags, is_one_record
        self._lines_above, self._builder, self._place = first - 1, TreeBuilder(), ""
        self._done: list[tuple[str, Element]] = []
        self.characters = self._lines = self._count = self._depth = self._inside = (
            self._defaults
        ) = 0
        parser = self._parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.AttlistDeclHandler = self._text, self._declare
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity

    def feed(self, text: str, is_last: bool = False) -> Iterator[tuple[str, Element]]:
        self.characters += len(text)
        self._lines += text.count("\n")
        fault = None
        try:
            self._parser.Parse(text, is_last)
        except expat.ExpatError as error:
            fault = InputError(
                f"{self._source.place(self._lines_above + error.lineno)}, column"
                f" {error.offset + 1}: the XML is broken ({expat.ErrorString(error.code)})."
                " Repair it, or get a whole copy."
            )
        done, self._done = self._done, []
        yield from done
        if fault:
            raise fault
        if self.characters > MAX_RECORD:
            raise self._too_large(f"{MAX_RECORD:,} characters")
        if self._lines > MAX_LINES:
            raise self._too_large(f"{MAX_LINES:,} lines")

    def _here(self) -> str:
        return self._source.place(self._lines_above + self._parser.CurrentLineNumber)

    def _too_large(self, limit: str) -> InputError:
        return too_large(self._place if self._inside else self._here(), "XML record", limit)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._count += 1
        if self._depth > MAX_XML_DEPTH:
            raise self._too_large(f"{MAX_XML_DEPTH:,} levels")
        if self._count > MAX_PARTS:
            raise self._too_large(f"{MAX_PARTS:,} elements")
        if not self._inside and name in self._tags:
            self._builder, self._place = TreeBuilder(), self._here()
        if self._inside or name in self._tags:
            self._inside += 1
            self._builder.start(name, attributes)

    def _end(self, name: str) -> None:
        self._depth -= 1
        if self._inside:
            self._inside -= 1
            element = self._builder.end(name)
            if not self._inside:
                self._done.append((self._place, element))
                if not self._is_one_record:
                    self.characters = self._lines = self._count = 0

    def _text(self, data: str) -> None:
        if self._inside:
            self._builder.data(data)

    def _declare(self, _: str, name: str, __: str, default: str | None, ___: bool) -> None:
        """A default is copied into every element, so it multiplies as an entity does."""
        self._defaults += 0 if default is None else len(name) + len(default)
        if self._defaults > _MAX_DEFAULTS:
            raise InputError(
                f"{self._here()}: the attributes' defaults have over {_MAX_DEFAULTS} characters."
                " Write them into the elements, as `xmllint --dtdattr --dropdtd` does."
            )

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise InputError(
            f'{self._here()}: the entity "{name}" is not expanded.'
            " Write its text in its place, as `xmllint --noent` does."
        )
