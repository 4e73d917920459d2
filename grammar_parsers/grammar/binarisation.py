"""Binarisation with horizontal and vertical Markovisation (Klein and Manning 2003).

A made-up node is `A|<B,C>`, where B and C are the next children that it has to generate. A phrase's
ancestors are added as `A^<P,G>`.
"""

from typing import Any

from grammar_parsers.structures.tree import Tree

MADE_UP, ANCESTORS = "|<", "^<"


def binarise(
    tree: Tree, horizontal: int | None = 1, vertical: int = 1, head_outward: bool = False
) -> Tree:
    """`horizontal` is how many children a made-up node remembers (None for all), and `vertical` - 1
    how many ancestors a phrase does.

    Children are split off from the left, or with `head_outward` from the left up to the head and
    then from the right.
    """
    context: dict[int, tuple[str, ...]] = {id(tree): ()}
    for node in tree.subtrees():
        above = (node.label, *context[id(node)])[: vertical - 1]
        context.update((id(child), above) for child in node.children)

    def factor(node: Tree, children: list[Any]) -> Any:
        above = context[id(node)]
        suffix = f"{ANCESTORS}{','.join(above)}>" if above and not node.is_preterminal else ""
        order = list(range(len(children)))
        if head_outward:
            order[node.head :] = reversed(order[node.head :])
        names = [getattr(node.children[at], "label", "") for at in order]
        inner, holds_head = children[order[-1]], order[-1] == node.head
        for step in reversed(range(len(order) - 1)):
            at, label = order[step], node.label + suffix
            if step:
                label += f"{MADE_UP}{','.join(names[step:][:horizontal])}>"
            is_left = at < order[-1]
            head = int(holds_head == is_left)
            pair = (children[at], inner) if is_left else (inner, children[at])
            inner = Tree(
                label,
                pair,
                head if holds_head or at == node.head else 0,
                None if step else node.note,
            )
            holds_head |= at == node.head
        return inner if len(children) > 1 else Tree(node.label + suffix, (inner,), 0, node.note)

    return tree.fold(lambda leaf: leaf, factor)


def original_label(label: str) -> str | None:
    """None for a made-up node."""
    return None if MADE_UP in label else label.partition(ANCESTORS)[0]
