"""Scores predicted RST trees against gold ones, after right-branching binarisation.

The main scores are the original Parseval of Morey, Muller and Asher (2017), on a tree's n - 1
attachments. RST-Parseval (Marcu 2000) takes its 2n - 2 nodes below the root, units included. A span
is a range of characters, white space aside, so that trees over different units compare.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate
from statistics import fmean
from typing import Any

from grammar_parsers.converters.rst_binary import Attachment, attachments
from grammar_parsers.converters.rst_labels import coarse
from grammar_parsers.metrics.matches import MatchCounts
from grammar_parsers.metrics.pairing import document_pairs
from grammar_parsers.structures.document import Document, DocumentParse
from grammar_parsers.structures.errors import InputError

MEASURES = ("span", "nuclearity", "relation", "full")
LABELS = ("coarse", "fine")
# A span's start and stop, its nuclearity and its relation.
Item = tuple[int, int, str, str]
Predicted = Iterable[Document | DocumentParse]


def score_documents(
    gold: Iterable[Document], predicted: Predicted, labels: str = "coarse"
) -> dict[str, Any]:
    """F1 in percent, from counts summed over the corpus. The top level is the original Parseval.

    "macro_f1" is the mean F1 of the gold relations, and "document_means" the mean of each
    document's own F1.
    """
    original: list[dict[str, MatchCounts]] = []
    by_node: list[dict[str, MatchCounts]] = []
    by_relation: dict[str, MatchCounts] = defaultdict(MatchCounts)
    boundaries, resegmented = MatchCounts(), 0
    for right, guess in document_pairs(gold, predicted):
        joined = _comparable(right, guess, labels)
        ours, theirs = (_attachment_items(side) for side in joined)
        original.append(_counts(ours, theirs))
        by_node.append(_counts(*(_node_items(side) for side in joined)))
        for relation in {item[3] for item in ours + theirs} - {""}:
            spans = (Counter(i[:2] for i in side if i[3] == relation) for side in (ours, theirs))
            by_relation[relation] += MatchCounts.of(*spans)
        inner = [Counter(_offsets(one)[1:-1]) for one in (right, guess)]
        boundaries += MatchCounts.of(*inner)
        resegmented += inner[0] != inner[1]
    scored = [counts for counts in original if counts["span"].gold]
    if not scored:
        raise InputError("no gold document has a relation. Name the gold file first.")
    relations = {
        name: {"gold": one.gold, "predicted": one.predicted, **one.scores()}
        for name, one in sorted(by_relation.items(), key=lambda item: (-item[1].gold, item[0]))
    }
    return {
        "documents": len(original),
        "labels": labels,
        **_pooled(original),
        "rst_parseval": _pooled(by_node),
        "macro_f1": fmean(one["f1"] for one in relations.values() if one["gold"]),
        "document_means": {m: fmean(one[m].scores()["f1"] for one in scored) for m in MEASURES},
        "segmentation": {
            "gold": boundaries.gold,
            "predicted": boundaries.predicted,
            **boundaries.scores(),
        },
        "documents_with_other_units": resegmented,
        "relations": relations,
    }


def counts_by_document(
    gold: Iterable[Document], predicted: Predicted, labels: str = "coarse"
) -> dict[str, list[MatchCounts]]:
    """The counts behind the original Parseval's four scores, for a significance test."""
    counts = [
        _counts(*map(_attachment_items, _comparable(right, guess, labels)))
        for right, guess in document_pairs(gold, predicted)
    ]
    return {measure: [one[measure] for one in counts] for measure in MEASURES}


def _offsets(document: Document) -> list[int]:
    return list(accumulate((len("".join(u.text.split())) for u in document.units), initial=0))


def _comparable(gold: Document, guess: Document, labels: str) -> list[list[Attachment]]:
    """Both trees' attachments, over characters. Where the gold parts are unattached there is no
    right answer, so that span is left out on both sides."""
    if labels not in LABELS:
        raise ValueError(f'labels is "coarse" or "fine", not {labels!r}')
    name = coarse if labels == "coarse" else str.lower
    sides = []
    for document in (gold, guess):
        assert document.tree is not None
        at = _offsets(document)
        sides.append(
            [
                Attachment(at[a.start], at[a.split], at[a.stop], a.nuclearity, name(a.relation))
                for a in attachments(document.tree)
            ]
        )
    unjudged = {(one.start, one.stop) for one in sides[0] if not one.relation}
    return [[one for one in side if (one.start, one.stop) not in unjudged] for side in sides]


def _attachment_items(joined: list[Attachment]) -> list[Item]:
    return [(a.start, a.stop, a.nuclearity if a.relation else "", a.relation) for a in joined]


def _node_items(joined: list[Attachment]) -> list[Item]:
    items: list[Item] = []
    for one in joined:
        spans = (one.start, one.split), (one.split, one.stop)
        for span, kind in zip(spans, one.nuclearity, strict=True):
            relation = "span" if kind == "N" and one.nuclearity != "NN" else one.relation
            items.append((*span, kind if one.relation else "", relation))
    return items


def _counts(gold: list[Item], predicted: list[Item]) -> dict[str, MatchCounts]:
    fields = {"span": (), "nuclearity": (2,), "relation": (3,), "full": (2, 3)}
    return {
        measure: MatchCounts.of(
            *(Counter(tuple(i[at] for at in (0, 1, *kept)) for i in s) for s in (gold, predicted))
        )
        for measure, kept in fields.items()
    }


def _pooled(counts: list[dict[str, MatchCounts]]) -> dict[str, Any]:
    totals = {m: sum((one[m] for one in counts), MatchCounts()) for m in MEASURES}
    return {
        **{measure: total.scores()["f1"] for measure, total in totals.items()},
        "gold_spans": totals["span"].gold,
        "predicted_spans": totals["span"].predicted,
        **{
            rate: {measure: total.scores()[rate] for measure, total in totals.items()}
            for rate in ("precision", "recall")
        },
    }
