import bz2
import gzip
import json
import lzma

import pytest
import zstandard

import grammar_parsers as gp
from grammar_parsers.formats.threads.jsonl import format_thread

LINE = (
    '{"id": "t", "posts": [{"id": "a", "text": "café"}, {"id": "b", "text": "", "parent": "a"}]}\n'
)
THREAD = gp.Thread([gp.Post("a", "café"), gp.Post("b", "", parent="a")], "t")
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress, zstandard.compress]


def post(id_, parent=None, **fields):
    return {"id": id_, "text": "", "parent": parent, **fields}


def read_bytes(tmp_path, content, **options):
    (tmp_path / "in").write_bytes(content)
    return list(gp.read(tmp_path / "in", **options))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\n\n"])
def test_encodings_and_line_ends_are_found(tmp_path, encoding, end):
    assert read_bytes(tmp_path, (LINE * 2).replace("\n", end).encode(encoding)) == [THREAD] * 2


def test_a_code_page_is_guessed_aloud_or_named(tmp_path):
    content = b"\n\n" + LINE.encode("cp1252")
    with pytest.warns(gp.InputWarning, match="cp1252"):
        assert read_bytes(tmp_path, content) == [THREAD]
    assert read_bytes(tmp_path, content, encoding="cp1252") == [THREAD]


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compression_is_known_from_the_content(tmp_path, compress):
    assert read_bytes(tmp_path, compress(LINE.encode()) * 2) == [THREAD] * 2


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_compressed_file_that_is_cut_short_is_an_error(tmp_path, compress):
    with pytest.raises(gp.InputError, match="damaged or cut short"):
        read_bytes(tmp_path, compress(LINE.encode() * 500)[:-5])


@pytest.mark.parametrize("indent", [None, 2])
def test_an_array_or_an_indented_object_is_read(tmp_path, indent):
    record = json.loads(LINE)
    assert read_bytes(tmp_path, json.dumps(record, indent=indent).encode()) == [THREAD]
    assert read_bytes(tmp_path, json.dumps([record] * 2, indent=indent).encode()) == [THREAD] * 2


@pytest.mark.parametrize(
    "time",
    [
        1700000000, 1700000000000, 1700000000000000, "1700000000", "2023-11-14T22:13:20Z",
        "2023-11-14 22:13:20", "2023-11-14T23:13:20.000+01:00", "Tue, 14 Nov 2023 17:13:20 -0500",
    ],
)  # fmt: skip
def test_a_time_is_read_and_keeps_its_spelling(jsonl, time):
    (thread,) = gp.read(jsonl([post("a", time=time)]))
    assert thread.posts[0].time == 1700000000
    assert json.loads(format_thread(thread))["posts"][0]["time"] == time


def test_a_record_is_written_back_as_it_came(jsonl):
    posts = [post(0, author=None, votes=[1, {"a": 2}]), post(7, 0, author=12, text="\ud83d\u2028")]
    record = {"id": 5, "title": "", "forum": "help", "posts": posts}
    (thread,) = gp.read(jsonl(record))
    assert thread.parents == [-1, 0]
    assert json.loads(format_thread(thread)) == record


def test_a_users_own_keys_are_not_overwritten_by_results(jsonl):
    (thread,) = gp.read(jsonl({"tree": "oak", "posts": [post("a", link="/a", confidence="high")]}))
    with pytest.warns(gp.InputWarning, match="input_link"):
        record = json.loads(format_thread(gp.BaselineParser("art").parse(thread)))
    assert (record["input_tree"], record["tree"]) == ("oak", "(S (T 0))")
    assert record["posts"] == [
        post("a", input_link="/a", input_confidence="high", link="start", confidence=1)
    ]


