import json

import pytest
import zstandard

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.table import INPUTS
from grammar_parsers.structures.errors import InputError

SAMPLES = [
    "mbox/httpd-users-2020-07.mbox", "reddit/comments_3hahrw.json", "pushshift/comments.ndjson",
    "hackernews/item_17.json", "hackernews/item_50054207.json", "discourse/topic_1148.json",
    "github/issue_229_comments.json",
]  # fmt: skip


def links(*threads):
    return {p.id: p.extra.get("missing_parent", p.parent) for t in threads for p in t.posts}


@pytest.fixture(params=[None, 2], ids=["compact", "indented"])
def read(request, tmp_path):
    """Reads the values, written one after another. `read.tally` has the summary."""

    def read(*values, **options):
        path, tally = tmp_path / "export", Tally()
        path.write_text("".join(json.dumps(value, indent=request.param) for value in values))
        threads = list(gp.read(path, tally=tally, **options))
        read.tally = " ".join(tally.lines())
        return threads

    return read


@pytest.mark.parametrize("name", SAMPLES)
def test_real_exports_give_their_links_and_parse(data, run, name):
    expected = json.loads(data("corpora/exports/expected.json").read_text())[name]
    path = data(f"corpora/exports/{name}")
    threads = list(gp.read(path, tally=Tally()))
    assert len(threads) == expected["conversations"]
    assert links(*threads) == expected["links"]
    parsed = map(json.loads, run("parse", path, "--to", "jsonl").stdout.splitlines())
    assert sum(bool(post["parent"]) for thread in parsed for post in thread["posts"]) == (
        expected["messages"] - expected["conversations"]
    )


def comment(id, parent, time=1700000100, link="t3_s", **fields):
    return {"id": id, "link_id": link, "parent_id": parent, "created_utc": time, "author": "ada",
            "body": "text", **fields}  # fmt: skip


def listing(*things):
    return {"kind": "Listing", "data": {"children": [{"kind": k, "data": d} for k, d in things]}}


SUBMISSION = {"id": "s", "title": "Q &amp; A", "selftext": "Ask", "created_utc": 1700000000}


def test_a_reddit_page_joins_its_further_comments(read):
    reply = comment("b", "t1_a", author="[deleted]", body="&gt; a &amp;lt; b", replies="")
    top = comment("a", "t3_s", replies=listing(("t1", reply), ("more", {"children": ["c"]})))
    more = {"json": {"data": {"things": [{"kind": "t1", "data": comment("c", "t1_a")}]}}}
    [thread] = read([listing(("t3", SUBMISSION)), listing(("t1", top))], more)
    assert (thread.id, thread.title) == ("t3_s", "Q & A")
    assert links(thread) == {"t3_s": None, "t1_a": "t3_s", "t1_b": "t1_a", "t1_c": "t1_a"}
    assert (thread.posts[2].author, thread.posts[2].text) == (None, "> a &lt; b")
    assert '"more" stubs, whose comments are not in the listing 1' in read.tally


def test_raw_json_is_not_unescaped_again(read):
    [thread] = read(comment("a", "t3_s", body="Type &amp;", body_html="<p>Type &amp;amp;</p>"))
    assert thread.posts[0].text == "Type &amp;"


def test_without_links_the_order_does_not_show_the_nesting(read):
    nested = comment("a", "t3_s", replies=listing(("t1", comment("c", "t1_a"))))
    [thread] = read(listing(("t1", nested), ("t1", comment("b", "t3_s"))), ignore_links=True)
    assert list(links(thread).items()) == [("t1_a", None), ("t1_b", None), ("t1_c", None)]


def test_dumps_of_comments_and_submissions_make_threads_together(tmp_path):
    comments = [
        comment("a", "t3_s", "1700000100"),
        comment("x", "t3_o", link="t3_o"),
        comment("b", 10, 1700000200.0),  # 10 is "a" in base 36.
        comment("c", "t1_gone", 1700000300),
        comment("a", "t3_s", body=""),
    ]
    for name, records in {"RC_1.zst": comments, "RS_1.zst": [SUBMISSION]}.items():
        lines = "\n".join(map(json.dumps, records))
        (tmp_path / name).write_bytes(zstandard.compress(lines.encode()))
    tally = Tally()
    first, second = gp.read(tmp_path, tally=tally)
    assert links(first) == {"t3_s": None, "t1_a": "t3_s", "t1_b": "t1_a", "t1_c": "t1_gone"}
    assert (first.parents, first.posts[1].text, second.id) == ([-1, 0, 1, -1], "text", "t3_o")
    assert +tally.counts["skipped"] == {"shorter versions of a post": 1}


@pytest.mark.parametrize("broken", [comment(None, "t3_s"), comment("b", "t3_s", body=["x"])])
def test_a_broken_record_is_named(read, broken):
    with pytest.warns(gp.InputWarning, match=r"export, record 2 .* Reddit record has"):
        assert len(read([comment("a", "t3_s"), broken])[0].posts) == 1


def test_an_ambiguous_date_needs_the_option(read):
    record = comment("a", "t3_s", "03/04/2025 00:00")
    with pytest.raises(InputError, match="--dates"):
        read(record)
    assert read(record, dates="dmy")[0].posts[0].time == 1743638400


