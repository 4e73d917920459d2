"""RST trees as the n - 1 attachments of their right-branching binarisation, and back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from grammar_parsers.structures.document import NUCLEUS, ROOT, UNATTACHED, role
from grammar_parsers.structures.tree import Leaf, Tree

Span = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Attachment:
    """Joins the units from `start` to `split` with those from `split` to `stop`.

    `nuclearity` is "NS", "SN" or "NN". Parts that are unattached are "NN" with no relation.
    """

    start: int
    split: int
    stop: int
    nuclearity: str
    relation: str

    @property
    def bearer(self) -> Span:
        """The satellite, or the later nucleus."""
        return (self.start, self.split) if self.nuclearity == "SN" else (self.split, self.stop)


def attachments(tree: Tree) -> list[Attachment]:
    """Children before parents. A nucleus takes its right satellites first, nearest first."""
    found: list[Attachment] = []

    def join(node: Tree, spans: list[Span]) -> Span:
        if len(spans) == 1:
            return spans[0]
        roles = [role(child.label) for child in node.children if isinstance(child, Tree)]
        nuclei = [at for at, (kind, _) in enumerate(roles) if kind != "S"] or [0]
        first, last = nuclei[0], nuclei[-1]
        stop = spans[last][1]
        for at in range(last - 1, first - 1, -1):
            kind = "SN" if roles[at][0] == "S" else "NN"
            found.append(Attachment(*spans[at], stop, kind, roles[at][1]))
        for at in range(last + 1, len(spans)):
            found.append(Attachment(spans[first][0], *spans[at], "NS", roles[at][1]))
        for at in range(first - 1, -1, -1):
            found.append(Attachment(*spans[at], spans[-1][1], "SN", roles[at][1]))
        return spans[0][0], spans[-1][1]

    tree.fold(lambda leaf: (leaf.position, leaf.position + 1), join)
    return found


def from_attachments(size: int, joined: Iterable[Attachment], flatten: bool = True) -> Tree:
    """The tree over `size` units. With `flatten`, a right-branching run of one multinuclear
    relation becomes one node."""
    built = {(at, at + 1): Tree(ROOT, (Leaf(at),)) for at in range(size)}
    # The nuclei of each run that may still grow, last first, and its relation.
    runs: dict[Span, tuple[list[Tree], str]] = {}

    def take(span: Span, label: str) -> Tree:
        if span in runs:
            return Tree(label, tuple(reversed(runs.pop(span)[0])))
        return replace(built.pop(span), label=label)

    for one in sorted(joined, key=lambda one: one.stop - one.start):
        left, right, whole = (one.start, one.split), (one.split, one.stop), (one.start, one.stop)
        if one.nuclearity == "NN":
            label = f"N={one.relation}" if one.relation else UNATTACHED
            goes_on = flatten and right in runs and runs[right][1] == one.relation
            nuclei = runs.pop(right)[0] if goes_on else [take(right, label)]
            nuclei.append(take(left, label))
            runs[whole] = nuclei, one.relation
        else:
            labels = [NUCLEUS if kind == "N" else f"S={one.relation}" for kind in one.nuclearity]
            children = take(left, labels[0]), take(right, labels[1])
            built[whole] = Tree(ROOT, children, one.nuclearity.index("N"))
    return take((0, size), ROOT)
