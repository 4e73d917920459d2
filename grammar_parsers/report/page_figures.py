"""Dialogues, documents and sentences as the page's script reads them: a drawing for each tree.

A tree is marked where it differs from gold or, without gold, from the best tree.
"""

import math
import re
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from grammar_parsers.converters.rst_nodes import nodes_of
from grammar_parsers.report.drawings.dialogues import dialogue_drawing
from grammar_parsers.report.drawings.documents import document_drawing, passages
from grammar_parsers.report.drawings.elements import Drawing, Part, shortened
from grammar_parsers.report.drawings.sentences import tree_drawing
from grammar_parsers.report.svg import drawing_of
from grammar_parsers.report.terminal.lines import counted
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.records import record_of
from grammar_parsers.structures.sentence import Sentence

_TITLE = 120


def figure_entry(item: Any, gold: Any) -> dict[str, Any]:
    record = record_of(item)
    item = _as_saved(record) if item is record else item
    ranked = [item, *(getattr(item, "runners_up", None) or ())]
    if isinstance(record, Dialogue):
        return _dialogue(ranked, record, gold)
    if isinstance(record, Document):
        return _document(ranked, record, gold)
    if isinstance(record, Sentence):
        return _sentence(ranked, record, gold)
    raise TypeError(
        f"a {type(item).__name__} cannot go on a page."
        " Give threads, dialogues, documents, sentences, or parses of those."
    )


def _as_saved(record: Any) -> Any:
    """The parse that a record was written from, if it was."""
    if isinstance(record, Document):
        earlier = record.extra.get("parse")
        return earlier if earlier and earlier.tree == record.tree else record
    if isinstance(record, Sentence) and record.saved and record.saved.tree == record.tree:
        return record.saved
    if isinstance(record, Dialogue) and isinstance(exact := record.extra.get("exact"), bool):
        logprob, fallback = record.extra.get("logprob"), record.extra.get("fallback") is True
        return DialogueParse(
            record, None, logprob if type(logprob) is float else None, exact, fallback
        )
    return record


def _dialogue(ranked: list[Any], dialogue: Dialogue, gold: Dialogue | None) -> dict[str, Any]:
    shown = dialogue_drawing(gold) if gold else None
    views = _views(ranked, [dialogue_drawing(record_of(one), gold) for one in ranked], shown)
    units = [f"{u.speaker}: {u.text}" if u.speaker else u.text for u in dialogue.units]
    notes = [counted(len(units), "unit"), counted(len(dialogue.relations), "relation")]
    notes += [] if dialogue.id is None else [f"id {dialogue.id}"]
    title = shortened(" / ".join(unit.text for unit in dialogue.units[:8]), 480)
    return _entry("dialogue", title, units, notes, views, gold)


def _document(ranked: list[Any], document: Document, gold: Document | None) -> dict[str, Any]:
    other = (gold, "Gold") if gold else (document, "Best tree")
    drawings = [document_drawing(one, *other, is_coarse=bool(gold)) for one in ranked]
    shown = document_drawing(gold, document, "Predicted", is_coarse=True) if gold else None
    views = _views(ranked, drawings, shown)
    for view, one in zip(views, [*map(record_of, ranked), gold], strict=False):
        if one and one.tree:
            view["outline"] = _outline(one)
    units = passages(document)
    if gold and passages(gold) != units:
        views[-1]["units"] = passages(gold)
    notes = [counted(len(units), "unit") if document.units else "not segmented"]
    notes += ["no tree"] * (document.tree is None)
    return _entry("document", document.name, units, notes, views, gold)


