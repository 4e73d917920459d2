import json

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.dialogues.stac import format_dialogue
from grammar_parsers.structures.dialogue import Dialogue, DialogueParse, Relation, Unit

EDUS = [{"speaker": "a", "text": "ore?"}, {"speaker": 7, "text": "no", "speechturn": 1}]
RECORD = {
    "id": 3,
    "game": {"round": 2},
    "edus": [*EDUS, {"text": ""}],
    "relations": [{"type": "Odd name", "x": 0, "y": 3, "note": "?"}],
    "cdus": [[1, 2]],
}


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "in").write_text(text if isinstance(text, str) else json.dumps(text))
        return list(gp.read(tmp_path / "in", **options))

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        f"{json.dumps(RECORD)}\n\n" * 2,
        json.dumps([RECORD] * 2),
        json.dumps([RECORD] * 2, indent=4, sort_keys=True),
    ],
)
def test_every_key_survives_a_round_trip(read, text):
    dialogues = read(text)
    assert [unit.speaker for unit in dialogues[1].units] == ["a", "7", None]
    assert dialogues[1].complex_units == ((1, 2),)
    assert [json.loads(format_dialogue(one)) for one in dialogues] == [RECORD] * 2


def test_relations_may_push_the_units_out_of_the_first_lines(read):
    record = {"relations": [{"type": "Result", "x": 0, "y": 1}] * 100, "edus": EDUS}
    assert len(read(json.dumps(record, indent=1))[0].relations) == 100


def test_a_thread_that_mentions_edus_is_a_thread(read):
    assert isinstance(read({"posts": [{"text": '"edus": [', "edus": []}]})[0], gp.Thread)


def test_numbers_may_be_strings_or_floats(read):
    (dialogue,) = read({"edus": EDUS, "relations": [{"type": "QAP", "x": "0", "y": 1.0}]})
    assert dialogue.relations == (Relation("QAP", 0, 1),)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ({"relations": [{"type": "QAP", "x": 0, "y": 2}]}, "relation 1: it links 0 to 2"),
        ({"relations": [{"type": "QAP", "x": -1, "y": 1}]}, "relation 1: it links -1 to 1"),
        ({"relations": [{"type": "QAP", "x": 0.5, "y": 1}]}, '"x" is 0.5'),
        ({"relations": [{"type": "QAP", "x": 0, "y": True}]}, '"y" is true'),
        ({"relations": [{"type": None, "x": 0, "y": 1}]}, '"type" is null'),
        ({"relations": [[0, 1]]}, "a relation is an object"),
        ({"relations": {"x": 0}}, '"relations" is no list'),
        ({"cdus": [[0, 2]]}, "complex unit 2 has the members"),
        ({"cdus": ["01"]}, "complex unit 2: write it as the list"),
    ],
)
def test_bad_links_are_refused_unless_ignored(read, links, message):
    with pytest.raises(gp.InputError, match=f"line 1.*{message}"):
        read({"edus": EDUS, **links})
    assert read({"edus": EDUS, **links}, ignore_links=True)[0].relations == ()


@pytest.mark.parametrize(
    ("edus", "message"), [([], "no units"), (["hi"], "unit 0"), ([{"text": [1]}], '"text" is')]
)
def test_bad_units_are_refused(read, edus, message):
    with pytest.raises(gp.InputError, match=message):
        read({"edus": edus})


def test_a_parse_keeps_the_users_keys_and_replaces_an_earlier_parse(read):
    relation = Relation("QAP", 0, 1, "predicted", 0.12345)
    dialogue = Dialogue((Unit("a"), Unit("b")), (relation,), extra={"tree": "oak"})
    with pytest.warns(gp.InputWarning, match='"tree" is kept as "input_tree"'):
        line = format_dialogue(DialogueParse(dialogue, logprob=-1.0))
    record = json.loads(line)
    assert (record["input_tree"], record["logprob"], record["exact"]) == ("oak", -1, False)
    assert record["relations"] == [
        {"type": "QAP", "x": 0, "y": 1, "link": "predicted", "confidence": 0.123}
    ]
    assert format_dialogue(DialogueParse(read(line)[0], logprob=-1.0)) == line


@pytest.mark.parametrize(
    ("name", "counts"),
    [("stac", (103, 1396, 1369)), ("molweni", (500, 4386, 3880)), ("msdc", (100, 5537, 6681))],
)
def test_the_corpora_have_their_known_sizes(data, name, counts):
    found = list(gp.read(data(f"corpora/discourse/{name}/dev.json")))
    units, relations = sum(len(d.units) for d in found), sum(len(d.relations) for d in found)
    assert (len(found), units, relations) == counts
