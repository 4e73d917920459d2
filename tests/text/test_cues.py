import random
import re
from itertools import pairwise

import numpy as np
import pytest

import grammar_parsers as gp
from grammar_parsers.text.mentions import Names
from grammar_parsers.text.pair_features import COMPLETE, PairFeatures
from grammar_parsers.text.quotes import split_quotes
from grammar_parsers.text.tokens import tokenise
from grammar_parsers.text.vocabulary import LEAST_WRITERS, Vocabulary


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Don’t PANIC, café!", ["don't", "panic", "café"]),
        ("用python写代码", ["用", "python", "写代", "代码"]),
        ("हिन्दी भाषा", ["हिन्दी", "भाषा"]),
    ],
)
def test_words(text, words):
    assert tokenise(text) == words


@pytest.mark.parametrize(
    ("text", "requoted", "attribution"),
    [
        ("> old\n> > older\nnew", "older", ""),
        ("&gt; old\r\n\r\nnew", "", ""),
        ("On Monday, Ann <a@example.org>\nwrote:\n| old\n\nnew", "", "Ann"),
        ("Am 3. Mai schrieb Ann:\n> old\nnew", "", "Ann"),
        ('[QUOTE="Ann, post: 3"][quote]older[/quote]old[/QUOTE]new', "older", "Ann"),
        ("<blockquote>old</blockquote>new", "", ""),
    ],
)
def test_quotations_are_parted_from_own_words(text, requoted, attribution):
    parts = split_quotes(text)
    assert [part.strip() for part in (parts.own, parts.quoted, parts.requoted)] == [
        "new",
        "old",
        requoted,
    ]
    assert attribution in parts.attribution


def test_an_appended_mail_is_a_quotation_and_a_table_is_not():
    parts = split_quotes("| a | b |\nFrom: Ann\nSent: Monday\n\nold")
    assert (parts.own, tokenise(parts.quoted)[-1], parts.attribution) == (
        "| a | b |",
        "old",
        "From: Ann",
    )


@pytest.mark.parametrize(
    ("author", "text", "is_addressed"),
    [
        ("tex-twil", "well I think that @Tex-Twil is right", True),
        ("ann_k", "ann_k: try this", True),
        ("ann_k", "as was said by u/ann_k above", True),
        ("Ann King <ak@example.org>", "Hi Ann,\nit works", True),
        ('"King, Ann" <ak@example.org>', "Dear Ann", True),
        ("Dr. Ann King", "I did try out Ann's idea", False),
        ("ann|away", "ann, hello", True),
        ("will", "will: no", True),
        ("王小明", "@王小明 你说得对", True),
    ],
)
def test_a_name_counts_however_it_is_written(author, text, is_addressed):
    assert Names(["other", author], {"will"}).find(text)[0] == (1, is_addressed)


def test_a_common_word_is_not_a_name_unless_marked():
    assert Names(["will"], {"will"}).find("it will work") == []


def test_a_vocabulary_holds_no_names_or_rare_words():
    threads = [
        [gp.Post("a", f"word zork Beatrix secret{n}", f"u{n}"), gp.Post("b", "", "zork")]
        for n in range(LEAST_WRITERS)
    ]
    assert Vocabulary.of(threads).words == ("word",)


NO_WORDS = Vocabulary((), np.zeros(0, np.int32), 1)
# The column that has the logarithm of 1 + the number of shared pairs of words.
SHARED_BIGRAMS = 46


def described(texts, authors=None):
    fields = zip(texts, authors or [None] * len(texts), strict=True)
    return PairFeatures([gp.Post("", *one) for one in fields], None, NO_WORDS)


def test_words_are_those_of_a_pattern():
    rng = random.Random(0)
    for _ in range(300):
        text = "".join(rng.choices("abZé9_ '’-.\nЖ", k=rng.randrange(20)))
        assert tokenise(text) == re.findall(r"\w+(?:'[a-z]+)?", text.lower().replace("’", "'"))


def test_turns_follow_each_author():
    features = described([""] * 6, ["a", "b", None, "a", None, "a"])
    assert features.own_last.tolist() == [-1, -1, -1, 0, -1, 3]
    # For post 2 and each earlier one, the next post by that one's author.
    assert features.pairs(2, 3).roles[2].tolist() == [3, -1]


def test_shared_bigrams_agree_with_sets():
    rng = random.Random(0)
    texts = [rng.choices("abcdef", k=rng.randrange(9)) for _ in range(12)]
    sets = [set(pairwise(text)) for text in texts]
    pairs = described([" ".join(text) for text in texts]).pairs(1, 12)
    expected = [len(sets[a] & sets[b]) for a, b in zip(pairs.replies, pairs.parents, strict=True)]
    assert np.expm1(pairs.features[:, SHARED_BIGRAMS]) == pytest.approx(expected, abs=1e-4)


def test_far_into_a_thread_the_candidates_are_few_but_hold_a_similar_post():
    texts = [f"w{at}a w{at}b" for at in range(4 * COMPLETE)]
    texts[-1] = texts[40]
    parents = described(texts).pairs(len(texts) - 1, len(texts)).parents.tolist()
    assert {0, 40, len(texts) - 2} <= set(parents)
    assert len(parents) < COMPLETE
