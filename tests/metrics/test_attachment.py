import pytest
from scipy.stats import binomtest

import grammar_parsers as gp
from grammar_parsers.metrics.attachment import Attachment, BCubed, wilson_interval


@pytest.mark.parametrize(("right", "total"), [(0, 5), (5, 5), (81, 263)])
def test_the_interval_is_that_of_scipy(right, total):
    expected = binomtest(right, total).proportion_ci(method="wilson")
    assert wilson_interval(right, total) == pytest.approx([100 * end for end in expected], abs=1e-4)


def test_b_cubed_has_the_value_of_bagga_and_baldwins_example():
    measure = BCubed()
    measure.add(dict(enumerate("aaaaabbccccc")), dict(enumerate("xxxxxyyyyyyy")))
    assert (measure.precision / 12, measure.recall / 12) == pytest.approx((16 / 21, 1))


def test_the_rules_and_the_model_are_scored_on_recorded_replies_alone():
    posts = [gp.Post(str(at), "", author, 60 * at) for at, author in enumerate("abbac")]
    gold = gp.ChatLog("x", posts, {0: (0,), 2: (0,), 3: (2,), 4: (1, 3)})
    parsed = gp.Thread(posts).with_links([-1, 0, 1, 2, 1], [1, 1, 0.95, 0.95, 0.5])
    tally = Attachment()
    tally.add(gold, [parsed])
    scores = tally.scores()
    assert (scores["links"], scores["attachment"]) == (3, pytest.approx(200 / 3))
    assert list(scores["rules"].values()) == pytest.approx([100, 200 / 3, 100 / 3])
    assert scores["best_rule"] == "the last message by someone else"
    assert (scores["sure_links"], scores["sure_attachment"]) == (2, 50)
