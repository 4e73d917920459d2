"""Draws RST trees for a terminal: a line for each node, with the units in reading order."""

from collections.abc import Iterator

from grammar_parsers.converters.rst_nodes import Node, nodes_of
from grammar_parsers.report.terminal.lines import Span, fit_spans
from grammar_parsers.report.terminal.threads import DOUBTFUL
from grammar_parsers.structures.document import Document, DocumentParse


def draw_document(
    item: Document | DocumentParse, width: int = 100, colour: bool = False
) -> Iterator[str]:
    """Past a third of the width, a number gives a node's depth in place of the indent."""
    document = item if isinstance(item, Document) else item.document
    levels = max(width // 6, 3)
    title = (document.name or "Document", "yellow"), (f"  ({_status(item)})", "dim")
    yield fit_spans(title, width, colour)
    rails = [""]
    nodes = nodes_of(item) if document.units else []
    for node in nodes[1:] or nodes:
        if node.depth > levels:
            indent = f"{rails[levels]}[{node.depth}] "
        elif node.parent:
            is_last = node is node.parent.children[-1]
            indent = rails[node.depth - 1] + ("└ " if is_last else "├ ")
            rails[node.depth :] = [rails[node.depth - 1] + ("  " if is_last else "│ ")]
        else:
            indent = ""
        words = "" if node.children else " ".join(document.units[node.head].text.split())
        yield fit_spans(((indent, "dim"), *_label(node), (words, None)), width, colour)
    for block in () if document.units else document.blocks:
        words = " ".join(document.text[block.start : block.end].split())
        yield fit_spans(((f"{block.kind} ", "dim"), (words, None)), width, colour)
    yield ""
    for runner_up in item.runners_up or () if isinstance(item, DocumentParse) else ():
        yield from draw_document(runner_up, width, colour)


def _label(node: Node) -> list[Span]:
    first, last = node.span[0] + 1, node.span[1]
    name = node.nuclearity + ("" if node.relation == "span" else f" {node.relation}")
    spans: list[Span] = [
        (f"{first}-{last} " if node.children else f"{first} ", "dim"),
        (f"{name} " if node.nuclearity else "", "magenta" if node.nuclearity == "S" else "cyan"),
    ]
    if (why := node.evidence) and why.rule:
        spans.append((f"[{why.rule}{f' «{why.marker}»' if why.marker else ''}] ", "green"))
    elif why and why.score is not None and why.score < DOUBTFUL:
        spans.append(("? ", "red"))
    return spans


def _status(item: Document | DocumentParse) -> str:
    units = len((item if isinstance(item, Document) else item.document).units)
    notes = [f"{units:,} unit{'' if units == 1 else 's'}" if units else "not segmented"]
    if isinstance(item, DocumentParse):
        if item.fallback or item.exact:
            notes.append("no full tree: a collection" if item.fallback else "exact")
        if item.logprob is not None:
            notes.append(f"log score {item.logprob:.2f}")
    return ", ".join(notes)
