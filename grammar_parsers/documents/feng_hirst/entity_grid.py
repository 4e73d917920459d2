"""The entity grid of Barzilay and Lapata (2008), and its transitions across a boundary."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from grammar_parsers.documents.analysis.coreference import mentions
from grammar_parsers.documents.layout import Clause, word_of
from grammar_parsers.structures.document import Document, Token

# Each entity's role in a unit or a sentence: subject, object or other.
Roles = dict[Hashable, str]
_RANKS = "SOX"
_ROLES = {"nsubj": "S", "obj": "O", "iobj": "O"}


@dataclass(frozen=True, slots=True)
class EntityGrid:
    """Within a sentence the rows are units, and across sentences they are sentences."""

    units: Sequence[Roles]
    sentences: Sequence[Roles]

    @classmethod
    def of_mentions(cls, document: Document, clauses: Sequence[Clause]) -> EntityGrid:
        """An entity that is named twice in a row has the higher role. The subject of a passive
        counts as an object."""
        grid = cls([{} for _ in clauses], [{} for _ in range(clauses[-1].sentence + 1)])
        starts = [unit.start for unit in document.units]
        for mention in mentions(document):
            head = document.sentences[mention.sentence][mention.head]
            unit = max(bisect_right(starts, head.start) - 1, 0)
            role = "O" if head.function == "nsubj:pass" else _role(head)
            for row in (grid.units[unit], grid.sentences[clauses[unit].sentence]):
                row[mention.entity] = min(row.get(mention.entity, role), role, key=_RANKS.index)
        return grid

    @classmethod
    def of_nouns(cls, clauses: Sequence[Clause]) -> EntityGrid:
        """With no coreference: an entity is a noun's form."""
        units: list[Roles] = [
            {
                word_of(token).removesuffix("s"): _role(token)
                for token in clause.tokens
                if (token.tag or "").startswith(("NN", "NOUN", "PROPN"))
            }
            for clause in clauses
        ]
        sentences: list[Roles] = [{} for _ in range(clauses[-1].sentence + 1)]
        for clause, row in zip(reversed(clauses), reversed(units), strict=True):
            sentences[clause.sentence].update(row)
        return cls(units, sentences)


def transitions(rows: Sequence[Roles], boundary: int) -> list[str]:
    """The bigrams and trigrams that cross the boundary before a row, with their counts.

    A trigram needs two mentions, as one with a single mention says little more than a bigram.
    """
    near = [rows[at] if 0 <= at < len(rows) else {} for at in range(boundary - 2, boundary + 2)]
    counts: Counter[str] = Counter()
    for name, run in (("", near[1:3]), ("<", near[:3]), (">", near[1:])):
        for entity in {entity for row in run for entity in row}:
            roles = "".join(row.get(entity, "-") for row in run)
            if len(run) == 2 or roles.count("-") < 2:
                counts[name + roles] += 1
    return [f"entities {kind}={min(count, 3)}" for kind, count in sorted(counts.items())]


def _role(token: Token) -> str:
    return _ROLES.get((token.function or "").partition(":")[0], "X")