def test_a_hacker_news_tree_may_be_deeper_than_the_stack(tmp_path):
    item = '{"id": %d, "created_at_i": 1700000000, "author": "a", "text": "t", "children": ['
    (tmp_path / "item").write_text("".join(item % n for n in range(1, 1501)) + "]}" * 1500)
    [thread] = gp.read(tmp_path / "item")
    assert thread.parents == list(range(-1, 1499))


def test_flat_hacker_news_items_find_their_story_in_any_order(read):
    def item(id, **fields):
        return {"by": "ada", "id": id, "time": 1700000000 + id, "type": "comment", **fields}

    first, second = read([
        None, item(4, parent=3, text="It&#x27;s so"), item(9, parent=8, text="x"),
        item(3, parent=1, by=None, deleted=True, kids=[4]), item(10, parent=8, text="y"),
        item(5, parent=1, by=None, deleted=True), item(1, type="story", title="Ask"),
    ])  # fmt: skip
    assert (first.id, first.title, first.posts[2].text) == ("1", "Ask", "It's so")
    assert links(first) == {"1": None, "3": "1", "4": "3"}
    assert links(second) == {"9": "8", "10": "8"}
    assert "empty items 2" in read.tally


def test_hacker_news_search_hits_group_by_story(read):
    hits = [
        {"objectID": str(n), "story_id": 1, "parent_id": n - 2, "comment_text": "t", "_tags": [],
         "story_title": "Ask", "created_at_i": 1700000000 + n, "children": [99]}
        for n in (9, 5, 7)
    ]  # fmt: skip
    [thread] = read({"hits": hits})
    assert (thread.id, thread.title, links(thread)) == ("1", "Ask", {"5": "3", "7": "5", "9": "7"})


def test_the_pages_of_a_discourse_topic_join(read):
    def post(number, **fields):
        return {"id": 100 + number, "post_number": number, "topic_id": 7, "username": "ada",
                "created_at": f"2025-01-0{number}T00:00:00Z", **fields}  # fmt: skip

    quote = (
        '<aside class="quote" data-username="bo" data-post="1"><div class="title"><img alt="">'
        ' bo:</div><blockquote><p>Why?</p></blockquote></aside><p>See</p><aside class="onebox">'
        '<a href="https://x.org">x.org</a><p>A preview</p></aside>'
    )
    start = {"posts": [post(1, raw="Why?"), post(2, cooked=quote)], "stream": [*range(101, 106)]}
    rest = {"posts": [post(3, cooked="So", reply_to_post_number=2), post(4, post_type=3)]}
    [thread] = read({"post_stream": start, "id": 7, "title": "T"}, {"post_stream": rest, "id": 7})
    assert (thread.id, thread.title, thread.extra) == ("7", "T", {})
    assert links(thread) == {"1": None, "2": None, "3": "2"}
    assert thread.posts[1].text == "bo wrote:\n\n> Why?\n\nSee\n\nhttps://x.org"
    assert "other pages) 1" in read.tally
    assert "closed or moved 1" in read.tally


def test_github_pages_group_by_issue(read):
    def note(id, **fields):
        return {"id": id, "body": "a\r\nb", "user": {"login": "ada"},
                "created_at": f"2025-01-0{id}T00:00:00Z", **fields}  # fmt: skip

    api = "https://api.github.com/repos/o/r"
    issue, pull = read(
        [note(2, issue_url=f"{api}/issues/1"), note(3, pull_request_url=f"{api}/pulls/2")],
        [note(4, pull_request_url=f"{api}/pulls/2", in_reply_to_id=3, user=None)],
        note(1, url=f"{api}/issues/1", title="Bug", comments=1),
    )
    assert (issue.id, issue.title, links(issue)) == ("o/r#1", "Bug", {"o/r#1": None, "2": None})
    assert links(pull) == {"3": None, "4": "3"}
    assert [(post.author, post.text) for post in pull.posts] == [("ada", "a\nb"), (None, "a\nb")]


def test_gh_gives_an_issue_with_its_comments(read):
    note = {"id": "IC_x", "author": {"login": "bo"}, "authorAssociation": "NONE", "body": "Same",
            "createdAt": "2025-01-02T00:00:00Z",
            "url": "https://github.com/o/r/issues/5#issuecomment-77"}  # fmt: skip
    approval = {"id": "PRR_x", "body": "", "state": "APPROVED"}
    [thread] = read({"body": "Crash", "comments": [note], "reviews": [approval], "title": "Bug"})
    assert [(post.id, post.text) for post in thread.posts] == [("o/r#5", "Crash"), ("77", "Same")]
    assert "reviews with no text 1" in read.tally


@pytest.mark.parametrize(
    "head",
    [
        '{"link_id": "t3_a", "body": "x", "posts": [{"text": "x"}]}',
        '{"id": "a", "speaker": "b", "text": "", "meta": {"link_id": "t3_a", "body": "x"}}',
        '{"text": "\\"link_id\\": 1, \\"body\\": 2"}\n{"link_id": 1, "body": 2}',
        '[{"type": "message", "user": "U1", "text": "x", "ts": "1.0"}]',
        "link_id,body\nt3_a,x\n",
        "From here on, all is well.\nDate: today\n",
        "Ada: hello\nBo: hello\n",
    ],
)
def test_other_formats_are_left_alone(head):
    assert not [
        name
        for name in ("reddit", "hackernews", "discourse", "github")
        if INPUTS[name].recognises(head)
    ]
