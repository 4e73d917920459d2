"""Feng and Hirst's (2014) parser: its eight CRFs, their training, and the post-editing pass.

The paper does not say how its training chains are sampled. Here the gold tree is built in a random
order, and each merge gives the chains around it. The post-editing models learn from the depths in
trees that were parsed by models of the other half of the corpus, since gold depths give the
structure away.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from grammar_parsers.converters.rst_binary import Attachment, attachments
from grammar_parsers.documents.feng_hirst.building import (
    LEAF,
    BinaryTree,
    LocalModels,
    Row,
    sentence_units,
)
from grammar_parsers.documents.feng_hirst.features import Constituent, FeatureExtractor
from grammar_parsers.documents.labels import STORED_LABELS, Label, labels_of
from grammar_parsers.documents.layout import clauses_of
from grammar_parsers.formats.files.schema import Part, Schema, Stored, Value
from grammar_parsers.learning.chain_crf import Chain, ChainCrf
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.progress import Progress


def _labels(model: Any) -> dict[str, Any]:
    return {"labels": model.labels}


@dataclass(frozen=True, slots=True)
class Pass(Stored):
    """The models within sentences and across them."""

    within: LocalModels
    across: LocalModels

    schema = Schema(within=Part(LocalModels, _labels), across=Part(LocalModels, _labels))


@dataclass(frozen=True, slots=True)
class _Instance:
    extractor: FeatureExtractor
    gold: BinaryTree
    depths: dict[int, int] | None = None


@dataclass(frozen=True, slots=True)
class CrfModel(Stored):
    labels: tuple[Label, ...]
    building: Pass
    post_editing: Pass | None = None

    schema = Schema(
        labels=STORED_LABELS,
        post_edits=Value(bool, encode=lambda model: model.post_editing is not None),
        building=Part(Pass, _labels, key="0"),
        post_editing=Part(Pass, _labels, key="1", flag="post_edits"),
    )

    @classmethod
    def fit(
        cls, documents: Sequence[Document], post_edit: bool, seed: int, progress: Progress
    ) -> "CrfModel":
        gold = [attachments(one.tree) for one in documents if one.tree]
        labels = labels_of(gold)
        number_of = {label: number for number, label in enumerate(labels, LEAF + 1)}
        instances = []
        for document, joined in zip(documents, gold, strict=True):
            spans = {one.split: (one.start, one.stop) for one in joined}
            named = {
                one.split: number_of.get((one.nuclearity, one.relation), LEAF) for one in joined
            }
            instances.append(
                _Instance(FeatureExtractor(clauses_of(document)), BinaryTree(spans, named))
            )

        def train(chosen: Sequence[_Instance]) -> Pass:
            within, across = (
                LocalModels(
                    ChainCrf.fit(_chains(chosen, is_within, True, seed), 2),
                    ChainCrf.fit(_chains(chosen, is_within, False, seed), len(labels) + 1),
                )
                for is_within in progress((True, False), "CRFs")
            )
            return Pass(within, across)

        if not post_edit:
            return cls(labels, train(instances))
        halves = [train(instances[1 - half :: 2] or instances) for half in (0, 1)]
        edits = [
            replace(one, depths=_build(halves[at % 2], one.extractor, None).depths())
            for at, one in enumerate(instances)
        ]
        return cls(labels, train(instances), train(edits))

    def parse(self, document: Document, post_edit: bool) -> list[Attachment]:
        extractor = FeatureExtractor(clauses_of(document))
        tree = _build(self.building, extractor, None)
        if post_edit and self.post_editing:
            tree = _build(self.post_editing, extractor, tree)
        return [
            Attachment(start, split, stop, *self.labels[tree.labels[split] - 1])
            for split, (start, stop) in tree.spans.items()
        ]


def _build(models: Pass, extractor: FeatureExtractor, initial: BinaryTree | None) -> BinaryTree:
    tree, depths = BinaryTree(), None if initial is None else initial.depths()

    def join(local: LocalModels, members: list[Constituent]) -> Constituent:
        root, departs = local.build(Row(extractor, members, depths), tree, initial)
        # As in the paper's algorithm 1, a tree whose structure stands is labelled afresh.
        return root if departs else local.build(Row(extractor, members, depths), tree)[0]

    join(models.across, [join(models.within, units) for units in sentence_units(extractor, depths)])
    return tree


def _chains(
    instances: Sequence[_Instance], is_within: bool, for_structure: bool, seed: int
) -> Iterator[Chain]:
    rng = random.Random(seed)
    for instance in instances:
        roots = []
        for units in sentence_units(instance.extractor, instance.depths):
            row = Row(instance.extractor, units, instance.depths)
            yield from _replay(row, instance.gold, for_structure if is_within else None, rng)
            roots.append(replace(row.starting[units[0].start], is_bottom=True))
        if not is_within:
            yield from _replay(
                Row(instance.extractor, roots, instance.depths), instance.gold, for_structure, rng
            )


def _replay(
    row: Row, gold: BinaryTree, for_structure: bool | None, rng: random.Random
) -> Iterator[Chain]:
    """Join the row as the gold tree does, and give the chains of one kind, or none.

    A pair is ready when its boundary is lower in the gold tree than those on either side. That also
    gives an order where the gold tree does not keep to the sentences.
    """

    def height(split: int) -> tuple[float, int]:
        if split in row.scope:
            return float("inf"), 0
        return gold.spans[split][1] - gold.spans[split][0], -split

    def is_ready(split: int) -> bool:
        if split in row.scope:
            return False
        return height(split) < min(
            height(row.ending[split].start), height(row.starting[split].stop)
        )

    ready = [split for split in row.starting if is_ready(split)]
    fresh = list(row.starting)
    while ready:
        if for_structure:
            splits = [split for split in fresh if split not in row.scope]
            for split in splits[:1] if row.is_one_chain else splits:
                chain = rng.choice(row.chains(split, True))
                yield row.items(chain, True), [int(is_ready(one.start)) for one in chain[1:]]
        split = ready.pop(rng.randrange(len(ready)))
        new = row.merge(split, gold.labels[split])
        if for_structure is False:
            chain = rng.choice(row.chains(new.start, False))
            yield (
                row.items(chain, False),
                [LEAF if one.is_bottom else one.label or LEAF for one in chain],
            )
        fresh = [new.start, new.stop]
        ready += filter(is_ready, fresh)
