from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally


def messages(tmp_path, text):
    (tmp_path / "log").write_text(text)
    (log,) = gp.read(tmp_path / "log", tally=Tally())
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
        ("\x0303[10:02] <+ann> hi: all", 36120),
        ("[10:02:05] -ann- hi: all", 36125),
        ("[10:02:05] • ann: hi: all", 36125),
        ("okt 03 10:02:05 <ann>\thi: all", 36125),
        ("1970-01-02 10:02:00\t *\tann hi: all", 86400 + 36120),
        ("[1970-01-02T10:02:00-0530] <ann> hi: all", 86400 + 36120 + 19800),
        ("\x1b[32m[10:02] <\x0304ann\x0f> \x02hi\x02: all\x1b[0m", 36120),
    ],
)
def test_the_layouts_of_common_clients(tmp_path, line, time):
    assert messages(tmp_path, line) == [("0", "ann", time, "hi: all")]


def test_a_blank_line_is_no_message_but_keeps_its_number(tmp_path):
    text = "[23:59] <a> x\n=== b [u@h]  has joined #c\n\n=== b waves\n[00:01] <b> y\n"
    assert messages(tmp_path, text) == [
        ("0", "a", 86340, "x"),
        ("1", None, None, "=== b [u@h]  has joined #c"),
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


def test_annotations_count_blank_lines(run):
    Path("day.raw.txt").write_text("\n[10:00] <a> x\n\n\n[10:01] <b> y\n[10:02] <c> z\n")
    Path("day.annotation.txt").write_text("0 0 -\n1 1 -\n1 5 -\n4 4 -\n")
    result = run("convert", "day.raw.txt", "-o", "out.jsonl")
    threads = [[(p.id, p.parent) for p in thread.posts] for thread in gp.read("out.jsonl")]
    assert sorted(threads) == [[("1", None), ("5", "1")], [("4", None)]]
    assert "Skipped: blank lines 3; links of blank lines 1." in result.stderr
    assert '"link_f1": 100' in run("evaluate", "day.raw.txt", "out.jsonl", "--json").stdout


# Ann writes at 23:59 on 31 December 2024, and Bob at 00:01 on 2 January.
CLIENTS = {
    "irssi": """--- Log opened Tue Dec 31 23:58:10 2024
23:58 -!- ann [~a@host] has joined #c
23:59 < ann> hello
--- Day changed Wed Jan 01 2025
--- Day changed Thu Jan 02 2025
00:01  * bob has left the oven on
--- Log closed Thu Jan 02 00:02:00 2025""",
    "weechat": """2024-12-31 23:58:00\t****  Beginning of log  ****
2024-12-31 23:58:00\t-->\tann (~a@host) has joined #c
2024-12-31 23:58:00\t--\tMode #c [+o ann] by ChanServ
2024-12-31 23:59:00\t@ann\thello
2025-01-02 00:01:00\t *\tbob has left the oven on
2025-01-02 00:01:00\t<--\tann (~a@host) has quit (Ping timeout)""",
    "hexchat": """**** BEGIN LOGGING AT Tue Dec 31 23:58:10 2024

Dec 31 23:58:10 *\tNow talking on #c
Dec 31 23:58:20 *\tann (~a@host) has joined
Dec 31 23:59:00 <ann>\thello
Jan 02 00:01:00 *\tbob has left the oven on
Jan 02 00:01:30 *\tann has quit (Ping timeout)
**** ENDING LOGGING AT Thu Jan  2 00:02:00 2025""",
    "mirc": """Session Start: Tue Dec 31 23:58:10 2024
Session Ident: #c
\x0303[23:58] * Now talking in #c
\x0303[23:58] * Joins: ann (~a@host)
[23:58] * ChanServ sets mode: +o ann
[23:59] <@ann> hello
Session Time: Thu Jan 02 00:00:00 2025
[00:01] * bob has left the oven on
Session Close: Thu Jan 02 00:02:00 2025""",
    "textual": """[2024-12-31T18:58:10-0500] ————————————— Begin Session —————————————
[2024-12-31T18:58:20-0500] ann (~a@host) joined the channel
[2024-12-31T18:59:00-0500] <ann> hello
[2025-01-01T19:01:00-0500] • bob has left the oven on""",
}


@pytest.mark.parametrize("client", CLIENTS)
def test_headings_give_the_date_and_events_have_no_author(tmp_path, client):
    (tmp_path / "log").write_text(CLIENTS[client])
    (log,) = gp.read(tmp_path / "log", tally=Tally())
    new_year = 1735689600
    assert [(p.author, p.time, p.text) for p in log.messages if "system" not in p.extra] == [
        ("ann", new_year - 60, "hello"),
        ("bob", new_year + 86400 + 60, "has left the oven on"),
    ]


def test_a_daily_log_takes_the_date_from_its_name(tmp_path):
    (tmp_path / "2025-01-01.log").write_text("[00:00:01] *** Joins: a (a@h)\n[00:01:00] <a> x\n")
    found = [(post.author, post.time) for post in next(gp.read(tmp_path)).messages]
    assert found == [(None, 1735689601), ("a", 1735689660)]
