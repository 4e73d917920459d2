"""The conventions of the Penn historical corpora and their kin, which CorpusSearch reads."""

import re
from dataclasses import dataclass
from typing import Any

from grammar_parsers.converters.treebank import TRACE
from grammar_parsers.formats.files.output import format_suffix
from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.structures.tree import Leaf, Note, Tree

_SIGNS = re.compile(r"\(IP-MAT\b|\(\s*+\((?:CODE [<{]|VERSION\s)")
_MARKUP = re.compile(r"(?:CODE|CODING|METADATA|VERSION|LB)(?:-.*)?")
_EMPTY = re.compile(r"\*(?:[^*\s]++\*)?(?:-\w++)*+|0|\{COM:.*")
# Under these tags, "0" is a number and "*" is a mark on the page.
_LITERAL_TAGS = {"0": re.compile(r"NUM|CD|LS|FW|SYM|NPR"), "*": re.compile(r"PU|SYM|\W")}
_WORD = re.compile(r"\((?!CODE|ID\b)[^\s()]++ ([^\s()*0][^\s()]*+)\)")
_LEMMA_SHARE, _FEWEST_WORDS = 0.8, 5


@dataclass(frozen=True, slots=True)
class Conventions:
    """What the head of a file shows. A tree with an ID node follows them in any file."""

    apply_to_all: bool
    has_lemmas: bool

    @classmethod
    def of(cls, source: Source) -> "Conventions":
        words = _WORD.findall(source.head)
        dashed = sum("-" in word[1:-1] for word in words)
        return cls(
            format_suffix(source.name) == ".psd" or bool(_SIGNS.search(source.head)),
            "(FORMAT dash)" in source.head
            or dashed >= max(_FEWEST_WORDS, _LEMMA_SHARE * len(words)),
        )

    def in_penn_style(self, tree: Tree, tally: Tally) -> tuple[Tree | None, str | None]:
        """The tree without markup and with its empty elements tagged as traces, and its id."""
        ids = [
            child.head_leaf.word
            for child in (tree.children if tree.label in ("", "ROOT", "TOP") else ())
            if isinstance(child, Tree) and child.label == "ID" and child.is_preterminal
        ]
        if not (ids or self.apply_to_all):
            return tree, None

        def rebuild(node: Tree, children: list[Any]) -> Any:
            kept = tuple(filter(None, children))
            if not kept or (node.label == "ID" and ids):
                return None
            if _MARKUP.fullmatch(node.label):
                tally.skipped("nodes of markup, such as CODE")
                return None
            return self._token(node) if node.is_preterminal else Tree(node.label, kept)

        rest = tree.fold(lambda leaf: leaf, rebuild)
        moved = {leaf.position: at for at, leaf in enumerate(rest.leaves() if rest else ())}
        if any(old != new for old, new in moved.items()):
            rest = rest.map_leaves(lambda leaf: Leaf(moved[leaf.position], leaf.word))
        return rest, ids[0] if ids else None

    def _token(self, node: Tree) -> Tree:
        leaf, word = node.head_leaf, node.head_leaf.word or ""
        if node.label == TRACE:
            return node
        if _EMPTY.fullmatch(word):
            is_literal = word in _LITERAL_TAGS and _LITERAL_TAGS[word].match(node.label)
            return node if is_literal else Tree(node.label, (Tree(TRACE, (leaf,)),))
        dashes = (
            [at for at in range(1, len(word) - 1) if word[at] == "-"] if self.has_lemmas else []
        )
        if not dashes:
            return node
        # A word's own hyphens come again in its lemma.
        cut = dashes[len(dashes) // 2]
        return Tree(node.label, (Leaf(leaf.position, word[:cut]),), 0, Note(lemma=word[cut + 1 :]))
