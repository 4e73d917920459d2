"""GraphML, for Gephi, Cytoscape, igraph and NetworkX."""

from collections.abc import Iterable, Iterator
from typing import Any

from grammar_parsers.converters.graph import graph_of
from grammar_parsers.formats.files.xml.text import xml_lines

_KEYS = {
    "node": ("record", "label", "author", "time", "text", "start", "end"),
    "edge": ("relation", "link", "confidence"),
}
_TYPES = {"time": "double", "confidence": "double", "start": "long", "end": "long"}


def format_graphml(items: Iterable[Any]) -> Iterator[str]:
    """All the records go in one graph, as most tools read no second one."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for part, names in _KEYS.items():
        for name in names:
            kind = _TYPES.get(name, "string")
            yield f'<key id="{name}" for="{part}" attr.name="{name}" attr.type="{kind}"/>\n'
    yield '<graph edgedefault="directed">\n'
    first = 0
    for count, graph in enumerate(map(graph_of, items), 1):
        for at, one in enumerate(graph.vertices, first):
            about = one.name, one.author, one.time, one.text, one.start, one.end
            data = _data("node", graph.name or count, *about)
            yield f'<node id="n{at}">{data}</node>\n'
        for arc in graph.arcs:
            ends = f'source="n{first + arc.source}" target="n{first + arc.target}"'
            confidence = arc.confidence and round(arc.confidence, 3)
            yield f"<edge {ends}>{_data('edge', arc.relation, arc.link, confidence)}</edge>\n"
        first += len(graph.vertices)
    yield "</graph>\n</graphml>\n"


def _data(part: str, *values: object) -> str:
    return "".join(
        f'<data key="{name}">{xml_lines(str(value))}</data>'
        for name, value in zip(_KEYS[part], values, strict=True)
        if value is not None
    )
