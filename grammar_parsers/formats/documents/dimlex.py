"""Reads lexicons of discourse connectives in DiMLex XML, with PDTB 2 or PDTB 3 senses."""

import math
from collections import defaultdict
from xml.etree.ElementTree import Element

from grammar_parsers.formats.files.source import Source
from grammar_parsers.formats.files.xml.elements import read_elements
from grammar_parsers.structures.errors import InputError, warn
from grammar_parsers.structures.rule_set import GAP, Marker

_KINDS = {
    **dict.fromkeys(("cc", "konj", "cco", "postp", "v2emb"), "conjunction"),
    **dict.fromkeys(("in", "subj", "csu", "praep", "prep", "whadvp"), "subordinator"),
}


def read_dimlex(source: Source) -> tuple[Marker, ...]:
    """One marker for each spelling, case aside, and each syntactic kind."""
    found: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for place, entry in read_elements(source, "entry", is_one_record=True):
        spellings = dict.fromkeys(filter(None, map(_spelling, entry.iterfind("orths/orth"))))
        if not spellings and not entry.get("word", "").strip():
            warn(f"{place}: the entry has no spelling, and is skipped. Give it an <orth>.")
            continue
        for syntax in entry.iterfind("syn"):
            kind = _kind(syntax, entry)
            for relation in syntax.iterfind("sem/*"):
                if sense := "-".join(relation.get("sense", "").split()):
                    for text in spellings or [" ".join(entry.attrib["word"].lower().split())]:
                        found[text, kind][sense] += _weight(place, relation)
    if not found:
        raise InputError(
            f"{source.name}: no <entry> has a spelling and a sense. Give a lexicon in DiMLex XML,"
            ' with senses as in <syn><sem><pdtb3_relation sense="Comparison.Contrast"/>.'
        )
    return tuple(Marker(*key, tuple(senses.items())) for key, senses in found.items())


def _kind(syntax: Element, entry: Element) -> str:
    """The English lexicon files "only because" as a "phrase" of the entry "because"."""
    own, every = (
        [(one.text or "").strip().lower() for one in parent.iter("cat")]
        for parent in (syntax, entry)
    )
    known = (_KINDS[name] for name in (every if own == ["phrase"] else own) if name in _KINDS)
    return next(known, "adverb")


def _spelling(orth: Element) -> str:
    parts = [" ".join((part.text or "").lower().split()) for part in orth.iterfind("part")]
    return (f" {GAP} " if orth.get("type") == "discont" else " ").join(filter(None, parts))


def _weight(place: str, relation: Element) -> float:
    """A sense that was listed but never counted keeps a small weight."""
    text = relation.get("freq", relation.get("pdtb_freq", "")).strip() or "1"
    try:
        count = float(text)
    except ValueError:
        count = math.nan
    if not 0 <= count < math.inf:
        raise InputError(f'{place}: the frequency "{text}" is not a count. Repair or remove it.')
    return max(count, 0.5)
