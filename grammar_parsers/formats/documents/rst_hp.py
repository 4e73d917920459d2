"""Writes RST-HP, the target format of the SemDok parser (Lobin et al., listing 3.1).

The evidence attributes, and the <analyses> around several ranked trees, are our own. A unit that
is split by an embedded satellite is a same-unit <para>, not an <embed>.
"""

from collections.abc import Iterator

from grammar_parsers.converters.rst_nodes import Node, nodes_of
from grammar_parsers.formats.files.xml.text import xml_attributes, xml_text
from grammar_parsers.structures.document import Document, DocumentParse

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'


def format_rst_hp(item: Document | DocumentParse) -> str:
    if isinstance(item, Document) or item.runners_up is None:
        return "\n".join([_DECLARATION, *_lines(item, ""), ""])
    lines = [_DECLARATION, "<analyses>"]
    for rank, parse in enumerate((item, *item.runners_up), 1):
        lines.append(f"<analysis{xml_attributes(rank=rank, logprob=parse.logprob)}>")
        lines += [*_lines(parse, f"r{rank}"), "</analysis>"]
    return "\n".join([*lines, "</analyses>\n"])


def _lines(item: Document | DocumentParse, prefix: str) -> Iterator[str]:
    units = (item if isinstance(item, Document) else item.document).units
    open_tags: list[str] = []
    count = 0

    def line(text: str) -> str:
        return "  " * min(len(open_tags), 60) + text

    def opened(tag: str, **attributes: object) -> str:
        nonlocal count
        count += 1
        text = line(f"<{tag}{xml_attributes(id=f'{prefix}i{count}', **attributes)}>")
        open_tags.append(tag)
        return text

    # A node is to be written, a number is a depth to close down to, and a pair is a tag to open.
    stack: list[Node | int | tuple[str, dict[str, object]]] = [0, nodes_of(item)[0]]
    while stack:
        step = stack.pop()
        if isinstance(step, int):
            while len(open_tags) > step:
                tag = open_tags.pop()
                yield line(f"</{tag}>")
        elif isinstance(step, tuple):
            yield opened(step[0], **step[1])
        elif step.children:
            stack.extend(reversed(_plan(step, len(open_tags))))
        else:
            yield line(f'<t id="{prefix}ti{step.head + 1}">{xml_text(units[step.head].text)}</t>')


def _plan(node: Node, depth: int) -> list[Node | int | tuple[str, dict[str, object]]]:
    """A <hypo> has one relation, so several satellites nest, those on the right innermost."""
    nuclei = [child for child in node.children if child.nuclearity != "S"]
    satellites = [child for child in node.children if child.nuclearity == "S"]
    before = [one for one in satellites if one.head < node.head]
    outermost_first = before + satellites[len(before) :][::-1]
    start: list[Node | int | tuple[str, dict[str, object]]] = []
    ends = []
    for one in outermost_first:
        satellite = [("s", _evidence(one)), one, depth + 1]
        is_before = one.head < node.head
        start += [("hypo", {"relname": one.relation}), *(satellite if is_before else ()), ("n", {})]
        ends.append([depth + 1, *(() if is_before else satellite), depth])
        depth += 2
    if len(nuclei) == 1:
        start.append(nuclei[0])
    else:
        relation = nuclei[0].relation
        start.append(("para", {"relname": relation}) if relation else ("rstCollection", {}))
        for one in nuclei:
            start += [("n" if relation else "undefined", _evidence(one)), one, depth + 1]
        start.append(depth)
    return start + [step for end in reversed(ends) for step in end]


def _evidence(node: Node) -> dict[str, object]:
    if node.evidence is None:
        return {}
    score = None if node.evidence.score is None else f"{node.evidence.score:.4g}"
    return {"rule": node.evidence.rule, "marker": node.evidence.marker, "score": score}