def _outline(document: Document) -> dict[str, list[int]]:
    """For each unit: the highest part that it heads, the nucleus that it is a satellite of or -1,
    and how many satellites it lies within. `order` has the units by weight, nuclei first."""
    nodes, size = nodes_of(document), len(document.units)
    parts, governors, depths = [-1] * size, [-1] * size, [0] * size
    for at, node in enumerate(nodes):
        if parts[node.head] >= 0:
            continue
        parts[node.head] = at
        if node.parent:
            above, is_satellite = node.parent.head, node.nuclearity == "S"
            governors[node.head] = above if is_satellite else governors[above]
            depths[node.head] = depths[above] + is_satellite
    starts = [block.start for block in document.blocks]
    blocks = [bisect_right(starts, unit.start) - 1 for unit in document.units]
    headings = {
        u for u, at in enumerate(blocks) if at >= 0 and document.blocks[at].kind == "heading"
    }
    for unit in headings:
        governors[unit], depths[unit] = -1, 0

    def rank(unit: int) -> tuple[int, int]:
        first, stop = nodes[parts[unit]].span
        return depths[unit] - (unit in headings), first - stop

    return {
        "parts": parts,
        "governors": governors,
        "depths": depths,
        "order": sorted(range(size), key=rank),
        "headings": sorted(headings),
        "paragraphs": [unit for unit in range(1, size) if blocks[unit] != blocks[unit - 1]],
    }


def _sentence(ranked: list[Any], sentence: Sentence, gold: Sentence | None) -> dict[str, Any]:
    words, best, right = sentence.words, ranked[0].tree, gold.tree if gold else None
    other = (right, "Gold") if right else (best if len(ranked) > 1 else None, "Best tree")
    drawings = [
        tree_drawing(one.tree, words, *other) if one.tree else drawing_of(one) for one in ranked
    ]
    shown = tree_drawing(right, gold.words, best, "Predicted") if gold and right else None
    views = _views(ranked, drawings, shown)
    if gold and gold.words != words:
        views[-1]["units"] = gold.words
    notes = [counted(len(words), "word"), *["no tree"] * (best is None)]
    notes += [] if sentence.id is None else [f"id {sentence.id}"]
    entry = _entry("sentence", None, words, notes, views, best and gold)
    # A tree that is only too flat has nothing to mark, and yet is not the gold one.
    if entry["differences"] == 0:
        entry["differences"] = sum("differs" in part for part in views[-1]["parts"])
    return entry


def _views(ranked: list[Any], drawings: list[Drawing], gold: Drawing | None) -> list[Any]:
    views = []
    for rank, (item, drawing) in enumerate(zip(ranked, drawings, strict=True), 1):
        logprob = getattr(item, "logprob", None)
        notes = (
            [] if logprob is None or not math.isfinite(logprob) else [f"log score {logprob:.2f}"]
        )
        if getattr(item, "fallback", False):
            notes.append("no parse: fallback tree")
        elif rank == 1 and getattr(item, "exact", False):
            notes.append("proved the best")
        name = "Predicted" if len(ranked) == 1 else "Best" if rank == 1 else f"#{rank}"
        views.append(_view(name, notes, drawing))
    return [*views, _view("Gold", [], gold)] if gold else views


def _view(name: str, notes: list[str], drawing: Drawing) -> dict[str, Any]:
    parts = list(map(_part, drawing.parts))
    # The script makes each tooltip again from its part.
    svg = re.sub("<title>[^<]*</title>", "", drawing.svg())
    return {"name": name, "notes": notes, "svg": svg, "parts": parts}


def _part(part: Part) -> dict[str, Any]:
    rest = {key: getattr(part, key) for key in ("facts", "other", "differs", "doubtful")}
    always = {"name": part.name, "units": part.units, "up": part.up}
    return always | {key: value for key, value in rest.items() if value}


def _entry(
    kind: str, name: str | None, units: Sequence[str], notes: list[str], views: list[Any], gold: Any
) -> dict[str, Any]:
    parts, start = views[0]["parts"], " ".join(units[:_TITLE])
    return {
        "kind": kind,
        "title": name or start[:_TITLE] + "…" * (len(start) > _TITLE) or kind.capitalize(),
        "size": len(units),
        "notes": notes,
        "doubtful": sum("doubtful" in part for part in parts),
        "differences": sum("differs" in part for part in parts) if gold else None,
        "units": units,
        "views": views,
    }
