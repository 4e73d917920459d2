"""A short, seeded run of what fuzz/ does at length."""

import io
import random

import numpy as np
import pytest
from file_samples import SAMPLES, contents
from model_mutations import Specimen
from text_mutations import mutated

import grammar_parsers as gp


def count_refusals(use, runs):
    refused = 0
    for seed in range(runs):
        try:
            use(random.Random(seed))
        except gp.InputError:
            refused += 1
    return refused


@pytest.mark.parametrize("format", SAMPLES)
def test_a_damaged_file_is_read_or_refused(format, tmp_path):
    def read(rng):
        contents(format, mutated(SAMPLES[format].encode(), rng), tmp_path, is_named=True)

    assert count_refusals(read, 120) < 120


@pytest.mark.parametrize("kind", ["threads-paper", "plcfrs", "mst-paper"])
def test_a_damaged_model_parses_or_is_refused(kind, tmp_path):
    specimen = Specimen(kind, tmp_path)
    assert 0 < count_refusals(lambda rng: specimen.use(specimen.mutant(rng)[1]), 100) < 100


def test_word_counts_that_would_overflow_are_refused(tmp_path):
    specimen, name = Specimen("pcfg", tmp_path), "treebank_grammar/lexicon/counts.npy"
    np.save(buffer := io.BytesIO(), np.load(io.BytesIO(specimen.members[name])) * 0 + 3e38)
    with pytest.raises(gp.ModelError, match="counts are out of range"):
        specimen.use({**specimen.members, name: buffer.getvalue()})
