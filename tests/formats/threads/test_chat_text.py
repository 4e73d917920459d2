"""Chats in plain text, whose layout is inferred."""

import unicodedata
from datetime import date, datetime, timezone
from pathlib import Path

import pytest
from babel.dates import format_date, format_time

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.chats.text.dates import read_day
from grammar_parsers.formats.threads.chats.text.reader import looks_like_chat

INPUTS = Path(__file__).parents[2] / "inputs"
LANGUAGES = """en de fr es pt it nl ru pl cs tr id ar he hi bn zh zh_Hant ja ko th vi uk ro hu el sv
    da fi hr ca bg ta mr sw"""
TALK = [
    ("Ann King", "does anyone have a ladder?"),
    ("Bob", "Ann: yes, by 10:30"),
    ("Ann King", "thanks"),
]


def messages(path, **options):
    (log,) = gp.read(path, **{"tally": Tally(), **options})
    return list(log.messages)


def when(post):
    return datetime.fromtimestamp(post.time, timezone.utc).strftime("%Y-%m-%d %H:%M")


def said(posts):
    return [(post.author, post.text) for post in posts]


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="chat.txt", **options):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        return messages(path, **options)

    return read_text


@pytest.mark.parametrize(
    ("name", "authors", "last"),
    [
        ("01-whatsapp-day-words.txt", ["Ann", "Bob", "Ann"], "2025-03-24 19:17"),
        ("01-whatsapp-web-copy.txt", ["Ann", "Bob", "Ann"], "2025-03-24 21:17"),
        ("02-element.txt", ["ann", "bob", "ann"], "2025-03-24 21:17"),
        ("02-telegram-copy.txt", ["Ann", "Bob", "Ann"], "2025-03-24 21:17"),
        ("03-zoom-chat-new.txt", ["Ann King", "Bob Lind", "Ann King"], "1970-01-01 10:04"),
        ("03-zoom-chat-recording.txt", ["Ann", "Bob", "Ann"], "1970-01-01 10:04"),
        ("07-discord.txt", ["ann", "bob"], "2025-03-24 21:16"),
        ("09-ios-mark.txt", ["Ann", "Bob", None, "Ann"], "2025-03-24 10:05"),
        ("10-colon-in-event.log", ["ann", None, "bob"], "2025-03-24 10:04"),
        ("10-sender-edges.txt", ["Ann", "Bob", "Ann"], "2025-03-24 10:04"),
        ("13-day-first.log", ["ann", "bob"], "2025-03-24 10:03"),
        ("13-tools_20250324.log.txt", ["ann", "bob"], "2025-03-24 10:03"),
    ],
)
@pytest.mark.parametrize("format", [None, "chat", "whatsapp"])
def test_exports_have_their_authors_and_times(name, authors, last, format):
    posts = messages(INPUTS / name, format=format)
    assert ([post.author for post in posts], when(posts[-1])) == (authors, last)


def test_a_long_name_in_zoom_is_a_name():
    posts = messages(INPUTS / "03-zoom-chat-old.txt")
    assert (len(posts), len({post.author for post in posts})) == (5, 3)
    assert posts[1].text == "I have one, do you want it?"


def test_a_reply_in_zoom_is_a_link():
    first, reply, _ = messages(path := INPUTS / "03-zoom-chat-new.txt")
    assert (reply.parent, reply.text) == (first.id, "There is one in the shed.")
    assert messages(path, ignore_links=True)[1].parent is None


def test_zooms_replies_and_reactions_in_another_language(read):
    posts = read(
        "10:02:07 Von Ann an Alle:\n\tWer hat eine Leiter für mich?\n\t10:30 passt\n"
        '10:02:09 Von Bo an Alle:\n\tHat auf "Wer hat eine Leiter ..." mit 👍 reagiert\n'
        "10:03:11 Von Bo an Ann(Direktnachricht):\n"
        '\tAntwort an "Wer hat eine Leiter ..."\n\t\n\tIch\n'
    )
    assert said(posts[::2]) == [
        ("Ann", "Wer hat eine Leiter für mich?\n10:30 passt"),
        ("Bo", "Ich"),
    ]
    assert posts[1].extra == {"system": "reaction", "refers_to": "0", "actor": "Bo"}
    assert posts[2].parent == "0"


