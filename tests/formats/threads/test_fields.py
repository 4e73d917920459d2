"""Messages in JSON and tables whose fields have other names, or lie anywhere."""

import json
import shutil
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally

INPUTS = Path(__file__).parents[2] / "inputs"
T0, T1 = "2025-03-24T21:15:00Z", "2025-03-24T21:16:00Z"
S0, S1 = 1742850900, 1742850960


def posts_of(record):
    return list(record.posts if isinstance(record, gp.Thread) else record.messages)


def read(path, **options):
    return [posts_of(record) for record in gp.read(path, tally=Tally(), **options)]


def saved(tmp_path, *records, name="export.json", indent=None):
    path = tmp_path / name
    path.write_text("".join(json.dumps(record, indent=indent) + "\n" for record in records))
    return path


def test_names_with_a_prefix_or_a_suffix():
    [posts] = read(INPUTS / "05-prefixed-columns.csv")
    assert [(p.author, p.time) for p in posts] == [("ann", S0), ("bob", S1), ("ann", S1 + 60)]


def test_html_becomes_plain():
    [posts] = read(INPUTS / "05-zulip.json")
    assert [(p.author, p.time, p.text) for p in posts] == [
        ("Ann King", S0, "Does anyone have a ladder & a saw?"),
        ("Bob Lind", S1, "@Ann King in the shed"),
    ]


def test_a_text_that_mentions_a_tag_is_left_alone():
    texts = ["Write <b>this</b> for bold.", "Is 1 < 2 & is <p> a tag?", "Close it with </p>."]
    [posts] = read([{"author": "ann", "text": text} for text in texts])
    assert [post.text for post in posts] == texts


@pytest.mark.parametrize(
    ("name", "links"),
    [
        ("06-discord-api.json", {"103": "101"}),
        ("06-youtube-dotted.jsonl", {"Ub.r1": "Ub", "Ua.r2": "Ua"}),
        ("08-slack-history.json", {"1742850960.000100": "1742850900.000100"}),
    ],
)
def test_a_parent_that_is_nested_or_part_of_the_id(name, links):
    [posts] = read(INPUTS / name)
    assert {post.id: post.parent for post in posts if post.parent} == links
    assert not any(post.parent for post in read(INPUTS / name, ignore_links=True)[0])


def test_root_is_no_parent():
    rows = [{"id": id_, "parent": "root", "author": "ann", "text": "Hi"} for id_ in "ab"]
    assert [(post.parent, post.extra) for post in read(rows)[0]] == [(None, {})] * 2


def test_a_list_of_messages_inside_an_object():
    [posts] = read(INPUTS / "08-messenger.json")
    assert [(post.author, post.time) for post in posts] == [("Ann", S0), ("Bob", S1)]


def matrix(id_, sender, seconds, body, relation=None, type_="m.room.message"):
    content = {"msgtype": "m.text", "body": body, "m.relates_to": relation or {}}
    return {"type": type_, "event_id": id_, "sender": sender, "content": content,
            "origin_server_ts": seconds * 1000, "unsigned": {"age": 5}}  # fmt: skip


def youtube(id_, author, time, text, **more):
    snippet = {"videoId": "v", "textDisplay": f"<b>{text}</b>", "textOriginal": text,
               "authorDisplayName": author, "authorChannelId": {"value": "UC1"},
               "publishedAt": time, "updatedAt": T1, **more}  # fmt: skip
    return {"kind": "youtube#comment", "id": id_, "snippet": snippet}


def bluesky(uri, handle, time, text, **more):
    author = {"did": "did:plc:x", "handle": handle, "createdAt": "2023-01-01T00:00:00Z"}
    record = {"text": text, "createdAt": time, **more}
    return {"uri": uri, "cid": f"cid-{uri}", "author": author, "record": record, "indexedAt": T1}


def teams(id_, name, time, text, parent):
    return {"id": id_, "replyToId": parent, "messageType": "message", "createdDateTime": time,
            "lastModifiedDateTime": T1, "chatId": None, "subject": None,
            "from": {"application": None, "user": {"id": "7", "displayName": name}},
            "body": {"contentType": "html", "content": f"<div>{text}</div>"}}  # fmt: skip


