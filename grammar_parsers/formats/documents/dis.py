"""The bracketed .dis trees of the RST Discourse Treebank."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from grammar_parsers.converters.rst_nodes import nodes_of
from grammar_parsers.formats.documents.texts.prose import whole_text
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.titles import below_title, lines_below_title
from grammar_parsers.structures.document import ROOT, UNATTACHED, Document, DocumentParse
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Leaf, Tree

_OPENING = r"""\(\s*(Root|Nucleus|Satellite)\s*
    \(\s*(?:span\s+(\d{1,9})\s+(\d{1,9})|leaf\s+(\d{1,9}))\s*\)"""
_STEP = re.compile(
    rf"""\s*(?:{_OPENING}
    (?:\s*\(\s*rel2par\s+([^()\n]*[^()\s])\s*\))?
    (?:\s*\(\s*text\s+_!(.*?)_!\s*\)(?:\s*//TT_ERR)?(?=\s*\)))?
    |\)(?:\s*//TT_ERR)?)""",
    re.VERBOSE | re.DOTALL,
)
_START = re.compile(r"\s*\(")
# The format has one root, so this relation stands for the lack of one.
_NO_RELATION = "unattached"


@dataclass(slots=True)
class _Open:
    label: str
    first: int
    last: int
    children: list[Tree | Leaf] = field(default_factory=list)


def looks_like_dis(head: str) -> bool:
    opening = r"\s*\(\s*Root\s*\(\s*(?:span|leaf)\s+\d"
    return bool(re.match(opening, below_title(head, _START)))


def read_dis(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    text = whole_text(source, lines_below_title(source, _START)).rstrip()
    texts: list[str] = []
    stack: list[_Open] = []
    at, tree = 0, None

    def error(fault: str) -> InputError:
        line = text.count("\n", 0, len(text) - len(text[at:].lstrip())) + 1
        return InputError(f"{source.place(line)}: {fault}. Repair the file, or get a whole copy.")

    while at < len(text) or stack:
        step = _STEP.match(text, at)
        if step is None or tree or (step[1] == "Root") == bool(stack):
            raise error("this is not the next part of one .dis tree, whose brackets must balance")
        if step[1]:
            first, last = int(step[2] or step[4]), int(step[3] or step[4])
            if first != len(texts) + 1 or bool(step[4]) != bool((step[6] or "").strip()):
                raise error(f"unit {len(texts) + 1} should start here, and a leaf alone has text")
            if stack and not step[5]:
                raise error("the node has no rel2par")
            label = UNATTACHED if step[5] == _NO_RELATION else f"{step[1][0]}={step[5]}"
            stack.append(_Open(label if stack else ROOT, first, last))
            if step[4]:
                stack[-1].children.append(Leaf(len(texts)))
                texts.append(" ".join(step[6].replace("<P>", " ").split()))
        else:
            node = stack.pop()
            is_satellite = [isinstance(c, Tree) and c.label[0] == "S" for c in node.children]
            if node.last != len(texts) or all(is_satellite):
                raise error(f"span {node.first} to {node.last} has other units, or no nucleus")
            built = Tree(node.label, tuple(node.children), is_satellite.index(False))
            if stack:
                stack[-1].children.append(built)
            else:
                tree = built
        at = step.end()
    if texts:
        tree = None if ignore_links else tree
        yield Document.of_units(texts, tree=tree, name=source.stem, origin=source.name)


def format_dis(item: Document | DocumentParse) -> str:
    units = (item if isinstance(item, Document) else item.document).units
    lines: list[str] = []
    depth = 0
    for node in nodes_of(item):
        lines += [_indent(level) + ")" for level in range(depth - 1, node.depth - 1, -1)]
        depth = node.depth + bool(node.children)
        kind = "Satellite" if node.nuclearity == "S" else "Nucleus" if node.depth else "Root"
        name = re.sub(r"[()\s]", "_", node.relation) or _NO_RELATION
        relation = f" (rel2par {name})" if node.depth else ""
        if node.children:
            rest = f"(span {node.span[0] + 1} {node.span[1]}){relation}"
        else:
            # Where the text itself seems to close the leaf, a space keeps it open.
            words = re.sub(r"_!(?=\s*\))", "_ !", " ".join(units[node.head].text.split()))
            rest = f"(leaf {node.head + 1}){relation} (text _!{words}_!) )"
        lines.append(f"{_indent(node.depth)}( {kind} {rest}")
    lines += [_indent(level) + ")" for level in range(depth - 1, -1, -1)]
    return "\n".join(lines) + "\n"


def _indent(depth: int) -> str:
    """Bounded, or a chain of units would take space by the square of its length."""
    return "  " * min(depth, 60)