def test_zooms_other_ways_to_write_replies_and_reactions(read):
    posts = read(
        '00:01:00\tAnn:\t"The shed" has a ladder in it\n'
        '00:02:00\tBo:\tReplying to ""The shed" has a lad..." Which shed?\n'
        '00:03:00\tAnn:\tReplying to "Which shed?":\nMine\nBo:👍\n'
        '00:04:00\tBo:\tReplying to "Before I came in, di..."\n\nYes\n'
    )
    assert [(post.parent, post.text) for post in posts[1:]] == [
        ("0", "Which shed?"),
        ("1", "Mine"),
        (None, "Yes"),
    ]
    assert posts[3].extra == {"quote": "Before I came in, di"}


def test_in_a_chat_of_two_on_ios_the_other_person_is_no_group(read):
    lines = [
        "Bo: \u200eMessages and calls are end-to-end encrypted.",
        "Ann: hello",
        "Bo: \u200eCe message a été supprimé.",
    ]
    posts = read("".join(f"[24/03/2025 10:02:00] {line}\n" for line in lines))
    assert [post.author for post in posts] == [None, "Ann", "Bo"]


def test_a_reply_in_element_is_a_link(read):
    stamp = "Mon, Mar 24, 2025, 21:15:21 -"
    posts = read(f'{stamp} @ann:a.example: tea?\n{stamp} Bo: <@ann:a.example "tea?"> yes\n')
    assert said(posts) == [("@ann:a.example", "tea?"), ("Bo", "yes")]
    assert posts[1].parent == "0"


LAYOUTS = {
    "whatsapp web, 12 hours": ("", "[9:15 PM, 3/24/2025] {}: {}\n"),
    "whatsapp, Vietnamese": ("", "21:15 24/3/25 - {}: {}\n"),
    "whatsapp, Persian": ("", "۱۴۰۴/۱/۴،\u200f ۲۱:۱۵ - {}: {}\n"),
    "whatsapp, Thai": ("", "24/3/68 21:15 น. - {}: {}\n"),
    "whatsapp, Buddhist year": ("", "[24/3/2568 BE, 21:15:00] {}: {}\n"),
    "whatsapp, Japanese era": ("", "[R7/03/24 21:15:00] {}: {}\n"),
    "whatsapp, Japanese era last": ("", "[3/24/R7, 21:15:00] {}: {}\n"),
    "irc, epoch seconds": ("", "1742850900 <{}> {}\n"),
    "irc, compact date": ("", "[20250324 21:15:00] <{}> {}\n"),
    "whatsapp, Taiwanese year": ("", "[114/3/24 晚上9:15:00] {}: {}\n"),
    "whatsapp, Canadian French": ("", "2025-03-24 21 h 15 - {}: {}\n"),
    "whatsapp of 2014": ("", "Mar 24, 2025, 9:15 PM - {}: {}\n"),
    "whatsapp of 2013": ("", "9:15PM, 24 Mar 2025 - {}: {}\n"),
    "whatsapp, Hindi": ("", "24/3/25, रात 9:15 - {}: {}\n"),
    "telegram": ("", "{}, [3/24/2025 9:15 PM]\n{}\n\n"),
    "telegram, macOS": ("", "{}, [24 Mar 2025 at 21:15:00]:\n{}\n\n"),
    "telegram, one line": ("", "[24.03.2025 21:15] {}: {}\n"),
    "discord of 2020": ("", "[24-Mar-25 09:15 PM] {}\n{}\n\n"),
    "discord, copied": ("", "{} — 03/24/2025 9:15 PM\n{}\n"),
    "line": ("[LINE] Chat history\nSaved on: 25/03/2025, 10:00\n\nMon, 24/03/2025\n",
             "21:15\t{}\t{}\n"),
    "line, Japanese": ("[LINE] トーク履歴\n\n2025/03/24(月)\n", "午後9:15\t{}\t{}\n"),
    "kakaotalk": ("대화\n\n------ 2025년 3월 24일 월요일 ------\n", "[{}] [오후 9:15] {}\n"),
    "kakaotalk, Android": ("대화\n\n2025년 3월 24일 오후 9:15\n",
                           "2025년 3월 24일 오후 9:15, {} : {}\n"),
    "kakaotalk, iOS": ("대화\n\n2025년 3월 24일 월요일\n", "2025. 3. 24. 오후 9:15, {} : {}\n"),
    "viber": ("", '24/03/2025,21:15:00,{},+447700900123,"{}"\n'),
    "skype": ("", "[24.03.2025 21:15:00] {}: {}\n"),
    "skype, edited": ("", "[24.03.2025 21:15:00 | Edited 21:16:00] {}: {}\n"),
    "zoom, another language": ("", "2025-03-24 21:15:00 Alkaen {} kohde Kaikki:\n\t{}\n"),
    "a sentence": ("", "{} at 21:15 on 24 March 2025: {}\n"),
    "teams": ("", "[3/24/2025 9:15 PM] {}\n    {}\n"),
    "teams, name first": ("", "{} 3/24/2025 9:15 PM\n{}\n\n"),
    "yahoo": ("", "{} (3/24/2025 9:15:00 PM): {}\n"),
    "imessage": ("", "Mar 24, 2025  9:15:00 PM\n{}\n{}\n\n"),
    "meet": ("Monday, March 24, 2025\n", "{}\n9:15 PM\n{}\n"),
    "slack, copied": ("March 24th, 2025\n", "{}\n  9:15 PM\n{}\n\n"),
    "qq": ("", "2025-03-24 21:15:00 {}\n{}\n\n"),
    "twitch": ("# Start logging at 2025-03-24 21:00:00 CET\n", "[21:15:00]  {}: {}\n"),
    "twitch, downloaded": ("", "[2025-03-24 21:15:00 UTC] {}: {}\n"),
    "pidgin": ("Conversation with bob at Mon 24 Mar 2025 09:14:00 PM CET on ann (irc)\n",
               "(09:15:00 PM) {}: {}\n"),
    "zoom, dated": ("", "2025-03-24 21:15:00 From {} to Everyone:\n\t{}\n\n"),
    "webex": ("", "March 24, 2025     9:15 PM     from {} to everyone: {}\n"),
    "eve": ("", "[ 2025.03.24 21:15:00 ] {} > {}\n"),
    "warcraft": ("", "3/24/2025 21:15:00.123  [2. Trade] {}: {}\n"),
    "columns": ("", "2025-03-24T21:15:00Z | {} | {}\n"),
    "ctime": ("", "[Mon Mar 24 21:15:00 2025] <{}> {}\n"),
    "irc, month first": ("", "03/24/2025 21:15 <{}> {}\n"),
    "irc, named month": ("", "24-Mar-2025 21:15:00 <{}> {}\n"),
}  # fmt: skip


