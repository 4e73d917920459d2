import random
from dataclasses import replace

import pytest
from oracles import gap_degree

import grammar_parsers as gp
from grammar_parsers.models import PACKAGED

ANSWERS = [
    ("Omar Diaz <od@example.org>", "Which tent should I take on the coast path in May?"),
    ("Ann King <ak@example.org>", "A low tunnel tent stands up best to the gales there."),
    ("Bo Lind <bl@example.org>", "Whatever you take, buy long pegs for the sandy ground."),
    ("Cy Moss <cm@example.org>", "I used a tarp and never missed having walls around me."),
    ("Di Noor <dn@example.org>", "Huts are cheap, so you could leave it all at home."),
]


@pytest.fixture(scope="module")
def parser():
    return gp.packaged()


def thread_of(posts, seconds=1800):
    return gp.Thread(
        [gp.Post(str(at), text, who, seconds * at) for at, (who, text) in enumerate(posts)]
    )


def long_thread(size):
    rng = random.Random(0)
    words = [f"word{number}" for number in range(3000)]
    return thread_of(
        [(f"u{rng.randrange(size // 3)}", " ".join(rng.sample(words, 8))) for _ in range(size)]
    )


def test_the_models_are_small():
    assert sum(PACKAGED[kind].stat().st_size for kind in ("threads", "chat")) < 10_000_000


def test_the_sample_gets_its_links(parser, sample_threads):
    assert parser.parse(next(gp.read(gp.sample_path()))).parents == sample_threads[0].parents


@pytest.mark.parametrize("target", [1, 2, 3])
@pytest.mark.parametrize(
    "reply",
    [
        "@{first} why is that?",
        "{first}: why is that?",
        "u/{first} why is that?",
        "Hi {first},\n\nwhy is that?",
        "> {text}\n\nWhy is that?",
        "[quote={first}]{text}[/quote]Why is that?",
        "Why is that?\n\nOn Monday, {author} wrote:\n> {text}",
    ],
)
def test_a_mention_or_a_quotation_decides_the_parent(parser, reply, target):
    author, text = ANSWERS[target]
    last = reply.format(first=author.split()[0], author=author, text=text)
    assert parser.parse(thread_of([*ANSWERS, ("Eve Park", last)])).parents[-1] == target


@pytest.mark.parametrize("missing", [{}, {"time": None}])
def test_text_without_spaces_is_linked_by_its_words(parser, missing):
    texts = [
        "笔记本电脑更新以后没有声音了，怎么办？",
        "先检查一下声卡驱动程序的版本号。",
        "也可能是耳机插孔里面有灰尘。",
        "建议直接送去售后维修。",
        "我检查了声卡驱动程序的版本号，是六点零。",
    ]
    thread = thread_of(zip("甲乙丙丁甲", texts, strict=True), 300)
    thread = gp.Thread([replace(post, **missing) for post in thread.posts])
    assert parser.parse(thread).parents[-1] == 1


def test_a_recorded_link_constrains_the_others(parser):
    thread = next(gp.read(gp.sample_path()))
    ranked = parser.parse(thread, nbest=5040)
    trees = [ranked, *ranked.runners_up]
    assert len({tuple(tree.parents) for tree in trees}) == 5040  # 7!
    moved = 0
    for post in range(2, 8):
        for parent in range(post):
            posts = list(thread.posts)
            posts[post] = replace(posts[post], parent=f"p{parent}")
            found = parser.parse(replace(thread, posts=posts)).parents
            assert found == next(tree.parents for tree in trees if tree.parents[post] == parent)
            moved += sum(a != b for a, b in zip(found, ranked.parents, strict=True)) > 1
    assert moved


def test_branches_are_labelled_by_what_sets_them_apart(parser):
    words = parser.parse(next(gp.read(gp.sample_path()))).branch_words
    assert words.keys() == {0, 1, 3}
    assert "driver" in words[1]
    assert {"headphones", "jack"} <= set(words[3])
    assert "tobin" not in words[1]


@pytest.mark.parametrize("formalism", ["plcfrs", "pcfg"])
def test_a_thread_of_several_blocks_keeps_far_links_and_finds_far_quotations(formalism):
    posts = list(long_thread(2300).posts)
    posts[2200] = replace(posts[2200], parent="7")
    posts[2100] = replace(posts[2100], text=f"> {posts[90].text}\n\nI doubt it.")
    result = gp.packaged().set_params(formalism=formalism).parse(gp.Thread(posts), nbest=2)
    assert (result.parents[2200], result.exact, len(result.runners_up)) == (7, False, 1)
    assert result.tree.is_projective if formalism == "pcfg" else result.parents[2100] == 90


def test_exact_search_proves_what_bounded_candidates_cannot():
    texts = [post.text for post in long_thread(70).posts]
    thread = thread_of(("ab"[at % 2], f"> {texts[at - 1]}\n\n{texts[at]}") for at in range(70))
    parser = gp.packaged()
    assert not parser.parse(thread).exact
    assert parser.set_params(exact=True).parse(thread).exact


def test_pcfg_gives_projective_trees(sample_threads):
    parser = gp.packaged().set_params(formalism="pcfg")
    assert {gap_degree(parents) for parents in parser.predict(sample_threads)} == {0}


def test_accuracy_on_real_threads(parser, data):
    threads = list(gp.read(data("corpora/threads/reddit/dev.jsonl.gz")))
    assert parser.score(threads) > 0.775
