"""Finds the head child of each phrase."""

from collections.abc import Sequence
from typing import Any

from grammar_parsers.structures.tree import Tree

# For a Penn Treebank label: the side to look from, and groups of child labels in order of
# preference.
_PREFERENCES = {
    "NP NX NML WHNP": (
        "right",
        "NN NNS NNP NNPS POS PRP NX NML WP WDT",
        "NP WHNP",
        "CD QP $ JJ ADJP",
    ),
    "VP": ("left", "TO MD VB VBD VBP VBZ VBN VBG", "VP", "ADJP NP"),
    "S": ("left", "VP", "S SBAR", "ADJP UCP NP"),
    "SINV SQ": ("left", "MD VB VBD VBP VBZ", "VP", "S SQ SINV"),
    "SBAR": ("left", "WHNP WHADVP WHPP WHADJP IN DT", "S SQ SINV SBAR"),
    "SBARQ": ("left", "SQ S SINV SBARQ"),
    "PP WHPP": ("left", "IN TO", "VBG VBN RP", "PP"),
    "ADJP WHADJP": ("right", "JJ JJR JJS VBN VBG", "ADJP", "NN NNS CD QP"),
    "ADVP WHADVP PRT": ("right", "RB RBR RBS WRB RP", "ADVP", "IN JJ"),
    "QP": ("right", "$", "CD"),
}
HEAD_RULES = {
    label: (side, [frozenset(group.split()) for group in groups])
    for labels, (side, *groups) in _PREFERENCES.items()
    for label in labels.split()
}
# Edge labels that mark a head in NEGRA, TIGER and Alpino, in order of preference.
HEAD_FUNCTIONS = ("hd", "HD", "head", "cmp", "rhd", "whd", "crd", "nucl", "AC", "CD")


def find_heads(tree: Tree) -> Tree:
    """Set each head by its edge label, else by `HEAD_RULES`, else to the first child with a letter
    in its label."""

    def mark(node: Tree, children: list[Any]) -> Any:
        head = _head(node.label, children) if len(children) > 1 else 0
        return Tree(node.label, tuple(children), head, node.note)

    return tree.fold(lambda leaf: leaf, mark)


def marked_head(children: Sequence[Any]) -> int | None:
    """The child whose edge label says that it is the head."""
    notes = [getattr(child, "note", None) for child in children]
    functions = [note and note.function for note in notes]
    for function in HEAD_FUNCTIONS:
        if function in functions:
            return functions.index(function)
    return None


def _head(label: str, children: list[Any]) -> int:
    if (marked := marked_head(children)) is not None:
        return marked
    side, groups = HEAD_RULES.get(label, ("left", []))
    labelled = [(at, getattr(child, "label", "")) for at, child in enumerate(children)]
    if side == "right":
        labelled.reverse()
    preferred = (at for group in groups for at, name in labelled if name in group)
    lettered = (at for at, name in labelled if name[:1].isalpha())
    return next(preferred, next(lettered, labelled[0][0]))
