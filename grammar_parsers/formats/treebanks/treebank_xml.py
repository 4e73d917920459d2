"""TIGER XML and Alpino XML treebanks."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.xml.elements import read_elements
from grammar_parsers.formats.treebanks.export import FIRST_PHRASE
from grammar_parsers.formats.treebanks.gaps import skip
from grammar_parsers.formats.treebanks.parent_links import Node, build_tree
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Note


def looks_like_tiger(head: str) -> bool:
    return head.lstrip().startswith("<") and bool(
        re.search(r"<(?:corpus|subcorpus|graph)[\s>]", head)
    )


def looks_like_alpino(head: str) -> bool:
    return head.lstrip().startswith("<") and "<alpino_ds" in head


def read_tiger(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    for place, element in _elements(source, "s"):
        try:
            tree = build_tree(_tiger_nodes(element, place), place)
        except InputError as error:
            yield from skip(source, place, error)
        else:
            yield Sentence.of_tree(tree, id=element.get("id"), origin=place, format="tiger")


def read_alpino(source: Source, ignore_links: bool = False) -> Iterator[Sentence]:
    for place, element in _elements(source, "alpino_ds"):
        text = element.find("sentence")
        id_ = element.get("id") or (None if text is None else text.get("sentid"))
        id_ = id_ or (source.path.stem if source.path else None)
        try:
            tree = build_tree(_alpino_nodes(element, place), place)
        except InputError as error:
            yield from skip(source, place, error)
        else:
            yield Sentence.of_tree(tree, id=id_, origin=place, format="alpino")


def _elements(source: Source, tag: str) -> Iterator[tuple[str, Element]]:
    """Nothing can be read past broken XML, but a corpus goes on in its next file."""
    try:
        yield from read_elements(source, tag)
    except InputError as error:
        source.reading.skip(error, "ends of XML files")


def _tiger_nodes(sentence: Element, place: str) -> list[Node]:
    tokens, phrases = list(sentence.iter("t")), list(sentence.iter("nt"))
    known = {element.get("id") for element in tokens + phrases}
    parent_of: dict[str | None, tuple[Element, str]] = {}
    for phrase in phrases:
        for edge in phrase.findall("edge"):
            child = edge.get("idref")
            if child not in known or child in parent_of:
                raise InputError(
                    f'{place}: "{child}" is no node, or has two parents. Repair its edges.'
                )
            parent_of[child] = phrase, edge.get("label", "--")
    real = [p for p in phrases if p.get("cat") != "VROOT" or p.get("id") in parent_of]
    number_of = {phrase.get("id"): number for number, phrase in enumerate(real, FIRST_PHRASE)}
    # A secondary edge sits on its child, and names a parent. One to a token can only sit on a
    # parent.
    secondary = defaultdict(list)
    for element in tokens + phrases:
        for edge in element.findall("secedge"):
            child, parent = element.get("id"), edge.get("idref")
            if parent not in number_of:
                child, parent = parent, child
            secondary[child].append((edge.get("label", "--"), number_of.get(parent, 0)))
    nodes = []
    for element in tokens + real:
        key, get = element.get("id"), element.get
        above, function = parent_of.get(key, (Element("nt"), "--"))
        note = Note(
            function, get("morph", "--"), get("lemma"), number_of.get(key), tuple(secondary[key])
        )
        up = above.get("id") if above.get("id") in number_of else None
        word = get("word", "") if element.tag == "t" else None
        nodes.append(Node(key, get("pos") or get("cat") or "--", up, note, word))
    return nodes


def _alpino_nodes(sentence: Element, place: str) -> list[Node]:
    """A co-indexed empty node becomes a secondary edge, and a phrase left empty is dropped."""
    top = sentence.find("node")
    elements = [] if top is None else list(top.iter("node"))
    parent_of = {child: element for element in elements for child in element.findall("node")}
    filled = {element for element in elements if "word" in element.attrib}
    for element in reversed(elements[1:]):
        if element in filled:
            filled.add(parent_of[element])
    phrases = [e for e in reversed(elements[1:]) if e in filled and "word" not in e.attrib]
    number_of = {phrase: number for number, phrase in enumerate(phrases, FIRST_PHRASE)}
    secondary = defaultdict(list)
    for element in elements[1:]:
        if element not in filled and "index" in element.attrib and parent_of[element] in number_of:
            secondary[element.get("index")].append(
                (element.get("rel", "--"), number_of[parent_of[element]])
            )
    try:
        tokens = sorted(
            (e for e in elements if "word" in e.attrib), key=lambda e: int(e.attrib["begin"])
        )
    except (KeyError, ValueError):
        raise InputError(f'{place}: a word has no position. Give each a numeric "begin".') from None
    nodes = []
    for element in tokens + phrases:
        get, number = element.get, number_of.get(element)
        note = Note(get("rel", "--"), get("postag", "--"), get("lemma") or get("root"), number)
        note = replace(note, secondary=tuple(secondary.get(get("index"), ())))
        label = (get("cat") if number else get("pt") or get("pos")) or "--"
        above = number_of.get(parent_of.get(element, element))
        nodes.append(Node(number, label, above, note, get("word")))
    return nodes