@pytest.mark.parametrize("program", LAYOUTS)
def test_the_layouts_of_many_programs(read, program):
    heading, layout = LAYOUTS[program]
    posts = read(heading + "".join(layout.format(*turn) for turn in TALK))
    assert said(posts) == TALK
    assert set(map(when, posts)) == {"2025-03-24 21:15"}


@pytest.mark.parametrize(
    "locale",
    LANGUAGES.split(),
)
@pytest.mark.parametrize("width", ["short", "medium", "long"])
def test_the_dates_and_parts_of_the_day_of_each_language(read, locale, width):
    moments = [datetime(2025, month, 24, 2 * month - 1, 15) for month in range(1, 13)]
    clock = "B h:mm" if locale in ("zh", "zh_Hant", "ja", "ko", "hi") else "h:mm B"
    posts = read(
        "".join(
            f"{format_date(one, width, locale)}, {format_time(one, clock, locale=locale)}"
            " - Ann: x\n"
            for one in moments
        )
    )
    assert list(map(when, posts)) == [f"{one:%Y-%m-%d %H:%M}" for one in moments]
    assert set(said(posts)) == {("Ann", "x")}


@pytest.mark.parametrize(
    ("written", "day"),
    [
        ("1403/12/30", date(2025, 3, 20)),
        ("1404/1/1", date(2025, 3, 21)),
        ("1402/7/1", date(2023, 9, 23)),
        ("1446/9/1", date(2025, 3, 1)),
    ],
)
def test_other_calendars(written, day):
    assert read_day(written).readings == {"": day}


def test_a_word_in_a_stamp_that_is_not_known_is_reported(read):
    with pytest.warns(gp.InputWarning, match='line 1: "blorp" in the stamp'):
        assert said(read("24/03/2025, 9:15 blorp - Ann: x\n")) == [("Ann", "x")]


def test_days_turn_at_their_headings_and_notices_have_no_author(read):
    posts = read(
        '2025/03/24(Mon)\n23:15\tAnn\t"two\nlines"\n23:16\t\tBo joined.\n\n'
        "2025/03/27(Thu)\n23:20\tBo\thello\n"
    )
    assert said(posts) == [("Ann", "two\nlines"), (None, "Bo joined."), ("Bo", "hello")]
    assert when(posts[2]) == "2025-03-27 23:20"


