"""Feng and Hirst's (2014) parser: its eight CRFs, their training, and the post-editing pass.

The paper does not say how its training chains are sampled. Here the gold tree is built in a random
order, and each merge gives the chains around it. The post-editing models learn from the depths in
trees that were parsed by models of the other half of the corpus, since gold depths give the
structure away.

A model keeps its own copy of the grammar that its phrase-structure trees come from, so that its
results do not depend on which sentence model is packaged.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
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
from grammar_parsers.documents.feng_hirst.entity_grid import EntityGrid
from grammar_parsers.documents.feng_hirst.features import Constituent, FeatureExtractor
from grammar_parsers.documents.feng_hirst.syntax import (
    DependencySyntax,
    PhraseSyntax,
    phrase_trees,
    suits,
)
from grammar_parsers.documents.labels import STORED_LABELS, Label, labels_of
from grammar_parsers.documents.layout import clauses_of
from grammar_parsers.formats.files.schema import Part, Schema, Stored, Value
from grammar_parsers.learning.chain_crf import Chain, ChainCrf
from grammar_parsers.sentences.treebank_model import TreebankModel
from grammar_parsers.structures.document import Document
from grammar_parsers.structures.progress import Progress, no_progress


def _labels(model: Any) -> dict[str, Any]:
    return {"labels": model.labels}


@dataclass(frozen=True, slots=True)
class _Instance:
    extractor: FeatureExtractor
    gold: BinaryTree
    depths: Mapping[int, int] | None = None


@dataclass(frozen=True, slots=True)
class Pass(Stored):
    """The models within sentences and across them."""

    within: LocalModels
    across: LocalModels

    schema = Schema(within=Part(LocalModels, _labels), across=Part(LocalModels, _labels))

    @classmethod
    def fit(
        cls, instances: Sequence[_Instance], labels: int, seed: int, progress: Progress
    ) -> "Pass":
        within, across = (
            LocalModels(
                ChainCrf.fit(_chains(instances, is_within, True, seed), 2),
                ChainCrf.fit(_chains(instances, is_within, False, seed), labels + 1),
            )
            for is_within in progress((True, False), "CRFs")
        )
        return cls(within, across)

    def parts(self, extractor: FeatureExtractor, editing: "Pass | None") -> list[BinaryTree]:
        """The tree of each sentence, and last the tree over the sentences (the paper's figure 3).

        Each is edited as soon as it is built, with depths that count from its own root.
        """
        trees = []

        def join(
            members: list[Constituent], builder: LocalModels, editor: LocalModels | None
        ) -> Constituent:
            root = builder.build(Row(extractor, members), tree := BinaryTree())
            if editor:
                initial, tree = tree, BinaryTree()
                root = editor.edit(Row(extractor, members, initial.depths()), initial, tree)
            trees.append(tree)
            return root

        within, across = (editing.within, editing.across) if editing else (None, None)
        roots = [join(units, self.within, within) for units in sentence_units(extractor)]
        join(roots, self.across, across)
        return trees

    def edit_whole(self, extractor: FeatureExtractor, initial: BinaryTree) -> BinaryTree:
        """With depths that count from the document's root, within sentences too."""
        tree, depths = BinaryTree(), initial.depths()
        rows = (Row(extractor, units, depths) for units in sentence_units(extractor))
        roots = [self.within.edit(row, initial, tree) for row in rows]
        self.across.edit(Row(extractor, roots, depths), initial, tree)
        return tree


@dataclass(frozen=True, slots=True)
class CrfModel(Stored):
    """Without a `grammar` the syntax is the document's dependencies.

    A model of `revision` 1, as release 0.1.0 wrote, has learnt from nouns in place of coreference
    and from a narrow context, and edits a document's whole tree at once.
    """

    labels: tuple[Label, ...]
    building: Pass
    post_editing: Pass | None = None
    grammar: TreebankModel | None = None
    revision: int = 2

    schema = Schema(
        labels=STORED_LABELS,
        post_edits=Value(bool, encode=lambda model: model.post_editing is not None),
        building=Part(Pass, _labels, key="0"),
        post_editing=Part(Pass, _labels, key="1", flag="post_edits"),
        grammar=Part(TreebankModel, if_present="grammar/lexical"),
        revision=Value(int, if_present="revision", default=lambda _: 1, within=(1, 2)),
    )

    @classmethod
    def fit(
        cls,
        documents: Sequence[Document],
        grammar: TreebankModel | None,
        post_edit: bool,
        seed: int,
        progress: Progress = no_progress,
    ) -> "CrfModel":
        """The grammar is used only if the documents are in its language."""
        grammar = grammar if grammar and suits(grammar, documents) else None
        gold = [attachments(one.tree) for one in documents if one.tree]
        labels = labels_of(gold)
        number_of = {label: number for number, label in enumerate(labels, LEAF + 1)}
        instances = []
        for document, joined in zip(progress(documents, "phrases and entities"), gold, strict=True):
            spans = {one.split: (one.start, one.stop) for one in joined}
            named = {
                one.split: number_of.get((one.nuclearity, one.relation), LEAF) for one in joined
            }
            instances.append(_Instance(extractor_of(document, grammar), BinaryTree(spans, named)))

        def train(chosen: Sequence[_Instance]) -> Pass:
            return Pass.fit(chosen, len(labels), seed, progress)

        if not post_edit:
            return cls(labels, train(instances), None, grammar)
        halves = [train(instances[1 - half :: 2] or instances) for half in (0, 1)]
        edits = []
        for at, one in enumerate(progress(instances, "held-out trees")):
            trees = halves[at % 2].parts(one.extractor, None)
            depths = {split: depth for tree in trees for split, depth in tree.depths().items()}
            edits.append(replace(one, depths=depths))
        return cls(labels, train(instances), train(edits), grammar)

    def parse(self, document: Document, post_edit: bool) -> list[Attachment]:
        extractor = extractor_of(document, self.grammar, self.revision)
        editing, tree = self.post_editing if post_edit else None, BinaryTree()
        for part in self.building.parts(extractor, editing if self.revision > 1 else None):
            tree.update(part)
        if editing and self.revision == 1:
            tree = editing.edit_whole(extractor, tree)
        return [
            Attachment(start, split, stop, *self.labels[tree.labels[split] - 1])
            for split, (start, stop) in tree.spans.items()
        ]


def extractor_of(
    document: Document, grammar: TreebankModel | None, revision: int = 2
) -> FeatureExtractor:
    clauses = clauses_of(document)
    return FeatureExtractor(
        clauses,
        PhraseSyntax(clauses, phrase_trees(clauses, grammar))
        if grammar
        else DependencySyntax(clauses),
        EntityGrid.of_mentions(document, clauses) if revision > 1 else EntityGrid.of_nouns(clauses),
        narrow_context=revision == 1,
    )


def _chains(
    instances: Sequence[_Instance], is_within: bool, for_structure: bool, seed: int
) -> Iterator[Chain]:
    rng = random.Random(seed)
    for instance in instances:
        roots = []
        for units in sentence_units(instance.extractor):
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
