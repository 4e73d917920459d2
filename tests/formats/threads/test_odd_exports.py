"""What services and mail programs write beside the usual records."""

import gzip
import json
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats import messages, telegram

INPUTS = Path(__file__).parents[2] / "inputs"


@pytest.fixture
def read(tmp_path):
    """The posts of each record, from a path, bytes or JSON. `read.tally` has the summary."""

    def read(given, **options):
        if not isinstance(given, Path):
            data = given if isinstance(given, bytes) else json.dumps(given).encode()
            (given := tmp_path / "input").write_bytes(data)
        tally = Tally()
        records = gp.read(given, tally=tally, **options)
        found = [
            list(one.messages if isinstance(one, gp.ChatLog) else one.posts) for one in records
        ]
        read.tally = " ".join(tally.lines())
        return found

    return read


def each(field, records):
    return [[getattr(post, field) for post in posts] for posts in records]


@pytest.mark.parametrize(
    ("name", "field", "values", "counted"),
    [
        ("11-discourse-renamed.jsonl", "parent", [None, "1"], ""),
        ("12-via-list.mbox", "author",
         ["Ann King <ann@example.org>", "Bob <bob@example.org>", "Ann King <ann@example.org>"], ""),
        ("14-dashes.mbox", "text",
         ["How do I get the ladder?",
          "Do this:\n--\nTake the key.\nOpen the shed.\n--\nPut it back by Friday, please."], ""),
        ("telegram-x-escape.json", "text",
         ["who has the ladder?", "pasted from a PDF:\fin the shed"], ""),
        ("telegram-kinds.json", "text",
         ["unsupported", "Paint it green?", "Jobs\noil the hinge", "unsupported", "nice"],
         "system messages among them 2"),
        ("telegram-animations", "id", ["1", "2"], "hold no messages 2"),
        ("discord-media", "text",
         ["who has the ladder?", "in the shed", "[plan.pdf]", "Build: failed"], "no messages 1"),
        ("takeout-labels.mbox", "id", ["1@example.org", "3@example.org"],
         "drafts 1; mails marked as spam 1; mails in the trash 1"),
        ("from-forms.mbox", "parent", [None, *(f"{at}@example.org" for at in (1, 2, 2, 3))], ""),
        ("from-forms.mbox", "author",
         ["König, Ann <ann@example.org>", "Bo <bo@example.org>", "Cy <cy@example.org>",
          "Eve <eve@example.org>", "Fay (desk) <fay@example.org>"], ""),
        ("wrapped.mbox", "text", ["The whole text is inside."], ""),
        ("wrapped.mbox", "author", ["Ann <ann@example.org>"], ""),
        ("arctic-tree.json", "parent", [None, "t1_b"], ""),
        ("discourse-megatopic.json", "id", ["1", "2"], "other pages) 11,998"),
    ],
)  # fmt: skip
def test_an_export_is_read_as_its_source_describes(read, name, field, values, counted):
    assert each(field, read(INPUTS / name)) == [values]
    assert counted in read.tally


def discourse(id_, number, slug="a", **more):
    return {
        "id": id_,
        "topic_id": 7,
        "topic_slug": slug,
        "post_number": number,
        "cooked": "x",
        **more,
    }


def comment(id_, **more):
    return {"id": id_, "link_id": "t3_s", "body": "x", **more}


SLACK = {"type": "message", "user": "U1", "text": "x", "ts": "1742850900.000100"}


@pytest.mark.parametrize(
    "export",
    [
        [{"type": "message", "text": "no time"}, SLACK],
        [SLACK, "a string"],
        {"type": "private_group", "messages": [{"text": "no id"}, {"id": 1, "text": "x"}]},
        {"chats": {"list": [{"messages": None}, {"messages": [{"id": 1, "text": "x"}]}]}},
        {"guild": {}, "channel": {}, "messages": [{"id": "1", "content": "x"}, [1]]},
        [comment("a"), comment("b", body=["x"])],
        comment(None, replies={"kind": "Listing", "data": {"children": [comment("b")]}}),
        {"post_stream": {"posts": [discourse(1, None), discourse(2, 2)]}},
        {"id": "one", "created_at_i": 1, "children": [{"id": 2, "text": "x"}]},
        {"authorAssociation": "", "body": "x", "title": "T", "comments": [7]},
    ],
)
def test_one_odd_record_is_skipped_and_counted(read, export):
    with pytest.warns(gp.InputWarning, match="line 1.*It is skipped"):
        assert each("text", read(export)) == [["x"]]
    assert "odd records 1" in read.tally