def test_names_that_only_a_space_ends_are_found_with_a_warning(read):
    with pytest.warns(gp.InputWarning, match="check the authors"):
        posts = read(
            "2025.03.24 Monday\n21:15 Ann Lee tea?\n21:16 Bo yes\n21:17 Ann Lee good then\n"
        )
    assert said(posts) == [("Ann Lee", "tea?"), ("Bo", "yes"), ("Ann Lee", "good then")]


def test_discords_sections_and_notices(read):
    rule = "=" * 62
    posts = read(
        f"{rule}\nGuild: Garden\nChannel: Text / tools\n{rule}\n\n"
        "[3/24/2025 9:15 PM] ann (pinned)\nlook\n\n{Reactions}\n👍 (2)\n\n"
        "[3/24/2025 9:16 PM] bob\n\n\n{Attachments}\nhttps://a.example/1/plan.pdf?ex=1\n\n\n"
        f"[3/24/2025 9:17 PM] cy\nJoined the server.\n\n\n{rule}\nExported 3 message(s)\n{rule}\n"
    )
    assert said(posts) == [("ann", "look"), ("bob", "[plan.pdf]"), (None, "Joined the server.")]


def test_what_ios_marks_is_a_notice_only_if_it_is_no_members_message(read):
    lines = [
        "Garten: \u200eNachrichten und Anrufe sind Ende-zu-Ende-verschlüsselt.",
        "Ann: Hallo",
        "Bo: \u200eAnn hat Bo hinzugefügt.",
        "Bo: \u200eDiese Nachricht wurde gelöscht.",
        "Ann: \u200eUMFRAGE:\nWann?\n\u200eOPTION: Montag (1 Stimme)",
        "Garten: \u200eDu hast das Gruppenbild geändert.",
    ]
    posts = read("".join(f"[24.03.25, 10:02:00] {line}\n" for line in lines))
    assert [post.author for post in posts] == [None, "Ann", None, "Bo", "Ann", None]


@pytest.mark.parametrize("layout", ["24/03/2025, 10:02 - {}: hi\n", "[10:02] <{}> hi\n"])
def test_one_name_in_two_unicode_forms_is_one_author(read, layout):
    text = "".join(layout.format(unicodedata.normalize(form, "Zoë")) for form in ("NFC", "NFD"))
    assert [post.author for post in read(text)] == ["Zoë", "Zoë"]


@pytest.mark.parametrize(
    ("name", "heading"),
    [
        ("tools.2025-03-24.old.log", ""),
        ("tools.log.24Mar2025", ""),
        ("24.03.2025.txt", ""),
        ("2025/03/24/tools.txt", ""),
        ("2025-03-24 10.00.00 Garden/saved.txt", ""),
        ("tools.log", "IRC log of #tools for Monday, 2025-03-24\n"),
        ("tools.log", "--- Log opened Mo Mär 24 10:00:00 2025\n"),
        ("tools.log", "--- Day changed 24 Mar 2025\n"),
    ],
)
def test_the_date_comes_from_a_name_or_a_heading(read, name, heading):
    posts = read(f"{heading}10:02 <ann> tea?\n10:03 <bo> yes\n", name)
    assert when(posts[-1]) == "2025-03-24 10:03"


def test_a_late_line_of_an_irc_log_settles_day_and_month(read):
    posts = read("[03/04/2025 10:02] <ann> x\n" * 300 + "[03/13/2025 10:02] <bo> y\n")
    assert when(posts[0]) == "2025-03-04 10:02"


def test_an_article_that_quotes_a_log_is_a_document(tmp_path):
    prose = "This is how a log of the garden club looks, when it is saved.\n"
    (tmp_path / "a.txt").write_text(f"{prose}[10:02] <ann> tea?\n[10:03] <bo> yes\n{prose * 3}")
    assert isinstance(next(gp.read(tmp_path / "a.txt")), gp.Document)


@pytest.mark.parametrize("layout", ["[10:02] {}: {}\n", "2025-03-24 10:02:00 <{}> {}\n"])
def test_a_line_with_no_stamp_continues_a_message(read, layout):
    talk = [("ann", "a ladder?\nand a saw"), ("bo", "yes")]
    assert said(read("".join(layout.format(*turn) for turn in talk))) == talk