def node(id_, parent, role, time, text):
    content = {"content_type": "text", "parts": [text]}
    message = {"id": id_, "author": {"role": role}, "create_time": time, "content": content}
    return {"id": id_, "parent": parent, "children": [], "message": message}


# In each, bo answers ann a minute later.
SERVICES = {
    "element": {"room_name": "Garden", "room_creator": "ann", "topic": "", "exported_by": "bo",
        "export_date": "24/03/2025", "messages": [
            *(matrix(f"$j{n}", "ann", S0, None, type_="m.room.member") for n in range(30)),
            matrix("$a", "ann", S0, "Tea?"),
            matrix("$b", "bo", S1, "> <@ann:x.org> Tea?\n\nYes & no.",
                   {"m.in_reply_to": {"event_id": "$a"}})]},
    "matrix": {"start": "s", "chunk": [
        matrix("$b", "bo", S1, "Yes & no.", {"rel_type": "m.thread", "event_id": "$a"}),
        matrix("$a", "ann", S0, "Tea?")]},
    "google chat": {"messages": [
        {"creator": {"name": "ann", "email": "a@x.org", "user_type": "Human"}, "text": "Tea?",
         "created_date": "Monday, March 24, 2025 at 9:15:00\u202fPM UTC", "topic_id": "t",
         "message_id": "S/t/t"},
        {"creator": {"name": "bo", "email": "b@x.org", "user_type": "Human"}, "text": "Yes & no.",
         "created_date": "Monday, 24 March 2025 at 21:16:00 UTC", "topic_id": "t",
         "message_id": "S/t/u"}]},
    "google chat api": {"messages": [
        {"name": "spaces/S/messages/t.t", "sender": {"name": "users/1", "displayName": "ann"},
         "createTime": T0, "text": "Tea?", "thread": {"name": "spaces/S/threads/t"}},
        {"name": "spaces/S/messages/t.u", "sender": {"name": "users/2", "displayName": "bo"},
         "createTime": T1, "text": "Yes & no.", "thread": {"name": "spaces/S/threads/t"}}]},
    "twitter": {"data": [
        {"id": "2", "author_id": "8", "created_at": T1, "text": "Yes &amp; no.",
         "in_reply_to_user_id": "7", "conversation_id": "1",
         "referenced_tweets": [{"type": "quoted", "id": "0"}, {"type": "replied_to", "id": "1"}]},
        {"id": "1", "author_id": "7", "created_at": T0, "text": "Tea?", "conversation_id": "1"}],
        "includes": {"users": [{"id": "7", "username": "ann"}, {"id": "8", "username": "bo"}]}},
    "stack exchange": {"has_more": False, "items": [
        {"question_id": 1, "title": "Tea", "body": "<p>Tea?</p>", "creation_date": S0,
         "last_activity_date": S1, "owner": {"user_id": 7, "display_name": "ann"}, "answers": [
            {"question_id": 1, "answer_id": 2, "body": "<p>Yes &amp; no.</p>", "creation_date": S1,
             "owner": {"user_id": 8, "display_name": "bo"}}]}]},
    "youtube": {"items": [
        {"id": "a", "snippet": {"videoId": "v", "topLevelComment": youtube("a", "ann", T0, "Tea?")},
         "replies": {"comments": [youtube("a.1", "bo", T1, "Yes & no.", parentId="a")]}}]},
    "mastodon": {
        "ancestors": [{"id": "1", "created_at": T0, "in_reply_to_id": None, "spoiler_text": "",
                       "content": "<p>Tea?</p>", "account": {"acct": "ann", "note": "<p>Hi</p>"}}],
        "descendants": [{"id": "2", "created_at": T1, "in_reply_to_id": "1", "spoiler_text": "",
                         "content": "<p>Yes &amp; no.</p>", "account": {"acct": "bo"}}]},
    "bluesky": {"thread": {"post": bluesky("a", "ann", T0, "Tea?"), "replies": [
        {"post": bluesky("b", "bo", T1, "Yes & no.", reply={"parent": {"uri": "a"}})}]}},
    "bluesky, from the reply": {"thread": {
        "post": bluesky("b", "bo", T1, "Yes & no.", reply={"parent": {"uri": "a", "cid": "c"}}),
        "parent": {"post": bluesky("a", "ann", T0, "Tea?")}, "replies": []}},
    "bluesky's posts": {"posts": [bluesky("a", "ann", T0, "Tea?"),
        bluesky("b", "bo", T1, "Yes & no.", reply={"root": {"uri": "a"}, "parent": {"uri": "a"}})]},
    "teams": {"value": [teams("2", "bo", T1, "Yes &amp; no.", "1"),
                        teams("1", "ann", T0, "Tea?", None)]},
    "chatgpt": [{"title": "Tea", "create_time": S0, "id": "c", "mapping": {
        "a": node("a", None, "ann", S0, "Tea?"), "b": node("b", "a", "bo", S1, "Yes & no.")}}],
    "graphql": {"data": {"repository": {"discussion": {"title": "Tea", "comments": {"edges": [
        {"node": {"id": "a", "author": {"login": "ann"}, "createdAt": T0, "bodyText": "Tea?",
                  "replies": {"nodes": [{"id": "b", "author": {"login": "bo"}, "createdAt": T1,
                                         "bodyText": "Yes & no."}]}}}]}}}}},
    "activitypub": {"type": "OrderedCollection", "orderedItems": [
        {"id": "x", "object": {"id": "a", "attributedTo": "ann", "published": T0,
                               "content": "<p>Tea?</p>", "inReplyTo": None}},
        {"id": "y", "object": {"id": "b", "attributedTo": "bo", "published": T1,
                               "content": "<p>Yes &amp; no.</p>", "inReplyTo": "a"}}]},
    "rocket.chat": {"success": True, "messages": [
        {"_id": "b", "rid": "r", "msg": "Yes & no.", "ts": T1, "u": {"username": "bo"},
         "tmid": "a", "parent": "room"},
        {"_id": "a", "rid": "r", "msg": "Tea?", "ts": T0, "u": {"username": "ann"}}]},
    "wordpress": [
        {"id": 1, "post": 9, "parent": 0, "author": 0, "author_name": "ann", "date": T0,
         "content": {"rendered": "<p>Tea?</p>\n"}},
        {"id": 2, "post": 9, "parent": 1, "author": 0, "author_name": "bo", "date": T1,
         "content": {"rendered": "<p>Yes &amp; no.</p>\n"}}],
    "facebook": {"data": [
        {"id": "1_2", "from": {"name": "ann", "id": "7"}, "message": "Tea?", "created_time": T0},
        {"id": "1_3", "from": {"name": "bo", "id": "8"}, "message": "Yes & no.",
         "created_time": T1, "parent": {"id": "1_2", "message": "Tea?"}}]},
    "discord": {"messages": [
        {"id": "2", "channel_id": "9", "author": {"id": "8", "username": "bo"}, "timestamp": T1,
         "content": "Yes & no.", "message_reference": {"channel_id": "9", "message_id": "1"}},
        {"id": "1", "channel_id": "9", "author": {"id": "7", "username": "ann"}, "timestamp": T0,
         "content": "Tea?"}]},
    "lemmy": {"comments": [
        {"comment": {"id": 1, "content": "Tea?", "published": T0, "path": "0.1"},
         "creator": {"name": "ann"}, "post": {"id": 9, "body": "Drinks"}},
        {"comment": {"id": 2, "content": "Yes & no.", "published": T1, "path": "0.1.2"},
         "creator": {"name": "bo"}, "post": {"id": 9, "body": "Drinks"}}]},
    "telethon": [
        {"id": 1, "date": T0, "message": "Tea?", "from_id": {"_": "PeerUser", "user_id": "ann"}},
        {"id": 2, "date": T1, "message": "Yes & no.", "from_id": {"_": "PeerUser", "user_id": "bo"},
         "reply_to": {"_": "MessageReplyHeader", "reply_to_msg_id": 1}}],
    "mongodb": [
        {"_id": {"$oid": "a"}, "user": "ann", "text": "Tea?", "createdAt": {"$date": T0}},
        {"_id": {"$oid": "b"}, "user": "bo", "text": "Yes & no.", "createdAt": {"$date": T1},
         "parent": {"$oid": "a"}}],
    "columns, with a link known by its values": {
        "id": {"0": "a", "1": "b"}, "user": {"0": "ann", "1": "bo"}, "time": {"0": S0, "1": S1},
        "text": {"0": "Tea?", "1": "Yes & no."}, "re": {"0": None, "1": "a"}},
    "lists": {"id": [1, 2], "user": ["ann", "bo"], "time": [S0, S1], "parent": [None, 1],
              "text": ["Tea?", "Yes & no."]},
    "split": {"columns": ["id", "user", "time", "parent", "text"], "index": [0, 1],
              "data": [[1, "ann", S0, None, "Tea?"], [2, "bo", S1, 1, "Yes & no."]]},
    "unknown": {"status": "ok", "message": "success", "result": {"page": {"rows": [
        {"noteId": "a", "writerNick": "ann", "stamp": T0, "noteText": "Tea?", "editedBy": "cy"},
        {"noteId": "b", "writerNick": "bo", "stamp": T1, "noteText": "Yes & no.",
         "replyingTo": {"noteId": "a", "userId": "7"}}]}}},
}  # fmt: skip


