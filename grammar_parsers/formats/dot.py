"""Graphviz's DOT language."""

import re
import textwrap

from grammar_parsers.structures.dialogue import Dialogue, DialogueParse

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})
_LINE = 40
# Graphviz refuses a quoted string of over 16,384 bytes, but joins those that have + between them.
_PIECE = 2000
_DOUBTFUL = 0.5


def quoted(text: str) -> str:
    """A string that Graphviz shows as it is."""
    text = _CONTROL.sub(" ", text)
    pieces = [text[at : at + _PIECE] for at in range(0, len(text), _PIECE)] or [""]
    return " + ".join(f'"{piece.translate(_ESCAPES)}"' for piece in pieces)


def format_dialogue_dot(item: Dialogue | DialogueParse) -> str:
    """A box for each unit. A complex unit is a circle, with dotted lines to its members."""
    dialogue = item if isinstance(item, Dialogue) else item.dialogue
    lines = ["node [shape=box, style=rounded]"]
    for number, unit in enumerate(dialogue.units):
        said = unit.text if unit.speaker is None else f"{unit.speaker}: {unit.text}"
        lines.append(f"{number} [label={quoted(textwrap.fill(f'{number}. {said}', _LINE))}]")
    for number, members in enumerate(dialogue.complex_units, len(dialogue.units)):
        lines.append(f"{number} [shape=circle]")
        lines += [f"{number} -> {member} [style=dotted, arrowhead=none]" for member in members]
    for relation in dialogue.relations:
        is_doubtful = relation.confidence is not None and relation.confidence < _DOUBTFUL
        style = ", style=dashed" if is_doubtful else ""
        lines.append(f"{relation.x} -> {relation.y} [label={quoted(relation.type)}{style}]")
    name = quoted("dialogue" if dialogue.id is None else str(dialogue.id))
    return f"digraph {name} {{\n" + "".join(f"  {line};\n" for line in lines) + "}\n"
