import pytest
from oracles import gap_degree
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV

import grammar_parsers as gp
from grammar_parsers.converters.conversation import reply_structure


@pytest.fixture(
    scope="module",
    params=[(f, p) for f in ("pcfg", "plcfrs") for p in (None, "paper")],
    ids=str,
)
def parser(request, sample_threads):
    formalism, preset = request.param
    return gp.ThreadParser(formalism, preset=preset).fit(sample_threads)


def test_gold_links_do_not_reach_the_parser(parser, sample_threads):
    thread = sample_threads[0]
    bare = next(gp.read(gp.sample_path("thread")))
    assert parser.parse(thread, ignore_links=True) == parser.parse(bare)


def test_the_tree_and_the_links_agree(parser, sample_threads):
    for thread in sample_threads:
        result = parser.parse(thread, ignore_links=True)
        assert reply_structure(result.tree) == result.parents
        assert parser.formalism == "plcfrs" or gap_degree(result.parents) == 0
        assert all(0 <= post.confidence <= 1 for post in result.thread.posts)


def test_recorded_links_are_kept(parser, sample_threads):
    for thread in sample_threads:
        assert parser.parse(thread).parents == thread.parents


def test_predicted_links_are_predicted_again(parser, sample_threads):
    first = gp.BaselineParser("rbt").parse(sample_threads[0], ignore_links=True)
    assert parser.parse(first.thread) == parser.parse(sample_threads[0], ignore_links=True)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_posts_with_no_text_author_or_time_parse(parser, size):
    result = parser.parse(gp.Thread([gp.Post(str(at)) for at in range(size)]))
    assert [post.link for post in result.thread.posts] == ["start"] + ["predicted"] * (size - 1)
    assert not result.fallback


def test_a_saved_parser_gives_the_same_parses(parser, sample_threads, tmp_path):
    parser.save(tmp_path / "m.gp")
    loaded = gp.load(tmp_path / "m.gp")
    assert (loaded.get_params(), loaded.trained_on_) == (parser.get_params(), parser.trained_on_)
    for thread in sample_threads:
        assert loaded.parse(thread, ignore_links=True) == parser.parse(thread, ignore_links=True)


def test_scikit_learn_can_search_its_parameters(sample_threads):
    grid = {"formalism": ["pcfg", "plcfrs"]}
    search = GridSearchCV(gp.ThreadParser(preset="paper"), grid, cv=2, error_score="raise")
    search.fit(sample_threads)
    assert search.best_estimator_.model_.formalism == search.best_params_["formalism"]


def test_an_unfitted_parser_says_so(sample_threads):
    with pytest.raises(NotFittedError):
        gp.ThreadParser().parse(sample_threads[0])


@pytest.mark.parametrize(
    "params", [{"formalism": "cfg"}, {"clusters": {"Y": 2}}, {"text_weight": -1}, {"seed": "a"}]
)
def test_a_bad_parameter_is_named(params, sample_threads):
    with pytest.raises(ValueError, match=f"{next(iter(params))} must be"):
        gp.ThreadParser(**params).fit(sample_threads)


def test_a_model_saved_after_its_parameters_changed_still_opens(sample_threads, tmp_path):
    parser = gp.ThreadParser(preset="paper").fit(sample_threads)
    parser.set_params(preset=None, formalism="pcfg").save(tmp_path / "m.gp")
    assert gp.load(tmp_path / "m.gp").predict(sample_threads) == parser.predict(sample_threads)