@pytest.mark.parametrize("indent", [None, 1])
@pytest.mark.parametrize("service", SERVICES)
def test_a_service_is_read_with_its_authors_times_and_link(tmp_path, service, indent):
    [[first, second]] = read(saved(tmp_path, SERVICES[service], indent=indent))
    assert (first.author, first.time, first.text, first.parent) == ("ann", S0, "Tea?", None)
    assert (second.author, second.time, second.text) == ("bo", S1, "Yes & no.")
    assert second.parent == first.id


def test_each_article_with_its_comments_is_a_thread(tmp_path):
    comments = [{"id": 1, "user": "bo", "content": "Yes."}]
    posts = [
        {"id": n, "title": "Tea", "user": "ann", "content": "Tea?", "comments": comments}
        for n in (1, 2)
    ]
    assert [one.parents for one in gp.read(saved(tmp_path, {"posts": posts}))] == [[-1, 0]] * 2


def test_twitters_archive_is_a_script(tmp_path):
    tweets = [{"tweet": {"id_str": "1", "full_text": "Tea &amp; jam", "created_at": T0}}]
    (path := tmp_path / "tweets.js").write_text(f"window.YTD.tweets.part0 = {json.dumps(tweets)}")
    assert [post.text for post in read(path, columns={"author": ""})[0]] == ["Tea & jam"]


