"""Tests a rule's conditions on the annotation layers of the two parts that meet at a boundary."""

import re
from collections.abc import Iterator
from functools import lru_cache

from grammar_parsers.documents.semdok.cascade import Layout
from grammar_parsers.structures.document import Token
from grammar_parsers.structures.rule_set import Condition

Span = tuple[int, int]
_FIELDS = ("form", "lemma", "tag", "function")


class Layers:
    """The values that a document's layers take over spans of units."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._known: dict[tuple[Span, str, str], frozenset[str]] = {}

    def holds(self, condition: Condition, left: Span, right: Span) -> bool:
        span = left if condition.side == "left" else right
        values = self._values(span, condition.token, condition.layer)
        if condition.side == "shared":
            values &= self._values(left, condition.token, condition.layer)
        pattern = _pattern(condition.values, condition.layer in ("form", "lemma"))
        return any(map(pattern.fullmatch, values)) != condition.negated

    def _values(self, span: Span, which: str, layer: str) -> frozenset[str]:
        key = span, which, layer
        if key not in self._known:
            self._known[key] = frozenset(self._find(span, which, layer))
        return self._known[key]

    def _find(self, span: Span, which: str, layer: str) -> Iterator[str]:
        layout = self._layout
        units = range(*span)
        for unit in {"first": units[:1], "last": units[-1:]}.get(which, units):
            if layer == "block":
                yield layout.blocks[unit].kind
                continue
            if layer not in _FIELDS:
                yield from _listed(layout.document.units[unit].extra.get(layer))
            tokens: list[Token] = (layout.roots if which == "root" else layout.tokens)[unit]
            for token in {"first": tokens[:1], "last": tokens[-1:]}.get(which, tokens):
                if layer not in _FIELDS:
                    yield from _listed(token.layers.get(layer))
                elif value := getattr(token, layer):
                    yield value.casefold() if layer in ("form", "lemma") else value


def _listed(value: object) -> list[str]:
    """CoNLL-U separates the values of one feature with commas."""
    if isinstance(value, list | tuple | set | frozenset):
        return [str(one) for one in value]
    return [] if value is None else [one for one in str(value).split(",") if one not in ("", "_")]


@lru_cache(maxsize=4096)
def _pattern(values: tuple[str, ...], folded: bool) -> re.Pattern[str]:
    escaped = (re.escape(value.casefold() if folded else value) for value in values)
    return re.compile("|".join(re.sub(r"(?:\\\*)+", ".*", one) for one in escaped), re.DOTALL)
