"""Reads rs3 and rs4, the XML of RSTTool and rstWeb."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from xml.etree.ElementTree import Element

from grammar_parsers.converters.rst_nodes import nodes_of
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.xml.elements import read_elements
from grammar_parsers.structures.document import (
    NUCLEUS,
    ROOT,
    UNATTACHED,
    Document,
    DocumentParse,
    Evidence,
    SecondaryEdge,
    Signal,
)
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.tree import Leaf, Tree

Span = tuple[int, int]
# A group of any other type is a span.
_OWN_KINDS = ("segment", "multinuc", "constit")
_REMEDY = "Repair it in rstWeb or RSTTool, or pass --ignore-links to keep the segments alone."


@dataclass(frozen=True, slots=True)
class _Node:
    """`kind` is "segment", or the type of a group."""

    id: str
    kind: str
    parent: str | None
    relation: str
    place: str

    def error(self, fault: str) -> InputError:
        noun = "segment" if self.kind == "segment" else "group"
        return InputError(f'{self.place}: {noun} "{self.id}" {fault}. {_REMEDY}')


@dataclass(frozen=True, slots=True)
class _Part:
    span: Span
    tree: Tree

    def labelled(self, label: str) -> "_Part":
        return _Part(self.span, replace(self.tree, label=label))


def looks_like_rs3(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(re.search(r"<rst[\s>]", head))


def read_rs3(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    """The header's relations and signal types are kept in the document's `extra`."""
    tags = ("rel", "sig", "segment", "group", "secedge", "signal")
    found: dict[str, list[tuple[str, Element]]] = {tag: [] for tag in tags}
    for place, element in read_elements(source, *tags, is_one_record=True):
        found[element.tag].append((place, element))
    texts, segments = [], []
    for place, element in found["segment"]:
        if text := " ".join("".join(element.itertext()).split()):
            texts.append(text)
            segments.append((place, element))
        else:
            warn(f"{place}: the segment is left out, because it has no text.")
    if not texts:
        raise InputError(f"{source.name}: it has no <segment> with text. Check that it is rs3.")
    relations = [(one.get("name", ""), one.get("type", "")) for _, one in found["rel"]]
    signal_types = [(one.get("type", ""), one.get("subtypes", "")) for _, one in found["sig"]]
    extra = {"relations": tuple(relations), "signal_types": tuple(signal_types)}
    document = Document.of_units(texts, name=source.stem, origin=source.name, extra=extra)
    if not ignore_links:
        nodes = _nodes(segments + found["group"])
        retyped = _retyped(nodes, set(relations))
        source.tally.repaired("groups whose type disagrees with their children", len(retyped))
        nodes |= retyped
        tree, spans = _tree(nodes, set(relations))
        edges = dict(_secondary_edges(found["secedge"], spans))
        signals = tuple(_signals(found["signal"], spans | edges))
        document = replace(
            document, tree=tree, secondary_edges=tuple(edges.values()), signals=signals
        )
        if tree and (evidence := _evidence(document, [element for _, element in segments])):
            earlier = DocumentParse(document, evidence=evidence)
            document = replace(document, extra={**extra, "parse": earlier})
    yield document


def _evidence(document: Document, segments: list[Element]) -> dict[Span, Evidence]:
    """What `format_rs3` wrote on the head of each satellite and later nucleus."""
    if not any("score" in one.attrib or "rule" in one.attrib for one in segments):
        return {}
    found = {}
    for node in nodes_of(document):
        given = segments[node.head].attrib
        if node.parent and node.head != node.parent.head and given.keys() & {"rule", "score"}:
            is_number = re.fullmatch(r"\d+(\.\d+)?(e[-+]\d\d)?", given.get("score", ""))
            score = float(given["score"]) if is_number else None
            found[node.span] = Evidence(given.get("rule"), given.get("marker"), score)
    return found


def _nodes(elements: list[tuple[str, Element]]) -> dict[str, _Node]:
    nodes: dict[str, _Node] = {}
    for place, element in elements:
        kind = "segment" if element.tag == "segment" else element.get("type", "span")
        name, parent, relation = (
            element.get(key, "").strip() for key in ("id", "parent", "relname")
        )
        node = _Node(name, kind, parent or None, relation, place)
        if not name or name in nodes:
            raise node.error("needs an id of its own")
        nodes[name] = node
    for node in list(nodes.values()):
        if node.parent == "0" and "0" not in nodes:
            nodes[node.id] = replace(node, parent=None)
        elif node.parent and node.parent not in nodes:
            raise node.error(f'has the parent "{node.parent}", which is missing or has no text')
        elif node.parent and not node.relation:
            raise node.error("has a parent but no relname")
    return nodes


def _retyped(nodes: dict[str, _Node], declared: set[tuple[str, str]]) -> dict[str, _Node]:
    """The groups whose children's relations show them to be of the other type."""
    relations: dict[str | None, Counter[str]] = defaultdict(Counter)
    for node in nodes.values():
        relations[node.parent][node.relation] += 1
    found = {}
    for node in nodes.values():
        counts = relations[node.id]
        has_nuclei = any(
            (name, "multinuc") in declared or (count > 1 and (name, "rst") not in declared)
            for name, count in counts.items()
        )
        if node.kind == "multinuc" and counts["span"] == 1 < counts.total() and not has_nuclei:
            found[node.id] = replace(node, kind="span")
        elif node.kind not in _OWN_KINDS and has_nuclei and not counts["span"]:
            found[node.id] = replace(node, kind="multinuc")
    return found