def test_a_named_format_needs_no_proof(read):
    notices = "24/03/2025, 10:02 - Ann se připojila\n" * 250
    last = read(f"{notices}24/03/2025, 10:03 - Bo: ahoj\n", format="whatsapp")[-1]
    assert (last.author, last.text) == ("Bo", "ahoj")
    untimed = read("<ann> see you at 10:30\n<bo> fine\n", format="chat")
    assert said(untimed) == [("ann", "see you at 10:30"), ("bo", "fine")]


def test_the_chat_in_a_games_log(read):
    lines = ["Starting server", "<ann> tea?", "bo joined the game", "<bo> yes", "Saving chunks"]
    posts = read("".join(f"[10:02:00] [Server thread/INFO]: {line}\n" for line in lines))
    assert [one for one in said(posts) if one[0]] == [("ann", "tea?"), ("bo", "yes")]


@pytest.mark.parametrize("layout", ["{}, 10:02 - Ann: x\n", "[{} 10:02] <ann> x\n"])
def test_a_bad_date_can_be_skipped(read, layout):
    text = "".join(map(layout.format, ["24/03/2025", "32/03/2025", "25/03/2025"]))
    with pytest.raises(gp.InputError, match=r'line 2: "32/03/2025" is no date.*--skip-bad'):
        read(text)
    with pytest.warns(gp.InputWarning, match="line 2"):
        assert [post.id for post in read(text, skip_bad=True)] == ["0", "2"]


@pytest.mark.parametrize(
    "line",
    [
        "2025-03-24 10:02:{0:02},123 - app.models - INFO - the model was loaded from disk",
        "2025-03-24 10:02:{0:02} ERROR: could not open the file that was asked for",
        "[2025-03-24 10:02:{0:02}] worker: started job {0} and went on waiting",
        "[2025-03-24 10:02:{0:02}] production.ERROR: something is wrong with the queue",
        "Mar 24 10:02:{0:02} garden sshd[12{0}]: Accepted publickey for ann from somewhere",
        "Mar 24 10:02:{0:02} garden kernel: the device has entered promiscuous mode",
        "[10:02:{0:02}] [Server thread/INFO]: Preparing the spawn area for everyone",
        "[Mon Mar 24 10:02:{0:02}.123 2025] [core:notice] [pid 1] AH00094: Command line follows",
        "2025/03/24 10:02:{0:02} the server is listening on its usual port",
        "03-24 10:02:{0:02}.811  1702  2395 D WindowManager: the display is frozen",
        "[03.24 10:02:{0:02}] chrome.exe - the connection is open through the proxy",
        "2025-03-24 10:02:{0:02} status installed libgarden{0}:amd64 and all the rest",
        "[2025-03-24 10:02:{0:02}] Could not open file{0}.txt: there is no such thing",
        "10:{0:02} Welcome and coffee in the hall, number {0}",
    ],
)
@pytest.mark.parametrize("count", [3, 30])
def test_a_log_with_no_speakers_is_refused_as_that(read, line, count):
    with pytest.raises(gp.InputError, match="start with times, but have no speakers"):
        read("".join(f"{line.format(n)}\n" for n in range(count)))


@pytest.mark.parametrize(
    "text",
    [
        "We met at 10:30\nand left at 11:30\nand ate at 12:30\nand slept.\n",
        "1.10 Scope: the garden\n1.20 Terms: a ladder\n1.30 Scope: the shed\n",
        "Ann: at 10:30?\nBo: 11:30\nAnn: ok\n",
        "[00:01:02] Ann Lee: tea?\n[00:01:05] Bo Lind: yes\n[00:01:09] Ann Lee: ok\n",
        "time,author,text\n2025-03-24 10:02,Ann,note: x\n2025-03-24 10:03,Bo,note: y\n",
        "time\tauthor\ttext\n" + "2025-03-24 10:02\tAnn Lee\tx\n" * 3,
        "2025-03-24 10:02\nWent to the shop.\n\n2025-03-25 10:02\nStayed at home all day.\n",
        "09:00 Welcome\nIn the hall.\n10:00 Keeping bees\nA talk.\n11:00 Coffee\nOutside.\n",
        "Notes\n" + "Fixed a fault.\n -- Ann Lee  Mon, 24 Mar 2025 10:02:00 +0100\nMore\n" * 3,
        "She showed me what the two of them had written that day:\n"
        "31/12/24, 21:15 - Ann: no\n31/12/24, 21:16 - Bo: yes\nThat was all.\nWe left.\n",
    ],
)
def test_prose_tables_and_transcripts_are_not_chats(text):
    assert not looks_like_chat(text)
