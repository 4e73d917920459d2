"""Dialogues in Glozz files, as the STAC corpus has them: a text (.ac) and stand-off XML (.aa).

STAC keeps each document as GAME/{discourse,units}/VERSION/NAME.aa and GAME/unannotated/NAME.aa.
The discourse layer has relations and complex units, and the units layer has dialogue acts.
"""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from xml.etree.ElementTree import Element

from grammar_parsers.formats.files.limits import RecordSize
from grammar_parsers.formats.files.source import Reading, Source, open_source
from grammar_parsers.formats.files.xml.elements import read_elements
from grammar_parsers.structures.dialogue import Dialogue, Relation, Unit
from grammar_parsers.structures.errors import InputError, warn

_LAYERS = ("discourse", "units", "unannotated")
_REFERENCE_VERSIONS = ("GOLD", "SILVER", "BRONZE")
_TURNS = ("Turn", "NonplayerTurn")
_NOT_DISCOURSE_UNITS = {*_TURNS, "Dialogue", "paragraph", "Resource", "Preference", "default"}


@dataclass(frozen=True, slots=True, order=True)
class _Span:
    start: int
    end: int
    id: str
    type: str
    features: Mapping[str, str] = field(compare=False)
    place: str = field(compare=False)


@dataclass(slots=True)
class _Annotations:
    """`length` is that of the text, as the file declares it."""

    spans: list[_Span] = field(default_factory=list)
    relations: list[tuple[str, list[str]]] = field(default_factory=list)
    members: dict[str, list[str]] = field(default_factory=dict)
    length: int | None = None


def looks_like_glozz(head: str) -> bool:
    return head.lstrip().startswith("<") and "<annotations" in head and "<characterisation" in head


def is_text(path: Path) -> bool:
    return path.suffix.lower() == ".ac" and _beside(path, ".aa").is_file()


def _beside(path: Path, suffix: str) -> Path:
    """The other file of the pair, whose suffix may be in capitals."""
    capitals = path.with_suffix(suffix.upper())
    return path.with_suffix(suffix) if path.with_suffix(suffix).is_file() else capitals


def one_version_each(files: Sequence[Path], folder: Path) -> list[Path]:
    """The files without Glozz's texts and models, and with the best version of each document."""
    versions: dict[Path, list[tuple[int, int, Path]]] = defaultdict(list)
    for file in files:
        if file.suffix.lower() == ".aa" and (found := _layout(file)):
            game, layer, version = found
            rank = (*_REFERENCE_VERSIONS, version.upper()).index(version.upper())
            versions[game / file.name].append((_LAYERS.index(layer), rank, file))
    spare = {file for copies in versions.values() for *_, file in sorted(copies)[1:]}
    if spare:
        taken = sorted({min(copies)[2].absolute().parent.name for copies in versions.values()})
        warn(
            f"{folder}: each Glozz document is read once, in its version {' or '.join(taken)}."
            " Name another version's folder to read that one."
        )
    return [one for one in files if one not in spare and one.suffix != ".aam" and not is_text(one)]


def _layout(file: Path) -> tuple[Path, str, str] | None:
    """The game's folder, the layer and the version."""
    folder = Path(os.path.abspath(file)).parent
    if folder.name == "unannotated":
        return folder.parent, folder.name, ""
    if folder.parent.name in _LAYERS:
        return folder.parent.parent, folder.parent.name, folder.name
    return None


def read_glozz(source: Source, ignore_links: bool = False) -> Iterator[Dialogue]:
    """Either file of the pair stands for both."""
    if source.path is None or not _beside(source.path, ".ac").is_file():
        raise InputError(
            f"{source.name}: its text is missing. Name an .aa file that has its .ac file beside it."
        )
    path = source.path
    if is_text(path):
        with open_source(path := _beside(path, ".aa"), source.reading) as annotated:
            found = _read_annotations(annotated)
    else:
        found = _read_annotations(source)
    text_of = _read_text(_beside(path, ".ac"), source.reading, found.length)
    segments = [span for span in found.spans if span.type not in _NOT_DISCOURSE_UNITS]
    acts = _acts(path, segments)
    turn_of = _containers(segments, [span for span in found.spans if span.type in _TURNS])
    dialogues = [span for span in found.spans if span.type == "Dialogue"]
    dialogue_of = _containers(segments, dialogues)
    groups: dict[_Span | None, list[_Span]] = defaultdict(list)
    for segment in segments:
        groups[dialogue_of.get(segment)].append(segment)
    if dialogues and None in groups:
        warn(f"{groups[None][0].place}: units outside every Dialogue are read as one more.")
    links = _Annotations() if ignore_links else found
    structures = _structures(links, list(groups.values()), str(path))
    for count, (group, structure) in enumerate(zip(groups.values(), structures, strict=True), 1):
        units = tuple(_unit(one, text_of(one), turn_of.get(one), acts) for one in group)
        yield Dialogue(units, *structure, f"{path.stem}_{count}", {}, f"{path}, dialogue {count}")


