"""Draws an RST tree as Mann and Thompson do: a bar over each span, a line down to each nucleus,
and an arrow from each satellite."""

from collections.abc import Callable
from itertools import accumulate, pairwise

from grammar_parsers.converters.rst_binary import Attachment, attachments
from grammar_parsers.converters.rst_labels import coarse
from grammar_parsers.converters.rst_nodes import Node, nodes_of
from grammar_parsers.report.drawings.dialogues import dialogue_drawing
from grammar_parsers.report.drawings.elements import (
    MARGIN,
    Drawing,
    Part,
    box,
    path,
    shortened,
    text,
    wrapped,
)
from grammar_parsers.report.terminal.threads import DOUBTFUL
from grammar_parsers.structures.dialogue import Dialogue, Unit
from grammar_parsers.structures.document import Document, DocumentParse, Evidence

_COLUMN, _GAP, _LEVEL, _LINE = 136, 12, 62, 15
_NUCLEARITY = {"NS": "nucleus first", "SN": "satellite first", "NN": "multinuclear"}


def passages(document: Document) -> list[str]:
    """The units, or the blocks where it has none."""
    blocks = [document.text[block.start : block.end] for block in document.blocks]
    return [unit.text for unit in document.units] or blocks or [document.text]


def document_drawing(
    item: Document | DocumentParse,
    other: Document | None = None,
    other_name: str = "Gold",
    is_coarse: bool = False,
) -> Drawing:
    """The relations that `other` lacks are marked, by their coarse class or by their full name."""
    document = item if isinstance(item, Document) else item.document
    if document.tree is None:
        return dialogue_drawing(Dialogue(tuple(map(Unit, passages(document)))))
    nodes = nodes_of(item)
    by_split = _differences(document, other, coarse if is_coarse else str) if other else {}
    number = {id(node): at for at, node in enumerate(nodes)}
    anchors: dict[int, float] = {}
    for node in reversed(nodes):
        below = [anchors[id(child)] for child in _nuclei(node)] or [sum(_ends(node)) / 2]
        anchors[id(node)] = (below[0] + below[-1]) / 2
    targets = {key: target for node in nodes for key, target in _targets(node).items()}

    drawing = Drawing(2 * MARGIN + _COLUMN * len(document.units) - _GAP)
    for node in nodes:
        (left, right), x, y = _ends(node), anchors[id(node)], 10 + MARGIN + _LEVEL * node.depth
        lines = [] if node.children else wrapped(document.units[node.head].text, right - left, 12)
        shapes = [box("pad", left - 3, y, right - left + 6, 22 + _LINE * len(lines))]
        shapes += path("bar", "M", left, y, "H", right), text(_numbers(node), x, y + 15, "span mid")
        shapes += (text(one, left, y + 31 + _LINE * at, "said") for at, one in enumerate(lines))
        drawing.height = max(drawing.height, y + 24 + _LINE * len(lines) + MARGIN)
        target, splits = targets.get(id(node), (None, ()))
        difference = next((by_split[split] for split in splits if split in by_split), "")
        part = _part(node, target, number.get(id(node.parent), -1), difference, other_name)
        if node.nuclearity == "S" and target:
            shapes += _arrow(x, anchors[id(target)], y)
        elif node.nuclearity:
            top = "M", anchors[id(node.parent)], y - _LEVEL + 20
            round_label = ("L", x, y - 32, "m 0 15") if target and node.relation else ()
            shapes.append(path("line", *top, *round_label, "L", x, y))
        if node.relation not in ("", "span"):
            shapes += _label(node, part, x, y)
        drawing.add(part, "satellite" if node.nuclearity == "S" else "nucleus", *shapes)
    return drawing


def _nuclei(node: Node) -> list[Node]:
    return [child for child in node.children if child.nuclearity != "S"] or node.children[:1]


def _ends(node: Node) -> tuple[int, int]:
    return MARGIN + _COLUMN * node.span[0], MARGIN + _COLUMN * node.span[1] - _GAP


def _numbers(node: Node) -> str:
    first, stop = node.span
    return str(stop) if stop == first + 1 else f"{first + 1}–{stop}"


