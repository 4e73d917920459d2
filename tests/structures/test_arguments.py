import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import grammar_parsers as gp


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gp.Thread("Tea?"), r"list of gp.Post\(id, text\), not a str"),
        (lambda: gp.Thread(["Tea?"]), "but one is a str"),
        (lambda: gp.Thread([gp.Post("a", None)]), 'text of post "a" must be a str, not None'),
        (lambda: gp.Thread([gp.Post("a", time=datetime(2020, 1, 1))]), "seconds since 1970"),
        (lambda: gp.Thread([gp.Post("a", author=["Ann"])]), 'author of post "a"'),
        (lambda: gp.ChatLog("help", ["Tea?"]), "ChatLog.messages"),
        (lambda: gp.ChatLog("help", None), "ChatLog.messages"),
        (lambda: gp.ChatLog("help", [], [0]), "ChatLog.links"),
        (lambda: gp.Dialogue(["Tea?"]), "list of gp.Unit"),
        (lambda: gp.Dialogue([gp.Unit("a"), gp.Unit("b")], [(0, 1)]), "list of gp.Relation"),
        (lambda: gp.Unit(None), "Unit.text"),
        (lambda: gp.Document(["Tea?"]), "Document.text must be a str, not a list"),
        (lambda: gp.Document("Tea?", ["Tea?"]), "Document.of_units"),
        (lambda: gp.Document.of_units("Tea?"), "list of strings, not a str"),
        (lambda: gp.Sentence("a b"), "list of strings, not a str"),
        (lambda: gp.Sentence.of_tree("(S a)"), "a gp.Tree"),
        (lambda: gp.Tree.from_nltk("(S a)"), "an nltk.Tree"),
    ],
)
def test_a_wrong_argument_says_what_to_pass(make, message):
    with pytest.raises(TypeError, match=message):
        make()


def typed(values):
    return [(type(value), value) for value in values]


@pytest.mark.parametrize("integer", [int, np.int64])
def test_integer_ids_come_back_as_integers(integer, tmp_path):
    big = 2**60 + 1  # A float cannot hold it.
    posts = [gp.Post(integer(at), "Tea?", integer(at)) for at in (big, 0)]
    result = gp.packaged().parse(gp.Thread(posts, id=integer(5)))
    assert typed(post.parent for post in result.thread.posts) == typed([None, big])
    assert typed(gp.to_frame(result).iloc[1:]["parent"].tolist()) == typed([big])
    gp.write(result, tmp_path / "out.jsonl")
    saved = json.loads((tmp_path / "out.jsonl").read_text())
    assert typed([saved["id"], saved["posts"][1]["parent"]]) == typed([5, big])


@pytest.mark.parametrize("dtype", ["int64", "Int64", "object"])
def test_a_frames_integer_ids_come_back_as_integers(dtype):
    frame = pd.DataFrame(
        {"id": pd.Series([7, 8], dtype=dtype), "text": ["Tea?", "Yes."], "by": "ann"}
    )
    found = gp.to_frame(gp.parse_all(frame))
    assert typed([*found["id"].tolist(), found["parent"].tolist()[1]]) == typed([7, 8, 7])


def test_ids_that_only_look_like_integers_stay_text():
    frame = pd.DataFrame({"id": ["07", "8"], "text": ["Tea?", "Yes."], "by": "ann"})
    assert gp.to_frame(gp.parse_all(frame))["id"].tolist() == ["07", "8"]


def test_a_numbered_speaker_is_a_name():
    assert gp.Unit("Tea?", 7).speaker == "7"
