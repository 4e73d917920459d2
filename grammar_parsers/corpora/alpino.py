"""The Alpino Treebank as NEGRA export, version 3: without lemmas or secondary edges."""

import io
from dataclasses import replace
from pathlib import PurePosixPath

from grammar_parsers.corpora.layouts import Files
from grammar_parsers.corpora.snapshot import Snapshot
from grammar_parsers.formats.files.source import source_of
from grammar_parsers.formats.treebanks.export import FIRST_PHRASE, ExportWriter
from grammar_parsers.formats.treebanks.treebank_xml import read_alpino
from grammar_parsers.structures.tree import Leaf, Note, Tree

# The treebank has no split of its own. These file numbers are its first 80% and the next 10%.
_NUMBERS = {"train": range(5724), "dev": range(5724, 6440)}
_XML_SAMPLES = 20


def alpino(snapshot: Snapshot) -> Files:
    found = snapshot.matching(r"Treebank/cdb/[0-9]+\.xml")
    paths = {int(PurePosixPath(path).stem): path for path in found}
    files = {}
    for split, span in _NUMBERS.items():
        numbers = [number for number in span if number in paths]
        if not numbers:
            raise snapshot.lacks(f"sentence of the {split} split")
        contents = snapshot.read(paths[number] for number in numbers)
        writer, records = ExportWriter(), []
        for number, (path, xml) in zip(numbers, contents.items(), strict=True):
            source = source_of(io.BytesIO(xml), f"{snapshot.place}, {path}", None, None)
            for sentence in read_alpino(source):
                assert sentence.tree
                numbered = replace(sentence, id=str(number))
                records.append(writer.format(numbered, _plain(sentence.tree)))
        files[f"{split}.export"] = "".join(records).encode()
        if split == "dev":
            files |= {f"xml/{n}.xml": contents[paths[n]] for n in numbers[:_XML_SAMPLES]}
    return files


def _plain(tree: Tree) -> Tree:
    """With the phrases numbered in the order in which the XML closes them."""
    closing, stack = [], [tree]
    while stack:
        closing.append(node := stack.pop())
        phrases = [c for c in node.children if isinstance(c, Tree) and not c.is_preterminal]
        # The reader counts down as the XML opens them.
        stack += sorted(phrases, key=lambda one: -((one.note or Note()).number or 0))
    numbers = {node: number for number, node in enumerate(reversed(closing), FIRST_PHRASE)}

    def rebuild(node: Tree, children: list[Tree | Leaf]) -> Tree | Leaf:
        note = node.note and replace(node.note, lemma=None, secondary=(), number=numbers.get(node))
        return Tree(node.label, tuple(children), node.head, note)

    plain = tree.fold(lambda leaf: leaf, rebuild)
    assert isinstance(plain, Tree)
    return plain