def _targets(parent: Node) -> dict[int, tuple[Node, tuple[int, ...]]]:
    """For each child that bears a relation, the nucleus at its other end, and the boundaries
    between units at which it is attached."""
    nuclei = _nuclei(parent)
    found: dict[int, tuple[Node, tuple[int, ...]]] = {}
    if len(nuclei) > 1:
        found[id(nuclei[0])] = nuclei[1], ()
    nearest = nuclei[0] if nuclei else parent
    for before, after in pairwise(parent.children):
        if before.nuclearity != "S":
            nearest = before
        leans_right = before.nuclearity == "S" and before.span < nuclei[-1].span
        bearer = id(before if leans_right else after)
        found[bearer] = nearest, (*found.get(bearer, (nearest, ()))[1], after.span[0])
    return found


def _differences(document: Document, other: Document, name: Callable[[str], str]) -> dict[int, str]:
    """What `other` has in place of each attachment that it lacks, by the attachment's split.

    As in `evaluate`, spans are of characters, so that trees over different units compare.
    """

    def by_span(side: Document) -> dict[tuple[int, int], Attachment]:
        at = list(accumulate((len("".join(unit.text.split())) for unit in side.units), initial=0))
        return {(at[a.start], at[a.stop]): a for a in (attachments(side.tree) if side.tree else ())}

    theirs, found = by_span(other), {}
    for span, ours in by_span(document).items():
        if not (one := theirs.get(span)):
            found[ours.split] = f"no span {ours.start + 1}–{ours.stop}"
        elif one.relation and (
            one.nuclearity != ours.nuclearity or name(one.relation) != name(ours.relation)
        ):
            found[ours.split] = f"{one.relation}, {_NUCLEARITY[one.nuclearity]}"
    return found


def _arrow(start: float, nucleus: float, y: float) -> list[str]:
    way = 1 if nucleus > start else -1
    end = nucleus - 16 * way
    rise = "M", start, y, "q 0 -16", 30 * way, -16
    fall = "H", end - 30 * way, "q", 22 * way, 0, 27 * way, 10
    tip = "M", end, y - 1, "l", -9 * way, -5, 7 * way, "-4 z"
    return [path("line", *rise, *fall), path("tip", *tip)]


def _label(node: Node, part: Part, x: float, y: float) -> list[str]:
    """A satellite's label stands on its arrow. The marker or the score goes with it."""
    why = node.evidence or Evidence()
    signs = "≠ " * part.differs + "? " * part.doubtful
    name = shortened(signs + node.relation, _COLUMN + 4, 11)
    note = f"“{why.marker}”" if why.marker else "" if why.score is None else f"{why.score:.2f}"
    note = shortened(note, _COLUMN / 2 - 12, 10)
    if node.nuclearity == "S":
        way = 1 if part.other and part.other[0] > node.span else -1
        return [
            text(name, x + 6 * way, y - 21, "label mid"),
            text(note, x + 40 * way, y - 4, "why mid"),
        ]
    return [text(name, x, y - 21, "label mid"), text(note, x + 4, y - 4, "why")]


def _part(node: Node, target: Node | None, up: int, difference: str, other_name: str) -> Part:
    why = node.evidence or Evidence()
    role = {"S": "satellite", "N": "nucleus"}.get(node.nuclearity, "unattached")
    facts = [
        ("Role", role if node.parent else "root"),
        ("Of" if node.nuclearity == "S" else "With", target and node.relation and _numbers(target)),
        ("Rule", why.rule),
        ("Marker", why.marker),
        ("Score", None if why.score is None else f"{why.score:.2f}"),
        (other_name, difference),
    ]
    name = f"Unit{'s' * bool(node.children)} {_numbers(node)}"
    return Part(
        name if node.relation in ("", "span") else f"{name}: {node.relation}",
        [node.span],
        up,
        [(key, str(value)) for key, value in facts if value],
        [target.span] if target and node.relation else [],
        bool(difference),
        # A rule's score is a weight, and not the chance that it is right.
        not why.rule and why.score is not None and why.score < DOUBTFUL,
    )
