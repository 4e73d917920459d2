"""Reply structure to conversation tree and back (Louis and Cohen 2015, sections 4.1 and 5.1).

A reply structure is each post's parent as a position, with -1 for the first post. In the tree, a
post and all that descends from it form one node, S for the first post and X for the others. That
node's head is a T over the post itself, and its other children are the X nodes of the replies.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from grammar_parsers.structures.tree import Leaf, Tree

_POST_LABELS = re.compile(r"\(([^\s()]+) \(([^\s()]+) (\d+)\)")
_STEPS = re.compile(r"\([^\s()]+ (\d{1,9})\)|(\()|\)")


def base_label(label: str) -> str:
    """X for X[12]."""
    return label.partition("[")[0]


def replies_of(parents: Sequence[int]) -> list[list[int]]:
    replies: list[list[int]] = [[] for _ in parents]
    for post, parent in enumerate(parents):
        if parent >= 0:
            replies[parent].append(post)
    return replies


def conversation_tree(
    parents: Sequence[int], labels: Sequence[tuple[str, str]] | None = None
) -> Tree:
    """`labels` gives each post's branch label and its own, in place of the plain S, X and T."""
    if not parents or parents[0] != -1:
        raise ValueError("a reply structure starts with -1, for the first post")
    branches: list[list[Tree]] = [[] for _ in parents]
    for post in reversed(range(len(parents))):
        branch, own = labels[post] if labels else ("X" if post else "S", "T")
        node = Tree(branch, (_own_node(own, post), *reversed(branches[post])))
        if post:
            if not 0 <= parents[post] < post:
                raise ValueError(f"post {post} needs an earlier parent, not {parents[post]}")
            branches[parents[post]].append(node)
    return node


@lru_cache(2**12)
def _own_node(label: str, post: int) -> Tree:
    return Tree(label, (Leaf(post),))


def reply_structure(tree: Tree) -> list[int]:
    """The inverse of `conversation_tree`. The tree may be binarised."""
    parent_of: dict[int, int] = {}

    def attach(node: Tree, children: list[list[int]]) -> list[int]:
        if base_label(node.label) == "C":
            children[-1].extend(head for heads in children[:-1] for head in heads)
            return children[-1]
        head = children.pop(node.head)
        parent_of.update((reply, head[0]) for replies in children for reply in replies)
        return head

    tree.fold(lambda leaf: [leaf.position], attach)
    return [parent_of.get(post, -1) for post in range(len(parent_of) + 1)]


def post_labels(bracketed: str) -> dict[int, tuple[str, str]]:
    """Each post's branch label and its own, from the text of a conversation tree."""
    return {int(post): (branch, own) for branch, own, post in _POST_LABELS.findall(bracketed)}


def parents_in(bracketed: str) -> dict[int, int]:
    """Each post's parent, from the text of a conversation tree."""
    parents, heads = {}, [-1]
    for post, opens in _STEPS.findall(bracketed):
        if post:
            parents[int(post)], heads[-1] = heads[-1], int(post)
        elif opens:
            heads.append(heads[-1])
        elif len(heads) > 1:
            heads.pop()
    return parents if set(parents.values()) <= {-1, *parents} else {}


def binarise(tree: Tree) -> Tree:
    """Gather each node's replies under C nodes, by the rules C -> X | X X | X C."""

    def gather(node: Tree, children: list[Any]) -> Any:
        if len(children) == 1:
            return Tree(node.label, tuple(children))
        head, *replies = children
        rest = Tree("C", tuple(replies[-2:]))
        for reply in reversed(replies[:-2]):
            rest = Tree("C", (reply, rest))
        return Tree(node.label, (head, rest))

    return tree.fold(lambda leaf: leaf, gather)
