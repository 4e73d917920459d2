"""Documents with their RST trees, and what a parser says about one.

An RST tree is a `Tree` whose leaves are units. Each unit has a node of its own, and each node's
label is its role in its parent: "N=span" for a nucleus that has satellites, "S=cause" for a
satellite, and "N=list" for one of several nuclei. The root is ROOT. Where a file has several roots,
they are UNATTACHED children of it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from grammar_parsers.structures.checks import expect, set_tuple, tuple_of
from grammar_parsers.structures.drawn import Drawn
from grammar_parsers.structures.tree import Tree

ROOT, UNATTACHED, NUCLEUS = "ROOT", "UNATTACHED", "N=span"


def role(label: str) -> tuple[str, str]:
    """A node's nuclearity, "N" or "S", and its relation. Both are empty for a root."""
    nuclearity, is_attached, relation = label.partition("=")
    return (nuclearity, relation) if is_attached else ("", "")


def is_same_text(first: str, second: str) -> bool:
    """White space aside, and one letter in 200: a corpus may mend one layer and not another."""
    first, second = "".join(first.split()), "".join(second.split())
    return len(first) == len(second) and 200 * sum(map(str.__ne__, first, second)) <= len(first)


@dataclass(frozen=True, slots=True)
class Segment:
    """An elementary discourse unit of a document: a clause or so.

    Parameters
    ----------
    text : str
    start, end : int
        Its offsets in the document's text.
    extra : dict
        The input's other keys.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Document.of_units(["We stayed in", "as it rained."]).units[1]
    Segment(text='as it rained.', start=13, end=26, extra={})
    """

    text: str
    start: int
    end: int
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Block:
    """A paragraph, a list item or a heading of a document.

    Parameters
    ----------
    start, end : int
        Its offsets in the document's text.
    kind : {"paragraph", "item", "heading"}
    level : int
        A heading's level, which is 1 at the top.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Document("Rain We stayed in.", blocks=[gp.Block(0, 4, "heading", 1), gp.Block(5, 18)])
    Document(text='Rain We stayed in.', ...)
    """

    start: int
    end: int
    kind: Literal["paragraph", "item", "heading"] = "paragraph"
    level: int = 0


@dataclass(frozen=True, slots=True)
class Token:
    """A word of a document, with its syntax if that is known.

    Parameters
    ----------
    form : str
    start, end : int
        Its offsets in the document's text.
    tag : str, optional
        CoNLL-U's XPOS, or its UPOS where there is none.
    head : int, optional
        The position of its head in its sentence, or -1 for the root.
    function, lemma : str, optional
        CoNLL-U's DEPREL and LEMMA.
    layers : dict
        Any other annotation, such as FEATS and MISC.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Token("rained", 3, 9, tag="VBD", head=-1).tag
    'VBD'
    """

    form: str
    start: int
    end: int
    tag: str | None = None
    head: int | None = None
    function: str | None = None
    lemma: str | None = None
    layers: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Annotation:
    """An element of a further layer over a document's text, which a rule can test.

    Parameters
    ----------
    name : str
        The element's name, without a namespace prefix.
    start, end : int
        Its offsets in the document's text.
    attributes : dict
    layer : str
        The name of its layer, such as "zones" for the file article.zones.xml.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> marker = gp.Annotation("dm", 13, 15, {"sense": "cause"})
    >>> gp.Document("We stayed in as it rained.", annotations=[marker]).annotations[0].name
    'dm'
    """

    name: str
    start: int
    end: int
    attributes: Mapping[str, str] = field(default_factory=dict, hash=False)
    layer: str = ""


@dataclass(frozen=True, slots=True)
class SecondaryEdge:
    """A relation beside the tree's. A node is named by its units, as (first, stop)."""

    source: tuple[int, int]
    target: tuple[int, int]
    relation: str


@dataclass(frozen=True, slots=True)
class Signal:
    """What shows the relation of a node, or of a secondary edge. `tokens` counts the units'
    words, from 1."""

    source: tuple[int, int] | SecondaryEdge
    type: str
    subtype: str
    tokens: tuple[int, ...] = ()
    status: str | None = None


