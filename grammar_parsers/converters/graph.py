"""Any record or parse as a directed graph, for the formats of graph tools."""

from dataclasses import dataclass
from typing import Any, Literal

from grammar_parsers.converters.rst_nodes import nodes_of
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.sentence import Sentence, SentenceParse
from grammar_parsers.structures.thread import Thread, ThreadParse
from grammar_parsers.structures.tree import Leaf


@dataclass(frozen=True, slots=True)
class Vertex:
    """`name` is a post's id, a unit's number or a constituent's label. Only the input's own parts
    have a `text`."""

    name: str
    text: str | None = None
    author: str | None = None
    time: float | None = None
    # The offsets of a sentence's word.
    start: int | None = None
    end: int | None = None


@dataclass(frozen=True, slots=True)
class Arc:
    """From a head or a parent, by position among the vertices."""

    source: int
    target: int
    relation: str | None = None
    link: Literal["start", "recorded", "predicted", "member"] | None = None
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class Graph:
    name: str | None
    vertices: list[Vertex]
    arcs: list[Arc]


def graph_of(item: Any) -> Graph:
    if isinstance(item, Thread | ThreadParse):
        return _of_thread(item if isinstance(item, Thread) else item.thread)
    if isinstance(item, Dialogue | DialogueParse):
        return _of_dialogue(item if isinstance(item, Dialogue) else item.dialogue)
    return _of_document(item) if isinstance(item, Document | DocumentParse) else _of_sentence(item)


def _of_thread(thread: Thread) -> Graph:
    arcs = [
        Arc(parent, at, None, post.link or "recorded", post.confidence)
        for at, (post, parent) in enumerate(zip(thread.posts, thread.parents, strict=True))
        if parent >= 0
    ]
    vertices = [Vertex(str(p.id), p.text, p.author, p.time) for p in thread.posts]
    return Graph(None if thread.id is None else str(thread.id), vertices, arcs)


def _of_dialogue(dialogue: Dialogue) -> Graph:
    vertices = [Vertex(str(at), unit.text, unit.speaker) for at, unit in enumerate(dialogue.units)]
    arcs = []
    for number, members in enumerate(dialogue.complex_units, len(vertices)):
        vertices.append(Vertex(str(number)))
        arcs += [Arc(number, member, link="member") for member in members]
    arcs += [Arc(r.x, r.y, r.type, r.link, r.confidence) for r in dialogue.relations]
    return Graph(None if dialogue.id is None else str(dialogue.id), vertices, arcs)


def _of_document(item: Document | DocumentParse) -> Graph:
    """The dependencies of the tree, as rsd has them."""
    document = item if isinstance(item, Document) else item.document
    arcs = []
    for node in nodes_of(item):
        if node.parent and node.relation and node.head != node.parent.head:
            score = node.evidence.score if node.evidence else None
            arcs.append(Arc(node.parent.head, node.head, node.relation, None, score))
    vertices = [Vertex(str(at), unit.text) for at, unit in enumerate(document.units, 1)]
    return Graph(document.name, vertices, arcs)


def _of_sentence(item: Sentence | SentenceParse) -> Graph:
    sentence = item if isinstance(item, Sentence) else item.sentence
    spans = sentence.offsets or [(None, None)] * len(sentence.words)
    vertices = [
        Vertex(str(at), word, None, None, *spans[at]) for at, word in enumerate(sentence.words)
    ]
    arcs = []
    waiting = [(item.tree, -1)] if item.tree else []
    while waiting:
        node, parent = waiting.pop()
        own = len(vertices)
        vertices.append(Vertex(node.label))
        if parent >= 0:
            function = node.note.function if node.note else "--"
            arcs.append(Arc(parent, own, None if function == "--" else function))
        arcs += [Arc(own, child.position) for child in node.children if isinstance(child, Leaf)]
        waiting += [(c, own) for c in reversed(node.children) if not isinstance(c, Leaf)]
    return Graph(sentence.id, vertices, arcs)
