"""Turns whatever a user trains on into clean, headed trees."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from grammar_parsers.converters.treebank import TRACE, plain_label, without_positions
from grammar_parsers.formats.files.source import source_of
from grammar_parsers.formats.treebanks.treebank_xml import read_alpino
from grammar_parsers.structures.errors import InputError
from grammar_parsers.structures.sentence import Sentence
from grammar_parsers.structures.tree import Leaf, Note, Tree

# The tag of a word that its tree gives none. It is left out of parses again.
NO_TAG = "|<>"
_LOOSE_SHARE = 0.9


def trees_of(corpus: Any) -> Iterator[Tree]:
    """From an NLTK corpus reader, or from sentences, trees or `nltk.Tree`s."""
    if any(kind.__name__ == "AlpinoCorpusReader" for kind in type(corpus).__mro__):
        corpus = _alpino_sentences(corpus)
    elif hasattr(corpus, "parsed_sents"):
        corpus = corpus.parsed_sents()
    for item in corpus:
        if isinstance(item, Sentence):
            if item.tree is None:
                raise InputError(f"{item.place}: the sentence has no tree. Train on a treebank.")
            yield item.tree
        elif isinstance(item, Tree):
            yield item
        elif hasattr(item, "label"):
            yield Tree.from_nltk(item)
        else:
            raise InputError(
                f"a {type(item).__name__} is no constituency tree. Train on a treebank."
            )


def _alpino_sentences(reader: Any) -> Iterable[Sentence]:
    """NLTK's trees for Alpino lose the order of the words, so its files are read afresh."""
    for pointer, encoding in reader.abspaths(include_encoding=True):
        with pointer.open() as stream:
            yield from read_alpino(source_of(stream, str(pointer), None, encoding))


def cleaned(tree: Tree) -> Tree | None:
    """Without traces, and with function tags moved from the labels to the notes.

    Every word has a tag, and the words under one tag are one token. None if no word is left.
    """
    joined: set[int] = set()

    def clean(node: Tree, children: list[Any]) -> Any:
        if all(isinstance(child, Leaf) for child in children) and children:
            joined.update(leaf.position for leaf in children[node.label != TRACE :])
            word = " ".join(str(leaf.word) for leaf in children)
            return Tree(node.label, (Leaf(children[0].position, word),), 0, node.note)
        tagged = (
            Tree(NO_TAG, (c,)) if isinstance(c, Leaf) else c for c in children if c is not None
        )
        label, kept = plain_label(node.label), tuple(tagged)
        function = node.label[len(label) + 1 :].rstrip("-=0123456789")
        return Tree(label, kept, 0, Note(function) if function else node.note) if kept else None

    whole = tree.fold(lambda leaf: leaf, clean)
    return whole and without_positions(whole, joined)


def loose_tags(trees: list[Tree]) -> set[str]:
    """The tags of punctuation that this treebank hangs from the root, outside the phrases."""
    total: Counter[str] = Counter()
    loose: Counter[str] = Counter()
    inner: Counter[str] = Counter()
    for tree in trees:
        tokens = [node for node in tree.subtrees() if node.is_preterminal]
        total.update(token.label for token in tokens)
        for child in tree.children:
            if (
                isinstance(child, Tree)
                and child.is_preterminal
                and is_punctuation(child.head_leaf.word)
            ):
                loose[child.label] += 1
                inner[child.label] += 0 < child.head_leaf.position < len(tokens) - 1
    tags = {tag for tag in loose if loose[tag] >= _LOOSE_SHARE * total[tag]}
    # Only a treebank with crossing branches has a reason to leave punctuation outside.
    return (
        tags if any(inner[tag] for tag in tags) and not all(t.is_in_order for t in trees) else set()
    )


def is_punctuation(word: str | None) -> bool:
    return not any(map(str.isalnum, word or ""))
