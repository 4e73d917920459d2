"""An RST tree as a flat list of its nodes, for writers."""

from dataclasses import dataclass, field

from grammar_parsers.structures.document import Document, DocumentParse, Evidence, role
from grammar_parsers.structures.tree import Tree

Span = tuple[int, int]


@dataclass(slots=True)
class Node:
    """`head` is the unit that following first nuclei leads to. A unit's node has no children."""

    nuclearity: str
    relation: str
    depth: int
    parent: "Node | None" = field(repr=False, compare=False)
    children: list["Node"] = field(default_factory=list, repr=False)
    span: Span = (0, 0)
    head: int = 0
    evidence: Evidence | None = None


def nodes_of(item: Document | DocumentParse) -> list[Node]:
    """In preorder. Units without a tree are the unattached children of a root."""
    document = item if isinstance(item, Document) else item.document
    nodes = [Node("", "", 0, None)]
    if document.tree is None:
        size = len(document.units)
        nodes[0].children = [Node("", "", 1, nodes[0], [], (at, at + 1), at) for at in range(size)]
        nodes += nodes[0].children
    else:
        nodes = _preorder(document.tree)
    for node in reversed(nodes):
        if node.children:
            node.span = node.children[0].span[0], node.children[-1].span[1]
            node.head = next(c for c in (*node.children, node) if c.nuclearity != "S").head
    if isinstance(item, DocumentParse):
        _add_evidence(nodes, item)
    return nodes


def _preorder(tree: Tree) -> list[Node]:
    nodes: list[Node] = []
    stack: list[tuple[Tree, Node | None]] = [(tree, None)]
    while stack:
        subtree, parent = stack.pop()
        nodes.append(node := Node(*role(subtree.label), parent.depth + 1 if parent else 0, parent))
        if parent:
            parent.children.append(node)
        # A node with one child adds no relation.
        while len(subtree.children) == 1 and isinstance(subtree.children[0], Tree):
            subtree = subtree.children[0]
        if subtree.is_preterminal:
            node.head = subtree.head_leaf.position
            node.span = node.head, node.head + 1
        stack.extend((c, node) for c in reversed(subtree.children) if isinstance(c, Tree))
    return nodes


def _add_evidence(nodes: list[Node], parse: DocumentParse) -> None:
    for parent in nodes:
        nuclei = [child for child in parent.children if child.nuclearity != "S"]
        for node in parent.children:
            if node.nuclearity == "S":
                node.evidence = parse.evidence.get(node.span)
        for node in nuclei[1:]:
            # Before a run of nuclei was flattened, the later nucleus was all the rest of the run.
            rest = node.span[0], nuclei[-1].span[1]
            node.evidence = parse.evidence.get(rest) or parse.evidence.get(node.span)
