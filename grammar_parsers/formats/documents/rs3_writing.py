"""Writes rs3 and rs4 within what both RSTTool and rstWeb read.

RSTTool reads no comments, needs numbers as ids, and takes the encoding from the header. rstWeb
takes a group with more than four attributes for a root. So a relation's evidence is on a segment:
the head of its satellite or later nucleus, which heads no other.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from grammar_parsers.converters.rst_nodes import Node, Span, nodes_of
from grammar_parsers.formats.files.xml.text import xml_attributes, xml_text
from grammar_parsers.structures.document import Document, DocumentParse, Evidence, SecondaryEdge

# With none of a type, the editors offer nothing to annotate with.
_FIRST_RELATIONS = {"rst": "elaboration", "multinuc": "joint"}
_TCL_SYNTAX = re.compile(r'[{}\\"=]')


@dataclass(slots=True)
class _Element:
    id: int
    type: str | None = None
    parent: int | None = None
    relname: str | None = None


def format_rs3(item: Document | DocumentParse, enhanced: bool = False) -> str:
    """rs4 is `enhanced`: it also holds the secondary edges and signals."""
    document = item if isinstance(item, Document) else item.document
    nodes, size = nodes_of(item), len(document.units)
    relations = _relations(document, nodes, enhanced)
    elements, ids = _elements(nodes, size, {name for name, kind in relations if kind == "multinuc"})
    evidence = {node.head: node.evidence for node in nodes if node.evidence}
    lines = ["<rst>", "  <header>", '    <encoding name="utf-8" />']
    rows = [f"<rel{xml_attributes(name=name, type=kind)} />" for name, kind in relations]
    lines += _section("relations", rows)
    lines += _section("sigtypes", _signal_types(document) if enhanced else [])
    lines += ["  </header>", "  <body>"]
    for at, one in enumerate(elements):
        shared = xml_attributes(id=one.id, type=one.type, parent=one.parent, relname=one.relname)
        if at < size:
            text = xml_text(document.units[at].text)
            lines.append(f"    <segment{shared}{_evidence(evidence.get(at))}>{text}</segment>")
        else:
            lines.append(f"    <group{shared} />")
    if enhanced:
        lines += _enhancements(document, ids)
    return "\n".join([*lines, "  </body>", "</rst>\n"])


def _section(tag: str, rows: list[str]) -> list[str]:
    return [f"    <{tag}>", *(f"      {row}" for row in rows), f"    </{tag}>"] if rows else []


def _relations(document: Document, nodes: list[Node], enhanced: bool) -> list[tuple[str, str]]:
    """Those of the input's header, and then the others that are used."""
    used = {
        (node.relation, "rst" if node.nuclearity == "S" else "multinuc")
        for node in nodes
        if node.relation not in ("", "span")
    }
    listed = [(name, kind) for name, kind in document.extra.get("relations", ()) if name]
    relations = dict.fromkeys([one for one in listed if one[1] in _FIRST_RELATIONS] + sorted(used))
    for edge in document.secondary_edges if enhanced else ():
        if (edge.relation, "multinuc") not in relations:
            relations[edge.relation, "rst"] = None
    kinds = {kind for _, kind in relations}
    return [*relations, *((name, k) for k, name in _FIRST_RELATIONS.items() if k not in kinds)]


def _elements(
    nodes: list[Node], size: int, multinuclear: set[str]
) -> tuple[list[_Element], dict[Span, int]]:
    elements = [_Element(at + 1) for at in range(size)]
    made: dict[Span, _Element] = {(at, at + 1): one for at, one in enumerate(elements)}

    def group(kind: str, members: list[tuple[_Element, str]]) -> _Element:
        elements.append(made_now := _Element(len(elements) + 1, kind))
        for member, relation in members:
            member.parent, member.relname = made_now.id, relation
        return made_now

    for node in reversed(nodes):
        nuclei = [(made[c.span], c.relation) for c in node.children if c.nuclearity == "N"]
        satellites = [child for child in node.children if child.nuclearity == "S"]
        if not nuclei:
            continue
        core = group("multinuc", nuclei) if nuclei[1:] else nuclei[0][0]
        if core.type == "multinuc" and any(one.relation in multinuclear for one in satellites):
            # On the group itself, this satellite would be read as one more nucleus.
            core = group("span", [(core, "span")])
        for one in satellites:
            made[one.span].parent, made[one.span].relname = core.id, one.relation
        made[node.span] = group("span", [(core, "span")]) if satellites else core
    return elements, {span: element.id for span, element in made.items()}


def _evidence(evidence: Evidence | None) -> str:
    if evidence is None:
        return ""
    rule, marker = (
        text and _TCL_SYNTAX.sub(" ", text) for text in (evidence.rule, evidence.marker)
    )
    score = None if evidence.score is None else f"{evidence.score:.3g}"
    return xml_attributes(rule=rule or None, marker=marker or None, score=score)


def _signal_types(document: Document) -> list[str]:
    subtypes = {
        kind: dict.fromkeys(names.split(";"))
        for kind, names in document.extra.get("signal_types", ())
    }
    for signal in document.signals:
        subtypes.setdefault(signal.type, {})[signal.subtype] = None
    return [
        f"<sig{xml_attributes(type=kind, subtypes=';'.join(names))} />"
        for kind, names in subtypes.items()
    ]


def _enhancements(document: Document, ids: dict[Span, int]) -> Iterator[str]:
    def id_of(source: Span | SecondaryEdge) -> str:
        if isinstance(source, SecondaryEdge):
            return f"{ids[source.source]}-{ids[source.target]}"
        return str(ids[source])

    edges = [
        xml_attributes(id=id_of(e), source=ids[e.source], target=ids[e.target], relname=e.relation)
        for e in document.secondary_edges
    ]
    signals = [
        xml_attributes(
            source=id_of(one.source),
            type=one.type,
            subtype=one.subtype,
            tokens=",".join(map(str, one.tokens)),
            status=one.status,
        )
        for one in document.signals
    ]
    yield from _section("secedges", [f"<secedge{one} />" for one in edges])
    yield from _section("signals", [f"<signal{one} />" for one in signals])