@dataclass(frozen=True, slots=True)
class Document(Drawn):
    """A text, with as much as is known of it. A parser finds what is left empty.

    Parameters
    ----------
    text : str
        All offsets count its characters.
    units : list of Segment
    tree : Tree, optional
        The RST tree, whose leaves are the units' positions. A node's label is its role in its
        parent: "N=span" for a nucleus with satellites, "S=cause" for a satellite, and "N=list" for
        one of several nuclei.
    blocks : list of Block
    sentences : tuple of tuple of Token
    name : str, optional
        The file's name, without its folder and suffix.
    extra : dict
        The input's other keys.
    origin : str, optional
        Where it was read, for messages.
    secondary_edges, signals : tuple
        What an rs4 file records beside the tree: more relations, and the words that show each.
    annotations : list of Annotation
        The elements of further layers, as `with_layers` reads them.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> gp.Document.of_units(["We stayed in", "as it rained."]).text
    'We stayed in as it rained.'
    """

    text: str
    units: tuple[Segment, ...] = ()
    tree: Tree | None = None
    blocks: tuple[Block, ...] = ()
    sentences: tuple[tuple[Token, ...], ...] = ()
    name: str | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    origin: str | None = field(default=None, compare=False)
    secondary_edges: tuple[SecondaryEdge, ...] = ()
    signals: tuple[Signal, ...] = ()
    annotations: tuple[Annotation, ...] = ()

    def __post_init__(self) -> None:
        expect(self.text, str, "Document.text", "a str")
        expect(self.tree, Tree | None, "Document.tree", "a gp.Tree or None")
        set_tuple(self, "units", Segment, "gp.Segment, as Document.of_units makes")
        set_tuple(self, "blocks", Block, "gp.Block")
        set_tuple(self, "annotations", Annotation, "gp.Annotation")

    @classmethod
    def of_units(cls, texts: list[str], **details: Any) -> Document:
        """Make a document whose text is that of its units, with a space between.

        Parameters
        ----------
        texts : list of str
        **details
            The other parameters of `Document`.
        """
        units, start = [], 0
        for text in tuple_of(texts, str, "texts", "strings"):
            units.append(Segment(text, start, start + len(text)))
            start += len(text) + 1
        return cls(" ".join(unit.text for unit in units), tuple(units), **details)

    @property
    def place(self) -> str:
        """What messages call this document."""
        return self.origin or ("a document" if self.name is None else f'document "{self.name}"')

    def without_links(self) -> Document:
        """A copy with no tree, no secondary edges and no signals."""
        return replace(self, tree=None, secondary_edges=(), signals=())


@dataclass(frozen=True, slots=True)
class Evidence:
    """Why a document parser chose a relation.

    Parameters
    ----------
    rule, marker : str, optional
        The rule that applied and the word that it matched, under the formalism "rules".
    score : float, optional
        The rule's score, or the model's probability.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> document = gp.Document.of_units(["We stayed in", "because it rained."])
    >>> gp.DocumentParser("rules").parse(document).evidence[1, 2].marker
    'because'
    """

    rule: str | None = None
    marker: str | None = None
    score: float | None = None


@dataclass(frozen=True, slots=True)
class DocumentParse(Drawn):
    """What a parser says about a document.

    Parameters
    ----------
    document : Document
        With its units and its predicted tree.
    logprob : float, optional
    exact : bool
        Whether the tree is proved the model's best.
    fallback : bool
        Whether the tree stands in where no full one exists.
    evidence : dict
        The `Evidence` for each relation, by the units (first, stop) of its satellite or its later
        nucleus.
    runners_up : tuple of DocumentParse, optional
        The next best parses, where `nbest` asked for them.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> document = gp.Document.of_units(["We stayed in", "because it rained."])
    >>> print(gp.DocumentParser("rules").parse(document).tree)
    (ROOT (N=span 0) (S=causal-cause 1))
    """

    document: Document
    logprob: float | None = None
    exact: bool = False
    fallback: bool = False
    evidence: Mapping[tuple[int, int], Evidence] = field(default_factory=dict, hash=False)
    runners_up: tuple[DocumentParse, ...] | None = None

    def __post_init__(self) -> None:
        # These name nodes of the input's tree, which the predicted one replaces.
        if self.document.secondary_edges or self.document.signals:
            bare = replace(self.document, secondary_edges=(), signals=())
            object.__setattr__(self, "document", bare)

    @property
    def tree(self) -> Tree:
        """The RST tree of `document`."""
        assert self.document.tree is not None
        return self.document.tree