def test_a_tool_has_a_name_and_the_others_a_role(tmp_path):
    turns = [*TURNS, {"role": "tool", "name": "kettle", "content": "Boiled."}]
    [posts] = read(saved(tmp_path, {"messages": turns}))
    assert [post.author for post in posts] == ["user", "assistant", "tool"]


def test_posts_are_known_though_the_first_line_is_cut(tmp_path):
    (path := tmp_path / "posts.jsonl").write_text('{"id": 1, "au\n{"author": "bo", "text": "Hi"}')
    with pytest.warns(gp.InputWarning, match="line 1"):
        assert [post.author for post in read(path, skip_bad=True)[0]] == ["bo"]


def test_an_indented_export_that_is_cut_short_keeps_its_whole_messages(tmp_path):
    path = saved(tmp_path, SERVICES["google chat"], indent=2)
    path.write_text(path.read_text()[:-40])
    with pytest.warns(gp.InputWarning, match="cut short|left out"):
        assert [post.text for post in read(path, skip_bad=True)[0]] == ["Tea?"]


def test_a_nested_parent_may_first_show_far_down_the_file():
    rows = [{"id": n, "user": {"name": "ann"}, "text": "Hi"} for n in range(1, 1500)]
    rows[-1]["reference"] = {"message_id": 1}
    assert read(rows)[0][-1].parent == "1"


