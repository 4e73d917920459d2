"""`fit`, `predict` and `score` take the same arguments, and mean the same, on every parser."""

import io
import math
import pickle
import subprocess
import sys
from functools import cache

import nltk
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV

import grammar_parsers as gp

UNFITTED = {
    "threads": gp.ThreadParser(epochs=1),
    "baseline": gp.BaselineParser("sim", seed=3),
    "chats": gp.ChatParser(epochs=1),
    "dialogues": gp.DialogueParser(preset="paper"),
    "documents": gp.DocumentParser("rules"),
    "treebank": gp.SentenceParser(states=1),
    "grammar": gp.GrammarParser(gp.sample_path("grammar"), exact=True),
}
GRAMMARS_TREES = [
    "(S (NP she) (VP (V opened) (NP (Det the) (N door))))",
    "(S (NP she) (VP (V opened) (NP (NP (Det a) (N door)) (PP (P with) (NP she)))))",
]
every_parser = pytest.mark.parametrize("name", UNFITTED)


@cache
def corpus(name):
    if name == "grammar":
        trees = map(gp.Tree.from_nltk, map(nltk.Tree.fromstring, GRAMMARS_TREES))
        return [*map(gp.Sentence.of_tree, trees)]
    records = list(gp.read(gp.sample_path("threads" if name == "baseline" else name)))
    if name == "chats":
        return [shortened(log) for log in list(gp.as_logs(records, marked=True))[:3]]
    return [with_one_head(one) for one in records] if name == "dialogues" else records


def shortened(log):
    """With only what a frame of messages and their parents says."""
    posts = [gp.Post(str(at), one.text, one.author) for at, one in enumerate(log.messages)][:30]
    parents = {at: log.parent_of(at) for at in range(len(posts))}
    links = {at: (up,) for at, up in parents.items() if up not in (None, at)}
    return gp.ChatLog(log.name, posts, links)


def with_one_head(dialogue):
    heads = {one.y: gp.Relation(one.type, one.x, one.y) for one in dialogue.relations}
    units = [gp.Unit(unit.text, unit.speaker) for unit in dialogue.units]
    return gp.Dialogue(units, [heads[y] for y in sorted(heads)], id=dialogue.id)


def frame_of(records):
    if isinstance(records[0], gp.Thread):
        return gp.to_frame(records)
    return pd.DataFrame([row for at, one in enumerate(records) for row in rows_of(one, at)])


def rows_of(record, number):
    if isinstance(record, gp.ChatLog):
        for at, post in enumerate(record.messages):
            ids = {"channel": f"c{number}", "id": at, "parent": record.parent_of(at)}
            yield {**ids, "author": post.author, "text": post.text}
    elif isinstance(record, gp.Dialogue):
        links = {one.y: {"head": one.x, "relation": one.type} for one in record.relations}
        for at, unit in enumerate(record.units):
            said = {"dialogue": record.id, "speaker": unit.speaker, "text": unit.text}
            yield said | links.get(at, {})
    elif isinstance(record, gp.Document):
        yield {"units": [unit.text for unit in record.units], "tree": record.tree}
    else:
        yield {"tree": record.tree}


@cache
def fitted(name):
    return clone(UNFITTED[name]).fit(corpus(name)[:-1])


def structures(predictions):
    return [one.tree if isinstance(one, gp.Document) else one for one in predictions]


@every_parser
def test_a_frame_means_the_same_as_its_records(name):
    train, test = corpus(name)[:-1], corpus(name)[-1:]
    parser = clone(UNFITTED[name])
    assert parser.fit(frame_of(train)) is parser
    assert structures(parser.predict(frame_of(test))) == structures(fitted(name).predict(test))
    assert parser.score(frame_of(test)) == fitted(name).score(test)
    assert 0 <= parser.score(test) <= 1


@every_parser
def test_predict_gives_one_result_for_each_record(name):
    records, parser = corpus(name)[-2:], fitted(name)
    assert parser.predict(iter(records)) == [parser.predict(one)[0] for one in records]


@every_parser
def test_a_clone_has_the_parameters_and_not_the_model(name):
    for copy in (clone(fitted(name)), pickle.loads(pickle.dumps(UNFITTED[name]))):
        assert copy.get_params() == UNFITTED[name].get_params()
        assert not hasattr(copy, "model_")


