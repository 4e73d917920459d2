import random
from itertools import pairwise

import numpy as np
import pytest

from grammar_parsers.learning.encoders.windows import (
    MARGIN,
    batches_by_length,
    running_text,
    windows,
    word_pieces,
)


@pytest.mark.parametrize("width", [8, 60, 256])
def test_each_piece_counts_in_one_window_with_context_on_both_sides(width):
    margin = min(MARGIN, width // 4)
    for pieces in range(1, 1200):
        found = windows(pieces, width)
        assert (found[0].first, found[-1].last) == (0, pieces)
        assert all(one.last == following.first for one, following in pairwise(found))
        assert len({one.stop - one.start for one in found}) == 1
        assert (len(found) == 1) == (pieces <= width)
        for start, first, last, stop in found:
            assert 0 <= start <= first < last <= stop <= min(start + width, pieces)
            assert first == 0 or first - start >= margin
            assert last == pieces or stop - last >= margin


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ("It did n't rain , Ann 's friend said .", " It didn't rain, Ann's friend said."),
        ('She said " no " ( twice ) .', ' She said "no" (twice).'),
        ("He said ” hello “ there ” .", ' He said" hello "there".'),
        ("Er sagte „ nein “ dazu", ' Er sagte "nein" dazu'),
        ("我们 研究 了 RST 理论 。", " 我们研究了 RST 理论。"),
    ],
)
def test_tokens_are_spaced_as_prose(words, text):
    found, places = running_text(words.split())
    assert found == text
    assert [len(found[start:stop]) for start, stop in places] == list(map(len, words.split()))


def test_any_word_has_some_text_of_a_bounded_length():
    assert running_text(["", "\ud83d", "x" * 500])[0] == " _? " + "x" * 40


def test_words_get_the_pieces_that_overlap_them():
    # "do|n't go \u200b now", in the pieces "don", "'t", "g", "o" and "now".
    places = np.array([[0, 2], [2, 5], [6, 8], [9, 10], [11, 14]])
    offsets = np.array([[0, 3], [3, 5], [6, 7], [7, 8], [11, 14]])
    assert word_pieces(places, offsets).tolist() == [[0, 0], [0, 1], [2, 3], [4, 4], [4, 4]]


def test_batches_hold_everything_once_with_little_padding():
    lengths = random.Random(0).choices(range(1, 300), k=400)
    batches = list(batches_by_length(lengths, 200))
    assert sorted(at for batch in batches for at in batch) == list(range(400))
    assert len(batches) < 350
    for batch in batches:
        padded = len(batch) * max(lengths[at] for at in batch)
        assert padded <= 200 or len(batch) == 1
        assert sum(lengths[at] for at in batch) >= 0.8 * padded
