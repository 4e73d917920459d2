"""An SDRS as a headed tree, and back (Baldridge and Lascarides 2005, section 3).

A node has a head daughter (a tagged unit, a Pass or a Segment), ignorable units, and at most one
relation daughter, whose first argument is the head.

Departures: a unit is ignorable only if it has no relations, so any tag may head a node; and a
Segment may stand in a relation daughter's place, for a stretch that no relation attaches.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from grammar_parsers.converters.dependencies import recursive_heads
from grammar_parsers.structures.dialogue import Dialogue, Relation, relation_key
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.tree import Leaf, Tree

TAGS = ("ind", "int", "imp", "irr", "pause", "pls")
IGNORABLE = TAGS[3:]
SEGMENT, PASS = "Segment", "Pass"
_NON_VERIDICAL = ("alternation", "consequence")
_Span = tuple[int, int]


def to_headed_tree(dialogue: Dialogue, tags: Sequence[str]) -> Tree:
    """The tree that holds the most relations, given the complex units that can be nodes.

    It holds forward relations that do not cross, one for each dependent. A complex unit becomes a
    Segment if it is a run of units that nests with the others; otherwise its head stands for it.
    """
    size = len(dialogue.units)
    if len(tags) != size or not set(tags) <= set(TAGS):
        raise InputError(f"{dialogue.place}: give each unit one of the tags {', '.join(TAGS)}.")
    used = {end for relation in dialogue.relations for end in (relation.x, relation.y)}
    used.update(*dialogue.complex_units)
    kept = [at for at in range(size) if at in used or tags[at] not in IGNORABLE] or [size - 1]
    spans = _spans(dialogue, kept)
    arriving: dict[int, list[tuple[_Span, _Span, str]]] = {}
    for relation in dialogue.relations:
        if relation.type in (SEGMENT, PASS):
            raise InputError(
                f'{dialogue.place}: headed trees reserve the name "{relation.type}".'
                " Give the relation another."
            )
        source, target = spans[relation.x], spans[relation.y]
        arriving.setdefault(target[0], []).append((source, target, relation.type))

    tagged = [Tree(tag, (Leaf(at),)) for at, tag in enumerate(tags)]
    # The widest part built so far at each start: its end, and its head with the ignorable units.
    parts = {
        rank: (rank + 1, tuple(tagged[at:following]))
        for rank, (at, following) in enumerate(zip(kept, [*kept[1:], size], strict=True))
    }

    def segment(start: int, end: int) -> Tree:
        members = []
        while start < end:
            members.append((start, parts[start][0]))
            start = parts[start][0]
        links = _noncrossing(len(members), _links_among(members, arriving))
        return _join([parts[first][1] for first, _ in members], links)

    groups = {span for span in spans.values() if span[1] - span[0] > 1}
    for start, end in sorted(groups, key=lambda span: (span[1] - span[0], span)):
        parts[start] = end, (segment(start, end),)
    return Tree(SEGMENT, (*tagged[: kept[0]], *segment(0, len(kept)).children), kept[0])


def _spans(dialogue: Dialogue, kept: list[int]) -> dict[int, _Span]:
    """What each unit and complex unit covers in the tree, counted in kept units."""
    spans = {at: (rank, rank + 1) for rank, at in enumerate(kept)}
    covered = {at: {rank} for rank, at in enumerate(kept)}
    heads = recursive_heads(dialogue)
    groups: list[_Span] = []
    for number, members in enumerate(dialogue.complex_units, len(dialogue.units)):
        covered[number] = ranks = set().union(*(covered[member] for member in members))
        start, end = min(ranks), max(ranks) + 1
        crosses = any(a < start < b < end or start < a < end < b for a, b in groups)
        if crosses or len(ranks) < end - start:
            spans[number] = spans[heads[number]]
        else:
            spans[number] = start, end
            groups.append((start, end))
    return spans


def _links_among(
    members: list[_Span], arriving: Mapping[int, list[tuple[_Span, _Span, str]]]
) -> dict[int, dict[int, str]]:
    """Each member's earlier heads. A member also takes the relations of a part that starts it."""
    index = {start: at for at, (start, _) in enumerate(members)}
    links: dict[int, dict[int, str]] = {}
    for at, (start, end) in enumerate(members):
        for source, target, name in arriving.get(start, ()):
            head = index.get(source[0], at)
            if head < at and target[1] <= end and source[1] <= members[head][1]:
                links.setdefault(at, {}).setdefault(head, name)
    return links