def _tree(
    nodes: dict[str, _Node], declared: set[tuple[str, str]]
) -> tuple[Tree | None, dict[str, Span]]:
    """The tree, and the units that each id stands for. Segments come first in `nodes`."""
    children: dict[str | None, list[_Node]] = defaultdict(list)
    for node in nodes.values():
        children[node.parent].append(node)
    order = list(children[None])
    for node in order:
        order.extend(children[node.id])
    if len(order) < len(nodes):
        reached = {node.id for node in order}
        raise next(n for n in nodes.values() if n.id not in reached).error("leads into a cycle")
    positions = {node.id: at for at, node in enumerate(nodes.values()) if node.kind == "segment"}
    parts: dict[str, _Part] = {}
    spans: dict[str, Span] = {}
    for node in reversed(order):
        below = [child for child in children[node.id] if child.id in parts]
        inner = _nuclear_relations(node, below, declared)
        nuclei = [parts[c.id].labelled(f"N={c.relation}") for c in below if c.relation in inner]
        outer = [parts[c.id].labelled(f"S={c.relation}") for c in below if c.relation not in inner]
        if node.kind == "segment":
            at = positions[node.id]
            core = _Part((at, at + 1), Tree(ROOT, (Leaf(at),)))
        elif nuclei:
            core = _join(nuclei, node)
        elif outer:
            raise node.error("has satellites but no nucleus")
        else:
            continue
        parts[node.id] = _join([core.labelled(NUCLEUS), *outer], node)
        spans[node.id] = core.span if node.relation == "span" else parts[node.id].span
    roots = [parts[node.id].labelled(UNATTACHED) for node in children[None] if node.id in parts]
    if len(roots) == len(positions) > 1:
        return None, spans
    return _join(roots, order[0]).labelled(ROOT).tree, spans


def _nuclear_relations(node: _Node, below: list[_Node], declared: set[tuple[str, str]]) -> set[str]:
    """The relations by which children lie inside the node. The other children are satellites."""
    counts = Counter(child.relation for child in below)
    if counts["span"] > (node.kind != "segment") or (counts["span"] and node.kind == "multinuc"):
        if node.kind == "multinuc" and len(below) == 1:
            return {"span"}
        raise node.error('has more children with the relname "span" than it can hold')
    if node.kind == "constit":
        return set(counts)
    if node.kind != "multinuc":
        return {"span"}
    multinuclear = {name for name in counts if (name, "multinuc") in declared}
    if multinuclear:
        return {name for name in multinuclear if (name, "rst") not in declared} or multinuclear
    names = {name for name in counts if (name, "rst") not in declared} or set(counts)
    most = max((counts[name] for name in names), default=0)
    names = {name for name in names if counts[name] == most}
    if len(names) > 1:
        raise node.error(
            f"has no multinuclear relation in the header, and it could be any of {sorted(names)}"
        )
    return names


def _join(parts: list[_Part], node: _Node) -> _Part:
    if len(parts) == 1:
        return parts[0]
    parts = sorted(parts, key=lambda part: part.span)
    for left, right in pairwise(parts):
        if left.span[1] != right.span[0]:
            raise node.error(f"joins parts that are not adjacent, after unit {left.span[1]}")
    head = next(at for at, part in enumerate(parts) if not part.tree.label.startswith("S="))
    tree = Tree(ROOT, tuple(part.tree for part in parts), head)
    return _Part((parts[0].span[0], parts[-1].span[1]), tree)


def _secondary_edges(
    elements: list[tuple[str, Element]], spans: dict[str, Span]
) -> Iterator[tuple[str, SecondaryEdge]]:
    for place, element in elements:
        source, target = element.get("source", ""), element.get("target", "")
        if source not in spans or target not in spans:
            raise InputError(f"{place}: the secondary edge names a missing node. {_REMEDY}")
        edge = SecondaryEdge(spans[source], spans[target], element.get("relname", ""))
        yield element.get("id") or f"{source}-{target}", edge


def _signals(
    elements: list[tuple[str, Element]], sources: dict[str, Span | SecondaryEdge]
) -> Iterator[Signal]:
    for place, element in elements:
        source, tokens = element.get("source", ""), element.get("tokens", "").replace(",", " ")
        if source not in sources or not all(re.fullmatch(r"\d{1,9}", t) for t in tokens.split()):
            raise InputError(f"{place}: the signal names a missing node or token. {_REMEDY}")
        yield Signal(
            sources[source],
            element.get("type", ""),
            element.get("subtype", ""),
            tuple(map(int, tokens.split())),
            element.get("status"),
        )
