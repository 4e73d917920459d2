import json
import pickle
import random
import zipfile
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.converters import chat
from grammar_parsers.formats.files import archives
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats import channels

SAMPLES = [
    "slack/B75B4C7/2025-01-10.json",
    "slack/B75B4C7/2025-01-11.json",
    "discord/channel.json",
    "telegram/single-chat/result.json",
    "telegram/full-account/result.json",
]


def read(path, **options):
    return {log.name: list(log.messages) for log in gp.read(path, tally=Tally(), **options)}


def links(posts):
    return {post.id: post.parent or post.extra.get("missing_parent") for post in posts}


def posts_in(path):
    return [post for thread in gp.read(path) for post in thread.posts]


def write(path, value, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(json.dumps(value, **options))
    return path


@pytest.mark.parametrize("name", SAMPLES)
def test_a_real_export_keeps_its_links_when_read_converted_and_parsed(data, run, name):
    folder = data("corpora/exports")
    expected = json.loads((folder / "expected.json").read_text())[name]
    (posts,) = read(folder / name).values()
    assert links(posts) == expected["links"]
    assert [post.id for post in posts if "system" in post.extra] == expected["system_messages"]
    missing = {post.extra.get("missing_parent") for post in posts} - {None}
    assert missing == set(expected["parents_not_in_file"])
    run("convert", folder / name, "-o", "converted.jsonl")
    (thread,) = gp.read("converted.jsonl")
    assert links(thread.posts) == expected["links"]
    run("parse", folder / name, "-o", "parsed.jsonl")
    parsed = posts_in("parsed.jsonl")
    assert len(parsed) == expected["messages"]
    recorded = {post.id: post.parent for post in parsed if post.link == "recorded"}
    assert recorded == {post.id: post.parent for post in posts if post.parent}


def ts(second):
    return f"{1700000000 + second}.000100"


def said(second, user, text, **more):
    return {"type": "message", "user": user, "text": text, "ts": ts(second), **more}


SLACK = {
    "users.json": [
        {"id": "U1", "name": "ann.k", "profile": {"display_name": "Ann"}},
        {"id": "U2", "name": "bob", "profile": {"display_name": "", "real_name": "Bob Ray"}},
        {"id": "U3", "name": "ann.z", "profile": {"display_name": "Ann"}},
    ],
    "channels.json": [{"id": "C1", "name": "café"}],
    "dms.json": [{"id": "D1", "members": ["U1", "U2"]}],
    "integration_logs.json": [],
    "D1/2023-11-14.json": [said(5, "U2", "lunch?")],
    "café/2023-11-14.json": [
        said(0, "U2", "<@U2> has joined the channel", subtype="channel_join"),
        said(1, "U1", "<@U2> is 1 &lt; 2 &amp;lt; <#C1>? <!here> <https://a.example|docs>",
             thread_ts=ts(1)),
        {"type": "message", "subtype": "bot_message", "bot_id": "B1", "username": "ci", "text": "",
         "attachments": [{"fallback": "build failed"}], "ts": ts(2)},
    ],
    "café/2023-11-15.json": [
        said(9000, "U3", "", files=[{"name": "proof.pdf"}], thread_ts=ts(1), edited={}),
    ],
    "café/2023-11-16.json": [],
}  # fmt: skip
CAFE = [
    (None, "@Bob Ray has joined the channel", None),
    ("Ann", "@Bob Ray is 1 < 2 &lt; #café? @here docs (https://a.example)", None),
    ("ci", "build failed", None),
    ("Ann#2", "[proof.pdf]", ts(1)),
]


def shown(posts):
    return [(post.author, post.text, post.parent) for post in posts]


@pytest.fixture
def workspace(tmp_path):
    for name, value in SLACK.items():
        write(tmp_path / "export" / name, value, indent=4)
    return tmp_path / "export"


@pytest.fixture
def zipped(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, value in reversed(SLACK.items()):
            archive.writestr(f"My export/{name}", json.dumps(value))
            archive.writestr(f"__MACOSX/My export/{name}", b"\0\5")
    return tmp_path / "export.zip"


def test_a_slack_zip_and_its_folder_are_read_alike(workspace, zipped):
    found = read(workspace)
    assert list(found) == ["Ann, Bob Ray", "café"]
    assert shown(found["café"]) == CAFE
    assert read(zipped) == read(zipped, format="slack") == found


def test_slack_days_are_one_channel_with_the_names_from_above_it(workspace, run):
    days = sorted((workspace / "café").iterdir())
    run("convert", days[1], days[0], "-o", "out.jsonl")
    assert shown(posts_in("out.jsonl")) == CAFE
    days[2].unlink()
    assert shown(read(workspace / "café")["café"]) == CAFE
    assert read(days[1])["café"][0].extra["missing_parent"] == ts(1)


def test_a_slack_day_alone_has_names_from_its_profiles(run):
    day = [said(0, "U1", "<@U2>?"), said(1, "U2", "yes", user_profile={"real_name": "Bob"})]
    posts = json.loads(run("convert", "-", stdin=json.dumps(day)).stdout)["posts"]
    assert [(post["author"], post["text"]) for post in posts] == [("U1", "@Bob?"), ("Bob", "yes")]


def test_a_zip_that_expands_too_far_or_is_damaged_is_refused(zipped, monkeypatch):
    whole = zipped.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(archives, "MAX_MEMBER", 300)
        with pytest.raises(gp.InputError, match=r"2023-11-14\.json: it expands to over 300 bytes"):
            read(zipped)
    at = whole.index(b"My export/users.json") + 30
    for damaged in (whole[:-40], whole[:at] + b"\xff" * 8 + whole[at + 8 :]):
        zipped.write_bytes(damaged)
        with pytest.raises(gp.InputError, match="damaged or cut short"):
            read(zipped)


def discord(*messages):
    return {"guild": {"id": "1"}, "channel": {"id": "7", "name": "help"}, "messages": messages}


def posted(id_, text="", kind="Default", to=None, **more):
    author = {"id": "5", "name": "ann1", "nickname": "Ann"}
    reference = {"reference": {"messageId": to, "channelId": "7"}} if to else {}
    time = f"2025-01-01T01:00:{id_}+01:00"
    return {
        "id": id_, "type": kind, "timestamp": time, "content": text, "author": author,
        **reference, **more,
    }  # fmt: skip


@pytest.mark.parametrize("options", [{}, {"indent": 2}, {"sort_keys": True}])
def test_the_parts_of_a_discord_channel_are_one_log(tmp_path, options):
    first = posted("10", "<@!6> <:wave:99>", mentions=[{"id": "6", "name": "b", "nickname": "Bo"}])
    write(tmp_path / "help.json", discord(first), **options)
    rest = discord(
        posted("11", "<@5> yes", "Reply", "10"),
        posted("12", "Pinned a message.", "ChannelPinnedMessage", "10"),
        posted("13", to="10", forwardedMessage={"content": "again"}),
        posted("14", kind="20", embeds=[{"title": "Score", "description": "3"}]),
    )
    write(tmp_path / "help [part 2].json", rest, **options)
    posts = read(tmp_path)["help"]
    assert shown(posts) == [
        ("Ann", "@Bo :wave:", None),
        ("Ann", "@Ann yes", "10"),
        (None, "Pinned a message.", None),
        ("Ann", "again", None),
        ("Ann", "Score\n3", None),
    ]
    assert posts[0].time == 1735689610


def sent(id_, text="x", to=None, **more):
    reply = {} if to is None else {"reply_to_message_id": to}
    return {
        "id": id_, "type": "message", "date": "2025-01-01T03:00:00",
        "date_unixtime": str(1735689600 + 20 * id_), "from": f"user{id_ % 3}",
        "from_id": f"user{id_ % 3}", "text": text, **reply, **more,
    }  # fmt: skip


def telegram(*messages, id_=9):
    return {"name": "Club", "type": "private_supergroup", "id": id_, "messages": messages}


@pytest.mark.parametrize("options", [{}, {"indent": 1}, {"sort_keys": True}])
def test_a_telegram_account_has_a_log_for_each_chat(tmp_path, options):
    club = telegram(
        sent(1, ["see ", {"type": "bold", "text": "this"}, "!"]),
        sent(2, "", 1, photo="photos/1.jpg", date_unixtime=None, **{"from": None}),
        sent(3, "elsewhere", 1, reply_to_peer_id="channel8"),
    )
    account = {
        "about": "",
        "chats": {"about": "", "list": [club, telegram(id_=4)]},
        "left_chats": {"list": [telegram(sent(1), id_=5)]},
    }
    write(tmp_path / "result.json", account, **options)
    write(tmp_path / "files/notes.txt", "an attachment")
    found = read(tmp_path)
    assert list(found) == ["Club", "Club#2"]
    assert [(p.id, p.author, p.text, p.parent, p.time - 1735689600) for p in found["Club"]] == [
        ("1", "user1", "see this!", None, 20),
        ("3", "user0", "elsewhere", None, 60),
        ("2", "user2", "[photo]", "1", 3 * 3600),
    ]
    assert found["Club"][1].extra["missing_parent"] == "1"


def test_ignoring_links_leaves_no_trace_of_them(tmp_path, workspace):
    write(
        tmp_path / "t.json", telegram(sent(1), sent(2, to=1), sent(3, to=1, reply_to_peer_id="a"))
    )
    write(tmp_path / "d.json", discord(posted("10"), posted("11", "", "Reply", "10")))
    for log in gp.read(tmp_path, ignore_links=True, tally=Tally()):
        assert not log.links
        for post in log.messages:
            assert post.parent is None
            assert set(post.extra) <= {"author_id", "system", "actor", "edited", "attachments"}


@pytest.mark.parametrize("seed", range(20))
def test_any_links_are_kept_unless_they_go_round_in_a_circle(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(channels, "HELD_MESSAGES", 12 * (seed % 2))
    monkeypatch.setattr(chat, "PART_MESSAGES", 3)
    chance = random.Random(seed)
    parents = {id_: chance.choice([None, *range(14)]) for id_ in chance.sample(range(12), 12)}
    messages = [sent(id_, to=parent) for id_, parent in parents.items()]
    (log,) = gp.read(write(tmp_path / "t.json", telegram(*messages, messages[0])), tally=Tally())
    posts = [post for thread in chat.recorded_threads(log) for post in thread.posts]
    assert len(posts) == 12
    assert links(posts) == {str(k): None if v is None else str(v) for k, v in parents.items()}

    def ancestors(id_):
        return frozenset(id_ := parents.get(id_) for _ in range(12))

    circles = {ancestors(id_) for id_ in parents if id_ in ancestors(id_)}
    cut = [post for post in posts if int(post.extra.get("missing_parent", 12)) < 12]
    assert len(cut) == len(circles)
    assert list(pickle.loads(pickle.dumps(log)).messages) == list(log.messages)


def test_two_messages_with_one_id_are_both_kept(tmp_path):
    write(tmp_path / "t.json", telegram(*(sent(1, text) for text in "abbc")))
    assert [post.text for post in read(tmp_path)["Club"]] == ["a", "b", "c"]


def test_a_far_link_is_kept_and_scored_and_an_orphan_gets_a_parent(run):
    messages = [sent(at, f"question {at}?") for at in range(1, 1200)]
    messages[-1] = sent(1199, to=1)
    messages[600:602] = sent(601, "hello all", to=0), sent(602, "hi, new topic", to=0)
    messages[700] = sent(701, "", type="service", action="pin_message")
    write("result.json", telegram(*messages))
    result = run("parse", "result.json", "-o", "out.jsonl")
    assert "messages whose parent is not in the file 2" in result.stderr
    found = {post.id: post for post in posts_in("out.jsonl")}
    assert len(found) == 1199
    assert (found["1199"].parent, found["1199"].link) == ("1", "recorded")
    assert found["601"].link == found["602"].link == "predicted"
    assert (found["602"].parent, found["701"].link) == ("601", "start")
    scores = json.loads(run("evaluate", "result.json", "out.jsonl", "--json").stdout)
    assert (scores["messages"], scores["link_f1"], scores["recorded_links"]) == (1, 100, 1)


def test_a_thread_with_an_exports_keys_is_still_a_thread(jsonl):
    thread = {**discord(), **telegram(), "posts": [{"text": "x"}]}
    assert isinstance(next(gp.read(jsonl(thread))), gp.Thread)


def test_exports_that_other_tools_wrote_again_are_read(tmp_path):
    write(tmp_path / "d.json", {"messages": [posted("10", "x", "default", timestampEdited=None)]})
    dates = ["13/02/2025 00:00", "01/03/2025 00:00"]
    sents = [sent(at, to=1.0 * at - 1, date_unixtime=None, date=dates[at]) for at in (0, 1)]
    write(tmp_path / "t.json", telegram(*sents))
    found = read(tmp_path)
    assert shown(found["d"]) == [("Ann", "x", None)]
    assert (found["Club"][1].parent, found["Club"][1].time) == ("0", 1735689600 + 59 * 86400)
