"""Builds a tree from nodes that each name their parent, as export and the XML formats list them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from grammar_parsers.grammar.heads import marked_head
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Leaf, Note, Tree

VIRTUAL_ROOT = "ROOT"


@dataclass(frozen=True, slots=True)
class Node:
    """A token has a `word`, and a phrase has none. A `parent` of None is the virtual root."""

    key: Hashable
    label: str
    parent: Hashable
    note: Note
    word: str | None = None


def build_tree(nodes: Sequence[Node], place: str) -> Tree:
    """The tokens are in the order of the sentence. Children go in the order of their first
    tokens."""
    phrases = {node.key: node for node in nodes if node.word is None}
    tokens = [node for node in nodes if node.word is not None]
    if len(phrases) + len(tokens) < len(nodes):
        raise InputError(f"{place}: two nodes have one number. Give each its own.")
    if not tokens:
        raise InputError(f"{place}: the sentence has no tokens. Remove it.")
    waiting: dict[Hashable, int] = defaultdict(int)
    for node in nodes:
        if node.parent is not None and node.parent not in phrases:
            raise InputError(
                f"{place}: the parent {node.parent} is no node here. Add it, or repair it."
            )
        waiting[node.parent] += 1
    children: dict[Hashable, list[tuple[int, Tree]]] = defaultdict(list)
    ready = [
        (position, token, Tree(token.label, (Leaf(position, token.word),), 0, token.note))
        for position, token in enumerate(tokens)
    ]
    for first, node, tree in ready:
        children[node.parent].append((first, tree))
        waiting[node.parent] -= 1
        if not waiting[node.parent] and node.parent is not None:
            parent, parts = phrases.pop(node.parent), children[node.parent]
            ready.append((min(parts)[0], parent, _phrase(parent.label, parts, parent.note)))
    if phrases:
        raise InputError(
            f"{place}: node {next(iter(phrases))} has no tokens below it, or the parents go round"
            " in a circle. Repair the nodes' parents."
        )
    return _phrase(VIRTUAL_ROOT, children[None], None)


def _phrase(label: str, parts: list[tuple[int, Tree]], note: Note | None) -> Tree:
    children = tuple(tree for _, tree in sorted(parts))
    return Tree(label, children, marked_head(children) or 0, note)