@pytest.mark.parametrize(
    "record",
    [
        {"message": "Not Found"},
        {"properties": [{"name": f"n{n}", "value": "true"} for n in range(2)]},
        {"properties": [{"name": f"n{n}", "value": "true"} for n in range(200)]},
    ],
)
def test_other_json_is_refused_alone_and_skipped_in_a_folder(tmp_path, record):
    with pytest.raises(gp.InputError, match="no messages were found"):
        read(saved(tmp_path, record, indent=1))
    saved(tmp_path, SERVICES["teams"], name="teams.json")
    with pytest.warns(gp.InputWarning, match=r"export\.json: skipped"):
        assert len(read(tmp_path)) == 1


def test_pages_are_joined_and_an_empty_one_is_counted(tmp_path):
    pages = [{"value": [message]} for message in SERVICES["teams"]["value"]]
    tally = Tally()
    [thread] = gp.read(saved(tmp_path, *pages, {"value": []}), tally=tally)
    assert thread.parents == [-1, 0]
    assert tally.counts["skipped"]["records with no messages"] == 1


def test_each_topic_of_zulip_is_a_thread(tmp_path):
    messages = [
        {"id": n, "sender_id": 3, "sender_full_name": "Ann", "timestamp": S0 + n, "content": "Hi",
         "display_recipient": "garden", "subject": topic}
        for n, topic in enumerate(["tea", "seeds", "tea"])
    ]  # fmt: skip
    threads = gp.read(saved(tmp_path, {"result": "success", "msg": "", "messages": messages}))
    assert [(one.title, len(one.posts)) for one in threads] == [("tea", 2), ("seeds", 1)]


TURNS = [{"role": "user", "content": "Tea?"}, {"role": "assistant", "content": "<p>Yes.</p>"}]
PARTS = [{"role": t["role"], "content": [{"type": "text", "text": t["content"]}]} for t in TURNS]
GEMINI = [{"role": t["role"], "parts": [{"text": t["content"]}]} for t in TURNS]
SHARED = [{"from": turn["role"], "value": turn["content"]} for turn in TURNS]


@pytest.mark.parametrize(
    ("records", "conversations"),
    [
        ([TURNS], 1),
        ([TURNS, TURNS], 2),
        ([[TURNS, TURNS]], 2),
        ([{"model": "m", "messages": PARTS}], 1),
        ([{"messages": TURNS}, {"messages": PARTS}], 2),
        ([{"id": 1, "title": "Tea", "text": "A summary.", "messages": TURNS}], 1),
        ([{"contents": GEMINI}], 1),
        ([[{"id": id_, "conversations": SHARED} for id_ in "ab"]], 2),
    ],
)
def test_each_chat_with_a_model_is_a_thread(tmp_path, records, conversations):
    found = [[(p.author, p.text) for p in posts] for posts in read(saved(tmp_path, *records))]
    assert found == [[("user", "Tea?"), ("assistant", "<p>Yes.</p>")]] * conversations


@pytest.mark.parametrize("is_zipped", [False, True])
def test_the_files_of_a_messenger_chat_are_one_log_in_utf8(tmp_path, is_zipped):
    folder = tmp_path / "export" / "inbox" / "garden_1"
    (folder / "photos").mkdir(parents=True)
    (folder / "photos" / "1.jpg").write_bytes(b"\xff\xd8\xff")
    sender, text = (one.encode().decode("latin-1") for one in ("Zoë", "Café 👍"))
    for number, more in ((1, {"content": text}), (2, {"photos": [{"uri": "1.jpg"}]})):
        messages = [{"sender_name": sender, "timestamp_ms": (S1 - number) * 1000, **more}]
        chat = {"participants": [{"name": sender}], "messages": messages, "title": "Garden"}
        saved(folder, chat, name=f"message_{number}.json")
    path = tmp_path / "export"
    [posts] = read(shutil.make_archive(str(path), "zip", path) if is_zipped else path)
    assert [(post.author, post.text) for post in posts] == [("Zoë", "[photos]"), ("Zoë", "Café 👍")]


