import base64
import gzip
import json
from email.utils import formatdate

import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files.tally import Tally
from grammar_parsers.formats.threads.mail import mailboxes
from grammar_parsers.structures.errors import InputError

START = 1700000000
ENVELOPE = b"From ada@x.org Tue Nov 14 22:13:20 2023\n"


def mail(id, subject="Blue widgets", body="Text", hour=0, parent=None, refs="", **fields):
    fields = {
        "From": "Ada King <ada@x.org>",
        "To": "list@x.org",
        "Date": formatdate(START + 3600 * hour),
        "Subject": subject,
        "Message-ID": id and f"<{id}>",
        "In-Reply-To": parent and f"<{parent}>",
        "References": " ".join(f"<{ref}>" for ref in refs.split()),
        **{name.replace("_", "-"): value for name, value in fields.items()},
    }
    head = "".join(f"{name}: {value}\n" for name, value in fields.items() if value)
    body = body if isinstance(body, bytes) else body.encode()
    return head.encode(errors="surrogateescape") + b"\n" + body + b"\n"


def mbox(*mails):
    return b"\n".join(ENVELOPE + one for one in mails)


def shape(threads):
    return [{post.id: post.parent for post in thread.posts} for thread in threads]


@pytest.fixture
def read(tmp_path):
    """Reads the mails as one mailbox. `read.tally` has the summary."""

    def read(*mails, saved=lambda data: data, **options):
        (tmp_path / "Inbox").write_bytes(saved(mbox(*mails)))
        tally = Tally()
        threads = list(gp.read(tmp_path / "Inbox", tally=tally, **options))
        read.tally = " ".join(tally.lines())
        return threads

    return read


@pytest.mark.parametrize(
    ("kind", "encoding", "body", "text"),
    [
        ("text/plain; charset=koi8-r", "8bit", "Привет".encode("koi8-r"), "Привет"),
        ("text/plain; charset=iso-8859-1", "quoted-printable", "=93caf=E9=\n=94", "“café”"),
        ("text/plain; charset=iso-2022-jp", "7bit", "日本".encode("iso-2022-jp"), "日本"),
        (
            "text/plain; charset=utf-16",
            "base64 ",
            base64.b64encode("é\r\nb".encode("utf-16")),
            "é\nb",
        ),
        ("text/plain; charset=us-ascii", "8bit", "café", "café"),
        ("text/plain; charset=utf-8", "8bit", b"caf\xe9", "café"),
        ("text/plain; charset=utf-8", "8bit", "été à ".encode() + b"\xc3", "été à \ufffd"),
        ("text/plain; charset=x-unknown", "8bit", b"caf\xe9", "café"),
        ("text/html", "7bit", "Yes<blockquote>Sure?</blockquote>", "Yes\n\n> Sure?"),
        ("text/plain; format=flowed", "7bit", "> a \n> b \nc \nd\n From", "> a b \nc d\nFrom"),
        ("text/plain; format=flowed; delsp=yes", "7bit", "wid \nget", "widget"),
        ("multipart/mixed; boundary=lost", "7bit", "Still here", "Still here"),
    ],
)
def test_a_body_is_decoded(read, kind, encoding, body, text):
    [thread] = read(mail("a", body=body, Content_Type=kind, Content_Transfer_Encoding=encoding))
    assert thread.posts[0].text == text


def test_plain_text_is_preferred_and_attachments_are_counted(read):
    body = (
        "--m\nContent-Type: multipart/alternative; boundary=a\n\n--a\n\nPlain\n-- \nAda\n--a\n"
        "Content-Type: text/html\n\n<b>Rich</b>\n--a\nContent-Type: application/pdf\n\nxx\n"
        "--a--\n--m\nContent-Type: image/png\n\nxx\n"
        "--m\nContent-Disposition: attachment; filename=log.txt\n\nA log\n--m--"
    )
    [thread] = read(mail("a", body=body, Content_Type="multipart/mixed; boundary=m"))
    assert (thread.posts[0].text, thread.posts[0].extra) == ("Plain", {"signature": "-- \nAda"})
    assert "attachments 3" in read.tally


@pytest.mark.parametrize(
    ("header", "author"),
    [
        ("=?utf-8?q?K=C3=B6nig=2C?= =?utf-8?b?IEFkYQ==?= <A@x.org>", "König, Ada <a@x.org>"),
        ("Ren\udce9 <r@x.org>", "René <r@x.org>"),
        ("ada at x.org (Ada King)", "Ada King <ada@x.org>"),
        ("@d@ @end|ng |rom x@org (Ada King)", "Ada King"),
        ("\"'Ada King' via Widgets\" <list@x.org>", "Ada King"),
        ("<ada@x.org.INVALID>", "ada@x.org"),
        (None, None),
    ],
)
def test_an_author_is_a_name_and_an_address(read, header, author):
    assert read(mail("a", From=header))[0].posts[0].author == author


