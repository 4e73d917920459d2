import random

from grammar_parsers import Post
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.grouping import grouped
from grammar_parsers.formats.threads.repair import repaired_thread


def repaired(*posts, ignore_links=False):
    tally = Tally()
    thread = repaired_thread(posts, "a file", tally, ignore_links)
    return [(p.id, p.parent, p.extra.get("missing_parent")) for p in thread.posts], tally.lines()


def test_a_cycle_is_cut_at_its_earliest_post():
    links, said = repaired(
        Post("b", time=2, parent="a"), Post("a", time=1, parent="b"), Post("c", parent="c")
    )
    assert links == [("a", None, "b"), ("c", None, "c"), ("b", "a", None)]
    assert said[1] == "Repaired: links that go round in a circle 2."


def test_an_orphan_is_kept_and_an_early_reply_follows_its_parent():
    posts = Post("a", time=1, parent="b"), Post("b", time=2, parent="gone")
    assert repaired(*posts)[0] == [("b", None, "gone"), ("a", "b", None)]
    assert repaired(*posts, ignore_links=True)[0] == [("a", None, None), ("b", None, None)]


def test_only_a_true_repeat_is_skipped():
    links, said = repaired(Post("a", "x"), Post("a", "y"), Post("a", "x"), Post("a", "y"))
    assert [link[0] for link in links] == ["a", "a#2"]
    assert said[0] == "Read: threads 1; posts 2."
    assert said[2] == "Skipped: repeats of a post 2."


def test_groups_and_their_items_keep_the_order_of_the_input():
    rng = random.Random(0)
    items = [(f"\udc80{rng.randrange(300)}", {"n": n}) for n in range(3000)]
    expected = {}
    for key, item in items:
        expected.setdefault(key, []).append(item)
    assert list(grouped(items, "a file")) == list(expected.items())