@pytest.mark.parametrize("above", ["", "found.list."])
def test_columns_may_be_dotted_paths(tmp_path, above):
    rows = [{"a": {"b": "ann", "c": ["Tea?"]}}, {"a": {"b": "bo", "c": ["Yes."]}}]
    path = saved(tmp_path, {"found": {"list": rows}})
    [posts] = read(path, columns={"author": f"{above}a.b", "text": f"{above}a.c.0"})
    assert [(post.author, post.text) for post in posts] == [("ann", "Tea?"), ("bo", "Yes.")]


def test_a_missing_author_or_time_is_warned_of_with_the_likely_columns():
    rows = [{"chap": "ann", "age": "2 days ago", "likes": 3, "text": "Tea?"}] * 2
    with pytest.warns(gp.InputWarning) as caught:
        read(rows)
    author, time = (str(one.message) for one in caught[:2])
    assert '--columns "author=chap"' in author
    assert '--columns "time=age"' in time
    assert "likes" not in author + time


def test_bare_texts_get_a_note_that_names_documents():
    with pytest.warns(gp.InputWarning, match="--from documents"):
        read(INPUTS / "docs.jsonl")


def test_messages_of_one_minute_keep_the_order_of_the_file():
    assert [post.id for post in read(INPUTS / "16-same-minute.csv")[0]] == ["zq7", "k2f", "a91"]


@pytest.mark.parametrize("place", [{}, {"channel": "general"}])
@pytest.mark.parametrize("ids", [["93", "17", "55", "40"], ["z", "b", "m", "a"]])
@pytest.mark.parametrize("step", [1, -1])
def test_ties_go_by_the_file_whichever_way_it_runs(place, ids, step):
    rows = [
        {"id": id_, "author": "ann", "time": time, "text": "Hi", **place}
        for id_, time in zip(ids, [S0, S0, S1, S1], strict=True)
    ]
    assert [post.id for post in read(rows[::step])[0]] == ids


@pytest.mark.parametrize("cut", ["2,b", '2,bo,1742850960,"Yes, a', "2,bo,soon,Yes"])
def test_a_bad_row_can_be_skipped(tmp_path, cut):
    path, tally = tmp_path / "posts.csv", Tally()
    path.write_text(
        f'id,author,time,text\n1,ann,{S0},Tea?\n{cut}\n3,cy,{S1},No\n4,di,{S1},"A, b"\n'
    )
    with pytest.raises(gp.InputError, match=r"row 3.*--skip-bad"):
        read(path)
    with pytest.warns(gp.InputWarning, match="row 3"):
        [thread] = gp.read(path, skip_bad=True, tally=tally)
    assert [post.id for post in thread.posts] == ["1", "3", "4"]
    assert tally.counts["skipped"]["rows that cannot be read"] == 1


@pytest.mark.parametrize("bad", ['{"posts": [{"te', '{"posts": [{}]}', '{"posts": 3}'])
@pytest.mark.parametrize("at", [0, 1, 2])
def test_a_bad_thread_can_be_skipped(tmp_path, bad, at):
    lines = ['{"posts": [{"text": "Tea?"}]}'] * 2
    lines.insert(at, bad)
    (path := tmp_path / "threads.jsonl").write_text("\n".join(lines))
    with pytest.warns(gp.InputWarning, match=f"line {at + 1}"):
        assert len(read(path, skip_bad=True)) == 2


def test_convokit_gets_one_root_and_times_to_sort_by_which_do_not_read_back(tmp_path):
    [thread] = gp.read(INPUTS / "no-times.csv")
    for number, written in enumerate([thread, thread.without_links()]):
        gp.write(written, tmp_path / str(number), "convokit")
        lines = (tmp_path / str(number) / "utterances.jsonl").read_text().splitlines()
        found = [(one["reply-to"], one["timestamp"]) for one in map(json.loads, lines)]
        assert found == [(None, 0), ("1", 1), ("1", 2)]
        assert read(tmp_path / str(number)) == [list(written.posts)]
