"""Sentences, and what a parser says about one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from grammar_parsers.structures.checks import expect, set_tuple
from grammar_parsers.structures.drawn import Drawn
from grammar_parsers.structures.tree import Tree


@dataclass(frozen=True, slots=True)
class Sentence(Drawn):
    """The tokens of a sentence, with their tags and their tree if those are known.

    Parameters
    ----------
    words : list of str
    tags : list of str, optional
    tree : Tree, optional
    id : str, optional
    comments, closing_comments : tuple of str
        The lines before it in its file, and those after the file's last sentence.
    header : str
        The rest of an export file's #BOS line.
    origin, format : str, optional
        Where it was read, and in which format.
    saved : SentenceParse, optional
        The parse that its file records, with its score and its runners-up.
    text : str, optional
        The sentence as it was written, if it was found in a text.
    offsets : tuple of (int, int), optional
        Where each token starts and ends in that whole text, in characters.
    document : str, optional
        The name of that text.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> next(gp.read(gp.sample_path("treebank"))).words
    ('The', 'cat', 'saw', 'a', 'bird', '.')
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
    text: str | None = field(default=None, compare=False)
    offsets: tuple[tuple[int, int], ...] | None = field(default=None, compare=False)
    document: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        set_tuple(self, "words", str, "strings")
        if self.tags is not None and len(self.tags) != len(self.words):
            raise ValueError(f"{len(self.words)} words cannot have {len(self.tags)} tags")
        if self.offsets is not None and len(self.offsets) != len(self.words):
            raise ValueError(f"{len(self.words)} words cannot have {len(self.offsets)} offsets")

    @classmethod
    def of_tree(cls, tree: Tree, **details: Any) -> Sentence:
        """Make the sentence of a tree. It has tags if every word has a preterminal.

        Parameters
        ----------
        tree : Tree
        **details
            The other parameters of `Sentence`.
        """
        expect(tree, Tree, "tree", "a gp.Tree")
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
        """What messages call this sentence."""
        return self.origin or f'the sentence "{" ".join(self.words[:6])}"'


@dataclass(frozen=True, slots=True)
class SentenceParse(Drawn):
    """What a parser says about a sentence.

    Parameters
    ----------
    sentence : Sentence
    tree : Tree
    logprob : float or None
        The log probability of the best derivation.
    exact : bool
        Whether that derivation is proved the best.
    fallback : bool
        Whether there is no parse. The tree is then flat, and `logprob` is None.
    runners_up : tuple of SentenceParse, optional
        The next best parses, where `nbest` asked for them.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> parser = gp.GrammarParser(gp.sample_path("grammar"))
    >>> result = parser.parse("she opened the door with a key", nbest=5)
    >>> result.exact, len(result.runners_up)
    (True, 1)
    """

    sentence: Sentence
    tree: Tree
    logprob: float | None
    exact: bool
    fallback: bool = False
    runners_up: tuple[SentenceParse, ...] | None = None

    @property
    def sentences(self) -> tuple[SentenceParse, ...]:
        """The parse of each sentence of the text that was parsed. Often this is the only one."""
        return (self,)


@dataclass(frozen=True, slots=True)
class TextParse(SentenceParse):
    """The parse of a text with several sentences, which all hang from the root of its tree."""

    parts: tuple[SentenceParse, ...] = field(default=(), repr=False)

    @property
    def sentences(self) -> tuple[SentenceParse, ...]:
        """The parse of each sentence."""
        return self.parts


@dataclass(frozen=True, slots=True)
class Marginals:
    """The probability of a sentence and of its constituents, summed over its derivations.

    Parameters
    ----------
    logprob : float
        The log probability of the sentence.
    spans : dict
        For a label and its positions, the expected number of such nodes.
    exact : bool
        False if pruning left derivations out.

    Examples
    --------
    >>> import grammar_parsers as gp
    >>> parser = gp.GrammarParser(gp.sample_path("grammar"))
    >>> round(parser.marginals("she opened the door with a key").spans["VP", (1, 2, 3)], 2)
    0.67
    """

    logprob: float
    spans: Mapping[tuple[str, tuple[int, ...]], float] = field(hash=False)
    exact: bool = True
