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
    """An elementary discourse unit. Its `text` is the document's from `start` to `end`."""

    text: str
    start: int
    end: int
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Block:
    """A paragraph, a list item, or a heading whose `level` is 1 at the top."""

    start: int
    end: int
    kind: Literal["paragraph", "item", "heading"] = "paragraph"
    level: int = 0


@dataclass(frozen=True, slots=True)
class Token:
    """A word with its offsets. `head` is a position in its sentence, or -1 for the root.

    `tag` is CoNLL-U's XPOS, or its UPOS where there is none, and `function` its DEPREL. `layers`
    holds any other annotation, such as FEATS and MISC.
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
    """A text, with as much as is known of it. All offsets count the characters of `text`.

    Empty `units`, `blocks` or `sentences` are not known. Where a file has only units, `text` is
    theirs with a space between. `name` is the file's, without its folder and suffix.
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

    @classmethod
    def of_units(cls, texts: list[str], **details: Any) -> Document:
        units, start = [], 0
        for text in texts:
            units.append(Segment(text, start, start + len(text)))
            start += len(text) + 1
        return cls(" ".join(texts), tuple(units), **details)

    @property
    def place(self) -> str:
        return self.origin or ("a document" if self.name is None else f'document "{self.name}"')

    def without_links(self) -> Document:
        return replace(self, tree=None, secondary_edges=(), signals=())


@dataclass(frozen=True, slots=True)
class Evidence:
    """Why a relation was chosen: the rule and its marker, or the model's probability."""

    rule: str | None = None
    marker: str | None = None
    score: float | None = None


@dataclass(frozen=True, slots=True)
class DocumentParse(Drawn):
    """A document with its units and its predicted tree.

    `evidence` is keyed by the units, as (first, stop), of the satellite or later nucleus that bears
    a relation. `exact` says that the tree is proved the model's best. A `fallback` stands in where
    no full tree exists. `runners_up` are the next best, where more than one was asked for.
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
        assert self.document.tree is not None
        return self.document.tree
