"""The baseline for RST parsers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from grammar_parsers.converters.rst_binary import Attachment, attachments, from_attachments
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.errors import InputError


@dataclass(frozen=True, slots=True)
class RightBranching:
    """Joins each unit to all that follows it, by the most frequent relation."""

    relation: str = "elaboration-additional"
    nuclearity: str = "NS"

    @classmethod
    def fit(cls, documents: Iterable[Document]) -> RightBranching:
        joined = [one for d in documents if d.tree for one in attachments(d.tree) if one.relation]
        if not joined:
            raise InputError("The corpus has no RST relations. Train on files that hold trees.")
        relation = Counter(one.relation for one in joined).most_common(1)[0][0]
        kinds = Counter(one.nuclearity for one in joined if one.relation == relation)
        return cls(relation, kinds.most_common(1)[0][0])

    def parse(self, document: Document) -> DocumentParse:
        if not (size := len(document.units)):
            raise InputError(f"{document.place}: there are no units. Segment the text first.")
        joined = [
            Attachment(at, at + 1, size, self.nuclearity, self.relation) for at in range(size - 1)
        ]
        return DocumentParse(replace(document, tree=from_attachments(size, joined)))
