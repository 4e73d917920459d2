import random
from itertools import pairwise

import numpy as np
import pytest
from grammar_parsers.features.bags import Bags, most_similar_earlier
from grammar_parsers.features.turns import Turns

import grammar_parsers as gp
from grammar_parsers.features.mentions import Names
from grammar_parsers.features.quotes import split_quotes
from grammar_parsers.features.vocabulary import LEAST_WRITERS, Vocabulary
from grammar_parsers.features.words import tokenise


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
    assert Names(["other", author], {"will"}).find(text, tokenise(text))[0] == (1, is_addressed)


def test_a_common_word_is_not_a_name_unless_marked():
    assert Names(["will"], {"will"}).find("it will work", ["it", "will", "work"]) == []


def test_a_vocabulary_holds_no_names_or_rare_words():
    threads = [
        [gp.Post("a", f"word zork Beatrix secret{n}", f"u{n}"), gp.Post("b", "", "zork")]
        for n in range(LEAST_WRITERS)
    ]
    assert Vocabulary.of(threads).words == ("word",)


def test_turns_follow_each_author():
    authors, times = ["a", "b", None, "a", None, "a"], [0, 10, None, 30, 40, 5000]
    turns = Turns([gp.Post("", "", *fields) for fields in zip(authors, times, strict=True)])
    assert turns.own_last.tolist() == [-1, -1, -1, 0, -1, 3]
    assert turns.own_next.tolist() == [3, -1, -1, 5, -1, -1]
    assert turns.burst_size.tolist() == [2, 1, 1, 2, 1, 1]
    assert turns.time[2] == 20
    before, after = turns.around(np.zeros(6, int), np.arange(6))
    assert (before.tolist(), after.tolist()) == ([-1, 0, 0, 0, 3, 3], [3, 3, 3, 5, 5, -1])


def test_bags_agree_with_sets():
    draw = random.Random(0)
    texts = [[draw.randrange(6) for _ in range(draw.randrange(9))] for _ in range(12)]
    sets = [set(pairwise(text)) for text in texts]
    posts = np.arange(12).repeat([len(text) for text in texts])
    bags = Bags.of_ngrams(posts, np.array([word for text in texts for word in text]), 2, 12)
    left, right = np.divmod(np.arange(144), 12)
    assert bags.shared(bags, left, right).tolist() == [len(a & b) for a in sets for b in sets]
    ones = np.ones(len(bags.keys), np.float32)
    for post, (best,) in enumerate(most_similar_earlier(bags, ones, bags, ones, 1)):
        overlaps = [(len(sets[post] & sets[other]), other) for other in range(post)]
        assert best == max([(0.5, 0), *overlaps])[1]
