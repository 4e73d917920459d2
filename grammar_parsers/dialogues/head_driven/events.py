"""The steps that generate a headed tree, as rows of integers named after the paper's features.

With L labels (the relations, then Segment), P is a label or Pass (L); H is TAGGED, PASSED or
GROUPED; HCR is a label or none (L); M, what a modifier step generates, is a label, STOP (L) or an
ignorable unit (L + 1). A unit is its tag t, cue phrase w, ST and TM, and a dependent's are t2, w2,
ST2 and TM2. The root's head is a dependent with M = L, and an ignorable unit before it has
M = L + 2.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from grammar_parsers.converters.headed_tree import PASS, SEGMENT, TAGS
from grammar_parsers.structures.tree import Tree

TAGGED, PASSED, GROUPED = range(3)
BARE, PADDED, NODES = range(3)
UNIT = ("t", "w", "ST", "TM")
DEPENDENT = ("t2", "w2", "ST2", "TM2")
COLUMNS = {
    "heads": (*UNIT, "P", "TC", "HCR", "H"),
    "modifiers": (*UNIT, "P", "TC", "HCR", "H", "adjacent", "M"),
    "dependents": (*UNIT, "M", *DEPENDENT),
    "openings": ("ignorable",),
    "edges": ("t", "w", "edge"),
}
Event = tuple[str, tuple[int, ...]]
Counts = Mapping[str, Counter[tuple[int, ...]]]
NO_UNIT = (0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class _Part:
    label: str
    unit: tuple[int, ...]
    head: int
    last: int
    relation: int


def tree_events(
    tree: Tree, labels: Sequence[str], words: Sequence[Sequence[int]], turns: Sequence[int]
) -> Iterator[Event]:
    """The events of a tree as `to_headed_tree` builds it. `words` has each unit's w, ST and TM."""
    size = len(labels)
    numbers = {label: at for at, label in enumerate([*labels, PASS])}
    events: list[Event] = []

    def read(node: Tree, parts: list[_Part]) -> _Part:
        if node.is_preterminal:
            at = parts[0].head
            return _Part("", (TAGS.index(node.label), *words[at]), at, at, size)
        for part in parts[: node.head]:
            events.append(("openings", (1,)))
            events.append(("dependents", (*NO_UNIT, size + 2, *part.unit)))
        head, *modifiers = parts[node.head :]
        kind = {PASS: PASSED, SEGMENT: GROUPED}.get(head.label, TAGGED)
        changes = min(turns[parts[-1].last] - turns[head.head], 2)
        context = (*head.unit, numbers[node.label], changes, head.relation, kind)
        events.append(("heads", context))
        steps = [numbers[part.label] if part.label else size + 1 for part in modifiers]
        for part, step in zip(modifiers, steps, strict=True):
            events.append(("dependents", (*head.unit, step, *part.unit)))
        if kind == TAGGED:
            edge = PADDED if size + 1 in steps else BARE
        else:
            edge = NODES + (kind == GROUPED) * size + head.relation
        events.append(("edges", (*head.unit[:2], size + edge)))
        if node.label != PASS:
            events.append(("edges", (*head.unit[:2], numbers[node.label])))
        # Nothing may follow a relation daughter, so no STOP is generated after one.
        if not steps or steps[-1] >= size:
            steps.append(size)
        events.extend(("modifiers", (*context, at == 0, step)) for at, step in enumerate(steps))
        return _Part(node.label, head.unit, head.head, parts[-1].last, steps[-1])

    root = tree.fold(lambda leaf: _Part("", (), leaf.position, leaf.position, size), read)
    yield "openings", (0,)
    yield "dependents", (*NO_UNIT, size, *root.unit)
    yield from events