def test_from_in_a_body_does_not_start_a_mail(read):
    body = "From here on\nSubject: none\n\n>From me\n>>From you\n\nFrom 10:30 to 11:00\nwe meet"
    [thread] = read(mail("a", body=body))
    assert thread.posts[0].text == body.replace(">From", "From")


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress,
        lambda data: b"\xef\xbb\xbf\r\n" + data.replace(b"\n", b"\r\n"),
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.decode().encode("cp1252"),
        lambda data: data.replace(ENVELOPE, b"From \n"),
    ],
)
def test_a_mailbox_saved_again_reads_the_same(read, saved):
    mails = [
        mail("a", "Café", "Déjà vu", Content_Type="text/plain; charset=utf-8"),
        mail("b", "Re: Café", "Voilà", 1, "a", Content_Type="text/plain; charset=iso-8859-1"),
    ]
    [thread] = read(*mails, saved=saved)
    assert (thread.title, [post.text for post in thread.posts]) == ("Café", ["Déjà vu", "Voilà"])


def test_standard_input_keeps_each_mail_s_charset(run):
    words = {"koi8-r": "Привет", "iso-8859-7": "Γεια"}
    mails = [
        mail(name, name, word.encode(name), Content_Type=f"text/plain; charset={name}")
        for name, word in words.items()
    ]
    lines = run("convert", "-", "--to", "jsonl", stdin=mbox(*mails)).stdout.splitlines()
    assert [json.loads(line)["posts"][0]["text"] for line in lines] == list(words.values())


@pytest.mark.parametrize(
    ("fields", "time"),
    [
        ({"Date": "yesterday", "Received": "by x; 14 Nov 2023 23:14:20 +0100"}, START + 60),
        ({"Date": "Thu, 1 Jan 1970 00:00:00 +0000"}, START),
        ({"Date": "2023-11-14T22:15:20Z"}, START + 120),
        ({"Date": "Tuesday, November 14, 2023 10:13:21 PM"}, START + 1),
    ],
)
def test_a_bad_date_gives_way_to_the_time_of_delivery(read, fields, time):
    assert read(mail("a", **fields))[0].posts[0].time == time


def test_ids_that_are_missing_or_repeated(read):
    first, other, nameless = read(
        mail("a"), mail("a", "[list] Blue widgets", "Text\nA footer"), mail("a", "Lunch", "Soup"),
        mail(None, "Tea"), mail(None, "Tea"),
    )  # fmt: skip
    assert (shape([first, other]), len(nameless.posts)) == ([{"a": None}, {"a#2": None}], 1)
    assert "repeats of a post 2" in read.tally


def test_the_replies_to_a_lost_mail_stay_together(read):
    [thread] = read(mail("b", "Re: x", parent="a"), mail("c", "Re: y", hour=9000, refs="a"))
    assert [post.extra["missing_parent"] for post in thread.posts] == ["a", "a"]


def test_a_reply_without_headers_joins_its_subject(read):
    threads = read(
        mail("c", "AW: [list] RE[2]: blue\n widgets", hour=2),
        mail("a", "[list] Blue widgets"),
        mail("d", "Re: Blue widgets", hour=3, parent="c"),
        mail("late", "Re: Blue widgets", hour=24 * 40),
    )
    assert shape(threads) == [{"a": None, "c": None, "d": "c"}, {"late": None}]
    assert threads[0].title == "Blue widgets"
    assert "by its subject 1" in read.tally


def test_a_shared_subject_is_not_enough(read):
    threads = read(
        mail("a", "Hello", From="bo@x.org", To="me@x.org"),
        mail("b", "Hello", "Shall we meet on Monday then?", 1, From="cy@x.org", To="me@x.org"),
        mail("c", "Hello", hour=2, From="di@x.org", To="me@x.org"),
        mail("to-a", "Re: Hello", hour=3, From="me@x.org", To="bo@x.org"),
        mail("to-b", "Hello", "Yes\n> we meet on Monday then?", 4, From="ed@x.org", To="me@x.org"),
        mail("d", "Re: Hello", hour=5, From="flo@x.org", To="me@x.org"),
    )
    assert [list(one) for one in shape(threads)] == [["a", "to-a"], ["b", "to-b"], ["c"], ["d"]]


