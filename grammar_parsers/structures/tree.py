"""The one tree type: headed, possibly discontinuous, and of any depth (nothing here recurses)."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from grammar_parsers.structures.checks import described
from grammar_parsers.structures.drawn import Drawn

Value = TypeVar("Value")
_NUMBERED_WORD = re.compile(r"(\d+)=(.*)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Leaf:
    """A leaf of a `Tree`: a word, a post or a unit.

    Parameters
    ----------
    position : int
        Its place in the input, from 0.
    word : str, optional

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> print(gp.Leaf(2, "door"))
    2=door
    """

    position: int
    word: str | None = None

    def __str__(self) -> str:
        return str(self.position) if self.word is None else f"{self.position}={self.word}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Leaf, (self.position, self.word)


@dataclass(frozen=True, slots=True)
class Note:
    """What a treebank says of a node besides its label.

    Parameters
    ----------
    function : str
        The label of the edge to its parent.
    morph, lemma : str
    number : int, optional
        The node's number in its file.
    secondary : tuple of (str, int)
        The label of each secondary edge, and the `number` of its parent.
    comment : str

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Tree("NP", (gp.Leaf(0, "she"),), note=gp.Note(function="SB")).note.function
    'SB'
    """

    function: str = "--"
    morph: str = "--"
    lemma: str | None = None
    number: int | None = None
    secondary: tuple[tuple[str, int], ...] = ()
    comment: str = ""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Tree(Drawn):
    """A labelled node. Leaves carry their positions, so it may cover any set of them.

    Parameters
    ----------
    label : str
    children : tuple of Tree or Leaf
    head : int
        The index of the head child.
    note : Note, optional

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> verb = gp.Tree("V", (gp.Leaf(0, "wake"), gp.Leaf(2, "up")))
    >>> tree = gp.Tree("VP", (verb, gp.Leaf(1, "him")))
    >>> str(tree), tree.is_projective
    ('(VP (V 0=wake 2=up) 1=him)', False)
    """

    label: str
    children: tuple[Tree | Leaf, ...]
    head: int = 0
    note: Note | None = None

    def walk(self) -> Iterator[Tree | Leaf]:
        """Every node and leaf, in preorder."""
        stack: list[Tree | Leaf] = [self]
        while stack:
            node = stack.pop()
            yield node
            if isinstance(node, Tree):
                stack.extend(reversed(node.children))

    def subtrees(self) -> Iterator[Tree]:
        """Every node that is no leaf, in preorder."""
        return (node for node in self.walk() if isinstance(node, Tree))

    def leaves(self) -> list[Leaf]:
        """The leaves, in the order of the input."""
        found = [node for node in self.walk() if isinstance(node, Leaf)]
        return sorted(found, key=lambda leaf: leaf.position)

    def fold(
        self, on_leaf: Callable[[Leaf], Value], on_node: Callable[[Tree, list[Value]], Value]
    ) -> Value:
        """Compute a value for each node from those of its children, and give the root's.

        Parameters
        ----------
        on_leaf : callable
            Gives the value of a leaf.
        on_node : callable
            Gives the value of a node, from it and a list of its children's values, in postorder.
        """
        order: list[Tree | Leaf] = []
        stack: list[Tree | Leaf] = [self]
        while stack:
            order.append(node := stack.pop())
            if isinstance(node, Tree):
                stack.extend(node.children)
        values: list[Value] = []
        for node in reversed(order):
            if isinstance(node, Leaf):
                values.append(on_leaf(node))
            else:
                first = len(values) - len(node.children)
                values[first:] = [on_node(node, values[first:])]
        return values[0]

    def relabel(self, label_of: Callable[[Tree], str]) -> Tree:
        """Give a copy of this tree with new labels.

        Parameters
        ----------
        label_of : callable
            Gives a node's new label. It sees the nodes in postorder.
        """

        def rebuild(node: Tree, children: list[Any]) -> Any:
            return Tree(label_of(node), tuple(children), node.head, node.note)

        return self.fold(lambda leaf: leaf, rebuild)

    def map_leaves(self, change: Callable[[Leaf], Any]) -> Tree:
        """Give a copy of this tree with new leaves.

        Parameters
        ----------
        change : callable
            Gives the leaf or the tree to put in a leaf's place.
        """

        def rebuild(node: Tree, children: list[Any]) -> Any:
            return Tree(node.label, tuple(children), node.head, node.note)

        return self.fold(change, rebuild)

    @property
    def is_in_order(self) -> bool:
        """Whether the order of the leaves gives their positions."""
        leaves = (node for node in self.walk() if isinstance(node, Leaf))
        return all(leaf.position == at for at, leaf in enumerate(leaves))

    @property
    def is_preterminal(self) -> bool:
        """Whether its only child is a leaf."""
        return len(self.children) == 1 and isinstance(self.children[0], Leaf)

    @property
    def head_leaf(self) -> Leaf:
        """The leaf that is reached by going from head to head."""
        node: Tree | Leaf = self
        while isinstance(node, Tree):
            node = node.children[node.head]
        return node

    @property
    def gap_degree(self) -> int:
        """The most gaps that any node's positions have."""
        most = 1

        def merge(_: Tree, parts: list[tuple[set[int], int]]) -> tuple[set[int], int]:
            nonlocal most
            # Adding to the largest set keeps the whole fold at O(n log n).
            parts.sort(key=lambda part: len(part[0]))
            positions, runs = parts.pop() if parts else (set(), 0)
            for smaller, _runs in parts:
                for position in smaller:
                    runs += 1 - (position - 1 in positions) - (position + 1 in positions)
                    positions.add(position)
            most = max(most, runs)
            return positions, runs

        self.fold(lambda leaf: ({leaf.position}, 1), merge)
        return most - 1

    @property
    def is_projective(self) -> bool:
        """Whether no node's positions have a gap."""
        return self.gap_degree == 0

    def to_nltk(self) -> Any:
        """This tree as an `nltk.Tree`, whose nodes have `head` and `note` attributes.

        A leaf becomes its word, or its position if it has none. Where the order of the leaves does
        not give their positions, a word becomes "position=word".
        """
        import nltk

        in_order = self.is_in_order

        def convert_leaf(leaf: Leaf) -> Any:
            if leaf.word is None:
                return leaf.position
            return leaf.word if in_order else str(leaf)

        def convert_node(node: Tree, children: list[Any]) -> Any:
            converted = nltk.Tree(node.label, children)
            converted.head, converted.note = node.head, node.note
            return converted

        return self.fold(convert_leaf, convert_node)

    @classmethod
    def from_nltk(cls, tree: Any) -> Tree:
        """Make a `Tree` of one of NLTK's. This is the inverse of `to_nltk`.

        Parameters
        ----------
        tree : nltk.Tree
        """
        if not callable(getattr(tree, "label", None)):
            raise TypeError(f"tree must be an nltk.Tree, not {described(tree)}.")
        nodes: list[Any] = []
        stack = [tree]
        while stack:
            nodes.append(node := stack.pop())
            if hasattr(node, "label"):
                stack.extend(reversed(node))
        leaves = iter(_read_leaves([node for node in nodes if not hasattr(node, "label")]))
        return _assemble(
            [
                (
                    str(node.label()),
                    len(node),
                    getattr(node, "head", 0),
                    getattr(node, "note", None),
                )
                if hasattr(node, "label")
                else next(leaves)
                for node in nodes
            ]
        )

    def _flatten(self) -> tuple[Any, ...]:
        return tuple(
            node
            if isinstance(node, Leaf)
            else (node.label, len(node.children), node.head, node.note)
            for node in self.walk()
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._flatten() == other._flatten()

    def __hash__(self) -> int:
        return hash(self._flatten())

    def __reduce__(self) -> tuple[Any, ...]:
        return _assemble, (self._flatten(),)

    def bracketed(
        self, label_text: Callable[[str], str] = str, leaf_text: Callable[[Leaf], str] = str
    ) -> str:
        """Give this tree as one line of brackets.

        Parameters
        ----------
        label_text, leaf_text : callable, optional
            Give the text of a label, and of a leaf.
        """
        parts: list[str] = []
        stack: list[Tree | Leaf | None] = [self]
        while stack:
            node = stack.pop()
            if node is None:
                parts.append(")")
            elif isinstance(node, Leaf):
                parts.append(f" {leaf_text(node)}")
            else:
                parts.append(f" ({label_text(node.label)}")
                stack.append(None)
                stack.extend(reversed(node.children))
        return "".join(parts)[1:]

    def __str__(self) -> str:
        return self.bracketed()

    def __repr__(self) -> str:
        return f"<Tree {self}>"


def _assemble(preorder: Sequence[Any]) -> Tree:
    """Build a tree from leaves and (label, number of children, head, note) entries."""
    built: list[Any] = []
    for entry in reversed(preorder):
        if isinstance(entry, Leaf):
            built.append(entry)
        else:
            label, arity, head, note = entry
            built.append(Tree(label, tuple([built.pop() for _ in range(arity)]), head, note))
    return built[0]


def _read_leaves(values: list[Any]) -> list[Leaf]:
    """Leaves from positions or "position=word" if those name each position once, else by order."""
    numbered = []
    for value in values:
        if isinstance(value, int):
            numbered.append(Leaf(value))
        elif match := _NUMBERED_WORD.fullmatch(str(value)):
            numbered.append(Leaf(int(match[1]), match[2]))
    positions = [leaf.position for leaf in numbered]
    if all(isinstance(value, int) for value in values) or (
        sorted(positions) == list(range(len(values))) and positions != sorted(positions)
    ):
        return numbered
    return [Leaf(position, str(value)) for position, value in enumerate(values)]
