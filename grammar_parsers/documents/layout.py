"""What each unit of a document is made of, and where it stands among sentences and blocks."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from grammar_parsers.structures.document import Block, Document, Token

_NO_WORD = Token("", 0, 0)


@dataclass(frozen=True, slots=True)
class Clause:
    """One unit. Its `head` is its word that stands highest in the sentence's syntax, at `depth`.

    That word depends on `governor`, in the unit `parent`, which is -1 for the sentence's root.
    `roots` counts its words that depend on none of the others. Without syntax, the head is the
    first word and every unit is a root.
    """

    tokens: tuple[Token, ...]
    sentence: int
    paragraph: int
    block: Block | None
    head: Token
    depth: int
    governor: Token
    parent: int
    roots: int
    subject: Token

    @property
    def words(self) -> list[str]:
        return [word_of(token) for token in self.tokens]

    @property
    def tags(self) -> list[str]:
        return [token.tag or "" for token in self.tokens]


def word_of(token: Token) -> str:
    return "0" if token.form[:1].isdigit() else token.form.lower()[:30]


def clauses_of(document: Document) -> list[Clause]:
    """A unit that reaches into the next sentence makes the two one. So does a sentence into the
    next block."""
    starts = [unit.start for unit in document.units]
    members: list[list[tuple[int, int]]] = [[] for _ in starts]
    owners, depths = [], []
    for number, sentence in enumerate(document.sentences):
        owners.append([max(bisect_right(starts, token.start) - 1, 0) for token in sentence])
        depths.append(_depths(sentence))
        for at, owner in enumerate(owners[-1]):
            members[owner].append((number, at))
    block_starts = [block.start for block in document.blocks]
    clauses: list[Clause] = []
    last_sentence = last_block = sentences = paragraphs = -1
    for unit, places in enumerate(members):
        block = max(bisect_right(block_starts, starts[unit]) - 1, 0)
        if not unit or (places and places[0][0] != last_sentence):
            sentences, paragraphs = sentences + 1, paragraphs + (block != last_block)
            last_block = block
        own = document.blocks[last_block] if document.blocks else None
        if not places:
            empty = (_NO_WORD,), sentences, paragraphs, own, _NO_WORD, 0, _NO_WORD, -1, 0, _NO_WORD
            clauses.append(Clause(*empty))
            continue
        last_sentence = places[-1][0]
        tokens = tuple(document.sentences[number][at] for number, at in places)
        outside = [
            (token.function == "punct", depths[number][at], number, at)
            for token, (number, at) in zip(tokens, places, strict=True)
            if token.head is None or token.head < 0 or owners[number][token.head] != unit
        ]
        _, depth, number, at = min(outside, default=(False, 0, *places[0]))
        head = document.sentences[number][at]
        above = -1 if head.head is None else head.head
        governor = _NO_WORD if above < 0 else document.sentences[number][above]
        parent = -1 if above < 0 else owners[number][above]
        roots = sum(not is_punctuation for is_punctuation, *_ in outside)
        subject = next((one for one in tokens if "subj" in (one.function or "")), _NO_WORD)
        syntax = head, depth, governor, parent, 1 if head.head is None else roots, subject
        clauses.append(Clause(tokens, sentences, paragraphs, own, *syntax))
    return clauses


def _depths(sentence: Sequence[Token]) -> list[int]:
    depths = [-1] * len(sentence)
    for start in range(len(sentence)):
        path, at = [], start
        while at >= 0 and depths[at] < 0:
            # Marked as it is passed, so that a cycle ends too.
            depths[at] = 0
            path.append(at)
            at = -1 if (head := sentence[at].head) is None else head
        for depth, member in enumerate(reversed(path), 0 if at < 0 else depths[at] + 1):
            depths[member] = depth
    return depths
