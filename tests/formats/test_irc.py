import pytest

import grammar_parsers as gp


def messages(tmp_path, text):
    (tmp_path / "log").write_text(text)
    (log,) = gp.read(tmp_path / "log")
    return [(post.id, post.author, post.time, post.text) for post in log.messages]


@pytest.mark.parametrize(
    ("line", "time"),
    [
        ("[10:02] <ann> hi: all", 36120),
        ("10:02 <@ann> hi: all", 36120),
        ("10:02:05 < ann> hi: all", 36125),
        ("Mar 03 10:02:05 <ann>\thi: all", 36125),
        ("[10:02 PM] ann: hi: all", 79320),
        ("[10:02]  * ann hi: all", 36120),
        ("1970-01-02 10:02:00\t@ann\thi: all", 86400 + 36120),
        ("[1970-01-02T10:02:00Z] <ann> hi: all", 86400 + 36120),
        ("<ann> hi: all", None),
        ("\x1b[32m[10:02] <\x0304ann\x0f> \x02hi\x02: all\x1b[0m", 36120),
    ],
)
def test_the_layouts_of_common_clients(tmp_path, line, time):
    assert messages(tmp_path, line) == [("0", "ann", time, "hi: all")]


def test_every_line_is_a_message(tmp_path):
    text = "[23:59] <a> x\n=== b [u@h]  has joined #c\n\n=== b waves\n[00:01] <b> y\n"
    assert messages(tmp_path, text) == [
        ("0", "a", 86340, "x"),
        ("1", None, None, "=== b [u@h]  has joined #c"),
        ("2", None, None, ""),
        ("3", "b", None, "waves"),
        ("4", "b", 86460, "y"),
    ]


def test_a_twelve_hour_clock_wraps_by_half_a_day(tmp_path):
    first, second = messages(tmp_path, "[12:59] <a> x\n[01:00] <b> y\n")
    assert second[2] - first[2] == 60


def test_a_logs_name_has_no_suffix_in_any_case(tmp_path):
    (tmp_path / "Day.LOG").write_text("<a> x\n")
    assert next(gp.read(tmp_path)).name == "Day"


def test_links_come_from_the_annotation_file(tmp_path):
    (tmp_path / "day.raw.txt").write_text("[10:00] <a> x\n" * 3)
    (tmp_path / "day.annotation.txt").write_text("0 0 -\n0 2 -\n2 1 -\n")
    for name in ("", "day.raw.txt", "day.annotation.txt"):
        (log,) = gp.read(tmp_path / name)
        assert (log.name, log.links, log.parent_of(2)) == ("day", {0: (0,), 2: (0, 1)}, 1)
    (tmp_path / "day.annotation.txt").write_text("0 0 -\n0 3 -\n")
    with pytest.raises(gp.InputError, match=r"annotation\.txt, line 2: .*from 0 to 2"):
        list(gp.read(tmp_path))
    assert next(gp.read(tmp_path, ignore_links=True)).links == {}
