"""RST dependencies (.rsd), as in GUM: a unit a line, with its head and relation.

A later nucleus depends on the first (Li et al. 2014). The third column gives the order in which a
head takes its dependents, from 0, by which the tree can be built again.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from grammar_parsers.converters.rst_nodes import nodes_of
from grammar_parsers.formats.files.limits import RecordSize
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.tab_rows import with_tabs
from grammar_parsers.formats.files.titles import below_title, lines_below_title
from grammar_parsers.structures.document import (
    NUCLEUS,
    ROOT,
    UNATTACHED,
    Document,
    DocumentParse,
)
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.tree import Leaf, Tree

_ROW = r"\d+\t[^\t\n]+\t(?:\d+|_)(?:\t[^\t\n]*){3}\t"
_START = re.compile(r'\s*"?\d+"?[\t;,]')
_WIDTH = 8
_NUMBER = re.compile(r"\d{1,9}")


@dataclass(frozen=True, slots=True)
class _Link:
    unit: int
    head: int
    label: str
    height: int | None
    place: str


def looks_like_rsd(head: str) -> bool:
    if not _START.match(head := below_title(head, _START)) and "\t" not in head:
        return False
    head = "\n".join(with_tabs(line, _WIDTH) for line in head.split("\n"))
    is_one_root = re.fullmatch(rf"\s*{_ROW}0\tROOT\t.*", head.strip())
    has_relations = re.search(rf"^ *{_ROW}\d+\t[^\t\n]+_[rm]\b", head, re.MULTILINE)
    return bool(is_one_root or has_relations)


def read_rsd(source: Source, ignore_links: bool = False) -> Iterator[Document]:
    texts: list[str] = []
    links: list[_Link] = []
    has_more = False
    for number, place, row in _rows(source):
        if number != len(texts) + 1:
            raise InputError(
                f"{place}: this is not unit {len(texts) + 1} of an .rsd file. Number the units"
                " from 1, once each."
            )
        name = row[7].removesuffix("_r")
        label = f"N={row[7][:-2]}" if row[7].endswith("_m") else f"S={name}"
        height = int(row[2]) if _NUMBER.fullmatch(row[2]) else None
        links.append(_Link(len(texts), int(row[6]) - 1, label, height, place))
        texts.append(" ".join(row[1].split()))
        has_more |= any(cell not in ("_", "") for cell in row[8:])
    if has_more and not ignore_links:
        warn(f"{source.name}: its secondary edges and signals are not read. Use rs4 to keep them.")
    if texts:
        tree = None if ignore_links else _tree(links)
        yield Document.of_units(texts, tree=tree, name=source.stem, origin=source.name)


def _rows(source: Source) -> list[tuple[int, str, list[str]]]:
    """Each row after its unit's number and its place, in the order of those numbers."""
    rows: list[tuple[int, str, list[str]]] = []
    for at, line in RecordSize(source.name, "document").watch(lines_below_title(source, _START)):
        line = with_tabs(line, _WIDTH)
        if not line.strip() or line.startswith("#"):
            continue
        row = [cell.strip() for cell in line.strip().split("\t")]
        if len(row) < _WIDTH or not (
            _NUMBER.fullmatch(row[0]) and row[1] and _NUMBER.fullmatch(row[6])
        ):
            raise InputError(
                f"{source.place(at)}: this is not unit {len(rows) + 1} of an .rsd file. Give its"
                " number and text, and its head and relation in columns 7 and 8, with tabs between."
            )
        rows.append((int(row[0]), source.place(at), row))
    return sorted(rows, key=lambda row: row[0])


def _tree(links: list[_Link]) -> Tree | None:
    below: dict[int, list[_Link]] = defaultdict(list)
    for link in links:
        below[link.head].append(link)
    order = list(below[-1])
    if len(order) == len(links) > 1:
        return None
    for link in order:
        order.extend(below[link.unit])
    if lost := set(links) - set(order):
        place = min(lost, key=lambda link: link.unit).place
        raise InputError(f"{place}: its heads lead into a cycle or to no unit. Repair column 7.")
    built: dict[int, tuple[int, int, Tree]] = {}
    for link in reversed(order):
        start, stop, tree = link.unit, link.unit + 1, Tree(ROOT, (Leaf(link.unit),))
        for step in _steps(below[link.unit]):
            is_run = step[0].label[0] == "N"
            parts = [(*built[one.unit][:2], one.label, built.pop(one.unit)[2]) for one in step]
            core = (start, stop, step[0].label if is_run else NUCLEUS, tree)
            parts = sorted([*parts, core], key=lambda part: part[0])
            start, stop = parts[0][0], parts[-1][1]
            if stop - start != sum(part[1] - part[0] for part in parts):
                raise InputError(
                    f"{step[0].place}: the link crosses another, or column 3 attaches it before a"
                    " nearer one, so no RST tree has it. Repair it, or pass --ignore-links."
                )
            children = tuple(replace(part[3], label=part[2]) for part in parts)
            tree = Tree(ROOT, children, 0 if is_run else [p is core for p in parts].index(True))
        built[link.unit] = start, stop, tree
    roots = [built[link.unit] for link in below[-1]]
    if len(roots) == 1:
        return roots[0][2]
    return Tree(ROOT, tuple(replace(root[2], label=UNATTACHED) for root in roots))


def _steps(links: list[_Link]) -> Iterator[list[_Link]]:
    """The dependents that attach together, innermost first. With no order given, the later ones
    come first, nearest first, and a run of one multinuclear relation is one step."""
    links = sorted(links, key=lambda one: (one.unit < one.head, abs(one.unit - one.head)))
    is_ordered = all(one.height is not None for one in links)
    if is_ordered:
        links.sort(key=lambda one: one.height or 0)

    def step_of(one: _Link) -> tuple[object, ...]:
        if one.label[0] == "N":
            return one.height, one.label
        return (one.height,) if is_ordered else (one.unit,)

    return (list(step) for _, step in groupby(links, step_of))


def format_rsd(item: Document | DocumentParse) -> str:
    units = (item if isinstance(item, Document) else item.document).units
    links = [(0, 0, "ROOT")] * len(units)
    heights = [0] * len(units)
    for node in reversed(nodes_of(item)):
        nuclei = [child for child in node.children if child.nuclearity == "N"]
        satellites = [child for child in node.children if child.nuclearity == "S"]
        for step, suffix in ((nuclei[1:], "m"), (satellites, "r")):
            for child in step:
                name = " ".join(child.relation.split())
                links[child.head] = heights[node.head], node.head + 1, f"{name}_{suffix}"
            heights[node.head] += bool(step)
    return "".join(
        f"{at}\t{' '.join(unit.text.split())}\t{height}\t_\t_\t_\t{head}\t{relation}\t_\t_\n"
        for at, (unit, (height, head, relation)) in enumerate(zip(units, links, strict=True), 1)
    )