def test_a_new_topic_is_cut_from_the_mail_that_it_replied_to(read):
    mails = [
        mail("a"),
        mail("b", "Lunch", hour=25, parent="a"),
        mail("c", "Re: Lunch", hour=26, parent="b", refs="a b"),
        mail("d", "Paint (was: Blue widgets)", hour=3, parent="a"),
        mail("e", "[PATCH 1/2] Fix it", hour=4, parent="a"),
    ]
    threads = read(*mails)
    assert shape(threads) == [{"a": None, "d": "a", "e": "a"}, {"b": None, "c": "b"}]
    assert threads[1].posts[0].extra == {"cut_parent": "a"}
    assert "new topic" in read.tally
    blind = read(*mails, ignore_links=True)[1].posts
    assert [(post.parent, post.extra) for post in blind] == [(None, {})] * 2


def test_a_prompt_reply_keeps_its_link_under_any_subject(read):
    threads = read(mail("a"), mail("b", "Solved", hour=1, parent="a"))
    assert shape(threads) == [{"a": None, "b": "a"}]


def test_an_endless_mime_field_is_cut_short(read):
    [thread] = read(mail("a", Content_Type='text/plain; a="' + ";" * 2**20))
    assert thread.posts[0].text == "Text"


def test_a_memo_is_prose_unless_it_is_named_as_mail(tmp_path):
    for name, kind in (("memo.txt", gp.Document), ("memo.eml", gp.Thread)):
        (tmp_path / name).write_text("From: the editor\nTo: readers\n\nWe are glad. It works.\n")
        assert isinstance(next(gp.read(tmp_path / name, tally=Tally())), kind)


def test_a_link_into_another_thread_gives_way_to_the_subject(read):
    threads = read(mail("a"), mail("b", "Lunch"), mail("c", "Re: Lunch", hour=1, parent="a"))
    assert shape(threads) == [{"a": None}, {"b": None, "c": None}]


def test_self_references_and_cycles_are_cut(read):
    threads = read(
        mail("a", parent="b"),
        mail("b", hour=1, parent="a"),
        mail("c", hour=2, parent="c", refs="b"),
    )
    assert shape(threads) == [{"a": None, "b": "a", "c": "b"}]
    assert "refer to themselves 1" in read.tally
    assert "circle 1" in read.tally


FIRST, SECOND = mail("a"), mail("b", "Re: Blue widgets", hour=1, parent="a")
EMLX = b"%d   \n%s<?xml version='1.0'?>\n<plist/>\n" % (len(SECOND), SECOND)


@pytest.mark.parametrize(
    "files",
    [
        {"1.eml": SECOND, "sent/2.eml": FIRST},
        {"2023-November.txt.gz": gzip.compress(mbox(FIRST)), "2023-December.txt": mbox(SECOND)},
        {"cur/1:2,S": FIRST, ".Sent/new/2": SECOND, "tmp/3": mail("c"), "dovecot-uidlist": b"3"},
        {"INBOX/cur/1": FIRST, "Sent/cur/2": SECOND},
        {"Inbox": mbox(FIRST, mail("c", X_Mozilla_Status="0009")), "Inbox.msf": b"//", "Trash": b"",
         "Inbox.sbd/Old": mbox(SECOND)},
        {"A.mbox/mbox": mbox(FIRST), "A.mbox/table_of_contents": b"\0\xff", "B.mbox/2.emlx": EMLX},
    ],
    ids=["eml", "pipermail", "maildir", "account", "thunderbird", "apple"],
)  # fmt: skip
def test_threads_run_across_the_files_of_a_folder(tmp_path, files):
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    [thread] = gp.read(tmp_path, tally=Tally())
    assert [(p.id, p.parent, p.text) for p in thread.posts] == [
        ("a", None, "Text"),
        ("b", "a", "Text"),
    ]


def test_one_person_has_one_name_in_a_thread(read):
    senders = ["ada <ak@x.org>", "Ada King <ak@x.org>", "AK@x.org", "Bo <hub@x>", "Cyd <hub@x>"]
    [thread] = read(*(mail(n + 1, parent=n, From=one) for n, one in enumerate(senders)))
    assert [post.author for post in thread.posts] == [senders[1]] * 3 + senders[3:]


def test_an_undeclared_charset_is_guessed(read):
    text = "Привет, как настроить сервер, если он не отвечает на запросы?"
    assert read(mail("a", body=text.encode("cp1251")))[0].posts[0].text == text


def test_a_damaged_mail_does_not_stop_the_mailbox(read):
    nested = "".join(
        f"--{n}\nContent-Type: multipart/mixed; boundary={n + 1}\n\n" for n in range(1200)
    )
    [thread] = read(
        mail("a", body=nested, Content_Type="multipart/mixed; boundary=0"),
        mail("b", parent="a", Content_Type="text/plain; charset*0=a; charset*=b"),
        mail("c", parent="b", To="ada@x.org,\nbo@x.org"),
        b">" + ENVELOPE + mail("d", parent="c"),
    )
    assert (thread.parents, [p.text for p in thread.posts[1:]]) == ([-1, 0, 1, 2], ["Text"] * 3)
    assert "stray line in their header 1" in read.tally
    assert "nests hundreds deep" in read.tally


