import json
import shutil
import subprocess
from xml.etree import ElementTree

import networkx
import pytest

import grammar_parsers as gp
from grammar_parsers.converters.graph import graph_of
from grammar_parsers.converters.rst_binary import Attachment, from_attachments
from grammar_parsers.formats.graphs.dot import format_dot
from grammar_parsers.formats.graphs.graphml import format_graphml

HOSTILE = '</data>"]; a -> b\n\\N &amp; <b>é'
THREAD = gp.Thread(
    [
        gp.Post('"<a>', HOSTILE, "ann", 5),
        gp.Post("b", "bell \x07", parent='"<a>', link="predicted", confidence=0.25),
    ]
)


def arcs(item):
    graph = graph_of(item)
    names = [vertex.text or vertex.name for vertex in graph.vertices]
    return {(names[arc.source], names[arc.target], arc.relation) for arc in graph.arcs}


def test_a_document_gives_its_dependencies():
    tree = from_attachments(3, [Attachment(1, 2, 3, "NN", "list"), Attachment(0, 1, 3, "SN", "if")])
    document = gp.Document.of_units(["x", "y", "z"], tree=tree)
    assert arcs(document) == {("y", "x", "if"), ("y", "z", "list")}


def test_a_sentence_keeps_its_crossing_branches():
    verb = gp.Tree("VP", (gp.Leaf(0, "call"), gp.Leaf(2, "up")), note=gp.Note("HD"))
    sentence = gp.Sentence.of_tree(gp.Tree("S", (verb, gp.Leaf(1, "her"))))
    expected = {("S", "VP", "HD"), ("S", "her", None), ("VP", "call", None), ("VP", "up", None)}
    assert arcs(sentence) == expected


def test_networkx_reads_every_thread_with_its_text():
    graph = networkx.parse_graphml("".join(format_graphml([THREAD, THREAD])))
    first = {"record": "1", "label": '"<a>', "author": "ann", "time": 5.0, "text": HOSTILE}
    assert graph.nodes["n0"] == first
    assert graph.nodes["n3"]["text"] == "bell \ufffd"
    link = {"link": "predicted", "confidence": 0.25}
    assert list(graph.edges(data=True)) == [("n0", "n1", link), ("n2", "n3", link)]


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_shows_the_text_as_text():
    def rendered(format):
        text = format_dot(THREAD).encode()
        return subprocess.run(["dot", f"-T{format}"], input=text, capture_output=True, check=True)

    [edge] = json.loads(rendered("json").stdout)["edges"]
    assert (edge["tail"], edge["head"], edge["style"]) == (0, 1, "dashed")
    shown = ElementTree.fromstring(rendered("svg").stdout).iterfind(".//{*}text")
    assert " ".join(one.text for one in shown).split() == f'"<a>. ann: {HOSTILE} b. bell'.split()
