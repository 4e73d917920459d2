"""Streams the elements of an XML file. It expands no entity, and opens no other file."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from grammar_parsers.formats.source import Source
from grammar_parsers.structures.errors import InputError


def read_elements(source: Source, *tags: str) -> Iterator[tuple[str, Element]]:
    """Stream the outermost elements with these tags, each after its place. Nothing else is kept."""
    parser = expat.ParserCreate()
    done: list[tuple[str, Element]] = []
    builder, depth, place = TreeBuilder(), 0, ""

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal builder, depth, place
        if not depth and name in tags:
            builder, place = TreeBuilder(), source.place(parser.CurrentLineNumber)
        if depth or name in tags:
            depth += 1
            builder.start(name, attributes)

    def end(name: str) -> None:
        nonlocal depth
        if depth:
            depth -= 1
            element = builder.end(name)
            if not depth:
                done.append((place, element))

    def text(data: str) -> None:
        if depth:
            builder.data(data)

    def refuse_entity(name: str, *_: object) -> None:
        raise InputError(
            f'{source.place(parser.CurrentLineNumber)}: the entity "{name}" is not expanded.'
            " Write its text in its place, as `xmllint --noent` does."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        for _, line in source.lines():
            parser.Parse(line)
            yield from done
            done.clear()
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source.place(error.lineno)}, column {error.offset + 1}: the XML is broken"
            f" ({expat.ErrorString(error.code)}). Mend it, or get a whole copy."
        ) from None
    yield from done