def test_a_mail_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(mailboxes, "MAX_MESSAGE_BYTES", 1000)
    with pytest.raises(InputError, match=r"line 10: .* 1,000 bytes"):
        read(mail("a"), mail("b", body="x" * 1000))


def each(field, threads):
    return [[getattr(post, field) for post in thread.posts] for thread in threads]


@pytest.mark.parametrize(
    "fields",
    [
        {"From": "Ada King via Widgets <list@x.org>"},
        {"From": "list at x.org (Ada King via Widgets)"},
        {"From": '"Ada King" (via widgets Mailing List) <list@x.org>'},
        {"From": "Ada via Widgets <list@x.org>", "Cc": "Bo <bo@x.org>, Ada <ada@x.org>"},
        {"From": "Ada via Widgets <list@x.org>", "X_Original_Sender": "ada@x.org"},
        {"From": "Ada via groups.io <ada=x.org@groups.io>"},
        {"From": "Ada <ada=40x.org@dmarc.ietf.org>"},
        {"From": '"Ada King ada@x.org [widgets]" <widgets@yahoogroups.com>'},
        {"From": "Ada über Widgets <list@x.org>", "X_Original_From": "Ada <ada@x.org>",
         "List_Post": "<mailto:list@x.org>"},
    ],
)  # fmt: skip
def test_an_author_whom_a_list_rewrites_is_one_author(read, fields):
    found = read(mail("a", **fields), mail("b", hour=1, parent="a"))
    assert each("author", found) == [["Ada King <ada@x.org>"] * 2]


@pytest.mark.parametrize(
    ("above", "below", "is_signature"),
    [
        ("Yes.", "Ada", True),
        ("Yes.", "Dr Ada King\nWe make the best widgets.", True),
        ("Yes.\nAda", "Life is too short for this.", True),
        ("Yes.", "Widgets Ltd\nhttps://x.org", True),
        ("Yes.", "You received this because you are subscribed.", True),
        ("Yes.", "One more thing: the key is lost.", False),
        ("The log says:", "Error 7", False),
        ("It fails.", "SELECT 1;", False),
        ("It fails.", "make install\nmake check", False),
    ],
)
def test_two_bare_dashes_start_a_signature_only_if_one_follows(read, above, below, is_signature):
    body = f"{above}\n--\n{below}"
    assert each("text", read(mail("a", body=body))) == [[above if is_signature else body]]


def test_a_maildirs_drafts_and_trash_are_read_only_when_named(read, tmp_path):
    names = ["cur/0:2,S", "cur/1:2,DS", "cur/2:2,ST", ".Junk/cur/3:2,", ".INBOX.Trash/cur/4:2,"]
    for at, name in enumerate(names):
        (tmp_path / "mail" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "mail" / name).write_bytes(mail(f"m{at}"))
    assert each("id", gp.read(tmp_path / "mail", tally=(tally := Tally()))) == [["m0"]]
    assert tally.counts["skipped"]["mails in the trash"] == 2
    assert each("id", gp.read(tmp_path / "mail/.Junk")) == [["m3"]]
    assert each("id", read(mail("a", X_Gmail_Labels="Spam"))) == [["a"]]


def test_labels_may_be_in_another_language(read):
    draft = mail("b", X_Gmail_Labels="=?UTF-8?Q?Wichtig,Entw=C3=BCrfe?=")
    assert each("id", read(mail("a", X_Gmail_Labels="Spam filters"), draft)) == [["a"]]


def test_a_list_may_wrap_a_mail_and_add_a_footer(read):
    body = (
        b"--m\nContent-Type: message/rfc822\n\n" + mail("b", body="Inside") + b"--m\n\nList\n--m--"
    )
    fields = {"Content_Type": "multipart/mixed; boundary=m"}
    wrapped = mail("a", body=body, From="Ada via W <list@x.org>", **fields)
    assert each("text", read(wrapped)) == [["Inside\n\nList"]]
    assert each("text", read(mail("a", body=body, **fields))) == [["List"]]


def test_a_listserv_log_is_a_mailbox(read):
    log = b"".join(b"=" * 73 + b"\n" + one for one in (mail("a"), mail("b", hour=1, parent="a")))
    assert each("parent", read(saved=lambda data: log)) == [[None, "a"]]


def test_dashes_that_set_off_what_a_colon_announces_are_text(read):
    body = "Do this:\n-- \nTake the key.\n-- \nPut it back by Friday."
    assert each("text", read(mail("a", body=f"{body}\n-- \nAda"))) == [[body]]
