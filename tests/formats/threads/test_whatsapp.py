import json
import zipfile
from pathlib import Path

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats.text.reader import looks_like_chat

NEW_YEAR, DAY = 1735689600, 86400
ANDROID = """12/31/24, 9:15\u202fPM - Messages and calls are end-to-end encrypted.
12/31/24, 9:15\u202fPM - Ann changed the subject from "a" to "Plan: party"
12/31/24, 9:16\u202fPM - \u202a+44 7700 900123\u202c: Bring:

Note: cups
[01.02.2020, 10:00:00] Old: pasted
12/31/24, 9:17\u202fPM - Ann Lee: @447700900123 ok
1/1/25, 12:01\u202fAM - Ann Lee: <Media omitted>
"""
IOS = """[31.12.24, 21:15:00] Party: \u200eMessages and calls are end-to-end encrypted.\r
[31.12.24, 21:16:00] ~\u202fBob: hi @\u2068Ann Lee\u2069\r
\u200e[31.12.24, 21:17:00] Ann Lee: \u200eimage omitted\r
[31.12.24, 21:18:00] Ann Lee: \u200eThis message was deleted.\r
"""


def messages(tmp_path, text, **options):
    (tmp_path / "chat.txt").write_text(text)
    (log,) = gp.read(tmp_path / "chat.txt", **options)
    return list(log.messages)


@pytest.mark.parametrize(
    "stamp",
    [
        "31/12/2024, 21:15 -",
        "12/31/24, 9:15 PM -",
        "31/12/24 9:15 p.\xa0m. -",
        "31.12.24, 21:15 -",
        "31.12.24, 9:15 abends -",
        "31-12-2024 21:15 -",
        "31/12/2024 à 21:15 -",
        "2024-12-31, 9:15 p.m. -",
        "2024/12/31 晚上9:15 -",
        "2024. 12. 31. 오후 9:15 -",
        "٣١\u200f/١٢\u200f/٢٠٢٤، ٩:١٥ م -",
        "[31/12/2024, 21:15:00]",
        "\u200e[12/31/24, 9:15:00\u202fPM]",
        "[31.12.2024 klo 21.15.00]",
        "31/12/24 21:15:00:",
    ],
)
def test_the_layouts_of_phones_and_locales(tmp_path, stamp):
    (post,) = messages(tmp_path, f"{stamp} Ann Lee: hi: all\n")
    assert (post.author, post.text, post.time) == ("Ann Lee", "hi: all", NEW_YEAR - 165 * 60)


def test_android_has_notices_with_no_sender_and_messages_of_several_lines(tmp_path):
    posts = messages(tmp_path, ANDROID)
    assert ["system" in post.extra for post in posts] == [True, True, False, False, False]
    assert [(post.id, post.author, post.text) for post in posts[2:]] == [
        ("2", "+44 7700 900123", "Bring:\n\nNote: cups\n[01.02.2020, 10:00:00] Old: pasted"),
        ("6", "Ann Lee", "@+44 7700 900123 ok"),
        ("7", "Ann Lee", "<Media omitted>"),
    ]
    assert posts[-1].time == NEW_YEAR + 60


def test_the_zip_from_ios_is_read_and_its_media_are_counted(tmp_path):
    with zipfile.ZipFile(tmp_path / "Party.zip", "w") as archive:
        archive.writestr("_chat.txt", IOS)
        archive.writestr("00000003-PHOTO.jpg", b"\xff\xd8")
    (log,) = gp.read(tmp_path / "Party.zip", tally=(tally := Tally()))
    assert (log.name, tally.counts["skipped"].total()) == ("Party", 1)
    assert [(post.author, post.text) for post in log.messages] == [
        (None, "Messages and calls are end-to-end encrypted."),
        ("Bob", "hi @Ann Lee"),
        ("Ann Lee", "image omitted"),
        ("Ann Lee", "This message was deleted."),
    ]


@pytest.mark.parametrize(
    ("dates", "option", "day"),
    [
        (["01/02/25", "13/02/25"], None, 31),
        (["01/02/25", "01/13/25"], None, 1),
        (["01/02/25", "05/02/25", "01/03/25"], None, 31),
        (["01/02/25", "01/05/25", "02/01/25"], None, 1),
        (["01/02/25", "01/03/25"], "dmy", 31),
        (["01/02/25", "01/03/25"], "mdy", 1),
    ],
)
def test_the_whole_file_settles_day_and_month(tmp_path, dates, option, day):
    text = "".join(f"{date}, 00:00 - Ann: x\n" for date in dates)
    assert messages(tmp_path, text, dates=option, tally=Tally())[0].time == NEW_YEAR + day * DAY


@pytest.mark.parametrize(("date", "day"), [("01/02/2025", 31), ("1/2/25", 1)])
def test_a_chat_of_one_ambiguous_day_is_read_with_a_warning(tmp_path, date, day):
    with pytest.warns(UserWarning, match=r"line 1: the date .* is ambiguous.*--dates"):
        found = messages(tmp_path, f"{date}, 00:00 - Ann: x\n{date}, 00:01 - Bo: y\n")
    assert [post.time - NEW_YEAR for post in found] == [day * DAY, day * DAY + 60]


def test_dates_that_stay_ambiguous_are_refused(tmp_path):
    text = "".join(f"{date}, 00:00 - Ann: x\n" for date in ("01/01/25", "01/02/25", "01/03/25"))
    with pytest.raises(gp.InputError, match=r'line 2: the date "01/02/25" is ambiguous.*--dates'):
        messages(tmp_path, text)


def test_it_is_a_chat_unless_a_dialogue_parser_is_named(run):
    Path("chat.txt").write_text(ANDROID)
    gp.packaged("chat").save("chat.gp")
    for options in ((), ("-m", "chat.gp")):
        threads = map(json.loads, run("parse", "chat.txt", *options).stdout.splitlines())
        assert sorted(post["id"] for one in threads for post in one["posts"]) == list("01267")
    Path("chat.txt").write_text("31/12/24, 21:15 - Ann: tea?\n31/12/24, 21:16 - Bob: yes\n")
    assert '"edus"' in run("parse", "chat.txt", "--formalism", "mst").stdout


@pytest.mark.parametrize(
    "text",
    [
        "[2025-03-03 10:02:05] <ann> note: x\n",
        "2025-03-03 10:02:05 - INFO: started\n",
        "She wrote back.\n31/12/24, 21:15 - Ann: no\nThat was all.\nWe left.\n",
    ],
)
def test_other_dated_texts_are_not_claimed(text):
    assert not looks_like_chat(text)