def _read_annotations(source: Source) -> _Annotations:
    found = _Annotations()
    tags = "metadata", "unit", "relation", "schema"
    for place, element in read_elements(source, *tags, is_one_record=True):
        type_ = (element.findtext("characterisation/type") or "").strip()
        named = [part.get("id", "") for part in element.findall("positioning/*")]
        if element.tag == "unit":
            found.spans.append(_span(element, type_, place))
        elif element.tag == "relation" and type_ != "Anaphora":
            found.relations.append((type_, named))
        elif element.tag == "schema" and type_ == "Complex_discourse_unit":
            embedded = element.findall("positioning/embedded-relation")
            relations = {part.get("id") for part in embedded}
            found.members[element.get("id", "")] = [one for one in named if one not in relations]
        elif length := re.match(r"(\d{1,12})-", element.get("corpusHashcode", "")):
            found.length = int(length[1])
    found.spans.sort()
    return found


def _span(element: Element, type_: str, place: str) -> _Span:
    try:
        start, end = (int(at.get("index", "")) for at in element.iter("singlePosition"))
    except ValueError:
        raise InputError(f"{place}: give the unit one numeric start and one end.") from None
    features = {one.get("name", ""): (one.text or "").strip() for one in element.iter("feature")}
    return _Span(start, end, element.get("id", ""), type_, features, place)


def _read_text(path: Path, reading: Reading, length: int | None) -> Callable[[_Span], str]:
    with open_source(path, reading) as source:
        text = "".join(line for _, line in RecordSize(source.name, "text").watch(source.lines()))
    sizes = {
        size
        for one in (text, text.removesuffix("\n"))
        for size in (len(one), len(one.encode("utf-16-le")) // 2, len(one.encode()))
    }
    if length is not None and length not in sizes:
        warn(
            f"{path}: it has {len(text):,} characters, and its .aa file was made for {length:,}."
            " Check that the units' texts are whole, or get the original text."
        )

    def text_of(span: _Span) -> str:
        if not 0 <= span.start <= span.end <= len(text):
            raise InputError(
                f"{span.place}: the unit runs from {span.start} to {span.end}, and {path.name} has"
                f" {len(text):,} characters. Put the text that was annotated beside it."
            )
        return text[span.start : span.end].strip()

    return text_of


def _acts(path: Path, segments: list[_Span]) -> dict[tuple[int, int], str]:
    """In the units layer, a discourse unit's type is its act, once somebody has given it one."""
    game, layer, version = _layout(path) or (path, "", "")
    if layer == "discourse" and (sibling := game / "units" / version / path.name).is_file():
        with open_source(sibling) as source:
            segments = _read_annotations(source).spans
    return {
        (span.start, span.end): span.type
        for span in segments
        if span.type not in _NOT_DISCOURSE_UNITS
        and not span.type.startswith(("Segment", "NonplayerSegment", "FIXME"))
    }


def _containers(inner: list[_Span], outer: list[_Span]) -> dict[_Span, _Span]:
    """Both lists are in order. The middle decides, as a span's ends may stray by a space."""
    found, at = {}, 0
    for span in inner:
        middle = (span.start + span.end) / 2
        while at < len(outer) and outer[at].end < middle:
            at += 1
        if at < len(outer) and outer[at].start <= middle:
            found[span] = outer[at]
    return found


def _unit(span: _Span, text: str, turn: _Span | None, acts: Mapping[tuple[int, int], str]) -> Unit:
    features = turn.features if turn else {}
    extra = {"act": acts.get((span.start, span.end)), "message": features.get("Identifier")}
    return Unit(text, features.get("Emitter") or None, {k: v for k, v in extra.items() if v})


def _structures(
    found: _Annotations, groups: list[list[_Span]], name: str
) -> list[tuple[tuple[Relation, ...], tuple[tuple[int, ...], ...]]]:
    """Each dialogue's relations and complex units."""
    # The dialogue of each unit and complex unit, and its number there.
    where = {one.id: (at, n) for at, group in enumerate(groups) for n, one in enumerate(group)}
    complex_units: list[list[tuple[int, ...]]] = [[] for _ in groups]
    relations: list[list[Relation]] = [[] for _ in groups]

    def locate(ids: list[str]) -> tuple[int, list[int]] | None:
        if not all(id_ in where for id_ in ids) or len({where[id_][0] for id_ in ids}) != 1:
            return None
        return where[ids[0]][0], [where[id_][1] for id_ in ids]

    try:
        order = list(TopologicalSorter(found.members).static_order())
    except CycleError as error:
        raise InputError(
            f'{name}: the complex unit "{error.args[1][0]}" contains itself. Repair its members, or'
            " pass --ignore-links."
        ) from None
    for id_ in order:
        if located := locate(found.members.get(id_, [])):
            at, numbers = located
            where[id_] = at, len(groups[at]) + len(complex_units[at])
            complex_units[at].append(tuple(sorted(set(numbers))))
    for type_, ends in found.relations:
        if type_ and len(set(ends)) == len(ends) == 2 and (located := locate(ends)):
            at, (x, y) = located
            relations[at].append(Relation(type_, x, y))
    lost_relations = len(found.relations) - sum(map(len, relations))
    lost_units = len(found.members) - sum(map(len, complex_units))
    if lost_relations or lost_units:
        warn(
            f"{name}: left out, as they cross dialogues or do not join discourse units:"
            f" {lost_relations:,} of the relations and {lost_units:,} of the complex units."
        )
    return list(zip(map(tuple, relations), map(tuple, complex_units), strict=True))