@pytest.mark.parametrize(
    ("posts", "message"),
    [
        ([post("a"), post("a")], 'two posts have the id "a"'),
        ([post("a"), post("b", "b")], 'post "b" replies to itself.*--ignore-links'),
        ([post("a"), post("b", "c"), post("c", "b")], 'circle .*"b" -> "c" -> "b"'),
        ([], "no posts"),
        ([{"id": "a", "body": "x"}], 'post 1: .*"text"'),
        ([post("a"), post("b", time="03/04/2025")], 'post 2: the date "03/04/2025".*--dates'),
        ([post("a", text=["x"])], '"text" is'),
        ([post("a"), post("b", ["a"])], '"parent" is'),
        ({"messages": []}, 'list of "posts"'),
    ],
)
def test_an_error_names_the_line_and_the_fault(jsonl, posts, message):
    with pytest.raises(gp.InputError, match=rf"in\.jsonl, line 2\b.*{message}"):
        list(gp.read(jsonl([post("a")], posts)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LINE + '{"posts": [}\n', "line 2, column 12: this is not JSON"),
        ('{\n"posts":\n[}', "line 3, column 2: this is not JSON"),
        (LINE + '{"a":' * 20_000 + "1" + "}" * 20_000, "line 2: the JSON nests"),
        (LINE + "[" * 100_000, "line 2: the JSON nests"),
        ("", "empty"),
        ("\n \n", "empty"),
        ("\n\x01\x02", "binary data in no known format"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_file_that_is_not_threads_is_an_error(tmp_path, content, message):
    with pytest.raises(gp.InputError, match=message):
        read_bytes(tmp_path, content.encode())


def test_ignoring_links_reads_a_thread_whose_links_are_broken(jsonl):
    (thread,) = gp.read(jsonl([post("a", "a"), post("b", {})]), ignore_links=True)
    assert thread.parents == [-1, -1]


@pytest.mark.parametrize(
    ("posts", "message", "order", "parents"),
    [
        ([post("a"), post("b", "x")], "not in the thread", "ab", [-1, -1]),
        ([post("a"), post("b", "c"), post("c", "a")], "which is later", "acb", [-1, 0, 1]),
        ([post("b", "a", time=2), post("a", time=1)], "sorted by time", "ab", [-1, 0]),
        ([post("a", time=2), post("b"), post("c", time=1)], "order is kept", "abc", [-1] * 3),
    ],
)
def test_an_odd_thread_is_read_with_a_warning(jsonl, posts, message, order, parents):
    with pytest.warns(gp.InputWarning, match=f"line 1: .*{message}"):
        (thread,) = gp.read(jsonl(posts))
    assert ("".join(post.id for post in thread.posts), thread.parents) == (order, parents)


def test_a_folder_is_read_in_order_and_names_what_it_skips(tmp_path, jsonl):
    jsonl([post("second")], name="b.jsonl")
    jsonl([post("first")], name="a.jsonl")
    (tmp_path / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\xff")
    with pytest.warns(gp.InputWarning, match="photo.png: skipped"):
        assert [thread.posts[0].id for thread in gp.read(tmp_path)] == ["first", "second"]


def test_keys_may_be_in_any_case_and_a_later_thread_settles_a_date(jsonl):
    first = {"ID": "t", "Posts": [{"Text": "x", "TIME": "02/01/1970"}]}
    thread, _ = gp.read(jsonl(first, [post("a", time="13/01/1970")]))
    assert (thread.id, thread.posts[0].text, thread.posts[0].time) == ("t", "x", 86400)
    assert json.loads(format_thread(thread))["posts"][0]["time"] == "02/01/1970"
    assert next(gp.read(jsonl(first), dates="mdy")).posts[0].time == 31 * 86400


@pytest.mark.parametrize(("spelt", "value"), [("0,5", 0.5), ("n/a", None), (float("nan"), None)])
def test_a_confidence_may_be_text_or_a_gap(jsonl, spelt, value):
    (thread,) = gp.read(jsonl([post("a", link="start", confidence=spelt)]))
    assert (thread.posts[0].confidence, thread.posts[0].extra) == (value, {})
