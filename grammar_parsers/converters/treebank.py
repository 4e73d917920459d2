"""Changes to treebank trees that training and scoring share."""

import re
from collections.abc import Collection
from typing import Any

from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Leaf, Tree

TRACE = "-NONE-"
_FUNCTION_TAGS = re.compile(r"(?<=.)[-=].*")
# Switchboard's marks of disfluency are no more spoken than traces are.
_UNSPOKEN_TAGS = (TRACE, "-DFL-")
_UNTAGGED_TRACE = re.compile(r"\*(?:T|ICH|PRO|pro|EXP|RNR|OP|U|PPA|\?)\*(?:-\d+)?|\*-\d+")


def spoken_words(sentence: Sentence) -> list[str]:
    """The words without the empty elements."""
    if sentence.tags:
        tags = dict(enumerate(sentence.tags))
    elif sentence.tree:
        nodes = (node for node in sentence.tree.subtrees() if node.is_preterminal)
        tags = {node.head_leaf.position: node.label for node in nodes}
    else:
        return list(sentence.words)
    return [
        word
        for at, word in enumerate(sentence.words)
        if tags.get(at) not in _UNSPOKEN_TAGS and not _UNTAGGED_TRACE.fullmatch(word)
    ]


def plain_label(label: str) -> str:
    """NP for NP-SBJ-1 or NP=2. A label that starts with a hyphen, such as -NONE-, stays."""
    return label if label.startswith("-") else _FUNCTION_TAGS.sub("", label)


def without_positions(tree: Tree, positions: Collection[int]) -> Tree | None:
    """Remove these tokens and the phrases that they leave empty, and renumber the rest."""
    if not positions:
        return tree
    kept = [leaf.position for leaf in tree.leaves() if leaf.position not in positions]
    moved = {old: new for new, old in enumerate(kept)}

    def keep_leaf(leaf: Leaf) -> Any:
        return Leaf(moved[leaf.position], leaf.word) if leaf.position in moved else None

    def keep_node(node: Tree, children: list[Any]) -> Any:
        rest = tuple(filter(None, children))
        head = sum(map(bool, children[: node.head])) if children[node.head] else 0
        return Tree(node.label, rest, head, node.note) if rest else None

    return tree.fold(keep_leaf, keep_node)


def continuous(tree: Tree) -> Tree:
    """Uncross a tree: a phrase keeps the run that holds its head, and the rest moves up."""
    Part = tuple[int, int, Any]

    def uncross(node: Tree, children: list[tuple[Part, list[Part]]]) -> tuple[Part, list[Part]]:
        parts = sorted(part for own, raised in children for part in (own, *raised))
        head = low = high = parts.index(children[node.head][0])
        while low and parts[low - 1][1] == parts[low][0]:
            low -= 1
        while high + 1 < len(parts) and parts[high][1] == parts[high + 1][0]:
            high += 1
        kept = tuple(part[2] for part in parts[low : high + 1])
        own = parts[low][0], parts[high][1], Tree(node.label, kept, head - low, node.note)
        return own, parts[:low] + parts[high + 1 :]

    def start(leaf: Leaf) -> tuple[Part, list[Part]]:
        return (leaf.position, leaf.position + 1, leaf), []

    return tree.fold(start, uncross)[0][2]
