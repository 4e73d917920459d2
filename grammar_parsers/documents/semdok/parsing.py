"""Runs the chart on each containing element of a document, and assembles the best trees.

After Lobin et al., "Processing Text-Technological Resources in Discourse Parsing", section 3.4.
docs/how-it-works/papers.md lists the departures.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from typing import Any

from grammar_parsers.converters.rst_binary import Attachment, from_attachments
from grammar_parsers.documents.semdok.cascade import Container, lay_out
from grammar_parsers.documents.semdok.matching import Match, Matcher, Occurrence, TriggerIndex
from grammar_parsers.documents.semdok.settings import RuleSettings
from grammar_parsers.grammar.passive_chart import ChartResult, Reduction, parse_chart
from grammar_parsers.structures.document import Document, DocumentParse, Evidence
from grammar_parsers.structures.rule_set import RANKS, SCHEMAS, Rule, Trigger
from grammar_parsers.structures.tree import Tree

COLLECTION = "collection"
_EMBEDDING = 1  # the category of a nucleus with a satellite that interrupts it
# Derivations asked for each tree, in turn, as the bracketings of a list splice to the same one.
_SPARE = (4, 32, 256)


@dataclass(frozen=True, slots=True)
class _Join:
    attachment: Attachment
    splices: bool
    evidence: Evidence
    markers: frozenset[Occurrence] = frozenset()


@dataclass(frozen=True, slots=True)
class ChartSize:
    edges: int
    analyses: int


class Cascade:
    """Rules with their scores, made ready for one choice of settings."""

    def __init__(
        self, scored: Sequence[tuple[Rule, float]], settings: RuleSettings, finds_anaphora: bool
    ) -> None:
        self._settings, self._finds_anaphora = settings, finds_anaphora
        self._index = TriggerIndex(rule.trigger for rule, _ in scored)
        self._rules: dict[Trigger, list[tuple[Rule, int, tuple[float, ...]]]] = defaultdict(list)
        outcomes: dict[tuple[str, str], int] = {}
        for rule, score in scored:
            left, right = ((2 * p, 2 - 2 * p) for p in rule.scope or (0.5, 0.5))
            weights = tuple(score * one * other for one in left for other in right)
            outcome = outcomes.setdefault((rule.relation, SCHEMAS[rule.schema]), len(outcomes))
            self._rules[rule.trigger].append((rule, outcome, weights))

    def parse(
        self, document: Document, nbest: int | None, exact: bool
    ) -> tuple[DocumentParse, ChartSize]:
        settings, layout = self._settings, lay_out(document)
        matcher = Matcher(self._index, layout, self._finds_anaphora)
        wanted = nbest or 1
        used: set[Occurrence] = set()
        choices: list[list[tuple[float, list[_Join]]]] = []
        is_exact, is_fallback, edges, analyses = True, False, 0, 0
        for container in layout.containers:
            limit = len(container.bounds) if exact else settings.span_limit
            reductions, sources = self._reductions(list(matcher.matches(container, used, limit)))
            chart, trees = self._best_trees(container, reductions, sources, wanted, exact)
            choices.append(trees)
            used.update(marker for join in choices[-1][0][1] for marker in join.markers)
            is_exact &= chart.exact
            is_fallback |= len(chart.pieces) > 1
            edges, analyses = edges + chart.edges, analyses + chart.analyses
        parses: dict[Tree, DocumentParse] = {}
        least = sum(found[0][0] for found in choices)
        least += math.log(settings.threshold) - 1e-9 if settings.threshold else -math.inf
        for score, parts in islice(_combinations(choices), 50 * wanted):
            if len(parses) == wanted or score < least:
                break
            markers = [m for part in parts for m in {m for join in part for m in join.markers}]
            if len(markers) == len(set(markers)):
                tree, evidence = _assemble(len(document.units), [j for part in parts for j in part])
                parse = DocumentParse(
                    replace(document, tree=tree), None if is_fallback else score,
                    is_exact and not parses, is_fallback, evidence,
                )  # fmt: skip
                parses.setdefault(tree, parse)
        best, *others = parses.values()
        best = replace(best, runners_up=None if nbest is None else tuple(others))
        return best, ChartSize(edges, analyses)

    def _best_trees(
        self,
        container: Container,
        reductions: list[Reduction],
        sources: list[tuple[Rule, Match]],
        wanted: int,
        exact: bool,
    ) -> tuple[ChartResult, list[tuple[float, list[_Join]]]]:
        settings = self._settings
        # Without packing the work grows with the square of the count, so there is one attempt.
        spares = (1,) if wanted == 1 else _SPARE if settings.packing else _SPARE[:1]
        trees: dict[frozenset[object], tuple[float, list[_Join]]] = {}
        charts: list[ChartResult] = []
        for count in (spare * wanted for spare in spares):
            chart = parse_chart(
                len(container.bounds) - 1, reductions, packing=settings.packing,
                combine=settings.combine, combine_packed=settings.combine_packed,
                cue_lists=settings.marker_lists, span_limit=None if exact else settings.span_limit,
                beam=None if exact else settings.edge_beam, budget=settings.edge_budget,
                count=count,
            )  # fmt: skip
            if charts and len(chart.pieces) > 1:
                break
            charts.append(chart)
            trees.clear()
            for score, joins in _read_chart(chart, container, reductions, sources):
                trees.setdefault(_spliced_form(joins), (score, joins))
                if len(trees) == _SPARE[0] * wanted:
                    break
            if len(trees) >= wanted or len(chart.derivations) < count:
                break
        return charts[-1], list(trees.values())

    def _reductions(self, matches: list[Match]) -> tuple[list[Reduction], list[tuple[Rule, Match]]]:
        splits: dict[Occurrence | None, set[int]] = defaultdict(set)
        for match in matches:
            splits[match.occurrence].add(match.split)
        # A tree has one node at each split, so only a marker with several needs keeping track of.
        contested = [found for found, places in splits.items() if found and len(places) > 1]
        cues = {found: number for number, found in enumerate(contested)}
        reductions, sources = [], []
        for match in matches:
            rank = RANKS.index(match.trigger.rank)
            cue = cues.get(match.occurrence, -1) if match.occurrence else -1
            for rule, outcome, weights in self._rules[match.trigger]:
                left = _EMBEDDING if rule.schema == "embed" else 0
                place = match.split, *match.starts, *match.stops
                reductions.append(Reduction(*place, left, 0, rank, outcome, cue, weights))
                sources.append((rule, match))
        last = max((one.split for one in reductions if one.left == _EMBEDDING), default=0)
        for one, source in list(zip(reductions, sources, strict=True)):
            if source[0].schema == "NS" and one.split < last:
                reductions.append(one._replace(result=_EMBEDDING, stop_high=last))
                sources.append(source)
        return reductions, sources


def _read_chart(
    chart: ChartResult,
    container: Container,
    reductions: list[Reduction],
    sources: list[tuple[Rule, Match]],
) -> Iterator[tuple[float, list[_Join]]]:
    bounds = container.bounds
    collected = [
        _Join(
            Attachment(bounds[start], bounds[stop], bounds[-1], "NN", COLLECTION),
            True,
            Evidence(COLLECTION),
        )
        for start, stop in chart.pieces[:-1]
    ]
    for derivation in chart.derivations:
        joins = []
        for start, split, stop, own, fired in derivation.steps:
            strongest = sorted(fired, key=lambda row: -sum(reductions[row].weights))
            rules = [sources[row][0] for row in strongest]
            names = ", ".join(dict.fromkeys(rule.name for rule in rules))
            markers = ", ".join(dict.fromkeys(filter(None, (r.trigger.marker for r in rules))))
            span = bounds[start], bounds[split], bounds[stop]
            joins.append(
                _Join(
                    Attachment(*span, SCHEMAS[rules[0].schema], rules[0].relation),
                    rules[0].schema != "NN",
                    Evidence(names, markers or None, math.exp(own)),
                    frozenset(filter(None, (sources[row][1].occurrence for row in fired))),
                )
            )
        yield derivation.score, joins + collected


def _spliced_form(joins: list[_Join]) -> frozenset[object]:
    """Equal for two derivations that differ only in how they bracket a list."""
    found = [join.attachment for join in joins]
    absorbed = {
        (*span, "NN", one.relation)
        for one, join in zip(found, joins, strict=True)
        if join.splices and one.nuclearity == "NN"
        for span in ((one.start, one.split), (one.split, one.stop))
    }
    nodes = {(one.start, one.stop, one.nuclearity, one.relation) for one in found} - absorbed
    return frozenset([*nodes, *((one.split, one.nuclearity, one.relation) for one in found)])


def _combinations(
    choices: list[list[tuple[float, list[_Join]]]],
) -> Iterator[tuple[float, list[list[_Join]]]]:
    """One choice for each container, best first. A candidate lists its departures from the best."""
    agenda: list[tuple[float, tuple[tuple[int, int], ...]]] = [
        (-sum(found[0][0] for found in choices), ())
    ]
    while agenda:
        cost, departures = heapq.heappop(agenda)
        ranks = dict(departures)
        yield -cost, [found[ranks.get(at, 0)][1] for at, found in enumerate(choices)]
        for at in range(max(ranks, default=0), len(choices)):
            if (rank := ranks.get(at, 0) + 1) < len(choices[at]):
                loss = choices[at][rank - 1][0] - choices[at][rank][0]
                heapq.heappush(agenda, (cost + loss, tuple({**ranks, at: rank}.items())))


def _assemble(size: int, joins: list[_Join]) -> tuple[Tree, Mapping[tuple[int, int], Evidence]]:
    """Splice the lists. Each later nucleus takes the evidence of the boundary before it."""
    binary = from_attachments(size, [join.attachment for join in joins], flatten=False)
    at_split = {join.attachment.split: join for join in joins}
    evidence = {}

    def settle(parts: list[tuple[Tree, int, int]]) -> tuple[Tree, ...]:
        for (_, start, split), (_, _, stop) in pairwise(parts):
            join = at_split[split]
            bearer = (start, split) if join.attachment.nuclearity == "SN" else (split, stop)
            evidence[bearer] = join.evidence
        return tuple(tree for tree, _, _ in parts)

    def close(node: Tree, parts: list[Any], start: int, stop: int) -> tuple[Tree, int, int]:
        return replace(node, children=settle(parts)) if parts else node, start, stop

    # Each value is a node, its parts so far, and its span: a list stays open for its parent.
    def splice(node: Tree, children: list[Any]) -> tuple[Tree, list[Any], int, int]:
        if node.is_preterminal:
            return node, [], children[0], children[0] + 1
        join = at_split[children[0][3]]
        parts: list[Any] = []
        for child in children:
            inner = child[1]
            is_list = join.splices and join.attachment.nuclearity == "NN"
            if is_list and inner and all(inner[at][0].label == child[0].label for at in (0, -1)):
                parts += inner
            else:
                parts.append(close(*child))
        return node, parts, children[0][2], children[1][3]

    root: Any = binary.fold(lambda leaf: leaf.position, splice)
    return close(*root)[0], evidence
