"""Section 5 of Feng and Hirst (2014), with the line numbers of their algorithm 1."""

import zlib
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from crf_samples import document, local_models

from grammar_parsers.converters.rst_binary import Attachment, attachments, from_attachments
from grammar_parsers.documents.feng_hirst.building import (
    BinaryTree,
    LocalModels,
    Row,
    merge_probabilities,
    sentence_units,
)
from grammar_parsers.documents.feng_hirst.model import CrfModel, Pass, extractor_of
from grammar_parsers.learning.chain_crf import ChainCrf

FROM_THE_LEFT = {"first=True last=False": 5}
FIVE = ("One,", "two,", "three,", "four,", "five.")


def trees(units, builder, editor):
    extractor = extractor_of(document(*units), None)
    return Pass(builder, builder).parts(extractor, editor and Pass(editor, editor))


def test_a_single_unit_is_left_alone():
    assert trees(["Hello."], local_models(), local_models()) == [BinaryTree()] * 2


def test_a_structure_that_stands_is_labelled_again_from_the_bottom():
    edited, _ = trees(FIVE, local_models(FROM_THE_LEFT), local_models(FROM_THE_LEFT, label=2))
    assert edited == BinaryTree({at: (0, at + 1) for at in range(1, 5)}, {1: 2, 2: 2, 3: 2, 4: 2})


def test_the_levels_below_the_first_change_are_kept():
    editor = local_models({"R opens two": 9, "R opens three": 6, "R opens five": 3}, label=2)
    edited, _ = trees(FIVE, local_models(FROM_THE_LEFT), editor)
    assert edited.spans == {1: (0, 2), 2: (0, 3), 3: (0, 5), 4: (3, 5)}
    # The node over three units is in the chain, where every constituent is labelled again.
    assert edited.labels == {1: 1, 2: 2, 3: 2, 4: 2}


def test_depths_in_a_sentence_count_from_its_own_root():
    editor = local_models(FROM_THE_LEFT, labelling={"R depth=1": 2})
    units = ("One,", "two,", "three.", "It rains.", "It pours.")
    first, *_, text = trees(units, local_models(FROM_THE_LEFT), editor)
    assert (first.labels, text.labels) == ({1: 1, 2: 2}, {3: 1, 4: 2})


def test_the_tree_of_the_text_is_built_over_edited_sentences():
    extractor = extractor_of(document("It rains.", "It pours.", "One,", "two."), None)
    building = Pass(local_models(), local_models({"R root=2": 5, "R root=1": -5}))
    # This editor keeps the structure that it is given.
    editing = Pass(local_models(label=2), local_models({"deeper=0": 5}))
    assert building.parts(extractor, None)[-1].spans == {1: (0, 2), 2: (0, 4)}
    assert building.parts(extractor, editing)[-1].spans == {1: (0, 4), 2: (1, 4)}


def random_models(rng):
    rows = SimpleNamespace(get=lambda name: zlib.crc32(name.encode()) % 200)
    return LocalModels(*(
        ChainCrf(rows, rng.normal(0, 0.2, (201, n)).astype("f"), rng.normal(size=(n, n)))
        for n in (2, 4)
    ))  # fmt: skip


def algorithm_1(extractor, units, initial, editor):
    edited, row = BinaryTree(), Row(extractor, units, initial.depths())
    while len(row.starting) > 2:
        chain = sorted(row.starting.values(), key=lambda one: one.start)
        emissions = np.array([*map(editor.structure.emissions, row.items(chain, True))])
        at = merge_probabilities(emissions, editor.structure.transitions, True)[0].argmax()
        left, right = chain[at : at + 2]
        if (span := (left.start, right.stop)) not in initial.spans.values():
            break
        edited.update(BinaryTree({right.start: span}, {right.start: initial.labels[right.start]}))
        row.merge(right.start, initial.labels[right.start])
    if len(row.starting) == 2:
        row = Row(extractor, units, initial.depths())
    editor.build(row, edited)
    return edited


@pytest.mark.parametrize("seed", range(24))
def test_editing_equals_the_algorithm_line_by_line(seed):
    rng = np.random.default_rng(seed)
    extractor = extractor_of(document(*FIVE[: 2 + seed % 4]), None)
    [units], builder = sentence_units(extractor), random_models(rng)
    # An editor that is much like the builder agrees with it for some levels.
    editor = replace(builder, relation=random_models(rng).relation)
    [initial, _] = Pass(builder, builder).parts(extractor, None)
    [edited, _] = Pass(builder, builder).parts(extractor, Pass(editor, editor))
    assert edited == algorithm_1(extractor, units, initial, editor)


def test_post_editing_learns_a_relation_that_only_the_depth_tells():
    def example(size):
        joined = [
            Attachment(0, at, at + 1, "NS", "high" if size - at <= 4 else "low")
            for at in range(1, size)
        ]
        return replace(document(*["It rains."] * size), tree=from_attachments(size, joined))

    model = CrfModel.fit([example(size) for size in (6, 7, 8, 9, 10, 12, 13, 14)], None, True, 0)
    unseen = example(11)
    gold = set(attachments(unseen.tree))
    assert set(model.parse(unseen, post_edit=True)) == gold
    assert set(model.parse(unseen, post_edit=False)) != gold
