import gzip
import io
import json
import zipfile

import openpyxl
import pytest

import grammar_parsers as gp
from grammar_parsers.formats.files import archives
from grammar_parsers.formats.files.tally import Tally

FIRST = "From: a@x.org\nMessage-ID: <1@x>\n\nNo sound.\n"
SECOND = "From: b@x.org\nMessage-ID: <2@x>\nIn-Reply-To: <1@x>\n\nIs it muted?\n"


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["id", "parent", "text"], ["1@x", None, "No sound."], ["2@x", "1@x", "Muted?"]):
        book.active.append(row)
    book.active["XFD2"].number_format = "0.0"
    book.save(data)
    return data.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "export").write_bytes(data)
        return list(gp.read(tmp_path / "export", tally=Tally()))

    return read


@pytest.mark.parametrize("saved", [bytes, gzip.compress], ids=["plain", "gzip"])
@pytest.mark.parametrize(
    "data",
    [
        zipped({"a.eml": FIRST, "b/b.eml": SECOND}),
        zipped({"posts.csv": "id,parent,text\n1@x,,a\n2@x,1@x,b\n"}),
        workbook(),
    ],
    ids=["mail", "csv", "xlsx"],
)
def test_a_zip_is_read_as_its_files_are(read, data, saved):
    [thread] = read(saved(data))
    assert [(post.id, post.parent) for post in thread.posts] == [("1@x", None), ("2@x", "1@x")]


def test_other_files_in_a_zip_are_skipped_with_a_warning(read):
    mailbox = "From a@x.org Mon Mar  3 09:00:00 2025\n" + FIRST
    with pytest.warns(UserWarning, match="index.html: skipped"):
        [thread] = read(zipped({"Takeout/All.mbox": mailbox, "Takeout/index.html": "<html>"}))
    assert thread.posts[0].text == "No sound."


def test_logs_in_a_zip_keep_their_names_and_outlive_it(read):
    logs = read(zipped({f"{name}.log": f"[10:02] <ann> hi {name}\n" for name in "ab"}))
    assert [(log.name, [post.text for post in log.messages]) for log in logs] == [
        ("a", ["hi a"]),
        ("b", ["hi b"]),
    ]


def test_a_slack_zip_is_read_from_standard_input(monkeypatch):
    day = json.dumps([{"type": "message", "user": "U1", "text": "hi", "ts": "1735700000.000100"}])
    data = zipped({"users.json": '[{"id": "U1", "name": "ann"}]', "general/2025-01-01.json": day})
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    [log] = gp.read("-")
    assert (log.name, [post.author for post in log.messages]) == ("general", ["ann"])


def test_an_office_document_gets_its_remedy(read):
    with pytest.raises(gp.InputError, match=r"office document\. Save it as text"):
        read(zipped({"[Content_Types].xml": "<Types/>", "ppt/presentation.xml": "<slides/>"}))


def test_a_compressed_zip_has_a_limit(read, monkeypatch):
    monkeypatch.setattr(archives, "MAX_MEMBER", 2**20)
    with pytest.raises(gp.InputError, match="this zip has over 1,048,576 bytes"):
        read(gzip.compress(b"PK\3\4" + bytes(2**22)))


def test_a_member_with_no_name_is_left_out(read):
    data = zipped({"Q.QQQ": "", "a.mrg": "(S (N owls) (V sleep))"})
    # A name ends at its first NUL.
    [sentence] = read(data.replace(b"Q.QQQ", b"\0.QQQ"))
    assert sentence.words == ("owls", "sleep")
