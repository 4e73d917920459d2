"""Records and parses as a NetworkX graph."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from grammar_parsers.converters.chat import recorded_threads
from grammar_parsers.converters.graph import graph_of
from grammar_parsers.formats.threads.tables.frames import own_ids
from grammar_parsers.structures.chat import ChatLog
from grammar_parsers.structures.records import Parse, Record, record_of
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.thread import Thread

if TYPE_CHECKING:
    from networkx import DiGraph


def to_networkx(results: Any) -> "DiGraph":
    """Give parses or records as one directed graph, with an edge from each parent or head.

    Parameters
    ----------
    results : a parse or a record, or an iterable of them

    Returns
    -------
    networkx.DiGraph
        A node is a post's id or a unit's number. If those repeat, it is a pair of the record's
        position and that. A sentence's words and phrases are numbered. Nodes have `record`,
        `label`, `text`, `author`, `time`, `start` and `end`, and edges `relation`, `link` and
        `confidence`, where those apply. It is a `MultiDiGraph` if two relations join one pair.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> graph = gp.to_networkx(gp.parse_all(gp.sample_path("thread")))
    >>> list(graph.successors("p0")), graph.nodes["p1"]["author"]
    (['p1', 'p3'], 'tobin')
    """
    try:
        import networkx
    except ImportError:
        raise ImportError("to_networkx needs NetworkX. Run pip install networkx.") from None
    items: list[Any] = []
    for item in results if isinstance(results, Iterable) else [results]:
        if not isinstance(item, Record | Parse):
            raise TypeError(f"to_networkx takes records or parses, not a {type(item).__name__}.")
        items += recorded_threads(item) if isinstance(item, ChatLog) else [item]
    graphs = list(map(graph_of, items))
    keys: list[list[Any]] = [
        list(own_ids(record).values())
        if isinstance(record := record_of(item), Thread)
        else [
            at if isinstance(record, Sentence) else int(v.name)
            for at, v in enumerate(graph.vertices)
        ]
        for item, graph in zip(items, graphs, strict=True)
    ]
    if len(set().union(*keys)) < sum(map(len, keys)):
        keys = [[(number, key) for key in own] for number, own in enumerate(keys)]
    repeats = any(len({(a.source, a.target) for a in one.arcs}) < len(one.arcs) for one in graphs)
    network = networkx.MultiDiGraph() if repeats else networkx.DiGraph()
    for graph, own in zip(graphs, keys, strict=True):
        for key, vertex in zip(own, graph.vertices, strict=True):
            about = _known(vertex, "text", "author", "time", "start", "end")
            network.add_node(key, record=graph.name or "", label=vertex.name, **about)
        for arc in graph.arcs:
            about = _known(arc, "relation", "link", "confidence")
            network.add_edge(own[arc.source], own[arc.target], **about)
    return network


def _known(part: Any, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(part, name)) is not None}
