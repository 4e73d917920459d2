"""Sentences, and what a parser says about one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from grammar_parsers.structures.drawn import Drawn
from grammar_parsers.structures.tree import Tree


@dataclass(frozen=True, slots=True)
class Sentence(Drawn):
    """Tokens, with their tags and tree if those are known.

    `comments` are the lines before it in its file, `closing_comments` those after a file's last
    sentence, and `header` the rest of an export file's #BOS line. `format` is what it was read
    from, and `saved` the parse that its file records, with its score and runners-up.
    """

    words: tuple[str, ...]
    tags: tuple[str, ...] | None = None
    tree: Tree | None = None
    id: str | None = None
    comments: tuple[str, ...] = ()
    closing_comments: tuple[str, ...] = ()
    header: str = ""
    origin: str | None = field(default=None, compare=False)
    format: str | None = field(default=None, compare=False)
    saved: SentenceParse | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.tags is not None and len(self.tags) != len(self.words):
            raise ValueError(f"{len(self.words)} words cannot have {len(self.tags)} tags")

    @classmethod
    def of_tree(cls, tree: Tree, **details: Any) -> Sentence:
        """It has tags if every word has a preterminal."""
        tag_of = {
            node.head_leaf.position: node.label for node in tree.subtrees() if node.is_preterminal
        }
        leaves = tree.leaves()
        if [leaf.position for leaf in leaves] != list(range(len(leaves))):
            raise ValueError("a sentence's leaves must have each position from 0 once")
        words = tuple(str(leaf.position if leaf.word is None else leaf.word) for leaf in leaves)
        tags = (
            tuple(map(tag_of.__getitem__, range(len(words)))) if len(tag_of) == len(words) else None
        )
        return cls(words, tags, tree, **details)

    @property
    def place(self) -> str:
        return self.origin or f'the sentence "{" ".join(self.words[:6])}"'


@dataclass(frozen=True, slots=True)
class SentenceParse(Drawn):
    """`logprob` is that of the best derivation, and `exact` says that it is proved the best.

    Where there is no parse, `fallback` is set, the tree is flat and `logprob` is None.
    """

    sentence: Sentence
    tree: Tree
    logprob: float | None
    exact: bool
    fallback: bool = False
    runners_up: tuple[SentenceParse, ...] | None = None


@dataclass(frozen=True, slots=True)
class Marginals:
    """The log probability of a sentence over all its derivations, and each constituent's share.

    `spans` maps a label and its positions to the expected number of such nodes. `exact` is false if
    pruning left derivations out.
    """

    logprob: float
    spans: Mapping[tuple[str, tuple[int, ...]], float] = field(hash=False)
    exact: bool = True
