"""Graphviz's DOT language."""

import re
import textwrap
from typing import Any

from grammar_parsers.converters.graph import Arc, Vertex, graph_of

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})
_LINE, _LINES = 40, 8
# Graphviz refuses a quoted string of over 16,384 bytes, but joins those that have + between them.
_PIECE = 2000
_DOUBTFUL = 0.5


def quoted(text: str) -> str:
    """A string that Graphviz shows as it is."""
    text = _CONTROL.sub(" ", text)
    pieces = [text[at : at + _PIECE] for at in range(0, len(text), _PIECE)] or [""]
    return " + ".join(f'"{piece.translate(_ESCAPES)}"' for piece in pieces)


def format_dot(item: Any) -> str:
    """A box for each post, unit or word, and an ellipse for what is made of those."""
    graph = graph_of(item)
    lines = ["node [shape=box, style=rounded]"]
    lines += [f"{at} [{_look(vertex)}]" for at, vertex in enumerate(graph.vertices)]
    lines += [f"{arc.source} -> {arc.target} [{_style(arc)}]" for arc in graph.arcs]
    body = "".join(f"  {line};\n" for line in lines)
    return f"digraph {quoted(graph.name or '')} {{\n{body}}}\n"


def _look(vertex: Vertex) -> str:
    if vertex.text is None:
        return f"label={quoted(vertex.name)}, shape=ellipse"
    said = vertex.text if vertex.author is None else f"{vertex.author}: {vertex.text}"
    shown = textwrap.fill(f"{vertex.name}. {said}"[:_PIECE], _LINE, max_lines=_LINES)
    return f"label={quoted(shown)}"


def _style(arc: Arc) -> str:
    if arc.link == "member":
        return "style=dotted, arrowhead=none"
    parts = [] if arc.relation is None else [f"label={quoted(arc.relation)}"]
    if arc.link == "predicted":
        parts.append("arrowhead=empty")
    if arc.confidence is not None and arc.confidence < _DOUBTFUL:
        parts.append("style=dashed")
    return ", ".join(parts)
