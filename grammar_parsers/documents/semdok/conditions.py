"""Tests a rule's conditions on the annotation layers of the two parts that meet at a boundary."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from grammar_parsers.documents.semdok.anaphora import ANAPHORA, Anaphora
from grammar_parsers.documents.semdok.cascade import Layout
from grammar_parsers.structures.document import Annotation, Token
from grammar_parsers.structures.rule_set import Condition

Span = tuple[int, int]
_FIELDS = ("form", "lemma", "tag", "function")
_LONGEST_TEXT = 200


def element_names(annotation: Annotation) -> tuple[str, str]:
    """What a rule calls an element: by its name, or by its layer's as well."""
    return annotation.name, f"{annotation.layer}/{annotation.name}"


class Layers:
    """The values that a document's layers take over spans of units."""

    def __init__(self, layout: Layout, finds_anaphora: bool = True) -> None:
        self._layout, self._anaphora = layout, Anaphora(layout.document)
        given = {key for tokens in layout.tokens for token in tokens for key in token.layers}
        given.update(key for unit in layout.document.units for key in unit.extra)
        self._found = set(ANAPHORA) - given if finds_anaphora else set()
        self._known: dict[tuple[Span, str, str], frozenset[str]] = {}
        self._by_unit: dict[str, dict[int, list[Annotation]]] = {}

    def holds(self, condition: Condition, left: Span, right: Span) -> bool:
        span = left if condition.side == "left" else right
        values = self._values(span, condition.token, condition.layer)
        if condition.side in ("shared", "repeats"):
            which = condition.token if condition.side == "shared" else "any"
            values &= self._values(left, which, condition.layer)
        pattern = _pattern(condition.values, condition.layer in ("form", "lemma"))
        return any(map(pattern.fullmatch, values)) != condition.negated

    def _values(self, span: Span, which: str, layers: str) -> frozenset[str]:
        key = span, which, layers
        if key not in self._known:
            found = (self._find(span, which, layer) for layer in layers.split("|"))
            self._known[key] = frozenset().union(*found)
        return self._known[key]

    def _find(self, span: Span, which: str, layer: str) -> Iterator[str]:
        layout = self._layout
        start, stop = span
        units = range(start, min(stop, layout.sentence_stop[start]) if which == "subject" else stop)
        for unit in {"first": units[:1], "last": units[-1:]}.get(which, units):
            if layer == "block":
                yield layout.blocks[unit].kind
                continue
            tokens = self._tokens(unit, which)
            if layer in _FIELDS:
                for value in filter(None, (getattr(token, layer) for token in tokens)):
                    yield value.casefold() if layer in ("form", "lemma") else value
                continue
            yield from _listed(layout.document.units[unit].extra.get(layer))
            yield from self._marked_up(unit, tokens, layer)
            for token in tokens:
                if layer in self._found:
                    yield from self._anaphora.values(layer, token)
                else:
                    yield from _listed(token.layers.get(layer))

    def _tokens(self, unit: int, which: str) -> list[Token]:
        tokens = (self._layout.roots if which == "root" else self._layout.tokens)[unit]
        if which == "subject":
            return [token for token in tokens if token in self._anaphora.subjects]
        return {"first": tokens[:1], "last": tokens[-1:]}.get(which, tokens)

    def _marked_up(self, unit: int, tokens: Sequence[Token], layer: str) -> Iterator[str]:
        """Of the elements that overlap the tokens: an attribute, whole and word by word as XML
        lists its values, or else the text."""
        name, _, attribute = layer.partition("@")
        for one in self._elements(name).get(unit, ()):
            if any(token.start < one.end and one.start < token.end for token in tokens):
                if not attribute:
                    text = self._layout.document.text[one.start : one.end][:_LONGEST_TEXT]
                    yield from (text := " ".join(text.split()), text.casefold())
                elif (value := one.attributes.get(attribute)) is not None:
                    yield from (value, *(word.removeprefix("#") for word in value.split()))

    def _elements(self, name: str) -> dict[int, list[Annotation]]:
        if name not in self._by_unit:
            by_unit = self._by_unit[name] = defaultdict(list)
            for one in self._layout.document.annotations:
                if name in element_names(one):
                    first = max(bisect_right(self._starts, one.start) - 1, 0)
                    for unit in range(first, bisect_left(self._starts, one.end)):
                        by_unit[unit].append(one)
        return self._by_unit[name]

    @cached_property
    def _starts(self) -> list[int]:
        return [unit.start for unit in self._layout.document.units]


def _listed(value: object) -> list[str]:
    """CoNLL-U separates the values of one feature with commas."""
    if isinstance(value, list | tuple | set | frozenset):
        return [str(one) for one in value]
    return [] if value is None else [one for one in str(value).split(",") if one not in ("", "_")]


@lru_cache(maxsize=4096)
def _pattern(values: tuple[str, ...], folded: bool) -> re.Pattern[str]:
    escaped = (re.escape(value.casefold() if folded else value) for value in values)
    return re.compile("|".join(re.sub(r"(?:\\\*)+", ".*", one) for one in escaped), re.DOTALL)
