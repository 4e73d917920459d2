"""Documents as JSON Lines: one a line, with its text, units, blocks and tree.

The tree is a flat list of nodes in preorder, since JSON readers limit how deep a value may nest.
"""

import re
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import chain
from typing import Any

from grammar_parsers.converters.rst_nodes import nodes_of
from grammar_parsers.formats.files.json.records import format_record, read_records, with_keys
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.results import is_parsed, outcome_fields, read_outcome
from grammar_parsers.structures.document import (
    ROOT,
    UNATTACHED,
    Block,
    Document,
    DocumentParse,
    Evidence,
    Segment,
)
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Leaf, Tree


def looks_like_documents(head: str) -> bool:
    is_json = head.lstrip("[ \t\n").startswith("{")
    first = re.search(r'"(units|posts|edus|words)"\s*:\s*\[', head.lower()) if is_json else None
    return bool(first and first[1] == "units")


def has_units(head: str) -> bool:
    return bool(re.search(r'"units"\s*:\s*\[\s*[]{]', head, re.IGNORECASE))


def format_document(item: Document | DocumentParse) -> str:
    document = item if isinstance(item, Document) else item.document
    record = {
        "name": document.name,
        "units": [{"start": u.start, "end": u.end, "text": u.text} for u in document.units],
        "text": document.text,
        "blocks": [asdict(block) for block in document.blocks],
        **_analysis(item),
    }
    if isinstance(item, DocumentParse) and item.runners_up is not None:
        record["nbest"] = [_analysis(one) for one in (item, *item.runners_up)]
    return format_record(record)


def _analysis(item: Document | DocumentParse) -> dict[str, Any]:
    nodes = [
        {
            "units": node.span,
            "nuclearity": node.nuclearity or None,
            "relation": node.relation or None,
            **(asdict(node.evidence) if node.evidence else {}),
        }
        for node in (nodes_of(item) if item.tree else ())
    ]
    if isinstance(item, Document):
        return {"tree": nodes or None}
    return {"tree": nodes, **outcome_fields(item), "fallback": item.fallback}


def read_documents(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    """A parser's evidence, scores and runners-up are kept as a parse, in `extra["parse"]`."""
    for place, record in read_records(source):
        try:
            document = _document(record, place, ignore_links)
            if document.tree and is_parsed(record):
                document = replace(document, extra={"parse": _earlier_parse(document, record)})
            yield document
        except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError):
            fault = (
                f'{place}: this is not a document. It needs "text", "units" whose "start" and "end"'
                ' lie in it in order, and a "tree", if any, whose nodes cover them in preorder.'
            )
            source.reading.skip(InputError(fault), "documents")


def _document(record: dict[str, Any], place: str, ignore_links: bool) -> Document:
    with_keys(record, "name", "text", "units", "blocks", "tree")
    nodes = None if ignore_links else record.get("tree")
    for entry in chain(record["units"], record.get("blocks") or (), nodes or ()):
        with_keys(entry, "start", "end", "kind", "level", "units", "nuclearity", "relation")
    text, name = record["text"], record.get("name")
    units = tuple(Segment(text[a:b], a, b) for a, b in _spans(record["units"], text))
    listed = record.get("blocks") or []
    blocks = tuple(
        Block(*span, one.get("kind", "paragraph"), int(one.get("level", 0)))
        for span, one in zip(_spans(listed, text), listed, strict=True)
    )
    if not text.strip() or any(b.kind not in ("paragraph", "item", "heading") for b in blocks):
        raise ValueError
    tree = _tree(nodes, len(units)) if nodes else None
    return Document(text, units, tree, blocks, name=name and str(name), origin=place)


def _earlier_parse(document: Document, record: dict[str, Any]) -> DocumentParse:
    def number(value: Any) -> float | None:
        return None if value is None else float(value)

    def parse_of(one: dict[str, Any]) -> DocumentParse:
        evidence = {
            tuple(n["units"]): Evidence(n.get("rule"), n.get("marker"), number(n["score"]))
            for n in one["tree"]
            if "score" in n
        }
        ranked = replace(document, tree=_tree(one["tree"], len(document.units)))
        return DocumentParse(ranked, *read_outcome(one), evidence)

    runners_up = tuple(map(parse_of, (record.get("nbest") or [])[1:]))
    return replace(parse_of(record), runners_up=runners_up or None)


def _spans(entries: list[dict[str, Any]], text: str) -> Iterator[tuple[int, int]]:
    at = 0
    for entry in entries:
        start, end = entry["start"], entry["end"]
        if not (at <= start < end <= len(text) and text[start:end].strip()):
            raise ValueError
        at = end
        yield start, end


def _tree(nodes: list[dict[str, Any]], size: int) -> Tree:
    built: list[tuple[int, int, Tree]] = []
    for at, node in reversed(list(enumerate(nodes))):
        start, stop = node["units"]
        children: list[Tree] = []
        reached = start
        while built and built[-1][0] == reached < stop:
            _, reached, child = built.pop()
            children.append(child)
        kind, relation = node.get("nuclearity"), node.get("relation")
        is_whole = reached == stop and len(children) > 1 if children else stop == start + 1
        if not is_whole or kind not in ("N", "S", None) or bool(kind) != bool(relation):
            raise ValueError
        label = ROOT if not at else f"{kind}={relation}" if kind else UNATTACHED
        head = [child.label[0] == "S" for child in children].index(False) if children else 0
        built.append(
            (start, stop, Tree(label, tuple(children) or (Leaf(range(size)[start]),), head))
        )
    if [part[:2] for part in built] != [(0, size)]:
        raise ValueError
    return built[0][2]