def test_a_clone_of_the_stand_in_for_nltk_parses():
    parser = clone(gp.ViterbiParser(nltk.PCFG.fromstring("S -> 'a' S [0.25] | 'b' [0.75]")))
    assert next(parser.parse(["a", "b"])).prob() == 0.25 * 0.75


def test_a_grid_search_chooses_among_baselines():
    chain = gp.Thread([gp.Post(at, "hm", parent=at - 1 if at else None) for at in range(4)])
    search = GridSearchCV(gp.BaselineParser("art"), {"name": ["art", "rbt"]}, cv=2)
    search.fit([chain] * 4)
    assert (search.best_params_, search.best_score_) == ({"name": "rbt"}, 1)


def test_a_given_grammar_follows_its_new_parameters():
    parser = gp.GrammarParser(gp.sample_path("grammar"))
    parser.set_params(grammar=nltk.PCFG.fromstring("S -> 'a' [0.5] | 'b' [0.5]"))
    assert parser.parse("a").logprob == pytest.approx(math.log(0.5))


def test_a_chats_predictions_are_the_links_of_its_conversations():
    parser, log = gp.packaged("chat"), next(gp.read(gp.sample_path("chat")))
    ids = [post.id for post in log.messages]
    links = {post.id: post.parent for one in parser.parse(log) for post in one.thread.posts}
    assert [None if at < 0 else ids[at] for at in parser.predict(log)[0]] == [*map(links.get, ids)]


def test_adapt_takes_a_frame():
    reports = [
        gp.packaged().set_params(epochs=1).adapt(data).trained_on_["adapted"]
        for data in (corpus("threads"), frame_of(corpus("threads")))
    ]
    assert reports[0] == reports[1]


@every_parser
@pytest.mark.parametrize(
    "wrong", [None, "a.csv", gp.sample_path(), 3, {"text": "a"}, io.StringIO()]
)
def test_what_is_not_records_is_refused_with_a_remedy(name, wrong):
    methods = [fitted(name).predict, fitted(name).score]
    if hasattr(fitted(name), "model_"):
        methods.append(clone(fitted(name)).fit)
    for method in methods:
        with pytest.raises(TypeError, match=r"or a DataFrame, not .*gp\.read"):
            method(wrong)


@every_parser
def test_a_record_of_another_kind_names_its_parser(name):
    other = corpus("threads" if name == "dialogues" else "dialogues")[0]
    for method, given in ((fitted(name).parse, other), (fitted(name).predict, [other])):
        with pytest.raises(TypeError, match=f"Use gp.{type(other).__name__}Parser"):
            method(given)


@every_parser
def test_parse_takes_one_record(name):
    for wrong in (None, corpus(name), frame_of(corpus(name)), gp.sample_path()):
        with pytest.raises(TypeError, match=r"parses a \w+, not|must be a list of words"):
            fitted(name).parse(wrong)


@pytest.mark.parametrize(
    ("name", "columns", "message"),
    [
        ("dialogues", {"words": ["a"]}, "name one 'text'"),
        ("dialogues", {"text": ["a", "b"], "head": [None, 0]}, 'row 1: .* a "relation"'),
        ("documents", {"text": ["a", None]}, "row 1: None is no text"),
        ("documents", {"text": ["a"], "tree": ["(ROOT 0)"]}, 'row 0: the tree has no "units"'),
        ("treebank", {"words": ["a"]}, "name one 'text' or 'tree'"),
    ],
)
def test_a_frame_that_lacks_something_says_what(name, columns, message):
    with pytest.raises(gp.InputError, match=message):
        fitted(name).predict(pd.DataFrame(columns))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gp.load(None), "path must be"),
        (lambda: gp.GrammarParser(None), "an nltk.PCFG"),
        (lambda: gp.ViterbiParser("S -> 'a' [1.0]"), "an nltk.PCFG"),
        (lambda: gp.cross_parse("mst", corpus("dialogues"), 2), "must be a parser"),
        (lambda: gp.to_frame(pd.DataFrame()), "parses or records"),
        (lambda: fitted("threads").parse(corpus("threads")[0], nbest="2"), "nbest must be"),
    ],
)
def test_another_wrong_argument_says_what_to_pass(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_parsers_with_nothing_to_learn_do_not_import_scikit_learn():
    program = (
        "import sys, grammar_parsers as gp; gp.load, gp.BaselineParser, gp.GrammarParser;"
        " print('sklearn' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
