import random

import pytest
from nltk.tokenize import TreebankWordTokenizer

from grammar_parsers.text.penn_tokens import penn_tokens


def tokens(text, splits_hyphens=False):
    return [token.form for token in penn_tokens(text, 0, len(text), splits_hyphens)]


@pytest.mark.parametrize(
    "text",
    [
        "The cat didn't sit, and it left.",
        "She won't, can't and cannot; I'm gonna wait (for now).",
        "Mr. J. Smith of the U.S. paid $3,000.50, or 5%, at 10:30.",
        "A well-known e-mail--the dogs' own--wasn't O'Neil's!",
        "'Tis 1/2 of it... isn't it?",
    ],
)
def test_plain_english_is_parted_as_nltk_parts_it(text):
    assert tokens(text) == TreebankWordTokenizer().tokenize(text)


@pytest.mark.parametrize(
    ("text", "parted"),
    [
        ("“It’s ‘fine’”—so…", "“ It ’s ‘ fine ’ ” — so …"),
        ("I'd've said 'sure'.", "I 'd 've said ' sure ' ."),
        ("See https://a.org/b?c=1, or me@a.org :)", "See https://a.org/b?c=1 , or me@a.org :)"),
        ("@ann #tea in the '90s 👍🏽", "@ann #tea in the '90s 👍🏽"),
        ("No. 5 said no.", "No. 5 said no ."),
        ("It was plan B.", "It was plan B ."),
        ("zero\u200b width", "zero width"),
    ],
)
def test_tokens_keep_their_spelling(text, parted):
    assert tokens(text) == parted.split()


def test_hyphens_are_split_as_later_treebanks_split_them():
    assert tokens("a well-known e-mail", True) == ["a", "well", "-", "known", "e-mail"]


def test_every_character_is_in_one_token():
    pieces = [*"aAI19.,-'’\"(:/_@ \n", "n't", "'s", "Mr", "can", "not", "é", "中", "😀"]
    generator = random.Random(0)
    for trial in range(500):
        text = "".join(generator.choices(pieces, k=20))
        found = list(penn_tokens(text, 0, len(text), trial % 2 == 0))
        assert all(text[token.start : token.end] == token.form != "" for token in found)
        assert "".join(token.form for token in found) == "".join(text.split())
