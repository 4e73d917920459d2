"""Draws a sentence's tree for a terminal."""

from collections.abc import Iterator

from grammar_parsers.report.terminal.lines import printable
from grammar_parsers.structures.sentence import Sentence, SentenceParse
from grammar_parsers.structures.tree import Leaf, Tree

# NLTK's drawing takes time that grows fast with the nodes, and more would not fit across anyway.
# NLTK wraps a longer one. Its older versions have no way to turn that off.
_WIDEST_LABEL = 200
_MOST_DRAWN_NODES = 120


def draw_sentence(item: Sentence | SentenceParse, width: int = 100) -> Iterator[str]:
    """The tree from the top down, crossing branches too, or as an outline if that is too wide."""
    words = [
        printable(word) for word in (item if isinstance(item, Sentence) else item.sentence).words
    ]
    if item.tree is None:
        yield " ".join(words)
        return
    tree = item.tree.relabel(lambda node: printable(node.label))
    lines = _drawn(tree, words) if sum(1 for _ in tree.subtrees()) <= _MOST_DRAWN_NODES else []
    yield from lines if lines and max(map(len, lines)) <= width else _outline(tree, words)
    if isinstance(item, SentenceParse):
        yield (
            "no parse: fallback tree"
            if item.logprob is None
            else f"log probability {item.logprob:.2f}"
        )
    yield ""
    for runner_up in (isinstance(item, SentenceParse) and item.runners_up) or ():
        yield from draw_sentence(runner_up, width)


def _drawn(tree: Tree, words: list[str]) -> list[str]:
    from nltk.tree.prettyprinter import TreePrettyPrinter

    # It needs a node of its own over each word.
    if any(
        len(node.children) > 1 and any(isinstance(c, Leaf) for c in node.children)
        for node in tree.subtrees()
    ):
        return []
    numbered = tree.map_leaves(lambda leaf: Leaf(leaf.position)).to_nltk()
    text = TreePrettyPrinter(numbered, words).text(unicodelines=True, maxwidth=_WIDEST_LABEL)
    return [line.rstrip() for line in text.rstrip().split("\n")]


def _outline(tree: Tree, words: list[str]) -> Iterator[str]:
    numbered = not tree.is_in_order
    stack: list[tuple[Tree | Leaf, int]] = [(tree, 0)]
    while stack:
        node, depth = stack.pop()
        text = node.label if isinstance(node, Tree) else ""
        if isinstance(node, Leaf) or node.is_preterminal:
            at = (node if isinstance(node, Leaf) else node.head_leaf).position
            text = f"{text} {f'{at}=' if numbered else ''}{words[at]}".lstrip()
        else:
            stack.extend((child, depth + 1) for child in reversed(node.children))
        yield "│ " * min(depth, 40) + text