def test_a_slack_message_with_no_time_is_named(read):
    with pytest.warns(gp.InputWarning, match='line 2, record 2: this record has no "ts"'):
        assert each("text", read(INPUTS / "15-2025-03-24.json")) == [["who has a ladder?"]]


@pytest.mark.filterwarnings("ignore::grammar_parsers.InputWarning")
def test_a_file_of_odd_records_alone_is_refused(read):
    with pytest.raises(gp.InputError, match="has no 'id', and no other can be read"):
        read([comment(None)])


def test_a_message_whose_time_cannot_be_read_is_kept(read):
    chat = {"type": "private_group", "messages": [{"id": 1, "date": "soon"}]}
    assert each("time", read(chat)) == [[None]]
    assert "time cannot be read" in read.tally


def test_two_forums_may_each_have_a_topic_of_one_number(read):
    posts = [discourse(1, 1), discourse(90, 1, "b"), discourse(2, 2, "renamed")]
    assert each("id", read(posts)) == [["1", "2"], ["1"]]


def test_a_list_of_topics_is_refused_as_that(read):
    with pytest.raises(gp.InputError, match="list of Discourse topics, without their posts"):
        read({"users": [], "topic_list": {"topics": []}})


@pytest.mark.filterwarnings("ignore::grammar_parsers.InputWarning")
def test_a_slack_day_that_is_cut_short_can_be_skipped(read, tmp_path):
    (tmp_path / "slack/help").mkdir(parents=True)
    (tmp_path / "slack/users.json").write_text("[]")
    for day in (1, 2):
        text = json.dumps([{**SLACK, "ts": f"{day}.{at}"} for at in (1, 2)], indent=4)
        (tmp_path / f"slack/help/2025-03-0{day}.json").write_text(text[:-20] if day == 1 else text)
    with pytest.raises(gp.InputError, match=r"2025-03-01\.json.*--skip-bad"):
        read(tmp_path / "slack")
    assert each("id", read(tmp_path / "slack", skip_bad=True)) == [["1.1", "2.1", "2.2"]]
    assert "cannot be read 1" in read.tally


@pytest.mark.filterwarnings("ignore::grammar_parsers.InputWarning")
def test_a_dump_whose_download_broke_off_can_be_read_that_far(read):
    lines = "".join(json.dumps(comment(f"c{at}")) + "\n" for at in range(20_000))
    whole = gzip.compress(lines.encode())
    with pytest.raises(gp.InputError, match=r"cut short.*--skip-bad"):
        read(whole[:-1000])
    assert 15_000 < len(read(whole[:-1000], skip_bad=True)[0]) < 20_000
    assert "ends of files that cannot be read 1" in read.tally


def test_a_message_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(messages, "MAX_RECORD", 5)
    with pytest.raises(gp.InputError, match=r"message has over 5 characters.*--skip-bad"):
        read({"type": "private_group", "messages": [{"id": 1, "text": "sixsix"}]})


def test_an_escape_is_mended_wherever_a_long_line_is_cut(monkeypatch):
    monkeypatch.setattr(messages, "_BLOCK", 1)
    line = r'"a\x0C\\x0C\\\x01\n\\"' + "\n"
    for cut in range(len(line)):
        pieces = telegram._json_pieces(iter([(1, line[:cut]), (1, line[cut:])]))
        assert json.loads("".join(piece for _, piece in pieces)) == "a\f\\x0C\\\1\n\\"


def test_a_slack_message_that_has_only_blocks_has_their_text(read):
    words = [{"type": "user", "user_id": "U2"}, {"type": "text", "text": " hello"}]
    blocks = [{"type": "rich_text", "elements": [{"type": "rich_text_section", "elements": words}]}]
    assert each("text", read([{**SLACK, "text": "", "blocks": blocks}])) == [["@U2 hello"]]


@pytest.mark.parametrize("command", ["parse", "convert"])
def test_what_was_written_for_a_chat_log_is_parsed_as_one(run, command):
    run(command, INPUTS / "telegram-kinds.json", "-o", "out.jsonl")
    assert "as a chat log" in run("parse", "out.jsonl").stderr
