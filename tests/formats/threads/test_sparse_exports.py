"""Exports that were trimmed or written by hand, with few of their service's keys."""

import json

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally

DATE = "2025-01-01T10:00:00"


def listing(kind, data):
    return {"kind": "Listing", "data": {"children": [{"kind": kind, "data": data}]}}


EXPORTS = {
    "reddit": [
        listing("t3", {"id": "1", "title": "T", "selftext": "a"}),
        listing("t1", {"id": "2", "body": "b", "replies": listing("t1", {"id": "3", "body": "c"})}),
    ],
    "hackernews": {"id": 1, "title": "T", "author": "x", "text": "<p>a", "children": [
        {"id": 2, "text": "<p>b", "children": [{"id": 3, "text": "<i>c</i>"}]}]},
    "telegram": {"messages": [
        {"id": 1, "date": DATE, "from": "x", "text": [{"type": "bold", "text": "a"}]},
        {"id": 2, "date": DATE, "from": "y", "text": "b", "reply_to_message_id": 1},
        {"id": 3, "date": DATE, "from": "x", "text": "c", "reply_to_message_id": 2}]},
    "discord": {"messages": [
        {"id": str(at), "timestamp": DATE, "author": {"name": "x"}, "content": text,
         "reference": {"messageId": at - 1 or None}} for at, text in enumerate("abc", 1)]},
    "nested": [{"id": 1, "text": "a", "replies": [
        {"id": 2, "text": "b", "replies": [{"id": 3, "text": "c", "replies": []}]}]}],
    "nested, with no ids": {"author": "x", "text": "a", "comments": [
        {"text": "b", "comments": [{"text": "c"}]}]},
}  # fmt: skip


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "export").write_text(text)
        tally = Tally()
        records = list(gp.read(tmp_path / "export", tally=tally))
        read.tally = " ".join(tally.lines())
        return records

    return read


@pytest.mark.parametrize("name", EXPORTS)
def test_a_chain_of_three_posts_is_found(read, name):
    [record] = read(json.dumps(EXPORTS[name]))
    posts = list(record.posts if isinstance(record, gp.Thread) else record.messages)
    assert [post.text for post in posts] == ["a", "b", "c"]
    assert [post.parent for post in posts] == [None, posts[0].id, posts[1].id]


def test_a_table_with_links_in_one_tree_is_one_thread(read):
    [thread] = read("id,parent,text\n1,,a\n2,1,b\n3,,c\n4,,d\n")
    assert [post.parent for post in thread.posts] == [None, "1", None, None]


def test_the_summary_says_when_the_links_part_a_table(read):
    threads = read("id,parent,text\n2,1,b\n1,,a\n3,,c\n4,3,d\n5,,e\nTotal: 5\n")
    assert [[post.id for post in one.posts] for one in threads] == [["1", "2"], ["3", "4"], ["5"]]
    assert "each taken to start a thread 3" in read.tally
    assert "undated replies that stood above their parent 1" in read.tally
    assert "rows of totals 1" in read.tally


@pytest.mark.parametrize("cell", [",", '"a\n",'])
def test_a_row_has_a_limit(read, cell):
    with pytest.raises(gp.InputError, match="row 3: the row has over 100,000 cells"):
        read("id,author,text\n1,a,b\n" + cell * 100_001)


def test_a_short_irc_join_has_no_author(read):
    [log] = read("[10:02] <ann> hi\n[10:03] <bo> hello\n=== cy joined #room\n=== cy waves\n")
    assert [post.author for post in log.messages] == ["ann", "bo", None, "cy"]