def _noncrossing(size: int, links: Mapping[int, Mapping[int, str]]) -> dict[int, tuple[int, str]]:
    """The most links that do not cross, with one head for each dependent; the nearer on a tie."""
    reach = {head: dependent for dependent in sorted(links) for head in links[dependent]}
    reach[0] = size - 1
    # best[i][j - i] is the most links within i..j, and the head that j then has (or -1).
    best: dict[int, list[tuple[int, int]]] = {}
    for first in sorted(reach, reverse=True):
        row = best[first] = [(0, -1)]
        for last in range(first + 1, reach[first] + 1):
            options = [
                (row[head - first][0] + best[head][last - 1 - head][0] + 1, head)
                for head in links.get(last, ())
                if head >= first
            ]
            row.append(max([(row[-1][0], -1), *options]))
    chosen = {}
    stack = [(0, size - 1)]
    while stack:
        first, last = stack.pop()
        if first < last:
            head = best[first][last - first][1]
            if head < 0:
                stack.append((first, last - 1))
            else:
                chosen[last] = head, links[last][head]
                stack += [(first, head), (head, last - 1)]
    return chosen


def _join(members: list[tuple[Tree, ...]], links: Mapping[int, tuple[int, str]]) -> Tree:
    """One Segment. A member with no head goes under the one before it, where it crosses nothing."""
    dependents: list[list[Tree]] = [[] for _ in members]
    for at in reversed(range(len(members))):
        head, label = links.get(at, (at - 1, SEGMENT))
        children = members[at]
        while len(dependents[at]) > 1:
            children = (Tree(PASS, (*children, dependents[at].pop())),)
        node = Tree(label, (*children, *dependents[at]))
        if at:
            dependents[head].append(node)
    return node


@dataclass(slots=True)
class _Reading:
    """A node's discourse referent, and those under it that no label outscopes yet."""

    node: Tree
    referent: int
    members: list[int]


def from_headed_tree(tree: Tree, dialogue: Dialogue, *, implicit_scope: bool = True) -> Dialogue:
    """The dialogue with the tree's relations and complex units in place of its own.

    The leaves stand for the units in the order of their positions, which may start anywhere. The
    root's label (the paper's h0) is the dialogue itself. With `implicit_scope`, a non-veridical
    relation makes a complex unit of its parent, as in the paper; `to_headed_tree` does not rely
    on that, and writes a Segment for every complex unit.
    """
    size = len(dialogue.units)
    leaves = tree.leaves()
    numbers = {leaf.position: at for at, leaf in enumerate(leaves)}
    if not len(leaves) == len(numbers) == size:
        raise InputError(f"{dialogue.place}: give the tree one leaf for each of the {size} units.")
    relations: list[Relation] = []
    groups: list[tuple[int, ...]] = []

    def grouped(part: _Reading) -> _Reading:
        if len(part.members) < 2:
            return part
        groups.append(tuple(sorted(part.members)))
        return _Reading(part.node, size + len(groups) - 1, [size + len(groups) - 1])

    def read(node: Tree, parts: list[_Reading]) -> _Reading:
        if node.is_preterminal:
            return replace(parts[0], node=node)
        # Brackets do not mark heads, so the head is known by its label where it can be.
        content = [p for p in parts if not (p.node.is_preterminal and p.node.label in IGNORABLE)]
        head = parts[node.head]
        if content and (len(content) > 1 or _only_heads(content[0])):
            head = content[0]
        others = [part for part in content if part is not head]
        if not _can_head(head.node) or len(others) > 1 or any(map(_only_heads, others)):
            raise InputError(
                f"{dialogue.place}: a {node.label} node has the daughters"
                f" {' '.join(part.node.label for part in parts)}. Give it one head (a tagged unit,"
                " Pass or Segment) and at most one relation."
            )
        if head.node.label == SEGMENT:
            head = grouped(head)
        if not others:
            return replace(head, node=node)
        name = others[0].node.label
        if name != SEGMENT:
            relations.append(Relation(name, head.referent, others[0].referent))
        shorter, longer = sorted((head.members, others[0].members), key=len)
        longer += shorter
        whole = _Reading(node, head.referent, longer)
        scopes = implicit_scope and node.label != SEGMENT and relation_key(name) in _NON_VERIDICAL
        return grouped(whole) if scopes else whole

    def read_leaf(leaf: Leaf) -> _Reading:
        return _Reading(Tree("", (leaf,)), numbers[leaf.position], [numbers[leaf.position]])

    tree.fold(read_leaf, read)
    relations.sort(key=lambda relation: (relation.y, relation.x))
    return replace(dialogue, relations=tuple(relations), complex_units=tuple(groups))


def _can_head(node: Tree) -> bool:
    return node.is_preterminal or node.label in (PASS, SEGMENT)


def _only_heads(part: _Reading) -> bool:
    return part.node.is_preterminal or part.node.label == PASS
