"""Greedy bottom-up tree building with linear-chain CRFs (Feng and Hirst 2014, sections 4 and 5).

A sentence of over `LONGEST_CHAIN` constituents uses the sliding windows too, to keep time linear.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from grammar_parsers._ext.chain import best_path, log_marginals
from grammar_parsers.documents.feng_hirst.features import (
    Constituent,
    FeatureExtractor,
    PairFeatures,
)
from grammar_parsers.formats.files.schema import Part, Schema, Stored
from grammar_parsers.learning.chain_crf import ChainCrf

LONGEST_CHAIN = 20
# Label 0 of a relation chain is for a constituent that was there from the start.
LEAF = 0
_LEAF_FEATURES = PairFeatures(["leaf"], ["leaf"])


@dataclass(frozen=True, slots=True)
class BinaryTree:
    """A tree, as the span and the label of the node that splits at each boundary."""

    spans: dict[int, tuple[int, int]] = field(default_factory=dict)
    labels: dict[int, int] = field(default_factory=dict)

    def update(self, other: "BinaryTree") -> None:
        self.spans.update(other.spans)
        self.labels.update(other.labels)

    def depths(self) -> dict[int, int]:
        depths: dict[int, int] = {}
        stops: list[int] = []
        for split in sorted(self.spans, key=lambda at: (self.spans[at][0], -self.spans[at][1])):
            while stops and stops[-1] <= self.spans[split][0]:
                stops.pop()
            depths[split] = len(stops)
            stops.append(self.spans[split][1])
        return depths


class Row:
    """The constituents that are still to be joined, as a linked list by their boundaries.

    `depths` is for post-editing: the depth of the initial tree's node at each boundary.
    """

    def __init__(
        self,
        extractor: FeatureExtractor,
        members: Sequence[Constituent],
        depths: Mapping[int, int] | None = None,
    ) -> None:
        self.extractor, self.depths = extractor, depths
        self.scope = members[0].start, members[-1].stop
        clauses = extractor.clauses
        self.is_within = clauses[members[0].start].sentence == clauses[self.scope[1] - 1].sentence
        if depths is not None and len(members) > 1:
            members = [replace(one, depth=self._bottom_depth(one, depths)) for one in members]
        self.starting = {one.start: one for one in members}
        self.ending = {one.stop: one for one in members}
        self._features: dict[tuple[Constituent, Constituent], PairFeatures] = {}

    @property
    def is_one_chain(self) -> bool:
        return self.is_within and len(self.starting) <= LONGEST_CHAIN

    def around(self, start: int, before: int, after: int) -> list[Constituent]:
        """The constituent at `start`, with up to so many on either side."""
        found = [self.starting[start]]
        while before and found[0].start in self.ending:
            found.insert(0, self.ending[found[0].start])
            before -= 1
        while after and found[-1].stop in self.starting:
            found.append(self.starting[found[-1].stop])
            after -= 1
        return found

    def chains(self, start: int, for_structure: bool) -> list[list[Constituent]]:
        """Those that decide the boundary at `start`, or the relation of the constituent there."""
        if self.is_one_chain:
            return [self.around(start, LONGEST_CHAIN, LONGEST_CHAIN)]
        near = self.around(start, 2 + for_structure, 2)
        size = min(3 + for_structure, len(near))
        at = near.index(self.starting[start])
        return [near[f : f + size] for f in range(len(near) - size + 1) if f + for_structure <= at]

    def items(self, chain: Sequence[Constituent], for_structure: bool) -> list[list[str]]:
        pairs = list(pairwise(chain)) if for_structure else [one.parts for one in chain]
        described = [
            _LEAF_FEATURES
            if pair is None or (not for_structure and one.is_bottom)
            else self._pair(pair)
            for one, pair in zip(chain, pairs, strict=False)
        ]
        return [
            [
                *own.own,
                *(f"< {name}" for name in (described[at - 1].context if at else ())),
                *(f"> {name}" for other in described[at + 1 : at + 2] for name in other.context),
            ]
            for at, own in enumerate(described)
        ]

    def merge(self, split: int, label: int | None) -> Constituent:
        left, right = self.ending.pop(split), self.starting.pop(split)
        depth = None
        if self.depths is not None:
            inner = [one.depth for one in (left, right) if one.depth is not None]
            depth = min(self.depths[split], *inner)
        return self.put(Constituent(left.start, right.stop, label, False, depth, (left, right)))

    def put(self, one: Constituent) -> Constituent:
        self.starting[one.start] = self.ending[one.stop] = one
        return one

    def _bottom_depth(self, one: Constituent, depths: Mapping[int, int]) -> int:
        return 1 + max(depths[at] for at in (one.start, one.stop) if at not in self.scope)

    def _pair(self, pair: tuple[Constituent, Constituent]) -> PairFeatures:
        if pair not in self._features:
            self._features[pair] = self.extractor.pair(*pair, self.scope)
        return self._features[pair]


def sentence_units(extractor: FeatureExtractor) -> Iterator[list[Constituent]]:
    """The units of each sentence, as constituents."""
    clauses = extractor.clauses
    for _, units in groupby(range(len(clauses)), lambda at: clauses[at].sentence):
        yield [Constituent(at, at + 1, None, True) for at in units]


def merge_probabilities(
    emissions: NDArray[np.float64], transitions: NDArray[np.float64], must_merge: bool
) -> tuple[NDArray[np.float64], float]:
    """Each pair's probability of merging, and the log probability of the chain's best labelling.

    No two neighbouring pairs merge, and with `must_merge` some pair does. The states are "none so
    far", "merge" and "after a merge".
    """
    stay, into, out = transitions[0, 0], transitions[0, 1], transitions[1, 0]
    steps = np.array([[stay, into, -np.inf], [-np.inf, -np.inf, out], [-np.inf, into, stay]])
    states = np.ascontiguousarray(emissions[:, [0, 1, 0]])
    states[0, 2] = -np.inf
    if must_merge:
        states[-1, 0] = -np.inf
    marginals, total = log_marginals(states, steps)
    return np.exp(marginals[:, 1]), best_path(states, steps)[1] - total


@dataclass(frozen=True, slots=True)
class LocalModels(Stored):
    """For one scope: within sentences, or across them."""

    structure: ChainCrf
    relation: ChainCrf

    schema = Schema(
        structure=Part(ChainCrf, lambda _: {"labels": 2}),
        relation=Part(ChainCrf, lambda model: {"labels": len(model.labels) + 1}),
    )

    def build(self, row: Row, tree: BinaryTree) -> Constituent:
        """Join the row, and record its nodes in `tree`."""
        return self._join(row, tree, None)[0]

    def edit(self, row: Row, initial: BinaryTree, tree: BinaryTree) -> Constituent:
        """The paper's algorithm 1, for a row that has the depths of `initial`."""
        bottom = list(row.starting.values())
        root, departs = self._join(row, tree, initial)
        # Lines 10 and 11: a tree whose structure stands is built again from the bottom.
        return root if departs else self.build(Row(row.extractor, bottom, row.depths), tree)

    def _join(
        self, row: Row, tree: BinaryTree, initial: BinaryTree | None
    ) -> tuple[Constituent, bool]:
        """Say whether it departs from `initial`, whose nodes it takes until then (lines 4 to 9)."""
        probabilities: dict[int, float] = {}
        waiting: list[tuple[float, int]] = []
        changed, agrees = list(row.starting.values()), initial is not None
        while len(row.starting) > 1:
            for split, probability in self._merge_probabilities(
                row, [one.start for one in changed]
            ):
                probabilities[split] = probability
                heapq.heappush(waiting, (-probability, split))
            while probabilities.get(waiting[0][1]) != -waiting[0][0]:
                heapq.heappop(waiting)
            split = heapq.heappop(waiting)[1]
            del probabilities[split]
            new = row.merge(split, None)
            tree.spans[split] = new.start, new.stop
            if initial is not None and agrees and initial.spans[split] == tree.spans[split]:
                labelled = [(new, initial.labels[split])]
            else:
                labelled, agrees = self._labels(row, new), False
            for one, label in labelled:
                if one.parts and not one.is_bottom and label != one.label:
                    tree.labels[one.parts[1].start] = row.put(replace(one, label=label)).label or 0
            changed = row.around(new.start, *[LONGEST_CHAIN if row.is_one_chain else 3] * 2)
        return replace(row.starting[row.scope[0]], is_bottom=True), not agrees

    def _merge_probabilities(self, row: Row, starts: list[int]) -> Iterator[tuple[int, float]]:
        known: dict[int, tuple[NDArray[np.float64], float]] = {}
        for split in starts:
            if split == row.scope[0]:
                continue
            options = []
            for chain in row.chains(split, True):
                if chain[0].start not in known:
                    emissions = np.array([*map(self.structure.emissions, row.items(chain, True))])
                    is_all = len(chain) == len(row.starting)
                    known[chain[0].start] = merge_probabilities(
                        emissions, self.structure.transitions, is_all
                    )
                probabilities, joint = known[chain[0].start]
                options.append((joint, probabilities[chain.index(row.ending[split])]))
            yield split, float(max(options)[1])

    def _labels(self, row: Row, new: Constituent) -> list[tuple[Constituent, int]]:
        """For every constituent of the likeliest chain, which relabels the earlier ones."""
        options = []
        for chain in row.chains(new.start, False):
            emissions = np.array([*map(self.relation.emissions, row.items(chain, False))])
            is_leaf = np.array([one.is_bottom for one in chain])
            emissions[is_leaf, LEAF + 1 :] = emissions[~is_leaf, LEAF] = -np.inf
            path, weight = best_path(emissions, self.relation.transitions)
            joint = weight - log_marginals(emissions, self.relation.transitions)[1]
            options.append((joint, list(zip(chain, path, strict=True))))
        return max(options, key=lambda option: option[0])[1]
